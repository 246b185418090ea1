import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import breaklib
from breaklib.cli import main


@pytest.fixture
def levels():
    rng = np.random.default_rng(0)
    rates = rng.normal(size=(120, 3)) + [[3 * (row >= 60), 0, 0] for row in range(120)]
    dates = pd.period_range("1980Q1", periods=120, freq="Q", name="date")
    return pd.DataFrame(100 * np.exp(rates.cumsum(axis=0) / 100), dates, ["gdp", "Oil, crude", "rate"])


@pytest.fixture
def run(levels, tmp_path, capsys, monkeypatch):
    """Run `breaklib test` on `levels` as it then is; give the status, the output and the errors."""
    monkeypatch.chdir(tmp_path)

    def command(*flags):
        levels.to_csv("data.csv")
        return main(["test", "data.csv", "--draws", "39", *flags]), *capsys.readouterr()

    return command


def test_the_summary_of_us_gdp(shared, capsys):
    assert main(["test", str(shared / "fred" / "GDPC1.csv"), "--growth", "--ar", "4", "--end", "2019Q4"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "GDPC1 growth on a constant and 4 lags of GDPC1 growth" in text
    assert "1948Q2 to 2019Q4, 287 observations" in text


@pytest.mark.filterwarnings("ignore::breaklib.BreakTestWarning")
@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (["--ar", "2", "--start", "1985Q1", "--end", "2005"], {"ar": 2, "start": "1985Q1", "end": "2005Q4"}),
        (["--x", "oil, crude,RATE", "--lags", "2"], {"x": ["Oil, crude", "rate"], "lags": 2}),
        (["--x", "rate", "--x", "Oil, crude", "--no-constant"], {"x": ["rate", "Oil, crude"], "constant": False}),
        (["--ar", "BIC", "--max-ar", "3", "--fixed", "rate"], {"ar": "bic", "max_ar": 3, "fixed": "rate"}),
        (["--ar", "1", "--fixed", "const", "--cov", "lm"], {"ar": 1, "constant": "fixed", "cov": "lm"}),
        (["--window", "1990Q1,1999Q4"], {"window": ("1990Q1", "1999Q4")}),
        (["--trim", "0.2,0.8", "--seed", "4", "--c", "0"], {"trim": 0.2, "seed": 4, "c": 0}),
        (["--method", "paper"], {"method": "paper"}),
        (
            ["--at", "1994Q4", "--kernel", "sharp", "--bandwidth", "0.5", "--omega-residuals", "null"],
            {"at": "1994Q4", "kernel": "sharp", "bandwidth": 0.5, "omega_residuals": "null"},
        ),
    ],
)
def test_the_flags_give_what_python_gives(run, levels, flags, options):
    status, out, _ = run("--y", "GDP", "--growth", "--json", *flags)
    expected = breaklib.break_test("gdp", data=100 * np.log(levels).diff(), draws=39, **options)
    assert status == 0
    stored = json.loads(out)
    np.testing.assert_allclose(pd.DataFrame(stored["table"], dtype=float).T, expected.table, rtol=1e-7)
    assert stored["last_before"] == str(expected.last_before)


def test_a_formula(run):
    by_formula = json.loads(run("--formula", "gdp ~ rate", "--growth", "--json")[1])
    assert by_formula["table"] == json.loads(run("--y", "gdp", "--x", "rate", "--growth", "--json")[1])["table"]
    flags = "--formula", "gdp ~ poly(rate, 2)", "--fixed", "poly(rate, 2)", "--growth", "--json"
    assert json.loads(run(*flags)[1])["p"] == 1


def test_y_may_be_left_out_only_if_one_series_remains(run, levels):
    assert run()[0] == 2
    assert "gdp growth on" in run("--x", "rate,Oil, crude", "--growth")[1]
    del levels["rate"], levels["Oil, crude"]
    assert "gdp growth on a constant" in run("--growth")[1]


def test_growth_needs_only_the_levels_that_the_sample_uses(run, levels):
    flags = "--y", "gdp", "--growth", "--ar", "2", "--start", "1985Q1", "--end", "2005Q4", "--json"
    clean = run(*flags)
    levels["rate"] = -1.0
    levels.loc[["1984Q1", "2006Q1"], "gdp"] = 0
    assert run(*flags) == clean
    levels.loc["1984Q2", "gdp"] = -2
    status, _, errors = run(*flags)
    assert status == 2
    assert "gdp is -2 at 1984Q2" in errors


def test_growth_ignores_levels_from_before_another_series_begins(run, levels):
    levels.loc[:"1984Q4", "gdp"] = np.nan
    levels.loc["1982Q1", "rate"] = 0
    assert "1985Q2 to 2009Q4" in run("--y", "gdp", "--x", "rate", "--growth")[1]


def test_missing_values(run, levels):
    levels.loc["1990Q1", "gdp"] = np.nan
    assert run("--y", "gdp", "--growth")[0] == 2
    assert json.loads(run("--y", "gdp", "--growth", "--missing", "drop", "--json")[1])["nobs"] == 117


