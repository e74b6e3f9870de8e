"""Updating a SAM to a later year's totals."""

import numpy as np
import pytest

import tarazu
from helpers import CASES, IRAN, IRAN_1395, assert_runs_smoothly, outside, sam_of, saved, write_sheets
from random_sams import random_sam
from small_sam import CELLS

GOODS = ("c-tradable", "c-nontradable", "c-oil")
SPENDING = {"consumption": 750e3, "government": 220e3, "investment": 530e3, "exports": 500e3, "imports": 400e3}


def bought(sam, *buyers):
    return sum(sam[seller, buyer] for seller in (*GOODS, "a-tradable", "a-nontradable", "a-oil") for buyer in buyers)


def coefficient(sam, row, column):
    return sam[row, column] / sam.payments[sam.position(column)]


def gdp_of(sam):
    return tarazu.check_sam(sam).gdp["income"]


@pytest.mark.parametrize("path", [IRAN, CASES / "sams" / "staged-accounts.csv"])
def test_twice_the_gdp_doubles_every_cell(cli, path):
    sam = tarazu.read_sam(path)
    assert "No input coefficient changed" in cli("sam", "update", path, "--gdp", 2 * gdp_of(sam), "--out", "n.xlsx").out
    assert tarazu.read_sam("n.xlsx").values == pytest.approx(2 * sam.values, rel=1e-12)


def test_only_a_total_that_strays_from_gdp_gets_a_warning(iran):
    assert tarazu.update_sam(iran, gdp=8e6).notes == []
    assert "units and meaning: Exports." in tarazu.update_sam(iran, 8e6, {"exports": 5e5}).notes[0]


def test_totals_that_all_double_double_every_cell(iran):
    totals = {name: 2 * iran.receipts[iran.position(name)] for name in ("labour", "capital")}
    result = tarazu.update_sam(iran, to=totals)
    assert result.sam.values == pytest.approx(2 * iran.values, rel=1e-9)
    assert result.changes == []


def test_totals_are_met_with_input_coefficients_near_and_the_result_runs(iran, tmp_path):
    result = tarazu.update_sam(iran, gdp=1.6e6, to=SPENDING | {"value_added": {"oil": 400e3}})
    new = result.sam
    assert new.is_balanced
    assert gdp_of(new) == pytest.approx(1.6e6)
    found = [bought(new, *buyers) for buyers in (["households"], ["government"], ["investment", "stocks"], ["world"])]
    assert found == pytest.approx([750e3, 220e3, 530e3, 500e3])
    assert sum(new[row, "a-oil"] for row in ("labour", "capital", "government")) == pytest.approx(400e3)
    assert ((new.values != 0) == (iran.values != 0)).all()
    assert max(abs(change.change / change.before) for change in result.changes if change.row in GOODS) < 0.02
    largest = result.changes[0]
    assert largest.after == pytest.approx(coefficient(new, largest.row, largest.column))
    assert abs(largest.change) == max(abs(change.change) for change in result.changes)
    assert_runs_smoothly(saved(new, tmp_path, "new.xlsx"))


def test_a_tariff_follows_imports_and_a_trade_gap_may_arise():
    new = tarazu.update_sam(sam_of(CELLS), to={"exports": 400, "imports": 600, "gdp": 2200}).sam
    assert new["investment", "world"] == pytest.approx(200)
    assert new["mtax", "commodity"] / 600 == pytest.approx(50 / 400, rel=0.01)


def test_a_surplus_may_become_a_deficit_and_stocks_may_fall(iran):
    new = tarazu.update_sam(iran, to={"gdp": 900e3, "net exports": -30e3, "changes in inventories": -5e3}).sam
    assert new["investment", "world"] > 0 > iran["investment", "world"]
    assert bought(new, "world") - sum(new["world", good] for good in GOODS) == pytest.approx(-30e3)
    assert new["stocks", "investment"] == pytest.approx(-5e3)


@pytest.mark.parametrize("way", ["named", "implied"])
def test_a_higher_tax_revenue_raises_all_its_rates_alike(way):
    sam = tarazu.read_sam(IRAN_1395)
    tax = next(account for account, role in sam.roles.items() if role == "sales tax")
    extra = 0.5 * sam.receipts[sam.position(tax)]
    value_added = tarazu.update_sam(sam, to={"value_added": 1e10}).totals[1].before
    totals = {tax: 3 * extra} if way == "named" else {"value_added": value_added}
    new = tarazu.update_sam(sam, gdp_of(sam) + extra, totals).sam
    goods = sam.having({"commodity", "sector"})

    def rates(sam):
        households = sam.having({"household"})
        return sam.values[sam.position(tax), households] / sam.values[np.ix_(goods, households)].sum(axis=0)

    rises = rates(new) / rates(sam)
    assert 1.2 < min(rises) < max(rises) < 1.02 * min(rises)


TYPED = {
    "no headings": "GDP,1600000\nExports,500000\nvalue_added[a-oil],400000",
    "as for building": "name,index,value,source\ngdp,,1600000,CBI\nexports,,500000,CBI\nvalue_added,oil,400000,CBI",
    "a year above sections": 'National accounts\n\nItem,1385\nGross domestic product,"1,600,000"\n'
    "Exports of goods and services (X),500000\nValue added by sector,\nOil,400000\nSource: Central Bank,",
    "across": "gdp,exports,Value added: a-oil\n1600000,500000,400000",
    "semicolons": "account;total\nGDP at market prices (billion rials);1.600.000,0\nexport;500.000,0\nVA oil;400.000,0",
    "Persian": "شرح,مقدار\nتولید ناخالص داخلی,۱۶۰۰۰۰۰\nصادرات کالاها و خدمات,۵۰۰۰۰۰\nارزش افزوده a-oil,۴۰۰۰۰۰",
    "numbered rows": "no,item,figure\n1,GDP,1600000\n2,Exports,500000\n3,value added of oil,400000",
    "a column of value added": "sector,value added\noil,400000\ngdp,1600000\nexports,500000",
}


