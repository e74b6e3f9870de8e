"""Every stock has its law of motion in the Pyomo model, where a script can replace it and a target can hold it."""

import re

import numpy as np
import pytest

import tarazu
from helpers import ROOT, RUNS

YEARS = 5
SINCE_BASE = np.arange(YEARS)
RENTAL_RATE = 0.27


def oil_economy(**settings):
    return tarazu.load(RUNS / "oil-fund.toml", set={"years": YEARS, **settings})


def path(results, name):
    return results.path(name).to_numpy()


@pytest.mark.parametrize("closure", ["specific", "mobile"])
def test_a_script_replaces_the_law_of_capital_accumulation(iran, closure):
    model = oil_economy(**{"factor_closure[capital]": closure})
    m = model.pyomo
    for f, a in m.capital_uses:
        m.capital_accumulation[f, a].set_value(m.closing_capital[f, a] == 0.9 * m.opening_capital[f, a] + 150_000)
    results = model.solve()

    supply = 0
    for _, a in m.capital_uses:
        # K' = 0.9 K + 150,000 closes a tenth of its gap from 1,500,000 each year.
        by_hand = 1_500_000 + (iran["capital", a] / RENTAL_RATE - 1_500_000) * 0.9**SINCE_BASE
        assert path(results, f"opening_capital[capital,{a}]") == pytest.approx(by_hand, rel=1e-9)
        if closure == "specific":
            assert path(results, f"capital_stock[capital,{a}]") == pytest.approx(by_hand, rel=1e-9)
        supply += RENTAL_RATE * by_hand
    assert path(results, "factor_supply[capital]") == pytest.approx(supply, rel=1e-9)


@pytest.mark.parametrize("closure", ["specific", "mobile"])
def test_all_capital_grows_by_investment_less_depreciation(closure):
    results = oil_economy(**{"factor_closure[capital]": closure}).solve()
    opening, closing = (path(results, name).sum(axis=1) for name in ("opening_capital", "closing_capital"))
    assert closing == pytest.approx((1 - 0.042) * opening + path(results, "real_investment"), rel=1e-9)
    assert list(opening[1:]) == list(closing[:-1])


def test_a_script_replaces_the_funds_rule_for_deposits(iran):
    model = oil_economy(oil_fund="saving", loan_share=0, oil_growth=0, oil_ceiling=0)
    m = model.pyomo
    m.fund_deposit.set_value(0.3 * m.oil_revenue)
    results = model.solve()

    oil = iran["a-oil", "world"]
    assert path(results, "fund_balance") == pytest.approx(0.3 * oil * (SINCE_BASE + 1), rel=1e-9)
    # The budget gets the other 70%, and the return of 7% on the opening balance.
    assert path(results, "oil_budget") == pytest.approx(0.7 * oil + 0.07 * 0.3 * oil * SINCE_BASE, rel=1e-9)


@pytest.mark.parametrize(
    ("stock", "law"),
    [
        ("public_debt", "public_debt_accumulation"),
        ("foreign_debt", "foreign_debt_accumulation"),
    ],
)
def test_a_script_replaces_the_law_of_a_debt(stock, law):
    model = oil_economy(**{stock: 1000})
    m = model.pyomo
    m.component(law).set_value(m.component(f"closing_{stock}") == 0.5 * m.component(stock) + 100)
    assert list(path(model.solve(), stock)) == pytest.approx([1000, 600, 400, 300, 250])


def test_a_script_replaces_the_law_of_public_capital():
    model = oil_economy(public_investment_share=0.2)
    m = model.pyomo
    m.public_capital_accumulation.set_value(m.closing_public_capital == 1.1 * m.public_capital)
    capital = path(model.solve(), "public_capital")
    assert capital == pytest.approx(capital[0] * 1.1**SINCE_BASE, rel=1e-9)


def test_a_target_holds_a_closing_stock():
    model = oil_economy(public_debt=100_000)
    model.target("closing_public_debt", "direct_tax_shift", 90_000)
    results = model.solve()
    assert list(path(results, "public_debt")) == pytest.approx([100_000, 90_000, 90_000, 90_000, 90_000])
    assert path(results, "government_deficit")[1:] == pytest.approx(0, abs=1e-3)


def test_capital_that_runs_out_is_named():
    model = oil_economy()
    m = model.pyomo
    m.capital_accumulation["capital", "a-tradable"].set_value(m.closing_capital["capital", "a-tradable"] == -1)
    with pytest.raises(tarazu.SolveError, match=r"year 1380: capital_stock\[capital,a-tradable\] falls to zero"):
        model.solve()


def test_the_manuals_example_does_what_it_says(monkeypatch):
    monkeypatch.chdir(ROOT)
    [script] = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "cge.md").read_text("utf-8"), re.S)
    names = {}
    exec(script, names)
    results = names["results"]
    capital = path(results, "capital_stock")
    assert capital[1:] / capital[:-1] == pytest.approx(1.04)
    assert path(results, "fund_deposit") == pytest.approx(0.3 * path(results, "oil_revenue"))
