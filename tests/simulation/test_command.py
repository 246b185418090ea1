import json

import pandas as pd
import pytest

import breaklib
from breaklib.cli import main
from breaklib.paper.designs import DistributedLag

QUICK = ["--replications", "20", "--draws", "19", "--jobs", "1"]


def test_a_built_in_design_prints_and_saves_its_rates(tmp_path, capsys):
    settings = ["--set", "nobs=80", "--set", "p=3", "--set", "d0=4", "--cov", "lm"]
    assert main(["simulate", "--design", "DistributedLag", *settings, *QUICK, "--output", str(tmp_path / "r.csv")]) == 0
    expected = breaklib.simulate(
        DistributedLag(nobs=80, p=3, d0=4), {"lm": {"cov": "lm"}}, replications=20, draws=19, jobs=1
    )
    rates = expected.rejection_rates().loc["lm"]
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "r.csv", index_col=0), rates, check_index_type=False)
    assert f"{rates.loc['ExpH', 'bootstrap']:.3f} (" in capsys.readouterr().out


def test_a_design_in_the_users_file(tmp_path, capsys):
    (tmp_path / "mine.py").write_text(
        "def shift(rng):\n    return {'y': rng.normal(size=60) + ([0] * 30 + [9] * 30)}\n"
    )
    assert main(["simulate", "--design", f"{tmp_path / 'mine.py'}:shift", *QUICK]) == 0
    assert "supW         1.000 (0.000)" in capsys.readouterr().out


def test_a_study_is_written_with_its_settings(tmp_path):
    assert (
        main(["simulate", "--study", "feedback", "--replications", "2", "--jobs", "1", "--output", str(tmp_path)]) == 0
    )
    content = json.loads((tmp_path / "feedback.json").read_text())
    assert content["package_version"] == breaklib.__version__
    assert [cell["design"]["tilt"] for cell in content["cells"]] == [0, 0.5, 1, 2, 3]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--design", "Lag"], "DistributedLag"),
        (["--design", "DistributedLag", "--set", "T=3"], "Choose from: nobs"),
        (["--design", "DistributedLag", "--set", "root=high"], "root must be a number"),
        (["--design", "DistributedLag", "--set", "mixture=4"], "1, 2 or 3"),
        (["--design", "DistributedLag", "--alpha", "5"], "--alpha"),
        (["--design", "missing.py:f"], "no file"),
        (["--design", "Sieve", "--output", "no/such/folder.csv"], "Cannot write"),
        (["--study", "size"], "--output"),
        (["--study", "sizes", "--output", "out"], "Choose from: size"),
        (["--all", "--seed", "1"], "--seed is for --design"),
    ],
)
def test_refusals(arguments, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", *arguments]) == 2
    assert message in capsys.readouterr().err
