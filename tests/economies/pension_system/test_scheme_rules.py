"""A real scheme's rules: against another method, by hand, and where they cannot be."""

import json
from pathlib import Path

import numpy as np
import pytest

import tarazu
from helpers import ROOT, RUNS, outside, read_values, write_sheets
from scheme_draws import draw
from tarazu.economies.pension_system import requirements
from tarazu.economies.pension_system.careers import Careers
from tarazu.economies.pension_system.groups import people_by_group
from tarazu.economies.pension_system.rules import Rules

SHORT = {"first_age": 55, "last_age": 72, "retirement_age": 65, "peak_age": 62, "periods": 40}
TWO_GROUPS = {"group_share": {"men": 0.5, "women": 0.5}, "group_wage": {"men": 1, "women": 0.5}, "coverage": 0.5}
SMALL = SHORT | TWO_GROUPS


def loaded(folder, settings=(), text=""):
    (folder / "run.toml").write_text(f'model = "pension-system"\n{text}', encoding="utf-8")
    return tarazu.load(folder / "run.toml", set=SMALL | dict(settings))


def rules_of(model, scenario=None):
    run = model._run
    return Rules(run.experiment(run.scenario(scenario) if scenario else model._steps.scenario))


def test_made_up_rules_match_plain_arithmetic():
    run_file = Path(__file__).with_name("made-up-scheme.toml")
    results = tarazu.load(run_file, population_table=outside("population_south_africa.csv")).run()
    expected = read_values(ROOT / "tests" / "expected" / "pension-scheme.csv")
    found = {key: results.level(key[1], key[0], key[3]) for key in expected}
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-7)
    rises = [results.level("balancing_rise", name) for name in ("base", "by-cohort", "package")]
    assert rises == pytest.approx([0.2512342883, 0.1636530591, 0.1148742963], rel=1e-6)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_random_scheme_solves_with_hours_and_interest_responding(tmp_path, seed):
    (tmp_path / "run.toml").write_text('model = "pension-system"')
    results = tarazu.load(tmp_path / "run.toml", set=draw(seed) | {"periods": 110}).solve("base")
    assert np.abs(results.path("walras_gap").to_numpy()).max() < 1e-8
    assert np.ptp(results.path("interest_rate").to_numpy()) > 1e-3


def test_groups_die_at_their_own_rates_and_add_up_to_the_population(tmp_path):
    rules = rules_of(loaded(tmp_path, {"death_factor": {"men": 2, "women": 0.5}}))
    share, _, survival, survival_of_all = people_by_group(rules)
    death_rates = -np.log(survival_of_all)
    assert survival[:, 0] == pytest.approx(np.exp(-2 * death_rates))
    lived_through = sum(death_rates[3 + age, age] for age in range(10))
    assert share[13, 0, 10] / share[13, 1, 10] == pytest.approx(np.exp(-1.5 * lived_through))
    assert share.sum(axis=1) == pytest.approx(1)


def test_survivors_share_the_assets_of_their_own_groups_dead(tmp_path):
    """Walras's law would hold with any survival, so this adds up each group's budget over a life."""
    results = loaded(tmp_path, {"death_factor": {"men": 3, "women": 0.5}, "hours_elasticity": 0}).solve("base")

    def base(name):
        return results.level(name, period=2025)

    for group, factor in (("men", 3), ("women", 0.5)):
        gross_return = (1 + 0.95 * base("interest_rate")) / 1.01
        opening = base(f"closing_assets[{group},69]") / base("survival[69]") ** factor
        spent = (1 + base("consumption_tax")) * base(f"consumption[{group},70]") + base(f"closing_assets[{group},70]")
        assert spent == pytest.approx(gross_return * opening + base(f"pension[{group},70]"))


