"""The cost push, against Leontief inverses written here, and the prices that are shown as held."""

import re
import shutil

import numpy as np
import openpyxl
import pytest

import tarazu
from helpers import IRAN_1395, RELEASED_IRAN, ROOT, sam_of, saved, write_run
from random_sams import random_sam
from small_sam import CELLS
from tarazu.sam.roles import FACTORS, GOODS, MARGINS, Role

PARAMETERS = ROOT / "data" / "iran-1395.csv"


def solved(changes, targets=(), sam=IRAN_1395, **settings):
    model = tarazu.load(sam, parameters=PARAMETERS if sam is IRAN_1395 else None, set={"years": 2} | settings)
    for name, value in changes.items():
        model.set(name, value)
    for target in targets:
        model.target(*target)
    return model.solve("changed")


def leontief(results, dearer_imports=1.0, set_prices=None, oil_price=1.0):
    """Each household's cost push, from the cells of the base's last solved SAM and the scenario's tax rates."""
    sam = results.sam("base")
    at = {account: position for position, account in enumerate(sam.accounts)}
    goods, activities, households, factors = (
        np.flatnonzero(sam.having(roles)) for roles in (GOODS, {Role.ACTIVITY}, {Role.HOUSEHOLD}, FACTORS)
    )
    cells, names = sam.values, np.array(sam.accounts)

    def of(name, accounts, scenario="changed"):
        return results.level(name, scenario).reindex(names[accounts]).fillna(0).to_numpy()

    # The unknowns are the ratios of the new prices to the old, by account.
    costs, constant = np.zeros((len(names), len(names))), np.zeros(len(names))
    kept = (1 - of("activity_tax_rate", activities)) * cells[activities].sum(axis=1)
    costs[np.ix_(activities, goods)] = cells[np.ix_(goods, activities)].T / kept[:, None]
    value_added = cells[np.ix_(factors, activities)].sum(axis=0) / (1 - of("value_added_tax_rate", activities))
    constant[activities] = value_added / kept
    if "a-oil" in at:
        costs[at["a-oil"]], constant[at["a-oil"]] = 0, oil_price

    imports = cells[np.ix_(np.flatnonzero(sam.having({Role.WORLD})), goods)][0]
    home_sales = of("home_price", goods, "base") * of("home_sales", goods, "base")
    supply = of("price", goods, "base") * of("supply", goods, "base")
    after_tax = (1 - of("sales_tax_rate", goods)) * supply
    for margin in np.flatnonzero(sam.having(MARGINS)):
        before_tax = (1 - of("sales_tax_rate", goods, "base")) * supply
        borne_at_home = before_tax - home_sales - imports * (1 + of("tariff_rate", goods, "base"))
        costs[goods, margin] = borne_at_home / after_tax
        costs[margin, goods] = cells[goods, margin] / cells[goods, margin].sum()
    makers = cells[np.ix_(activities, goods)] / cells[np.ix_(activities, goods)].sum(axis=0)
    costs[np.ix_(goods, activities)] = makers.T * (home_sales / after_tax)[:, None]
    world_prices = np.where(names[goods] == "c-oil", oil_price, dearer_imports)
    constant[goods] = imports * world_prices * (1 + of("tariff_rate", goods)) / after_tax
    for good, ratio in (set_prices or {}).items():
        costs[at[good]], constant[at[good]] = 0, ratio

    ratios = np.linalg.inv(np.eye(len(names)) - costs) @ constant
    # Households pay their own tax on top of these cells.
    own_tax = cells[np.ix_(np.flatnonzero(sam.having({Role.SALES_TAX})), households)].sum(axis=0)
    baskets = cells[np.ix_(goods, households)]
    baskets = baskets * (1 + own_tax / baskets.sum(axis=0))
    by_household = ratios[goods] @ baskets / baskets.sum(axis=0) - 1
    return {"": ratios[goods] @ baskets.sum(axis=1) / baskets.sum() - 1} | dict(zip(names[households], by_household))


def assert_pushes(results, expected):
    found = {name: results.level(f"cost_push[{name}]" if name else "cost_push") for name in expected}
    assert found == pytest.approx(expected, abs=1e-9)
    assert abs(expected[""]) > 1e-3


def test_taxes_and_subsidies_push_as_in_a_leontief_inverse_whatever_else_changes():
    changes = {
        "sales_tax_rate[c-refining]": 0.3,
        "activity_tax_rate[a-agriculture]": -0.05,
        "tariff_rate": "+10 points",
        "productivity": "-5%",
    }
    results = solved(changes, numeraire_level=2)
    assert_pushes(results, leontief(results))


