"""The interactive page, as a reader works it."""

import math

import numpy as np
import pytest

import breaklib
from breaklib.laws.transforms import z_to_wald
from scripts import browser

pytestmark = pytest.mark.book

PAGE = "book/explore.html"
LAWS = ("sample", "andrews", "limit")


def choose(page, **setting):
    """Move each slider with the keyboard until it announces the value."""
    for name, value in setting.items():
        slider = page.locator(f"#explorer-{name}")
        slider.press("Home")
        for _ in range(int(slider.get_attribute("max"))):
            if slider.get_attribute("aria-valuetext") == str(value):
                break
            slider.press("ArrowRight")
        assert slider.get_attribute("aria-valuetext") == str(value)


def cell(page, law, column):
    return float(page.locator(f"#explorer tr.{law} .{column}").inner_text().removesuffix("%"))


def curves(page):
    return {law: page.locator(f"#explorer g.{law} polyline").get_attribute("points") for law in LAWS}


def test_each_slider_moves_the_laws_that_depend_on_it(open_page):
    page = open_page(PAGE)
    page.locator("#explorer-p").focus()
    for moved in ({"sample", "andrews"}, {"sample"}, set(LAWS)):
        before = curves(page)
        page.keyboard.press("ArrowLeft")
        assert {law for law, points in curves(page).items() if points != before[law]} == moved
        page.keyboard.press("Tab")
    assert page.url.endswith(PAGE)


def test_the_simulated_limits_agree_with_the_computed_laws(open_page):
    page = open_page(PAGE)
    for p, label, c, test in [(1, "infinity", math.inf, "supW"), (40, 0, 0, "aveW"), (1000, 0, 0, "aveW")]:
        choose(page, p=p, c=label)
        andrews = breaklib.pvalue(z_to_wald(cell(page, "andrews", "critical"), p), test, p=p, grid=40)
        limit = breaklib.pvalue(cell(page, "limit", "critical"), "ExpZ", c=c, grid=40)
        assert [andrews, limit] == pytest.approx([0.05, 0.05], abs=0.006)


def test_the_rejection_rate_agrees_with_fresh_samples(open_page):
    page = open_page(PAGE)
    choose(page, p=5, T=120, c="infinity")
    rng, critical = np.random.default_rng(1), breaklib.critical_value(0.05, p=5, grid=40)
    paths = [breaklib.wald_path(rng.standard_normal(120), rng.standard_normal((120, 4))) for _ in range(300)]
    rate = np.mean([path.iloc[::3].max() > critical for path in paths])
    assert cell(page, "andrews", "rejects") / 100 == pytest.approx(rate, abs=0.1)
    assert (
        f"{cell(page, 'andrews', 'rejects')}% of stable samples by Andrews" in page.get_by_role("status").inner_text()
    )


def test_the_repaired_statistic_has_its_tabulated_law_and_keeps_its_level(open_page):
    page = open_page(PAGE)
    page.locator("#explorer-statistic").select_option("ExpR")
    choose(page, p=20)
    assert cell(page, "andrews", "critical") == round(breaklib.critical_value(0.05, "ExpR", p=20), 2)
    assert cell(page, "andrews", "rejects") < 9
    assert "limit in T" in page.get_by_role("status").inner_text()


def test_a_curve_crosses_five_percent_at_its_marker(open_page):
    page = open_page(PAGE)
    for law, points in curves(page).items():
        x, y = np.array([point.split(",") for point in points.split()], dtype=float).T
        marker = page.locator(f"#explorer g.{law} circle")
        assert np.interp(float(marker.get_attribute("cx")), x, y) == pytest.approx(
            float(marker.get_attribute("cy")), abs=2
        )


def test_every_setting_shows_numbers_or_says_why_not(open_page):
    found = open_page(PAGE).evaluate("""() => {
      const root = document.getElementById("explorer"), [p, T, c] = root.querySelectorAll("input"), found = [];
      for (let i = 0; i <= p.max; i++) for (let j = 0; j <= T.max; j++) for (let k = 0; k <= c.max; k++) {
        [p.value, T.value, c.value] = [i, j, k];
        root.dispatchEvent(new Event("input"));
        found.push([+p.ariaValueText, +T.ariaValueText, root.querySelectorAll("polyline").length,
          root.textContent.includes("cannot fit"), /NaN|undefined/.test(root.innerHTML)]);
      }
      return found;
    }""")
    assert {drawn for _, _, drawn, _, _ in found} == {2, 3}
    for p, nobs, *shown in found:
        assert shown == ([3, False, False] if 0.15 * nobs > p else [2, True, False])


def test_it_fits_a_phone_and_follows_dark_mode(open_page):
    page = open_page(PAGE, browser.PHONE, "dark")
    assert browser.overflow(page) == []
    assert page.locator("#explorer-p").bounding_box()["width"] > 100
    fill = page.locator("#explorer text").first.evaluate("(node) => getComputedStyle(node).fill")
    assert min(map(int, fill.removeprefix("rgb(").removesuffix(")").split(","))) > 180


def test_it_works_from_a_file_with_no_server(chromium, html):
    with browser.visit(chromium, f"{html.as_uri()}/", PAGE) as (page, _):
        before = cell(page, "sample", "critical")
        choose(page, T=120)
        assert cell(page, "sample", "critical") > before
