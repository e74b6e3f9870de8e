"""Does the answer hold? The figures under each assumption are checked against runs that state it themselves."""

import json

import numpy as np
import openpyxl
import pytest
from pyomo.core import Constraint, Param, Var

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, ROOT, RUNS, read_values, sam_of, saved, write_run, write_sheets
from tarazu.economies import economy_named, model_names
from tarazu.economies.pension_system.demography import dated_values
from tarazu.frame.assumptions import OtherValues
from tarazu.studies.pool import Pool
from tarazu.studies.robustness.variants import with_other_values
from tarazu.support.messages import Label, say

HELD = "investment and government saving held"
BALANCED = "balanced shares of investment and government spending"
UNEMPLOYED = "labour unemployed at a given real wage"
FLOATING = {"years": 3, "foreign_closure": "flexible-rate"}
CUT = '[scenarios.cut]\ntariff_rate = "-50%"\n'
BASELINE = """
[baseline]
government_consumption = "6% a year"
"factor_supply[labour]" = "4% a year"
targets = [{ hold = "real_gdp", at = "6% a year", free = "productivity" }]
"""


def load(folder, body, **settings):
    return tarazu.load(write_run(folder, body, parameters=IRAN_PARAMETERS), set=FLOATING | settings)


def verdict(results):
    return results._run_result.robustness


def details(results):
    section = results._run_result.sections[1]
    assert section.title == "Does the answer hold?"
    return section


def effects(results, title):
    """A table of the details, with its values by scenario under each row's heading."""
    [table] = [table for table in details(results).items if table.title.startswith(f"Effect on {title}")]
    return {heading.removeprefix("With "): values for heading, *values in table.rows}


def findings(results):
    return " ".join(say(cell) for row in details(results).items[0].rows for cell in row)


def test_the_ranking_of_welfare_under_sanctions_changes_when_investment_is_held(cli, tmp_path):
    run = ROOT / "tests" / "fixtures" / "iran-1395" / "runs" / "sanctions.toml"
    done = cli("run", run, "--robustness", "--set", "years=3", "--jobs", "1", "--out", "out")
    assert done.status == 0
    results = tarazu.load_results(tmp_path / "out")
    [said] = [sentence for sentence in verdict(results).sentences if HELD in sentence]
    assert verdict(results).ranking_holds is False
    overtaking = 'welfare in 1397 ("A floating rate" overtakes "An official rate for food and medicine")'
    assert overtaking in said.partition("the ranking changes for")[2]
    assert HELD in (tmp_path / "out" / "report.html").read_text("utf-8")
    welfare = effects(results, "welfare in 1397")
    assert welfare["This run"] == pytest.approx([-3.15, -1.58, -2.13], abs=0.005)
    assert welfare[HELD] == pytest.approx([-14.30, -14.52, -19.61], abs=0.005)
    assert results.level("lowest_change[total_welfare_gain]", "quotas") == pytest.approx(welfare[HELD][2] / 100)

    levels = openpyxl.load_workbook(tmp_path / "out" / "results.xlsx", read_only=True)["Levels"]
    [row] = [
        row
        for row in levels.iter_rows(values_only=True)
        if row[:1] == ("A floating rate",) and row[2:5:2] == ("real_gdp", "highest_change")
    ]
    assert row[5:8] == pytest.approx(tuple(results.path("highest_change[real_gdp]", "floating")))
    persian = results.write(tmp_path / "persian", "fa")
    assert "ثابت ماندن سرمایه‌گذاری و پس‌انداز دولت" in (persian / "report.html").read_text("utf-8")
    assert read_values(persian / "results.csv") == read_values(tmp_path / "out" / "results.csv")