def test_oil_sells_at_home_at_its_world_price():
    results = solved({"oil_price": 1.4})
    assert_pushes(results, leontief(results, oil_price=1.4))


def test_a_set_price_counts_as_its_ratio_and_a_freed_tax_at_its_solved_rate():
    target = ("government_saving", "activity_tax_rate[a-food]", "+50%")
    results = solved({"administered_price[c-refining]": 2}, [target], numeraire="dpi")
    before = results.level("price[c-refining]", "base") / results.level("cpi", "base")
    assert_pushes(results, leontief(results, set_prices={"c-refining": 2 / before}))


def test_a_good_at_its_border_price_follows_its_export_price_and_not_the_exchange_rate():
    model = tarazu.load(IRAN_1395, parameters=PARAMETERS, set={"years": 2})
    model.baseline({"administered_price[c-refining]": "border"})
    model.set("productivity", "-5%")
    assert model.solve("poorer").level("cost_push") == pytest.approx(0, abs=1e-9)
    model.reset()
    model.set("world_export_price[c-refining]", "+30%")
    results = model.solve("changed")
    # Imports of the good bear the same tax as home sales, so its price does not rise by exactly 30%.
    low, high = (leontief(results, set_prices={"c-refining": ratio})[""] for ratio in (1.29, 1.31))
    assert low < results.level("cost_push") < high


def test_a_payroll_tax_pushes_like_a_tax_on_value_added_of_the_same_amount(tmp_path):
    sam = saved(sam_of(CELLS), tmp_path)
    on_wages = solved({"payroll_tax_rate": 0.1}, sam=sam, years=1)
    on_value_added = solved({"value_added_tax_rate": 120 / 2120}, sam=sam, years=1)
    assert on_wages.level("cost_push") == pytest.approx(on_value_added.level("cost_push"))
    assert on_wages.level("cost_push") > 0.04


def test_a_new_vat_of_a_tenth_on_all_that_households_buy_gives_a_tenth(tmp_path):
    results = solved({"user_tax_rate[*,household]": 0.1}, sam=saved(random_sam(1), tmp_path))
    assert [results.level(f"cost_push{index}") for index in ("", "[hhd-0]", "[hhd-1]")] == pytest.approx([0.1] * 3)


def test_what_changes_no_tax_and_no_world_price_pushes_nothing():
    results = solved({"productivity": "-10%", "direct_tax_rate": "+2 points", "import_quota[c-machinery]": 0.5})
    assert not results.path("cost_push").any()


def test_margins_pass_on_the_prices_of_their_services(tmp_path):
    changes = {"sales_tax_rate[c-1]": 0.3, "world_import_price": "+20%", "value_added_tax_rate[a-2]": 0.2}
    results = solved(changes, sam=saved(random_sam(4), tmp_path))
    assert_pushes(results, leontief(results, dearer_imports=1.2))


def test_a_price_that_the_closure_holds_is_never_shown_as_no_change(workspace, cli):
    shutil.copytree(RELEASED_IRAN, workspace, dirs_exist_ok=True)
    with (workspace / "runs" / "inflation.toml").open("a") as file:
        file.write('\n[tables.Prices]\nresults = ["cpi", "wage"]\nas = "changes"\n')
    printed = cli("run", "runs/inflation.toml", "--out", "out").out
    assert re.search(r"Consumer prices +1.0000 +1.0000 +held", printed)
    assert "Cost push on consumer prices: +7.33% in 1397" in printed
    # Stored results must know it too.
    tarazu.load_results("out").write("again")
    book = openpyxl.load_workbook("again/results.xlsx", data_only=True)
    rows = {row[4]: row[5:] for row in book["Changes"].iter_rows(values_only=True)}
    assert rows["cpi"] == ("held",) * 3 and rows["wage"][-1] > 0
    assert ("Consumer prices", "held", "held", "held") in book["Prices"].iter_rows(values_only=True)


@pytest.mark.parametrize(
    ("settings", "held"),
    [
        ('foreign_closure = "fixed-rate"', {"Exchange rate", "Consumer prices"}),
        ('numeraire = "labour"', {"Wage"}),
        ('"factor_closure[labour]" = "unemployed"', {"Wage", "Consumer prices"}),
        ('numeraire = "dpi"\ngovernment_closure = "direct-tax"', set()),
    ],
)
def test_which_prices_are_held_follows_from_the_closure(cli, tmp_path, settings, held):
    printed = cli("run", write_run(tmp_path, f"[set]\n{settings}\n[scenarios.cut]\ntariff_rate = 0\n")).out
    assert set(re.findall(r"^(\w[\w ]*?)  .* held$", printed, re.M)) == held
