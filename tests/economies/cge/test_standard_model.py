"""The CGE on any SAM: closures, odd cells, shocks and diagnosis."""

import re
from itertools import product

import numpy as np
import pytest

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, cells_of, printed_command, sam_of, saved, write_run
from random_sams import random_sam

TEXTBOOK = {
    "food<tools": 5, "tools<food": 8, "labour<food": 30, "labour<tools": 20, "capital<food": 12,
    "capital<tools": 25, "households<labour": 50, "households<capital": 37, "food<households": 45,
    "tools<households": 42,
}  # fmt: skip


def moved(sam, *changes):
    """Adds amounts to cells, making the accounts that are new."""
    cells = {f"{row}<{column}": value for (row, column), value in cells_of(sam).items()}
    for cell, amount in changes:
        cells[cell] = cells.get(cell, 0) + amount
    return sam_of(cells)


@pytest.mark.parametrize("seed", range(6))
def test_random_sams_pass_verify(cli, tmp_path, seed):
    sam = saved(random_sam(seed, sectors=3 + seed, households=1 + seed % 3), tmp_path)
    done = cli(
        "verify", sam, "--set", "years=3", "--set", "tariff_rate=0", "--set", "frisch=-2", "--set", "top_elasticity=0.4"
    )
    assert (done.status, done.err) == (0, "")
    assert done.out.count("passed") == 8


CLOSURES = product(
    ["flexible-rate", "fixed-rate"],
    ["savings-driven", "investment-driven", "balanced"],
    ["flexible-saving", "direct-tax", "fixed-saving-share"],
)


@pytest.mark.parametrize(("foreign", "saving", "government"), list(CLOSURES))
def test_each_closure_reproduces_the_base_and_holds_what_it_says(tmp_path, foreign, saving, government):
    sam = random_sam(1, sectors=3)
    held = {
        "flexible-rate": ["foreign_saving"],
        "fixed-rate": ["exchange_rate"],
        "savings-driven": ["saving_shift"],
        "investment-driven": ["real_investment"],
        "balanced": ["investment_share", "government_share"],
        "flexible-saving": ["direct_tax_shift"],
        "direct-tax": ["government_saving"],
        "fixed-saving-share": ["government_saving_share"],
        "mobile": ["factor_supply[flab-1]"],
        "specific": ["factor_demand[flab-1,a-0]"],
        "unemployed": ["real_factor_price[flab-1]"],
        "cpi": ["cpi"],
        "dpi": ["dpi"],
        "flab-2": ["factor_price[flab-2]"],
    }
    model = tarazu.load(
        saved(sam, tmp_path),
        set={"foreign_closure": foreign, "saving_closure": saving, "government_closure": government},
    )
    if (saving, government) == ("balanced", "fixed-saving-share"):
        with pytest.raises(tarazu.InputError, match="both set government consumption"):
            model.solve()
        return
    model.set("tariff_rate", "-50%")
    for factor, numeraire in product(["mobile", "specific", "unemployed"], ["cpi", "dpi", "flab-2"]):
        model.calibrate({"factor_closure[flab-1]": factor}, numeraire=numeraire)
        results = model.solve()
        assert cells_of(results.sam("base")) == pytest.approx(cells_of(sam), rel=1e-9)
        assert abs(results.change("imports")) > 0.01
        for name in [name for choice in (foreign, saving, government, factor, numeraire) for name in held[choice]]:
            indexed = results.level(name, "base") * (results.level("cpi") - 1) if name == "government_saving" else 0
            assert results.change(name) == pytest.approx(indexed, abs=1e-7)


