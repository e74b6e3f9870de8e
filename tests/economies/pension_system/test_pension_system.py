"""The pension system: against another method, against an actuary's sums, and on tables as offices publish them."""

import numpy as np
import pandas as pd
import pytest

import tarazu
from helpers import ROOT, outside, read_values, write_sheets
from tarazu.economies.pension_system.population_table import read_population_table
from tarazu.solve.dynamics import roots, winding
from tarazu.solve.newton.schur import Partition
from tarazu.tables.book import Book

YEARS, AGES = range(2025, 2031), range(20, 23)
SIMPLE_SCHEME = ROOT / "tests" / "economies" / "pension_system" / "simple-scheme.toml"
SHORT = {"first_age": 55, "last_age": 80, "retirement_age": 65, "peak_age": 62, "periods": 110}


def loaded(folder, settings=(), table=None):
    (folder / "run.toml").write_text('model = "pension-system"')
    return tarazu.load(folder / "run.toml", set=dict(settings), population_table=table)


def assert_matches(results, name):
    expected = read_values(ROOT / "tests" / "expected" / f"{name}.csv")
    found = {key: results.level(f"{key[1]}[{key[2]}]" if key[2] else key[1], key[0], key[3]) for key in expected}
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-7)


def test_irans_reforms_match_another_method():
    results = tarazu.load(SIMPLE_SCHEME).run()
    assert_matches(results, "iran-pensions")
    # A member's replacement rate does not depend on initial_rights, which is fitted at 0.979.
    assert results.level("replacement_rate[middle]", "base", 2025) == pytest.approx(1.02 / 0.979, abs=0.01)
    assert len(results.notes) == 1 and "illustrations" in results.notes[0]


def test_south_africas_table_and_other_closures_match_another_method(tmp_path):
    (tmp_path / "run.toml").write_text("""
        model = "pension-system"
        fit = [{ hold = "capital_output_ratio", at = 3, free = "discount_factor" },
               { hold = "pension_spending", at = 0.03, free = "initial_rights" }]
        [scenarios]
        contributions.targets = [{ hold = "pension_deficit", at = "start", free = "contribution_rate" }]
        open.targets = [{ hold = "interest_rate", at = "start", free = "foreign_assets" }]
    """)
    model = tarazu.load(tmp_path / "run.toml", population_table=outside("population_south_africa.csv"))
    assert_matches(model.run(), "pensions-from-a-table")


def test_without_responses_spending_is_an_actuarys_sum(tmp_path):
    settings = {"hours_elasticity": 0, "reference_years": 1, "indexation": 0, "erosion": 0.02, "initial_rights": 0.8}
    model = loaded(tmp_path, SHORT | settings)
    model.set("accrual_rate", 0.015, start=2030)
    model.target("interest_rate", "foreign_assets", "start")
    results = model.solve()
    people, wages, coverage = results.path("population"), np.array([0.45, 1, 2.1]), np.array([0.2, 0.45, 0.65])
    shares, skill = (
        np.array([0.4, 0.4, 0.2]),
        {age: np.exp(0.04 * (age - 55) * (1 - (age - 55) / 14)) for age in range(55, 65)},
    )
    for year in (2026, 2033, 2060):
        paid = 0
        for age in range(65, 81):
            worked = [year - age + at for at in range(55, 65)]
            rights = sum(0.027 * 0.8 if one <= 2025 else 0.027 if one < 2030 else 0.015 for one in worked)
            paid += (
                people.loc[year, str(age)]
                * rights
                * skill[64]
                * (0.98 / 1.01) ** (age - 64)
                * shares
                @ (wages * coverage)
            )
        earned = sum(people.loc[year, str(age)] * skill[age] for age in skill) * shares @ wages
        assert results.level("pension_spending", period=year) == pytest.approx(0.6 * paid / earned, rel=1e-8)


def long_table(people=lambda year, age: 100, rate=lambda year, age: 0):
    return [
        ["year", "age", "population", "death_rate"],
        *([y, a, people(y, a), rate(y, a)] for y in YEARS for a in AGES),
    ]