@pytest.mark.parametrize("numeraire", ["cpi", "dpi"])
def test_each_assumption_gives_what_a_run_that_states_it_gives(tmp_path, numeraire):
    own = {"numeraire": numeraire, "armington[c-tradable]": 3}
    results = load(tmp_path, CUT, **own).run(robustness=True)
    base = {name: results.path(name, "base") for name in results.variables if name.startswith(("real", "gov", "inv"))}
    real_saving = base["government_saving"] / results.path("cpi", "base")

    def with_closure(closure, paths):
        """The closure is a setting of the whole run, and its given values are the first base's paths."""
        paths = {name: {"value": path.tolist()} for name, path in paths.items()}
        return load(tmp_path, CUT, **own, **closure, **paths).run()

    stated = {
        HELD: with_closure(
            {"saving_closure": "investment-driven", "government_closure": "direct-tax"},
            {"real_investment": base["real_investment"], "government_saving": real_saving},
        ),
        BALANCED: with_closure(
            {"saving_closure": "balanced"}, {name: base[name] for name in ("investment_share", "government_share")}
        ),
        UNEMPLOYED: with_closure(
            {"factor_closure[labour]": "unemployed"}, {"real_factor_price[labour]": base["real_factor_price"].labour}
        ),
    }
    for word, factor in (("halved", 0.5), ("doubled", 2)):
        trade = {"armington": 2 * factor, "armington[c-tradable]": 3 * factor, "cet": 2 * factor}
        production = {"top_elasticity": 0.5 * factor, "factor_elasticity": factor}
        stated[f"trade elasticities {word}"] = load(tmp_path, CUT, numeraire=numeraire, **trade).run()
        stated[f"production elasticities {word}"] = load(tmp_path, CUT, **own, **production).run()

    assert sorted(verdict(results).tried) == sorted(stated)
    for assumption, other in stated.items():
        assert effects(results, "real GDP")[assumption] == pytest.approx([other.change("real_gdp")], abs=1e-6)
    for name, year in (("real_gdp", 1381), ("wage", 1380), ("government_revenue", 1382), ("lasting_gain", 1382)):
        changes = [run.change(name, period=year) for run in (results, *stated.values())]
        found = [results.level(f"{end}_change[{name}]", period=year) for end in ("lowest", "highest")]
        assert found == pytest.approx([min(changes), max(changes)], abs=1e-6)


def test_a_baseline_is_solved_again_with_other_elasticities_and_followed_by_other_closures(tmp_path):
    body = BASELINE + CUT + '[scenarios.nothing]\ntariff_rate = "+0%"\n'
    results = load(tmp_path, body).run(robustness=True)
    assert (len(verdict(results).tried), verdict(results).left_out) == (7, [])
    for end in ("lowest", "highest"):
        assert np.nanmax(np.abs(results.path(f"{end}_change", "nothing").to_numpy())) < 1e-5
    halved = load(tmp_path, body, armington=1, cet=1).run("cut")
    found = effects(results, "real GDP")["trade elasticities halved"][0]
    assert found == pytest.approx(halved.change("real_gdp"), abs=1e-6)
    assert "lowest_change" not in results._run_result.scenarios["base"].series


def test_a_scenario_s_own_elasticity_is_halved_too(tmp_path):
    results = load(tmp_path, CUT + "armington = 5\n", years=1).run(robustness=True)
    halved = load(tmp_path, CUT, years=1, armington=2.5, cet=1).run()
    expected = 100 * halved.change("total_welfare_gain")
    assert effects(results, "welfare")["trade elasticities halved"] == pytest.approx([expected], abs=1e-6)


def test_a_parent_s_target_is_met_again_under_another_closure(tmp_path):
    target = 'targets = [{ hold = "government_revenue", at = "base", free = "sales_tax_rate" }]\n'
    body = "[scenarios.base]\n" + CUT + target + '[scenarios.same]\nextends = "cut"\ncompare_to = "base"\n'
    results = load(tmp_path, body, years=2).run(robustness=True)
    parent, child = effects(results, "real GDP")[UNEMPLOYED]
    assert child == pytest.approx(parent, abs=1e-6)