ODD_CELLS = {
    "re-exports": [("c-1<row", 200), ("row<c-1", 200)],
    "only exported": [("a-0<c-gold", 5), ("c-gold<row", 5), ("c-0<a-0", 5), ("row<c-0", 5)],
    "only imported": [("row<c-oil", 4), ("c-oil<hhd-0", 4), ("hhd-0<row", 4)],
    "exports from stocks": [
        ("a-0<c-gold", 5),
        ("c-gold<row", 7),
        ("c-gold<dstk", -2),
        ("dstk<s-i", -2),
        ("s-i<row", -2),
        ("c-0<a-0", 5),
        ("row<c-0", 5),
    ],
    "exports paid to the activity": [("a-1<row", 6), ("c-0<a-1", 6), ("row<c-0", 6)],
    "an activity that only exports": [("a-mine<row", 6), ("flab-1<a-mine", 6), ("hhd-0<flab-1", 6), ("row<hhd-0", 6)],
    "an operating loss": [("flnd<a-1", -2), ("flab-1<a-1", 2), ("hhd-0<flnd", -2), ("hhd-0<flab-1", 2)],
    "negative imports": [("row<c-1", -1), ("c-1<row", -1)],
    "a firm that only saves": [("ent-2<fcap", 3), ("ent<fcap", -3), ("s-i<ent-2", 3), ("s-i<ent", -3)],
    "labour that is paid abroad": [
        ("flab-3<a-0", 2),
        ("flab-1<a-0", -2),
        ("row<flab-3", 2),
        ("hhd-0<flab-1", -2),
        ("hhd-0<row", 2),
    ],
    "payments to oneself": [("gov<gov", 3), ("ent<ent", 2), ("row<row", 1)],
    "borrowing entered as a receipt": [("gov<s-i", 4), ("s-i<gov", 4)],
    "depreciation saved by capital": [("s-i<fcap", 3), ("ent<fcap", -3), ("s-i<ent", -3)],
    "a margin paid to a commodity": [("c-1<c-0", 2), ("c-1<hhd-0", -2), ("c-0<hhd-0", 2)],
    "a margin paid by an activity": [("trc<a-0", 2), ("c-0<trc", 2), ("a-0<c-0", 2)],
    "a margin larger than the good": [
        ("trc<c-3", 300),
        ("c-3<trc", 100),
        ("c-0<trc", 200),
        ("c-3<hhd-0", 200),
        ("row<c-0", 200),
        ("hhd-0<row", 200),
    ],
}


@pytest.mark.parametrize("name", ODD_CELLS)
def test_odd_cells_are_reproduced_and_stay_balanced_under_a_shock(cli, tmp_path, name):
    sam = moved(random_sam(2), *ODD_CELLS[name])
    path = saved(sam, tmp_path)
    model = tarazu.load(path, set={"years": 2})
    model.set("world_import_price", "+5%")
    results = model.solve()
    assert cells_of(results.sam("base", 1)) == pytest.approx(cells_of(sam), rel=1e-9)
    assert results.sam().is_balanced
    assert cli("verify", path, "--set", "world_export_price=1.05").status == 0


def test_a_closed_textbook_economy_has_its_closed_form(tmp_path):
    """With Cobb-Douglas throughout, factor shares of income are constant."""
    model = tarazu.load(
        saved(sam_of(TEXTBOOK), tmp_path), set={"top_elasticity": 1, "factor_closure": "mobile", "numeraire": "labour"}
    )
    model.set("factor_supply[capital]", "+25%")
    results = model.solve()
    assert results.level("factor_price[capital]") == pytest.approx(1 / 1.25)
    assert results.level("equivalent_variation[households]") == pytest.approx(87 * (1.25 ** (37 / 87) - 1))


def test_income_elasticities_and_frisch_set_the_demand_system(tmp_path):
    settings = {"frisch": -2, "income_elasticity[food,households]": 0.5, "income_elasticity[tools,households]": 1.5}
    model = tarazu.load(saved(sam_of(TEXTBOOK), tmp_path), set=settings)
    share = 22.5 / (22.5 + 63)
    assert model.level("marginal_share[food,households]") == pytest.approx(share)
    assert model.level("subsistence[food,households]") == pytest.approx(45 - share * 87 / 2)