def test_rights_balance_and_reserves_by_hand(tmp_path):
    """Two years of work at one wage, and one on a pension of a fifth of it, for which 6% is paid twice."""
    settings = {"first_age": 20, "last_age": 22, "retirement_age": 22, "periods": 12, "hours_elasticity": 0}
    settings |= {"experience_return": 0, "productivity_growth": 0, "erosion": 0, "accrual_rate": 0.1, "debt_share": 0}
    settings |= {"group_share[all]": 1, "group_wage": 1, "coverage": 1, "contribution_rate": 0.06, "reserves": 0.04}
    results = loaded(tmp_path, settings, write_sheets(tmp_path / "people.xlsx", {"A": long_table()})).solve("base")
    discount, wage = 1 / (1 + results.level("interest_rate")), 0.6 / 2
    deficit = (0.2 - 0.12) * wage
    assert results.level("pension_deficit") == pytest.approx(deficit)
    assert results.level("accrued_rights", period=2025) == pytest.approx((0.2 + 0.1 * discount) * wage)
    annuity = np.cumsum(discount ** np.arange(1, 76))
    assert results.level("balancing_rise") == pytest.approx(0.04 - 0.04 / (0.6 * annuity[-1]))
    model = loaded(tmp_path, settings | {"reserves": deficit * annuity[2:4].mean()}, tmp_path / "people.xlsx")
    assert model.solve("base").level("reserves_run_out") == 2029


def test_a_run_verifies_and_its_results_come_back(cli, tmp_path):
    flags = [part for name, value in SHORT.items() for part in ("--set", f"{name}={value}")]
    assert cli("new", "--model", "pension-system", "--out", "job.xlsx").status == 0
    assert cli("verify", "job.xlsx", *flags).status == 0 and cli("run", "job.xlsx", *flags).status == 0
    results = tarazu.load_results("results/job")
    assert results.level("pension_deficit", "lower", 2060) == pytest.approx(
        results.level("pension_deficit", "base", 2025)
    )
    assert results.level("retirement_age", "later", 2026) == pytest.approx(65 + 1 / 3)


def test_an_inherited_target_and_log_utility(tmp_path):
    gains = []
    for curvature in (1, 1.0001):
        model = loaded(tmp_path, SHORT | {"risk_aversion": curvature})
        model.target("pension_deficit", "benefit_scale", "start", start=2030)
        held = model.solve("held")
        gains.append(held.path("welfare_gain").to_numpy())
    assert gains[0] == pytest.approx(gains[1], abs=1e-4)
    model.rebase()
    assert model.solve("again").path("pension_deficit").to_numpy() == pytest.approx(
        held.path("pension_deficit").to_numpy()
    )


def test_a_grid_finds_the_accrual_rate_that_meets_a_goal(tmp_path):
    model = loaded(tmp_path, SHORT)
    model.set("accrual_rate", 0.02)
    study = model.study(
        "grid",
        vary={"accrual_rate": [0.0, 0.01, 0.02]},
        outcomes=["pension_deficit"],
        period=2060,
        goal="start",
        jobs=1,
    )
    model.set("accrual_rate", study._run_result.sections[0].items[1].rows[0][-1])
    results = model.solve()
    assert results.level("pension_deficit", period=2060) == pytest.approx(
        results.level("pension_deficit", period=2025), abs=1e-4
    )


def test_own_groups_replace_irans_and_need_their_figures(tmp_path):
    own = {"group_share": {"poor": 0.7, "rich": 0.3}}
    with pytest.raises(tarazu.InputError, match=r"(?s)group_wage is missing for poor, rich.*coverage is missing"):
        loaded(tmp_path, own).solve()
    model = tarazu.load(SIMPLE_SCHEME, set=own | {"group_wage[poor]": 1, "group_wage[rich]": 3, "coverage": 0.5})
    assert model.members("group") == ["poor", "rich"]
    with pytest.raises(tarazu.InputError, match=r"adds up to 0\.3"):
        loaded(tmp_path, {"group_share[high]": 0.3}).solve()


@pytest.mark.parametrize(
    ("setting", "used"),
    [
        ("total_fertility[2050]=1.2", "Fertility: 1.67 (2025), 1.2 (2050), 1.63 (2075)"),
        ("total_fertility={2020=3, 2100=2}", "Fertility: 3 (2020), 2 (2100)."),
        ("life_expectancy=+2", "Life expectancy: 80.1 (2025), 84.7 (2050)"),
    ],
)
def test_the_demography_that_is_used_is_said(cli, tmp_path, setting, used):
    loaded(tmp_path)
    assert used in cli("run", "run.toml", "--dry-run", "--set", setting).out


def people(year, age):
    return 1000 + year - 2025 + 10 * age


def rate(year, age):
    return 0.001 * age + 0.0001 * (year - 2025)