@pytest.mark.parametrize(
    ("line", "settings", "left_out"),
    [
        ('targets = [{ hold = "government_revenue", free = "sales_tax_rate" }]', {}, [HELD]),
        ('government_consumption = "+10%"', {}, [BALANCED]),
        ('"factor_supply[labour]" = "+5%"', {}, [UNEMPLOYED]),
        ('"factor_supply[capital]" = "+5%"', {}, []),
        ('saving_rate = "+1 point"', {}, [HELD, BALANCED]),
        ("", {"government_closure": "fixed-saving-share"}, [BALANCED]),
        ("", {"government_closure": "fixed-saving-share", "numeraire": "dpi"}, [BALANCED]),
        ("", {"saving_closure": "balanced", "factor_closure[labour]": "unemployed", "numeraire": "dpi"}, []),
        ("", {"saving_closure": "balanced", "factor_closure[labour]": "unemployed"}, []),
    ],
)
def test_an_assumption_that_would_undo_the_policy_is_left_out_and_named(tmp_path, line, settings, left_out):
    results = load(tmp_path, f"{CUT}{line}\n", years=1, **settings).run(robustness=True)
    assert verdict(results).left_out == left_out
    assert all(f"{name}, which clashes" in verdict(results).sentences[-1] for name in left_out)
    assert len(verdict(results).tried) == 7 - len(left_out) - findings(results).count("assumes it already")
    assert findings(results).count("assumes it already") == (2 if "saving_closure" in settings else 0)


def test_an_assumption_with_nothing_to_act_on_is_not_counted_as_a_test(tmp_path):
    cells = {"labour<a-x": 60, "capital<a-x": 40, "labour<a-y": 20, "capital<a-y": 30, "a-x<c-x": 100, "a-y<c-y": 50}
    cells |= {"households<labour": 80, "households<capital": 70, "c-x<households": 100, "c-y<households": 50}
    run = write_run(tmp_path, '[scenarios.up]\n"factor_supply[capital]" = "+10%"\n', saved(sam_of(cells), tmp_path))
    found = verdict(tarazu.load(run, robustness=True).run())
    assert found.tried == [UNEMPLOYED, "production elasticities halved", "production elasticities doubled"]
    assert found.left_out == []


def test_a_sign_that_turns_is_named_with_its_assumption(tmp_path):
    results = load(tmp_path, CUT, years=1).run(robustness=True)
    welfare = effects(results, "welfare")
    assert welfare["This run"][0] > 0 > welfare[BALANCED][0]
    assert (verdict(results).signs_hold, verdict(results).ranking_holds) == (False, None)
    [said] = [sentence for sentence in verdict(results).sentences if BALANCED in sentence]
    assert "welfare" in said.partition("a sign turns for")[2]


def test_an_assumption_without_a_solution_is_named_and_the_run_keeps_its_results(tmp_path, monkeypatch):
    impossible = OtherValues(Label("capital that wears out at once"), {"depreciation": 1}, added=1)
    cge = economy_named("cge")
    monkeypatch.setattr(cge, "assumptions", (impossible, cge.assumptions[-1]))
    model = load(
        tmp_path,
        CUT + '[scenarios.boom]\ntargets = [{ hold = "real_investment", at = 400_000, free = "saving_shift" }]\n',
    )
    results = model.run(robustness=True)
    assert verdict(results).left_out == [impossible.label]
    assert "no solution" in verdict(results).sentences[-1]
    assert '"boom" has no solution: year' in findings(results)
    assert results.change("real_gdp", "boom") == model.run().change("real_gdp", "boom")


def test_the_run_keeps_its_results_if_the_pool_stops(tmp_path, monkeypatch):
    def run_out_of_memory(*_):
        raise MemoryError

    monkeypatch.setattr(Pool, "run", run_out_of_memory)
    model = load(tmp_path, CUT, years=1)
    results = model.run(robustness=True)
    assert results.change("real_gdp") == model.run().change("real_gdp") == results.level("lowest_change[real_gdp]")
    assert "was not tested" in verdict(results).sentences[0]
    assert len(verdict(results).left_out) == 7


def test_workers_find_the_same_ranges(tmp_path):
    model = load(tmp_path, CUT, years=2)
    alone, shared = (model.run(robustness=True, jobs=jobs).path("lowest_change") for jobs in (1, 2))
    np.testing.assert_allclose(alone, shared, rtol=1e-9)