def test_employment_is_linear_between_ages_and_a_shock_adds_its_own(tmp_path):
    scenarios = """
        [scenarios.more]
        "employment[women,60]" = { value = "+50%", from = 2030 }
        [scenarios.less]
        extends = "more"
        "employment[women,61]" = "-50%"
    """
    model = loaded(
        tmp_path, {"employment[women,58]": 0.2, "employment[women,62]": 0.6, "employment[men]": 0.9}, scenarios
    )
    more, less = (rules_of(model, name).employment() for name in ("more", "less"))
    assert more[4, 1, :9] == pytest.approx([0.2, 0.2, 0.2, 0.2, 0.3, 0.4, 0.5, 0.6, 0.6])
    assert more[5, 1, 3:8] == pytest.approx([0.2, 0.4, 0.6, 0.6, 0.6])
    assert less[5, 1, 3:8] == pytest.approx([0.2, 0.4, 0.6, 0.3, 0.6])
    assert (more[:, 0] == 0.9).all()
    model.calibrate({"employment[women]": "+50%"})
    assert rules_of(model).employment()[0, 1, 3:8] == pytest.approx([0.3, 0.45, 0.6, 0.75, 0.9])
    with pytest.raises(tarazu.InputError, match="has no value to change"):
        model.calibrate({"employment[women,60]": "-10%"})


def test_a_delay_begins_with_its_first_year_of_birth_and_calls_nobody_back(tmp_path):
    delays = {"cohort_delay[men,1955]": 3, "cohort_delay[women,1965]": 1, "cohort_delay[women,1969]": 3}
    careers = Careers(rules_of(loaded(tmp_path, delays)))

    def leaves(group, born):
        return 55 + sum(careers.works[max(born + age - 2025, 0), group, age - 55] for age in range(55, 73))

    assert [leaves(1, born) for born in (1964, 1965, 1966, 1969, 1980)] == pytest.approx([65, 66, 66.5, 68, 68])
    assert [leaves(0, born) for born in (1958, 1960, 1961)] == pytest.approx([65, 65, 68])


def test_retirement_follows_life_expectancy_at_sixty(tmp_path):
    rules = rules_of(loaded(tmp_path, {"life_expectancy_link": 0.5}))
    alive = np.cumprod(people_by_group(rules).survival_of_all[[0, 30], 5:], axis=1)
    before, after = (sum(np.convolve([1, *survivors], [0.5, 0.5], "valid")) for survivors in alive)
    assert Careers(rules).leaves[30] == pytest.approx(65 + 0.5 * (after - before))


def test_the_floor_the_cap_and_the_ceiling_by_hand(tmp_path):
    """Ten years at one wage earn 100%. Mean earnings are 0.75 of the men's, and women earn 0.5."""
    flat = {"hours_elasticity": 0, "experience_return": 0, "productivity_growth": 0, "erosion": 0, "accrual_rate": 0.1}
    limits = {"replacement_cap": 0.8, "earnings_ceiling": 1.2, "minimum_pension": 0.9, "full_service": 12}
    results = loaded(tmp_path, flat | limits | {"other_benefits": 0.25, "initial_rights": 0.6}).solve("base")
    wage, members = results.level("wage", period=2025), 0.5 * 0.6
    pensions = [results.level(f"pension[{group},66]", period=2025) / wage for group in ("men", "women")]
    assert pensions == pytest.approx(1.25 * members * np.array([0.8 * 1.2 * 0.75, 0.9 * 0.75 * 10 / 12]))
    assert results.level("replacement_rate", period=2025).tolist() == pytest.approx([0.8, 1.125])


def test_none_removes_a_limit_from_a_table_a_scenario_and_a_script(tmp_path):
    table = [["name", "value"], ["replacement_cap", "None"], ["earnings_ceiling", 1.1]]
    write_sheets(tmp_path / "rules.xlsx", {"Parameters": table})
    text = 'parameters = "rules.xlsx"\n[scenarios.lifted]\nearnings_ceiling = { value = "none", from = 2030 }'
    model = loaded(tmp_path, text=text)
    results = model.run()
    shares = results.path("pension_contributions", "lifted")
    assert shares[2029] < 0.95 * shares[2030] and shares[2030] == pytest.approx(0.17 * 0.5 * 0.6)
    assert np.isnan(results.level("earnings_ceiling", "lifted", 2030))
    folder = results.write(tmp_path / "out")
    assert json.loads((folder / "manifest.json").read_text("utf-8"))["settings"]["replacement_cap"] == "none"
    assert "1.1 to none, from 2030" in (folder / "report.html").read_text("utf-8")
    model.set("earnings_ceiling", "none", start=2030)
    assert model.solve().path("pension_contributions").tolist() == pytest.approx(shares.tolist())