SEXES = {"Male": (0.25, 1.6), "Female": (0.75, 0.8)}
LAYOUTS = {
    "long": {"Data": long_table(people, rate)},
    "sexes in rows": {
        "Data": [
            ["Location", "Time", "Sex", "AgeGrp", "Population", "mx"],
            *(
                ["X", y, s, a, n * people(y, a), m * rate(y, a)]
                for y in YEARS
                for a in AGES
                for s, (n, m) in SEXES.items()
            ),
        ]
    },
    "sexes in columns": {
        "People": [
            ["Time", "AgeGrp", "AgeGrpStart", "PopMale", "PopFemale"],
            *([y, a, a, people(y, a) / 4, people(y, a) * 0.75] for y in YEARS for a in AGES),
        ],
        "Deaths": [["Year", "Age", "Value"], *([y, a, people(y, a) * rate(y, a)] for y in YEARS for a in AGES)],
    },
    "ages across": {
        name: [
            ["World Population Prospects"],
            [title],
            ["Index", "Region", "Year", *AGES, "23+"],
            *([1, "X", y, *(of(y, a) for a in AGES), 9] for y in YEARS),
        ]
        for name, title, of in (
            ("A", "Total population, both sexes", people),
            ("B", "Death rates per 1000", lambda y, a: 1000 * rate(y, a)),
        )
    },
    "years across": {
        "داده": [
            ["شاخص", "جنس", "سن", *YEARS],
            *(
                ["جمعیت", sex, a, *(n * people(y, a) for y in YEARS)]
                for sex, n in (("مرد", 0.25), ("زن", 0.75))
                for a in AGES
            ),
            *(["نرخ مرگ", "هر دو جنس", a, *(rate(y, a) for y in YEARS)] for a in AGES),
        ]
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_tables_are_read_in_any_layout(tmp_path, layout):
    table = read_population_table(Book(write_sheets(tmp_path / "people.xlsx", LAYOUTS[layout])), None, [])
    assert table.counts == pytest.approx({(y, a): people(y, a) for y in YEARS for a in AGES})
    assert table.rates == pytest.approx({(y, a): rate(y, a) for y in YEARS for a in AGES})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda frame: frame[frame.year != 2027], "population is missing for the years 2027"),
        (lambda frame: frame[frame.age != 21], "missing for the ages 21"),
        (lambda frame: frame.drop(4), "missing for age 21 in 2026"),
        (lambda frame: frame[frame.age == 20].assign(age="20-21"), "missing for the ages 22"),
        (lambda frame: frame.assign(population=["n/a", *frame.population[1:]]), "C2 holds 'n/a'"),
        (lambda frame: frame.astype(float).drop(4), "missing for age 21 in 2026"),
        (lambda frame: frame.drop(columns="death_rate"), "has no death rates"),
        (lambda frame: frame.assign(death_rate=12), "deaths for each person"),
        (
            lambda frame: pd.concat([frame.assign(country="A"), frame.assign(country="B")]),
            r"differ in country \(A, B\)",
        ),
    ],
)
def test_what_a_table_lacks_is_named(tmp_path, change, message):
    header, *rows = long_table()
    change(pd.DataFrame(rows, columns=header)).to_csv(tmp_path / "people.csv", index=False)
    with pytest.raises(tarazu.InputError, match=message):
        loaded(tmp_path, {"last_age": 22, "retirement_age": 22}, tmp_path / "people.csv").solve()


def test_the_winding_number_is_the_count_of_roots(tmp_path):
    run = loaded(tmp_path, SHORT)._run
    experiment = run.experiment(run.scenario("base"))
    economy = run.build(experiment)
    unknown = ~economy.system.fixed
    steady, problem = (
        economy.find_steady_state(economy.given_values(experiment)[0], unknown).values,
        economy.equation_systems.get(unknown),
    )
    pencil = roots._pencil_at(problem, steady)
    inverted = np.linalg.eigvals(np.linalg.solve(pencil.behind + 1.01 * pencil.ahead, pencil.ahead))
    found = []
    for radius in (0.7, 0.8, 1.0, 1.3, 1.4, 1.6):
        unstable = (abs(1 - 1.01 * inverted) >= radius * abs(inverted)).sum()
        found.append(winding.roots_too_many(problem, Partition.of(problem), steady, radius))
        assert found[-1] == len(pencil.forward) - unstable
    assert min(found) < 0 < max(found)


@pytest.mark.parametrize(
    "settings",
    [
        {"life_expectancy": 60, "total_fertility": 3.4, "discount_factor": 0.95},
        {"hours_elasticity": 0.8, "income_tax": 0.29, "debt_share": 0.8, "valorisation": 0.75, "indexation": 0},
    ],
    ids=["few-live-to-the-last-age", "elastic-hours-and-high-debt"],
)
def test_a_hard_path_solves_and_ends_without_a_leap(tmp_path, settings):
    one_group = {"group_share[all]": 1, "group_wage[all]": 1, "coverage[all]": 0.5}
    results = loaded(tmp_path, one_group | settings).solve()
    assert not any("too short" in note for note in results.notes)
    assets = results.path("closing_assets[all,98]").to_numpy()
    assert assets[-3:] == pytest.approx([assets[-1]] * 3, rel=1e-3)