def test_every_entrance_turns_it_on_or_off(cli, tmp_path):
    def is_tested(*arguments):
        assert cli("run", *arguments, "--out", "out").status == 0
        stored = json.loads((tmp_path / "out" / "manifest.json").read_text("utf-8"))
        page = (tmp_path / "out" / "report.html").read_text("utf-8")
        assert ("was not tested" in page) != ("lowest_change" in stored["variables"])
        return "lowest_change" in stored["variables"]

    run = write_run(tmp_path, "robustness = true\n" + CUT.replace("tariff", "sales_tax").replace('"-50%"', "0.05"))
    assert is_tested(run)
    assert not is_tested(run, "--no-robustness")
    assert "lowest_change" not in tarazu.load(run, robustness=False).run().variables
    sheets = {
        "Settings": [["name", "value"], ["robustness", "yes"]],
        "Scenarios": [["scenario", "name", "value"], ["tax", "sales_tax_rate", 0.05]],
    }
    write_sheets(tmp_path / "job.xlsx", sheets, start=IRAN)
    assert is_tested("job.xlsx")
    assert "robustness must be true or false" in cli("run", write_run(tmp_path, "robustness = 2\n")).err
    with pytest.raises(tarazu.InputError, match="must be True or False"):
        tarazu.load(IRAN, robustness="no")


def test_a_study_says_that_it_does_not_use_it(tmp_path):
    model = tarazu.load(write_run(tmp_path, CUT, parameters=IRAN_PARAMETERS), set={"years": 1}, robustness=True)
    assert any("robustness is not used" in note for note in model.study("grid", vary={"cet": [1, 2]}).notes)


@pytest.mark.parametrize("name", model_names())
def test_every_economy_names_assumptions_that_it_has(name):
    economy = economy_named(name)
    assert len(economy.assumptions) >= 4
    for assumption in economy.assumptions:
        assert getattr(assumption, "factors", {}).keys() <= economy.parameters.keys()


@pytest.mark.parametrize(
    ("run", "scenario", "settings", "assumption", "stated", "result", "title", "period"),
    [
        (
            "replacement-rate",
            "cut",
            {},
            "capital's share a quarter lower",
            "capital_share",
            "capital_per_effective_worker",
            "capital per effective worker",
            None,
        ),
        (
            "retirement-age",
            "money-shock",
            {"periods": 60},
            "prices half as sticky",
            "price_stickiness",
            "output",
            "output per worker in period 1",
            1,
        ),
    ],
)
def test_another_economy_gives_what_a_run_that_states_the_value_gives(
    run, scenario, settings, assumption, stated, result, title, period
):
    results = tarazu.load(RUNS / f"{run}.toml", set=settings).run(scenario, robustness=True)
    value = results._run_result.scenarios[scenario].settings[stated] * (0.5 if "half" in assumption else 0.75)
    other = tarazu.load(RUNS / f"{run}.toml", set=settings | {stated: value}).run(scenario, robustness=False)
    assert effects(results, title)[assumption] == pytest.approx([other.change(result, period=period)], rel=1e-5)


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        ({}, {2025: 81.1, 2050: 85.7, 2075: 89.4, 2100: 92.3}),
        ({"life_expectancy[2025]": 70, "life_expectancy[2060]": 75}, {2025: 73, 2060: 78}),
    ],
)
def test_longer_lives_move_the_schedule_that_the_run_uses(tmp_path, own, expected):
    (tmp_path / "run.toml").write_text('model = "pension-system"\n[scenarios.later]\nretirement_age = 60\n')
    run = tarazu.load(tmp_path / "run.toml", set=own)._run
    [longer] = [assumption for assumption in run.economy.assumptions if "life_expectancy" in assumption.factors]
    variant = with_other_values(run, run.scenario("later"), longer)
    for scenario in (variant, variant.comparison):
        assert dict(dated_values("life_expectancy", run.experiment(scenario).settings)) == pytest.approx(expected)


def test_rules_of_indexation_are_ranked_by_their_volatility(as_shipped):
    results = tarazu.load(RUNS / "indexation.toml").run(["prices-35", "wages-35"])
    variances = [
        sum(results.level(f"standard_deviation[{name}]", rule) ** 2 for name in ("output", "inflation", "employment"))
        for rule in results.scenarios
    ]
    assert details(results).items[1].rows[0][1:] == pytest.approx(variances)
    assert "the ranking changes for volatility" in verdict(results).sentences[1]


def test_a_model_of_your_own_says_that_it_has_no_assumptions_to_test():
    m = tarazu.period_model("market")
    m.demand, m.price = Param(initialize=2, mutable=True), Var(initialize=1)
    m.clearing = Constraint(expr=m.price == m.demand)
    results = tarazu.load(m, robustness=True).run()
    assert "names no other assumptions" in verdict(results).sentences[0]