@pytest.mark.parametrize(
    ("settings", "scenario", "message"),
    [
        ({}, "replacement_cap = { value = 0.8, phase_in = 5 }", "phased in from or to it"),
        ({}, 'required_service = "+5"', "cannot be measured from none"),
        ({"earnings_ceiling": 2}, 'earnings_ceiling = { value = "none", phase_in = 5 }', "phased in from or to it"),
        ({"replacement_cap": "-10%"}, "", "has no value to change"),
        ({"minimum_pension": "none"}, "", "'none' is not a number"),
        ({}, 'targets = [{ hold = "pension_deficit", free = "earnings_ceiling" }]', "is none, so it cannot adjust"),
        ({}, 'targets = [{ hold = "pension_deficit", free = "entitlement" }]', "must be known in advance"),
        ({}, '"cohort_delay[women,1980]" = -12', "women would leave work at 53 in 2035"),
        ({}, '"cohort_delay[men,1970]" = 9', "men would leave work at 74 in 2042, which is beyond last_age"),
        ({"entry_age[women]": 66}, "", "women would retire before it joins"),
        ({"employment[women]": 0}, "", "women would have no income"),
        ({}, "employment = { value = 0, from = 2030, to = 2030 }", "Nobody would be in work in 2030"),
        ({"employment[men,60]": 1.2}, "", "must be from 0 to 1"),
        ({"density": 0}, "", "must be above 0"),
    ],
)
def test_rules_that_cannot_be_are_refused(tmp_path, settings, scenario, message):
    with pytest.raises(tarazu.InputError, match=message):
        loaded(tmp_path, settings, f"[scenarios.reform]\n{scenario}").run()


def test_more_pensioners_than_people_are_warned_of(tmp_path):
    notes = loaded(tmp_path, {"coverage[men]": 0.9, "density[men]": 0.6}).solve("base").notes
    assert sum("group men, 150% of those aged 65" in note for note in notes) == 1
    assert not any("group women" in note for note in notes)


def test_a_run_too_large_is_refused_before_the_model_is_built(tmp_path, monkeypatch):
    monkeypatch.setattr(requirements, "available_memory", lambda: 1e9)
    groups = {"group_share": {str(number): 0.025 for number in range(1, 41)}, "group_wage": 1, "coverage": 0.6}
    (tmp_path / "run.toml").write_text('model = "pension-system"')
    with pytest.raises(tarazu.InputError, match=r"needs about \d\.\d GB of memory for 40 groups.* only 1\.0 GB"):
        tarazu.load(tmp_path / "run.toml", set=groups).run()


def test_a_fit_meets_a_funds_four_figures_and_keeps_the_groups_in_proportion(tmp_path):
    known = {"coverage": {"men": 0.6, "women": 0.3}, "accrual_rate": {"men": 0.06, "women": 0.045}, "gdp": 900}
    truth = loaded(tmp_path, known | {"insured_wage_share": 0.7, "initial_rights": 0.8}).solve("base")
    instruments = {
        "contributors": "coverage",
        "contributions_amount": "insured_wage_share",
        "pensioners": "initial_rights",
        "spending_amount": "accrual_rate",
    }
    fits = [
        f'{{ hold = "{figure}", at = {truth.level(figure, period=2025)}, free = "{parameter}" }}'
        for figure, parameter in instruments.items()
    ]
    start = {"coverage": {"men": 0.8, "women": 0.4}, "accrual_rate": {"men": 0.04, "women": 0.03}, "gdp": 900}
    fitted = loaded(tmp_path, start, f"fit = [{', '.join(fits)}]").run()
    assert fitted.path("pension_deficit").tolist() == pytest.approx(truth.path("pension_deficit").tolist(), abs=1e-8)
    assert fitted.level("entitlement[women,65]") == pytest.approx(10 * 0.3 * 0.045)


