"""A path is reported only if it is the only stable one."""

import pytest

import tarazu
from helpers import CASES, ROOT, RUNS, read_rows

ECONOMIES = CASES / "economies"


@pytest.mark.parametrize("setting", ["periods=250", "periods=300", "inflation_response=1.5"])
def test_a_path_that_is_not_unique_is_refused_with_its_cause(cli, setting):
    done = cli("run", ECONOMIES / "accommodating-money.toml", "--set", setting)
    assert done.status == 3
    assert "not unique" in done.err
    assert "Likely cause: inflation_response" in done.err
    assert "to about 1." in done.err


def test_a_singular_point_on_the_way_does_not_stop_the_steady_state():
    results = tarazu.load(ECONOMIES / "accommodating-money.toml", set={"inflation_response": 1.5}).solve("base")
    assert results.level("output") == pytest.approx(2.769, abs=1e-3)
    assert any("no single stable path" in note for note in results.notes)


def test_the_verdicts_are_those_of_dynares_check():
    model = tarazu.load(RUNS / "retirement-age.toml", set={"periods": 20})
    model.set("money_shock", 1e-6, start=1, end=1)
    rows = read_rows(ROOT / "tests" / "expected" / "dynare-check.csv")
    assert {row["verdict"] for row in rows} >= {"unique", "indeterminate"}
    for row in rows:
        model.calibrate({name: float(value) for name, value in row.items() if name != "verdict"})
        if row["verdict"] == "unique":
            model.solve()
        else:
            with pytest.raises(tarazu.SolveError, match=row["verdict"]):
                model.solve()


def test_a_shock_that_ends_uniqueness_is_named():
    model = tarazu.load(RUNS / "retirement-age.toml")
    model.set("retirement_delay", 2)
    model.set("inflation_response", 1.3, start=5)
    with pytest.raises(tarazu.SolveError, match=r"Likely cause: inflation_response = 1.3 from 5\."):
        model.solve()


def test_the_steady_state_lies_on_its_neighbours_branch():
    assets = [
        tarazu.load(ECONOMIES / "other-branch.toml", set={"contribution_response": response}).level("fund_assets")
        for response in (0.08, 0.1, 0.12)
    ]
    assert assets == pytest.approx([11.55, 10.15, 8.75], abs=0.006)


def test_a_lost_sign_is_named(cli):
    done = cli("run", ECONOMIES / "lost-sign.toml")
    assert (done.status, done.err.count("Likely cause")) == (3, 1)
    assert "Likely cause: inflation_response = 1.54" in done.err
