"""Turn the built pages into one document for paper.

Folded code is left out. Other folded material goes to an appendix, and the solutions go to the back.
"""

import posixpath
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup

ENDINGS = ("Summary", "Further reading")  # every chapter has them, so the contents leave them out
FOR_SCREENS = (
    "script, link, summary, .headerlink, .toctree-wrapper, .pdf-links, :is(.tag_hide-input, .tag_hide-cell) .cell_input"
)
FOLDED = ":is(.tag_hide-cell, .tag_hide-output) .cell_output, .admonition.dropdown:not(.solution)"
_MATHJAX = """window.MathJax = {
  chtml: {matchFontHeight: false, scale: 1.12},
  options: {enableMenu: false, ignoreHtmlClass: "tex2jax_ignore", processHtmlClass: "tex2jax_process|math"},
};"""


def parse(markup):
    return BeautifulSoup(markup, "html.parser")


def element(name, *children, **attributes):
    tag = parse("").new_tag(name, attrs=attributes)
    tag.extend(children)
    return tag


def pages_of(entry):
    """The pages under an entry of the table of contents, in order."""
    own = [entry[key] for key in ("root", "file") if key in entry]
    return own + [
        page for key in ("parts", "chapters", "sections") for sub in entry.get(key, []) for page in pages_of(sub)
    ]


def anchor(page, fragment=""):
    return f"{page}--{fragment}".replace("/", "-")


def article(html, page, printed):
    """A page's content, fit for paper. Its links to the `printed` pages stay within the document."""
    content = parse((html / f"{page}.html").read_text(encoding="utf-8")).article
    for section in content.select("section section:has(> .toctree-wrapper)"):
        if not section.select(":scope > :not(h2, span, .toctree-wrapper)"):  # only a list of the pages
            section.decompose()
    for tag in content.select(FOR_SCREENS):
        tag.extract()
    for tag in content.select("details, noscript"):
        tag.unwrap()
    for tag in content.select("[id]"):
        tag["id"] = anchor(page, tag["id"])
    # Links lead to the heading, since its section can begin at the foot of the page before.
    for heading in content.select("section[id] > :is(h1, h2, h3, h4)"):
        labels = [label.extract() for label in heading.find_previous_siblings("span")]
        heading.insert(0, element("span", *labels, id=heading.parent.attrs.pop("id")))
    for formula in content.select("span.math"):  # No line starts with the stop that follows a formula.
        if isinstance(after := formula.next_sibling, str) and after.startswith(tuple(".,;:?)")):
            after.replace_with(after[1:])
            formula.wrap(element("span", **{"class": "unbroken"})).append(after[0])
    for image in content.select("img"):
        image["src"] = posixpath.normpath(posixpath.join(posixpath.dirname(page), image["src"]))
    for link in content.select("a[href]"):
        if not (address := urlsplit(link["href"])).scheme:
            path = posixpath.normpath(posixpath.join(posixpath.dirname(page), address.path))
            target = path.removesuffix(".html") if address.path else page
            link["href"] = "#" + anchor(target, unquote(address.fragment))
            if target not in printed:
                link.unwrap()
    content.attrs = {"id": anchor(page)}
    return content


def take_solutions(articles):
    """Move the solutions out of `articles` into one of their own, each linked with its exercise."""
    found = element("article", element("h1", "Solutions to the exercises"), id="solutions")
    for box in (box for content in articles for box in content.select(".admonition.solution")):
        exercise, title = box.find_previous(class_="exercise"), box.select_one(".admonition-title")
        question = exercise.parent["id"]
        box["id"] = f"{question}--solution"
        title.string = ""
        title.append(element("a", exercise.select_one(".admonition-title").text, href=f"#{question}"))
        exercise.select_one(".admonition-title").append(element("a", "Solution", href=f"#{box['id']}"))
        found.append(box.extract())
    return found


def page_of(target):
    """A place for the number of the page on which `target` is printed."""
    return element("span", **{"class": "page", "data-target": target})


def take_folded(articles):
    """An appendix of what the pages fold away, if anything. Each part leaves a line that says where it is."""
    found, count = element("article", element("h1", "Appendix"), id="appendix"), 0
    for content in articles:
        parts = [part for part in content.select(FOLDED) if not part.find_parent(class_="solution")]
        parts = [part for part in parts if (part.text.strip() or part.img) and not part.select(".data-note")]
        if parts:
            found.append(element("h2", content.h1.text))
        for part in parts:
            count += 1
            target, title = f"appendix-{count}", part.select_one(".caption-number, .admonition-title")
            name = title.text.strip() if title else "The full output"
            link = element("a", "the appendix, on page ", page_of(target), href=f"#{target}")
            part.replace_with(element("p", f"{name} is in ", link, ".", id=f"{target}--from", **{"class": "moved"}))
            back = element("a", "From page ", page_of(f"{target}--from"), href=f"#{target}--from")
            found.append(element("div", element("p", back, id=target, **{"class": "moved"}), part, **{"class": "item"}))
    return found if count else None


def running_heads(articles, title):
    """Styles that put the book's title, and that of the chapter, at the top of each page."""
    rules = []
    for number, content in enumerate(articles):
        content["style"] = f"page: chapter{number}"
        left, right = (_css_string(text) for text in (title, "" if content.h1.text == title else content.h1.text))
        rules.append(f"@page chapter{number} {{ @top-left {{ content: {left} }} @top-right {{ content: {right} }} }}")
    return element("style", "\n".join(rules))


def _css_string(text):
    return '"' + "".join(letter if letter.isalnum() else f"\\{ord(letter):06x}" for letter in text.strip()) + '"'


def contents(articles, parts):
    """The table of contents, less its page numbers. `parts` maps the id of a part's first article to its caption."""
    found = element("nav", element("h1", "Contents"))
    for content in articles:
        if content["id"] in parts:
            found.append(element("p", parts[content["id"]]))
        number = content.h1.select_one(".section-number")
        level = "section" if number and number.text.strip(". ").count(".") else "chapter"
        entries = [(level, content.h1, content["id"])]
        if number and level == "chapter":
            entries += [("section", title, title.span["id"]) for title in content.select("h2")]
            entries = [entry for entry in entries if not entry[1].text.endswith(ENDINGS)]
        for level, title, target in entries:
            cells = element("span", title.text), page_of(target)
            found.append(element("a", *cells, href=f"#{target}", **{"class": level}))
    return found


def document(html, title, body):
    """An HTML page that holds `body`, with the book's own copy of MathJax."""
    styles = [element("link", rel="stylesheet", href=f"_static/{name}.css") for name in ("pygments", "print")]
    program = next(html.glob("_static/**/tex-chtml.js")).relative_to(html).as_posix()
    scripts = element("script", _MATHJAX), element("script", src=program, defer="")
    icon = element("link", rel="icon", href="data:,")
    head = element("head", element("meta", charset="utf-8"), element("title", title), icon, *styles, *scripts)
    return "<!DOCTYPE html>" + str(element("html", head, element("body", *body), lang="en", **{"data-theme": "light"}))
