"""A result is the only one, and does not hang on the numeraire."""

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


@pytest.mark.parametrize("saving", [{}, {"government_saving": 30}, {"numeraire_level": "+50%"}])
def test_real_results_do_not_depend_on_the_numeraire(saving):
    found = []
    for numeraire in ("cpi", "dpi", "labour"):
        model = tarazu.load(ECONOMIES / "numeraire.toml", set={"numeraire": numeraire, "years": 3})
        model.reset("gain")
        for name, value in saving.items():
            model.set(name, value)
        results = model.solve()
        found.append(list(results.path("real_investment")))
        assert saving or results.change("real_investment", period=1) == pytest.approx(6.81, abs=0.005)
    assert found[1] == pytest.approx(found[0]) == found[2]


@pytest.mark.parametrize(("numeraire", "words"), [("cpi", "consumer prices"), ("labour", "the price of labour")])
def test_a_peg_says_to_what(cli, numeraire, words):
    assert (
        f"pegged to {words}" in cli("run", ECONOMIES / "peg-and-numeraire.toml", "--set", f"numeraire={numeraire}").out
    )


def test_a_target_in_money_says_in_what_terms():
    model = tarazu.load(ECONOMIES / "sam-with-surplus.csv", set={"numeraire": "labour"})
    model.target("government_revenue", "sales_tax_rate", "+5%")
    assert any("in terms of the price of labour" in note for note in model.solve().notes)


def test_negative_imports_and_rescaled_elasticities_are_pointed_out(cli):
    assert "re-exports of a fixed quantity" in cli("run", ECONOMIES / "negative-imports.csv").out
    out = cli("run", ECONOMIES / "income-elasticities.toml").out
    assert "= 0.70 (0.3)" in out
    assert "= 1.16 (0.5)" in out


def test_one_fix_too_many_says_what_to_free():
    model = tarazu.load(ECONOMIES / "sam.csv")
    model.fix("exchange_rate", 1.1)
    with pytest.raises(tarazu.InputError, match=r"(?s)Held: exchange_rate.*trades places with foreign_saving"):
        model.solve()