def test_shocks_fall_on_their_accounts_and_years_and_do_not_compound(tmp_path):
    body = """
    [set]
    years = 5
    [scenarios.s]
    "world_import_price[c-tradable]" = { value = 1.2, from = 1381, to = 1382 }
    tariff_rate = { value = "-100%", from = 1381, phase_in = 4 }
    oil_price = [1, 1.1, 1.3]
    [scenarios.k]
    "factor_supply[capital]" = { value = "+10%", to = 1380 }
    """
    results = tarazu.load(write_run(tmp_path, body, parameters=IRAN_PARAMETERS)).run()
    assert list(results.path("world_import_price[c-tradable]", "s")) == [1, 1.2, 1.2, 1, 1]
    assert list(results.path("world_import_price[c-oil]", "s")) == [1, 1.1, 1.3, 1.3, 1.3]
    assert list(results.path("tariff_rate[c-tradable]", "s") * 127016.9 / 11840.6) == pytest.approx(
        [1, 0.75, 0.5, 0.25, 0]
    )
    assert results.change("factor_supply[capital]", "k", 1380) == pytest.approx(10)
    assert 0 < results.change("factor_supply[capital]", "k", 1381) < 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([("a-0<flab-1", 2), ("flab-1<a-0", 2)], r"cell \w+ \(flab-1 -> a-0\).*role labour to the role activity"),
        (
            [("mtax<c-1", 1), ("gov<mtax", 1), ("c-1<gov", 1)],
            r"account c-1 \(commodity\): it pays a tariff, but has no imports",
        ),
    ],
)
def test_what_the_model_cannot_explain_is_refused_with_a_command_that_mends_it(cli, tmp_path, changes, message):
    sam = moved(random_sam(2), *changes)
    sam = tarazu.Sam(sam.accounts, sam.values, stated_roles=random_sam(2).roles)
    refused = cli("run", saved(sam, tmp_path, "my sam.xlsx"))
    assert refused.status == 2 and re.search(message, refused.err)
    assert cli(*printed_command(refused.err, "mend")).status == 0
    assert "built with assumptions" in (run := cli("run", "mended.xlsx")).out and run.status == 0


def test_a_bad_closure_names_the_over_determined_part():
    model = tarazu.load(IRAN)
    model.fix("cpi", 1.1)
    with pytest.raises(tarazu.InputError, match=r"(?s)not square.*Over-determined.*price_level"):
        model.solve()


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("exchange_rate=1.1", "the closure leaves exchange_rate to the model"),
        ("tariff_rate[c-nontradable]=0.1", "It exists for: c-tradable"),
        ("oil_fund=saving", "oil_activity"),
    ],
)
def test_a_shock_that_could_have_no_effect_is_refused(cli, setting, message):
    done = cli("run", IRAN, "--set", setting)
    assert done.status == 2
    assert message in done.err


@pytest.mark.parametrize(
    ("setting", "is_idle"),
    [("tariff_rate=-50%", True), ("tariff_rate=0", True), ("tariff_rate=0.1", False), ("sales_tax_rate=0", False)],
)
def test_cutting_a_tax_that_the_sam_lacks_is_pointed_out(cli, setting, is_idle):
    done = cli("run", IRAN, "--set", setting)
    assert done.status == 0
    assert ("changes nothing, as the value is zero" in done.out) == is_idle


def test_a_scenarios_oil_parameter_without_an_oil_sector_is_pointed_out(cli, tmp_path):
    assert "oil_growth has no effect" in cli("run", write_run(tmp_path, "[scenarios.s]\noil_growth = 0.1")).out


def test_a_failed_solve_names_the_year_and_what_hit_zero(cli, tmp_path):
    body = "[set]\nyears = 3\nbase_year = 1380\n[scenarios.splurge]\n"
    body += 'government_consumption = { value = "+400%", from = 1381 }'
    done = cli("run", write_run(tmp_path, body))
    assert done.status == 3
    for part in (
        "Scenario splurge",
        "year 1381",
        "% of the change could be reached",
        "Falling to zero",
        "real_investment",
        "government_buying[c-",
    ):
        assert part in done.err
    assert not (tmp_path / "results").exists()


def test_one_command_gives_a_tariff_simulation_with_the_published_tables(cli, tmp_path):
    assert cli("run", saved(random_sam(3), tmp_path), "--set", "tariff_rate=0").status == 0
    results = tarazu.load_results("results/sam")
    assert results.scenarios == ["base", "shock"]
    assert results.level("tariffs") == 0
    assert np.all(results.level("equivalent_variation", "base") == 0)
    report = (tmp_path / "results/sam/report.html").read_text(encoding="utf-8")
    for title in (
        "GDP by spending",
        "GDP by activity",
        "Factors",
        "Equivalent variation",
        "Government budget",
        "Balance of payments",
        "Investment follows saving",
    ):
        assert title in report
