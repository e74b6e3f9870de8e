"""Real results do not depend on the numeraire, and a note says where they would, or where the data are odd."""

import pytest

import tarazu
from helpers import CASES

ECONOMIES = CASES / "economies"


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
