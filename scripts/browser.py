"""Opening the built book in headless Chromium and finding what a reader would see go wrong."""

import os
import shutil
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

DESKTOP = {"width": 1400, "height": 900}
PHONE = {"width": 375, "height": 740}

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
_CONTENT_FAULTS = r"""() => {
  const all = (selector) => [...document.querySelectorAll(`article ${selector}`)];
  const brief = (node) => node.textContent.trim().slice(0, 80);
  const prose = document.querySelector("article")?.cloneNode(true);
  prose?.querySelectorAll("pre, code, script, style, mjx-container").forEach((node) => node.remove());
  return [
    ...all(".math").filter((node) => !node.querySelector("mjx-container") && !node.matches(".output"))
      .map((node) => `maths not rendered: ${brief(node)}`),
    ...all("mjx-merror").map((node) => `maths error: ${node.dataset.mjxError}`),
    ...all("mtext[mathcolor=red]").map((node) => `unknown maths command: ${brief(node)}`),
    ...(prose?.textContent.match(/.{0,30}(\\\(|\\\[|\$[^\s\d]|\{[a-z:]+\}`).{0,30}/g) ?? [])
      .map((text) => `raw markup: ${text}`),
    ...all("img").filter((image) => !image.alt.trim() || /\.(png|svg|jpg)$/.test(image.alt))
      .map((image) => `no alt text: ${image.getAttribute("src")}`),
    ...all("img").filter((image) => !image.closest("figure")?.querySelector("figcaption"))
      .map((image) => `no caption: ${image.getAttribute("src")}`),
    ...(all(".cell").length && !all(".data-note").length ? ["no statement of the data used"] : []),
  ];
}"""
# The theme clips what sticks out, so look for content past the edge that no scrolling box holds.
_OVERFLOW = """() => {
  const edge = document.documentElement.clientWidth + 1;
  const scrolls = (node) => node.tagName !== "ARTICLE" && (
    (["auto", "scroll"].includes(getComputedStyle(node).overflowX) && node.getBoundingClientRect().right <= edge)
    || scrolls(node.parentElement));
  const wide = [...document.querySelectorAll("article *")]
    .find((node) => node.getBoundingClientRect().right > edge && node.checkVisibility()
      && !node.closest("mjx-assistive-mml, .headerlink") && !scrolls(node));
  if (wide) return [`too wide: <${wide.tagName.toLowerCase()}> ${wide.textContent.trim().slice(0, 60)}`];
  return document.documentElement.scrollWidth > edge ? ["the page scrolls sideways"] : [];
}"""


class _Handler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@contextmanager
def serve(folder):
    """Serve `folder` on the loopback interface, and give its address."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def find_chromium():
    """The browser that CHROMIUM names, else the first on the PATH, else None."""
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def launch():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET) as b:
        yield b


@contextmanager
def visit(browser, site, path, viewport=DESKTOP, color_scheme="light"):
    """Give the page, with its maths typeset, and a list that collects its errors and its requests to other hosts.

    Such requests are stopped before they leave the browser.
    """
    errors = []

    def refuse(route):
        errors.append(f"request to another host: {route.request.url}")
        route.abort()

    with browser.new_context(viewport=viewport, color_scheme=color_scheme) as context:
        context.set_default_timeout(120_000)
        context.route(lambda url: not url.startswith(site), refuse)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(f"script error: {error}"))
        page.on("console", lambda m: m.type == "error" and errors.append(f"console: {m.text} {m.location['url']}"))
        page.goto(site + path)
        page.evaluate("async () => { await window.MathJax?.startup?.promise; await document.fonts.ready; }")
        yield page, errors


def unfold(page):
    """Open every folded cell and solution."""
    page.evaluate("""() => {
      document.querySelectorAll("article details").forEach((node) => { node.open = true; });
      document.querySelectorAll("article .toggle-hidden").forEach((node) => node.classList.remove("toggle-hidden"));
    }""")


def content_faults(page):
    """Maths that did not render, images without alt text or caption, and a missing statement of the data."""
    return page.evaluate(_CONTENT_FAULTS)


def overflow(page):
    """Content that is wider than the window and cannot be scrolled to."""
    return page.evaluate(_OVERFLOW)