@pytest.mark.parametrize("layout", TYPED)
def test_totals_as_analysts_type_them(iran, tmp_path, layout):
    (tmp_path / "totals.csv").write_text(TYPED[layout], encoding="utf-8")
    wanted = tarazu.update_sam(iran, 1.6e6, {"exports": 5e5, ("value_added", "a-oil"): 4e5}).sam
    assert tarazu.update_sam(iran, to=tmp_path / "totals.csv").sam.values == pytest.approx(wanted.values)


def test_an_item_named_once_counts_for_the_sectors_below_it(iran, tmp_path):
    (tmp_path / "totals.csv").write_text("name,index,value\nvalue_added,a-oil,200000\n,a-tradable,400000\n")
    totals = tarazu.update_sam(iran, to=tmp_path / "totals.csv").totals
    assert (totals[-1].name, totals[-1].after) == ("Value added at basic prices: a-tradable", pytest.approx(4e5))


def test_one_of_several_years_must_be_chosen(cli, tmp_path):
    write_sheets(tmp_path / "totals.xlsx", {"Data": [["", 1384, 1385], ["GDP", 1e6, 2e6], ["Imports", -2e5, -3e5]]})
    assert "1384, 1385. Choose one with --year" in cli("sam", "update", IRAN, "--to", "totals.xlsx").err
    assert cli("sam", "update", IRAN, "--to", "totals.xlsx", "--year", 1385).status == 0
    new = tarazu.read_sam("iran-1380-updated.xlsx")
    assert [gdp_of(new), sum(new["world", good] for good in GOODS)] == pytest.approx([2e6, 3e5])
    assert (
        "is an input" in cli("sam", "update", IRAN, "--to", "totals.xlsx", "--year", 1385, "--out", "totals.xlsx").err
    )


def test_the_items_of_sam_build_are_totals_too():
    sam = tarazu.read_sam(IRAN_1395)
    oil = next(account for account in sam.accounts if account.startswith("a-") and "oil" in account)
    new = tarazu.update_sam(
        sam, 2 * gdp_of(sam), {"direct_tax": 1.2e9, ("government_transfer", "urban1"): 9e7, ("state_share", oil): 0.9}
    ).sam
    assert new["urban-1", "government"] == pytest.approx(9e7)
    assert new.receipts[new.position("direct-tax")] == pytest.approx(1.2e9)
    assert new["government", "capital"] == pytest.approx(0.9 * new["capital", oil])


@pytest.mark.parametrize(
    ("totals", "words"),
    [
        (
            SPENDING | {"gdp": 1.7e6},
            "contradict each other.*make 'GDP at market prices' 1,600,000.0, and it is given as",
        ),
        ({"exports": 3e5, "imports": 2e5, "net_exports": 5e4}, "contradict each other: Exports.*Imports"),
        ({"gdp": 1e6, "value_added[oil]": 2e6}, "No SAM with the zeros and signs"),
        ({"gdp": 1e6, "GDP at market prices": 2e6}, "also given"),
        ({"gdp": -1}, "above zero"),
        ({"exports": -5, "exprots": 1}, "(?s)cannot become -5.*Did you mean exports"),
        ({"oil": 5}, r"value_added\[oil\]"),
        ({"gdp": float("nan")}, "Give a number"),
        ({}, "Give the new GDP"),
    ],
)
def test_bad_totals_are_refused(iran, totals, words):
    with pytest.raises(tarazu.InputError, match=words):
        tarazu.update_sam(iran, to=totals)


def test_totals_may_disagree_by_rounding(iran):
    result = tarazu.update_sam(iran, 1_600_002, SPENDING)
    assert gdp_of(result.sam) == pytest.approx(1_600_002, abs=1e-3)
    assert any("only to rounding" in note for note in result.notes)


def test_a_mistyped_sam_is_not_updated(iran):
    with pytest.raises(tarazu.InputError, match="do not balance"):
        tarazu.update_sam(iran.with_cell("c-tradable", "households", 1e6), gdp=2e6)


def test_balancing_to_another_years_totals_names_the_update(cli):
    assert "tarazu sam update" in cli("sam", "balance", IRAN, "--total", "labour=306870", "--out", "a.xlsx").out
    assert "sam update" not in cli("sam", "balance", IRAN, "--total", "labour=154000", "--out", "b.xlsx").out


@pytest.mark.parametrize("seed", range(3))
def test_random_sams_meet_their_activities_totals(seed):
    sam, random = random_sam(seed, sectors=8), np.random.default_rng(seed)
    totals = {f"a-{n}": sam.receipts[sam.position(f"a-{n}")] * random.uniform(1.3, 1.7) for n in range(8)}
    new = tarazu.update_sam(sam, to=totals).sam
    assert new.is_balanced
    assert {name: new.receipts[new.position(name)] for name in totals} == pytest.approx(totals)


@pytest.mark.parametrize("name", ["002_IFPRI_SAM_KEN_2019_SAM.csv", "pep_SAM-V2_0.xls", "mexico_sam.xlsx"])
def test_published_sams_are_updated(name):
    sam = tarazu.read_sam(outside(name))
    gdp = 1.5 * gdp_of(sam)
    new = tarazu.update_sam(sam, gdp, {"consumption": 0.7 * gdp}).sam
    assert new.is_balanced
    assert gdp_of(new) == pytest.approx(gdp)
