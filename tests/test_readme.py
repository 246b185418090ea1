"""The README's headline figures are those of the stored results."""

from pathlib import Path

from breaklib.paper import book, studies, table4

README = " ".join((Path(__file__).resolve().parents[1] / "README.md").read_text().split())


def span(values, digits=0):
    return f"{values.min():.{digits}%} to {values.max():.{digits}%}"


def test_headline_figures():
    stable = studies.beside_printed().query("table < 3").set_index(["variant", "test", "rule"]).sort_index()
    size = studies.rates("size").query("variant == 'default' and test == 'ExpH' and rule == 'bootstrap'")
    targets, rate = size.query("role == 'target'")["rate"], size.set_index("cell")["rate"]
    rejections = (table4.pvalues()["ExpH"] <= 0.05).sum()
    timings = book.stored("benchmarks.json")
    seconds = next(job["seconds"] for job in timings["jobs"] if "ADL" in job["job"])
    phrases = [
        f"supW rejects {span(stable.loc[('tabulated_hc0', 'supW', 'asymptotic'), 'rate'])}",
        f"as printed rejects {span(stable.loc[('printed', 'ExpH', 'asymptotic'), 'rate'])}",
        f"reports {span(stable.loc[('printed', 'ExpH', 'asymptotic'), 'printed'], 1)}",
        f"default rejects {span(stable.loc[('default', 'ExpH', 'bootstrap'), 'rate'], 1)}",
        f"{span(targets, 1)} in {len(targets)} harder designs",
        f"{rate['Strongly skewed errors, T 1000']:.1%} with strongly skewed errors",
        f"{rate['Persistent predictor, correlated shocks']:.0%} with a very persistent",
        f"in {rejections['printed']}, and the default test in {rejections['bootstrap']}",
        f"`c=0` finds one in {(table4.results(test='c0')['ExpH_bootstrap'] <= 0.05).sum()}",
        f"takes {seconds:.1f} s",
        f"takes {min(timings['r_seconds'].values()):.0f} to {max(timings['r_seconds'].values()):.0f} s",
    ]
    assert [phrase for phrase in phrases if phrase not in README] == []