def test_warnings_go_to_standard_error_in_plain_words(run):
    status, out, errors = run("--y", "gdp", "--json")
    assert status == 0
    assert errors == f"Warning: {json.loads(out)['warnings'][0]}\n"


def test_output_files(run, tmp_path):
    flags = "--y", "gdp", "--growth"
    assert run(*flags, "--output", "r.json", "--plot", "r.PNG") == (0, "", "")
    assert (tmp_path / "r.PNG").read_bytes().startswith(b"\x89PNG")
    loaded = breaklib.load_result("r.json")
    assert run(*flags)[1] == f"{loaded}\n"
    assert run(*flags, "--latex")[1] == loaded.to_latex()
    run(*flags, "--output", "r.tex")
    assert (tmp_path / "r.tex").read_text() == loaded.to_latex()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--output", "./data.csv"], "it is the data file"),
        (["--plot", "link.png"], "it is the data file"),
        (["--output", "absent/r.txt"], "does not exist"),
        (["--output", "."], "it is a folder"),
        (["--output", "new/"], "it is a folder"),
        (["--plot", "r.doc"], "must end in one of .png"),
        (["--output", "r.png"], "use --plot"),
        (["--dra", "9"], "Did you mean --draws? Choose from: --help, --y, --x"),
        (["--cov", "hco"], "homoskedastic"),
        (["--ar", "four"], "not a whole number, aic or bic"),
        (["--window", "1990"], "not two dates"),
        (["--json", "--latex"], "not allowed with"),
        (["--x", "rate", "oil"], "'oil' was not expected"),
        (["--x", "rate,"], "empty name"),
        (["--y", "gpd"], "The columns are: gdp"),
        (["--y", "gdp", "--formula", "gdp ~ rate"], "cannot be given too"),
        (["--formula", "gdp"], "must have the form"),
        (["--draws", "0"], "draws must be"),
    ],
)
def test_bad_input_exits_with_2_before_any_computing(run, levels, tmp_path, monkeypatch, flags, message):
    monkeypatch.setattr("breaklib.api.break_test", None)
    (tmp_path / "link.png").symlink_to("data.csv")
    status, out, errors = run(*flags)
    assert (status, out) == (2, "")
    assert errors.startswith("Error: ")
    assert message in errors
    assert (tmp_path / "data.csv").read_text() == levels.to_csv(lineterminator="\n")


def test_a_refusal_leaves_an_old_output_file(run, tmp_path):
    (tmp_path / "r.txt").write_text("old")
    assert run("--y", "gdp", "--ar", "50", "--output", "r.txt")[0] == 2
    assert (tmp_path / "r.txt").read_text() == "old"


def test_ctrl_c_exits_with_130(run, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("breaklib.api.wald.run_test", interrupt)
    assert run("--y", "gdp") == (130, "", "\nInterrupted.\n")


def test_version_and_help(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"breaklib {breaklib.__version__}\n"
    assert main(["test", "--help"]) == 0
    assert "--growth" in capsys.readouterr().out
    assert main([]) == 2
    assert "critical-values" in capsys.readouterr().err


def process(levels, tmp_path, **options):
    levels[["gdp"]].rename(columns={"gdp": "Δ国"}).to_csv(tmp_path / "data.csv")
    command = [sys.executable, "-m", "breaklib", "test", tmp_path / "data.csv", "--growth", "--draws", "19"]
    return subprocess.run(command, stderr=subprocess.PIPE, **options)


def test_a_name_that_the_terminal_cannot_show(levels, tmp_path):
    done = process(levels, tmp_path, stdout=subprocess.PIPE, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0
    assert rb"\u0394\u56fd growth" in done.stdout


def test_a_closed_pipe_is_quiet(levels, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        done = process(levels, tmp_path, stdout=pipe)
    assert (done.returncode, done.stderr) == (141, b"")


def test_lags_may_be_listed(tmp_path, capsys):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(90, 2)), columns=["a", "b"])
    frame.to_csv(tmp_path / "d.csv", index=False)
    flags = ["--y", "a", "--x", "b", "--lags", "0-2", "--ar", "1,4", "--draws", "19", "--json"]
    assert main(["test", str(tmp_path / "d.csv"), *flags]) == 0
    expected = breaklib.break_test(frame["a"], frame["b"], lags=[0, 1, 2], ar=[1, 4], draws=19)
    found = json.loads(capsys.readouterr().out)
    assert (found["p"], found["statistic"]) == (6, pytest.approx(expected.statistic))


@pytest.mark.parametrize("model", [["--y", "a"], ["--formula", "a ~ 1"]])
def test_date_none_keeps_the_files_order(tmp_path, capsys, model):
    y = np.random.default_rng(0).normal(size=60) + 9 * (np.arange(60) >= 20)
    pd.DataFrame({"year": range(2020, 1960, -1), "a": y}).to_csv(tmp_path / "d.csv", index=False)
    assert main(["test", str(tmp_path / "d.csv"), *model, "--date", "none", "--draws", "19", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["last_before"] == 19