@pytest.mark.parametrize("reads_pyomo", [False, True])
def test_a_value_that_is_worked_out_cannot_be_set_or_fixed(tmp_path, reads_pyomo):
    model = loaded(tmp_path)
    if reads_pyomo:
        assert model.pyomo.works[60].fixed
    with pytest.raises(tarazu.InputError, match="works is a result"):
        model.set("works[60]", 0.5)
    model.fix("works[60]", 0.5)
    with pytest.raises(tarazu.InputError, match="works is worked out from parameters"):
        model.solve()


def test_a_scripts_pension_reaches_the_actuarial_figures_and_keeps_a_later_floor(tmp_path):
    figures = []
    for factor in (1, 1.5):
        model = loaded(tmp_path, {"hours_elasticity": 0, "valuation_rate": 0.03})
        for pension in model.pyomo.pension.values():
            pension.set_value(factor * pension.expr)
        model.set("minimum_pension", 0.9)
        model.target("interest_rate", free="foreign_assets", at=0.2)
        results = model.solve()
        names = ("pension_spending", "replacement_rate[women]", "accrued_rights")
        figures.append(np.array([results.level(name, period=2060) for name in names]))
    assert figures[1] == pytest.approx(1.5 * figures[0])
    assert figures[0][1] > 0.4


def test_the_valuation_rate_moves_the_actuarial_figures_alone(tmp_path):
    results = loaded(tmp_path, {"gdp": 100, "reserves": -0.1}, "[scenarios.low]\nvaluation_rate = 0.01").run()
    assert results.level("accrued_rights", "low", 2025) > 1.1 * results.level("accrued_rights", "base", 2025)
    reserves, deficit, interest = (
        results.path(name, "base") for name in ("reserves_amount", "deficit_amount", "interest_rate")
    )
    assert results.path("reserves_amount", "low").tolist() == pytest.approx(reserves.tolist(), rel=1e-10)
    assert reserves[2025] == reserves[2026] == pytest.approx(-10)
    assert reserves[2031] == pytest.approx((1 + interest[2030]) * reserves[2030] - deficit[2030])


def test_a_group_that_is_split_in_two_has_the_same_welfare(tmp_path):
    rules = {"employment[women,56]": 0.3, "employment[women,64]": 0.6, "retirement_age[women]": 61.5}
    rules |= {"death_factor[women]": 0.5}
    twins = {name.replace("women", "twins"): value for name, value in rules.items()}
    twins |= {
        "group_share": {"twins": 0.2, "men": 0.5, "women": 0.3},
        "group_wage": {"twins": 0.5, "women": 0.5, "men": 1},
    }
    gains = []
    for settings, group in ((rules, "women"), (rules | twins, "twins")):
        model = loaded(tmp_path, settings)
        model.set("retirement_age", "+2")
        gains.append(model.solve().path(f"welfare_gain[{group}]").to_numpy())
    assert gains[0] == pytest.approx(gains[1], abs=1e-8) and np.abs(gains[0]).max() > 1e-3


def test_the_first_page_counts_the_basic_pension(tmp_path):
    results = loaded(tmp_path, text="[scenarios.basic]\nbasic_pension = 0.4\nbasic_pension_age = 65").run()
    cost = 100 * (results.level("pension_deficit", "basic", 2050) + results.level("basic_spending", "basic", 2050))
    summary = results._run_result.sections[0]
    assert "The public cost in 2050 differs by +" in summary.lead[0] and f"it is {cost:.1f}%" in summary.lead[0]
    assert results.level("balancing_rise_with_basic", "basic") > results.level("balancing_rise", "basic") + 0.1


def test_the_seventh_plans_years_of_birth_follow_from_its_schedule():
    rules = rules_of(tarazu.load(RUNS / "iran-pensions.toml"), "seventh-plan")
    for age in range(26, 61):
        held = 0.85 * (age - 1 - 25)
        months = next(months for least, months in ((28, 0), (25, 2), (20, 3), (15, 4), (-1, 5)) if held > least)
        delay = min((30 - held) * months / 12, 5) / 0.85
        assert rules.cohort_delay()[1, :, age - 20] == pytest.approx([delay, delay, 0], abs=1e-3)
