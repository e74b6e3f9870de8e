"""The baseline, and values that are rates of growth or are given for some years."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, RUNS, read_values, saved, write_run, write_sheets

SETTINGS = {"years": 5, "base_year": 1380, "foreign_closure": "flexible-rate"}
SET = "[set]\nyears = 5\nbase_year = 1380\nforeign_closure = 'flexible-rate'\n"
GROWTH_TARGET = {"hold": "real_gdp", "at": {"growth": 0.05}, "free": "productivity"}
BASELINE = """
[baseline]
world_export_price = "+10%"
targets = [{ hold = "real_gdp", at = { growth = 0.05 }, free = "productivity" }]
"""
DROUGHT = '[scenarios.drought]\n"productivity[a-tradable]" = { value = "-2%", from = 1382 }\n'
PRICE = "world_import_price[c-tradable]"


@pytest.fixture(scope="module")
def shared_model():
    return tarazu.load(IRAN, set=SETTINGS)


@pytest.fixture
def model(shared_model):
    shared_model.reset()
    return shared_model


def growth_of(path):
    values = np.asarray(path)
    return values[1:] / values[:-1] - 1


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ({"growth": 0.1}, [1, 1.1, 1.21, 1.331, 1.4641]),
        ("10% a year", [1, 1.1, 1.21, 1.331, 1.4641]),
        ("۱۰ درصد در سال", [1, 1.1, 1.21, 1.331, 1.4641]),
        ("سالانه ۱۰٪", [1, 1.1, 1.21, 1.331, 1.4641]),
        ({"growth": [0.1, 0.2, 0]}, [1, 1.1, 1.32, 1.32, 1.32]),
        ({"growth": "-10%", "from": 1383}, [1, 1, 1, 0.9, 0.81]),
        ({"growth": {1381: 0.1, 1383: 0.3}}, [1, 1.1, 1.32, 1.716, 2.2308]),
        ([{"value": 1.2}, {"growth": 0.1, "from": 1383}], [1.2, 1.2, 1.2, 1.32, 1.452]),
        ({1381: 1.1, 1383: 1.5}, [1, 1.1, 1.3, 1.5, 1.5]),
        ("{ ۱۳۸۳ = +50%, 1381 = +10% }", [1, 1.1, 1.3, 1.5, 1.5]),
        ("{ 1381 = 1.1, 1383 = 1.5, to = 1383 }", [1, 1.1, 1.3, 1.5, 1]),
        (pd.Series({1381: 1.1, 1383: 1.5}), [1, 1.1, 1.3, 1.5, 1.5]),
    ],
)
def test_each_form_gives_its_path(model, value, expected):
    model.set(PRICE, value)
    assert model.solve().path(PRICE).tolist() == pytest.approx(expected)


@pytest.mark.parametrize("factor", ["labour", "capital"])
def test_a_factor_grows_at_the_stated_rate_in_place_of_its_trend(model, factor):
    model.set(f"factor_supply[{factor}]", "4% a year")
    assert growth_of(model.solve().path(f"factor_supply[{factor}]")) == pytest.approx([0.04] * 4)


def test_a_year_for_a_growth_rate_is_its_level(model):
    model.set("labour_growth", "3% a year")
    assert growth_of(model.solve().path("factor_supply[labour]")) == pytest.approx([0.03] * 4)


def test_a_goal_grows_from_the_scenarios_own_year_before(model):
    model.set("tariff_rate", "+30 points")
    model.target("real_gdp", "productivity", {"growth": [0.03, 0.06]}, start=1382)
    results = model.solve()
    assert results.path("real_gdp")[1381] != pytest.approx(results.path("real_gdp", "base")[1381])
    assert growth_of(results.path("real_gdp"))[1:] == pytest.approx([0.03, 0.06, 0.06])


def test_an_opening_debt_is_a_share_of_the_sams_gdp():
    model = tarazu.load(IRAN, set={"years": 2, "public_debt": "۶۰٪ تولید ناخالص داخلی"})
    assert model.level("public_debt_to_gdp", 1) == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("productivity", "-101% a year", "nothing falls by more than 100%"),
        ("productivity", {"growth": [0.1, -2]}, "nothing falls by more than 100%"),
        ("labour_growth", "-150% a year", "nothing falls by more than 100%"),
        ("tariff_rate", "5% of GDP", "no amount of money"),
        ("productivity", {"share_of_gdp": 0.1}, "no amount of money"),
        ("government_consumption", "+2% of GDP", "without the plus"),
        ("government_consumption", "-2% of GDP", "at least 0"),
        ("productivity", {1381: 1.1, 1399: 1.2}, "a value for 1399, but the run's periods are 1380 to 1384"),
        ("productivity", {"growth": 0.1, "from": 1380}, "Begin with the rate of 1381"),
        ("productivity", {"growth": 0.1, "phase_in": 2}, "phase_in does not go with growth"),
        ("productivity", "0.05 a year", "no rate of growth"),
        ("productivity", {1381: 1.1, 1383: "5% a year"}, "of one kind"),
        ("depreciation", "5% a year", "could be the new depreciation or its growth"),
        ("public_debt", "5% a year", "cannot change from period to period"),
    ],
)
def test_a_value_without_a_meaning_is_refused(model, name, value, words):
    with pytest.raises(tarazu.InputError, match=words):
        model.set(name, value)


def test_a_key_that_names_an_account_is_that_account(tmp_path, iran):
    accounts = ["2" if account == "a-tradable" else account for account in iran.accounts]
    roles = {new: iran.roles[old].value for new, old in zip(accounts, iran.accounts)}
    model = tarazu.load(
        saved(tarazu.Sam(accounts, iran.values, stated_roles=roles), tmp_path, "sam.xlsx"), set={"years": 3}
    )
    model.set("productivity", {2: 1.1})
    results = model.solve()
    assert results.path("productivity[2]").tolist() == pytest.approx([1.1] * 3)
    assert any("read as the accounts" in note for note in results.notes)


def test_growth_must_end_where_the_economy_comes_to_rest():
    model = tarazu.load(RUNS / "retirement-age.toml")
    with pytest.raises(tarazu.InputError, match="would grow for ever"):
        model.set("contribution_rate", {"growth": 0.01})
    model.set("contribution_rate", {"growth": [0.01, 0.02, 0]})
    assert growth_of(model.solve().path("contribution_rate"))[:4] == pytest.approx([0, 0.01, 0.02, 0])


def test_a_run_file_a_workbook_and_a_script_give_one_baseline(cli, tmp_path):
    done = cli("run", write_run(tmp_path, SET + BASELINE + DROUGHT), "--out", "file")
    assert done.status == 0, done.err
    assert "Baseline. " not in done.out
    expected = read_values(tmp_path / "file" / "results.csv")
    gdp = [expected["base", "real_gdp", "", year] for year in range(1380, 1385)]
    assert growth_of(gdp) == pytest.approx([0.05] * 4)
    assert expected["drought", "real_gdp", "", 1381] == pytest.approx(gdp[1])
    assert expected["drought", "real_gdp", "", 1382] < 0.995 * gdp[2]
    assert expected["base", "equivalent_variation", "households", 1384] == pytest.approx(0, abs=1e-6)

    sheets = {
        "Parameters": [("name", "value"), *SETTINGS.items()],
        "Baseline": [
            ("name", "value", "free", 1380, "۱۳۸۱"),
            ("world_export_price", None, None, "+10%"),
            ("real_gdp", None, "productivity", None, "5% a year"),
        ],
        "Scenarios": [
            ("scenario", "name", "index", 1381, 1382),
            ("drought", "productivity", "a-tradable", "0%", "-2%"),
        ],
    }
    done = cli("run", write_sheets(tmp_path / "job.xlsx", sheets, IRAN), "--out", "book")
    assert done.status == 0, done.err
    assert read_values(tmp_path / "book" / "results.csv") == pytest.approx(expected, abs=1e-5)

    model = tarazu.load(IRAN, set=SETTINGS)
    model.set("productivity[a-tradable]", "-2%", start=1382)
    model.baseline(world_export_price="+10%", targets=[GROWTH_TARGET])
    results = model.solve("drought")
    assert results.scenarios == ["base", "drought"]
    for scenario in results.scenarios:
        assert results.path("real_gdp", scenario)[1384] == pytest.approx(expected[scenario, "real_gdp", "", 1384])
    model.reset()
    assert model.level("real_gdp") == pytest.approx(gdp[-1])
    assert model.solve("base").scenarios == ["base"]


def test_a_new_workbook_has_a_baseline_sheet_with_the_years_across(cli, tmp_path):
    cli("new", IRAN, "--parameters", IRAN_PARAMETERS, "--out", "job.xlsx")
    book = openpyxl.load_workbook(tmp_path / "job.xlsx")
    headings = [cell.value for cell in book["Baseline"][3]]
    assert headings[headings.index("1380") :][:3] == ["1380", "1381", "1382"]
    book["Baseline"].cell(4, 1, "world_export_price")
    book["Baseline"].cell(4, headings.index("1381") + 1, "1.2")
    book["Targets"].append(["baseline", "real_gdp", None, "5% a year", "productivity"])
    book.save(tmp_path / "job.xlsx")
    results = tarazu.load(tmp_path / "job.xlsx", set={"years": 3}).run(["growth"])
    assert growth_of(results.path("real_gdp", "base")) == pytest.approx([0.05, 0.05])
    assert results.path("world_export_price[c-tradable]", "growth").tolist() == pytest.approx([1, 1.2, 1.2])


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (BASELINE + "[scenarios.base]\nproductivity = 1.1\n", "is the scenario base"),
        (BASELINE + "extends = 'drought'\n" + DROUGHT, "takes no extends"),
    ],
)
def test_a_baseline_stands_alone_and_first(tmp_path, lines, words):
    with pytest.raises(tarazu.InputError, match=words):
        tarazu.load(write_run(tmp_path, SET + lines))


def test_a_study_varies_a_scenario_on_its_baseline(tmp_path):
    model = tarazu.load(write_run(tmp_path, SET + BASELINE + DROUGHT))
    vary = {"productivity[a-tradable]": ["+0%"], PRICE: ["0% a year", {"growth": 0.1}], "armington": [3]}
    results = model.study("grid", vary=vary, outcomes=["real_gdp", PRICE], jobs=1)
    unchanged, dearer = results.scenarios
    assert growth_of(results.path("real_gdp", unchanged)) == pytest.approx([0.05] * 4)
    assert growth_of(results.path(PRICE, dearer)) == pytest.approx([0.1] * 4)


def test_random_oil_prices_come_on_top_of_the_solved_baseline():
    model = tarazu.load(IRAN, parameters=IRAN_PARAMETERS, set={"years": 4})
    model.baseline(targets=[GROWTH_TARGET])
    bands = model.study("oil-prices", paths=4, outcomes=["real_gdp"], jobs=1).level("real_gdp")
    assert bands["p95"] > 1.0001 * bands["p5"]


def test_shocks_given_on_loading_stay_on_top_of_a_scripts_baseline():
    model = tarazu.load(IRAN, set={"years": 2, PRICE: 1.1})
    model.baseline(targets=[GROWTH_TARGET])
    results = model.solve()
    assert (results.level(PRICE, "base"), results.level(PRICE)) == (1, 1.1)


def test_growth_in_place_of_the_baselines_path_is_pointed_out(tmp_path, cli):
    run = write_run(tmp_path, SET + BASELINE + "[scenarios.slow]\nproductivity = '-1% a year'\n")
    assert "takes the place of the path that productivity inherits" in cli("run", run, "--dry-run").out


@pytest.mark.parametrize(("options", "expected"), [((), "balanced"), (("--parameters", IRAN_PARAMETERS), "0.27")])
def test_a_new_workbook_starts_capital_on_trend_unless_a_rental_rate_is_given(cli, tmp_path, options, expected):
    cli("new", IRAN, *options, "--out", "job.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "job.xlsx")["Parameters"].iter_rows(values_only=True)
    assert [value for name, _, value, *_ in rows if name == "rental_rate"] == [expected]
    assert cli("run", "job.xlsx", "--dry-run").status == 0


def test_a_value_that_is_zero_by_default_can_grow_once_it_has_been_given(tmp_path):
    spells = "[{ value = 1000, from = 2, to = 2 }, { growth = 0.1, from = 3 }]"
    results = tarazu.load(write_run(tmp_path, f"[set]\nyears = 4\n[scenarios.a]\nforeign_loan = {spells}")).run()
    assert results.path("foreign_loan", "a").to_numpy().ravel() == pytest.approx([0, 1000, 1100, 1210])
