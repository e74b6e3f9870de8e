"""Population tables in groups, steps, several files, plain text, other units and solar years."""

import numpy as np
import pandas as pd
import pytest

import tarazu
from helpers import outside, write_sheets
from tarazu.economies.pension_system import demography, notes
from tarazu.economies.pension_system.parameters import AGE_GROUPS
from tarazu.economies.pension_system.population_table import read_population_table
from tarazu.economies.pension_system.schedules import Schedule
from tarazu.running.loading import load_run
from tarazu.tables.book import Book

AGES = np.arange(111)
RATES = 0.0002 + 0.00003 * np.exp(0.095 * AGES)
SURVIVORS = np.exp(RATES - np.cumsum(RATES))


def known_table(years=(2025, 2026)):
    """A baby boom moves through the ages, so that interpolating at each age would go wrong."""
    rows = []
    for year in years:
        people = 1e6 * SURVIVORS * (1 + np.exp(-(((year - AGES - 1985) / 9) ** 2)))
        rows.append(pd.DataFrame({"year": year, "age": AGES, "population": people, "death_rate": RATES}))
    return pd.concat(rows, ignore_index=True)


def in_groups(frame, oldest=100):
    frame = frame.assign(age=np.minimum(frame.age // 5 * 5, oldest), deaths=frame.population * frame.death_rate)
    grouped = frame.groupby(["year", "age"], as_index=False)[["population", "deaths"]].sum()
    return grouped.assign(death_rate=grouped.deaths / grouped.population).drop(columns="deaths")


def saved(folder, frame, name="people.csv"):
    frame.to_csv(folder / name, index=False)
    return folder / name


def read(*paths):
    said = []
    first, *others = map(Book, paths)
    return read_population_table(first, None, said, *others), said


def experiment_of(folder, table=None, **settings):
    (folder / "run.toml").write_text('model = "pension-system"')
    run = tarazu.load(folder / "run.toml", set=settings, population_table=table)._run
    return run.experiment(run.scenario("base"))


def assert_is_known(table, years=(2025, 2026), ages=range(20, 100), tolerance=1e-9):
    known = known_table(years).query("age in @ages")
    assert table.people(years, ages).ravel() == pytest.approx(known.population.to_numpy(), rel=tolerance)
    assert table.death_rates(years, ages)[-1, :-1] == pytest.approx(RATES[ages][:-1], rel=3 * tolerance)


@pytest.mark.parametrize(("base_year", "later"), [(2025, 2050), (1404, 1429)])
def test_the_uns_table_of_iran_keeps_its_old_age_ratio(tmp_path, base_year, later):
    path = outside("population_iran.csv")
    given = pd.read_csv(path).query("year == 2050").set_index("age").population
    people, _ = demography.people_and_survival(experiment_of(tmp_path, path, base_year=base_year))
    found = people[later - base_year]
    assert found[40:].sum() / found[:40].sum() == pytest.approx(given.loc[60:95].sum() / given.loc[20:55].sum())


@pytest.mark.parametrize("label", ["{0}", "{0}-{1}", "Y{0}-{1}", "{0} to {1} years", "{0} تا {1} ساله"])
def test_five_year_groups_and_steps_recover_single_ages_and_years(tmp_path, label):
    frame = in_groups(known_table((2025, 2030, 2035)))
    frame["age"] = [label.format(age, age + 4) if age < 100 else "100+" for age in frame.age]
    frame.loc[frame.year == 2035, "death_rate"] = np.nan
    table, said = read(saved(tmp_path, frame))
    # The spline flattens the top of the boom by 3%.
    assert_is_known(table, range(2025, 2036), range(25, 80), 0.035)
    assert "split into single ages" in said[0] and "along cohorts" in said[1]


def test_groups_are_split_as_the_built_in_projection_does(tmp_path):
    frame = in_groups(known_table([2025]))
    projected = experiment_of(tmp_path, initial_population=dict(zip(map(str, AGE_GROUPS), frame.population / 1000)))
    table, _ = read(saved(tmp_path, frame))
    assert table.people([2025], range(20, 100))[0] == pytest.approx(
        1000 * demography.people_and_survival(projected)[0][0]
    )


def test_an_open_group_keeps_its_people_and_life_expectancy(tmp_path):
    table, said = read(saved(tmp_path, in_groups(known_table(), oldest=80)))
    assert table.people([2025], range(111)).sum() == pytest.approx(known_table([2025]).population.sum())
    assert table.life_expectancy(2025, 0) == pytest.approx(SURVIVORS.sum() - 0.5, abs=0.6)
    assert "80 and over" in said[1]


def test_a_probability_of_dying_covers_its_whole_group(tmp_path):
    frame = in_groups(known_table()).drop(columns="death_rate")
    frame["nqx"] = [1 - SURVIVORS[age + 5] / SURVIVORS[age] if age < 100 else 1 for age in frame.age]
    table, _ = read(saved(tmp_path, frame))
    assert table.death_rates([2025], range(60, 66))[0, :5].sum() == pytest.approx(RATES[60:65].sum())


def spaced(path, title, frame, column, share):
    lines = [f"Northland, {title}\tLast modified: 01 Jan 2024", "", "  Year    Age   Female    Male    Total"]
    for year, age, value in zip(frame.year, frame.age, frame[column]):
        cells = ["."] * 3 if age > 106 and share == 1 else [f"{part * value:.12f}" for part in (share, share, 1)]
        lines.append(f"  {year}  {'110+' if age == 110 else age:>5}   " + "   ".join(cells))
    path.write_text("\n".join(lines))
    return path


def test_plain_text_files_are_read_together(tmp_path):
    people = spaced(tmp_path / "a.txt", "Population size (1-year)", known_table(), "population", 0.5)
    rates = spaced(tmp_path / "b.txt", "Death rates (period 1x1)", known_table([2025]), "death_rate", 1)
    table, said = read(people, rates)
    assert_is_known(table, tolerance=1e-8)
    assert table.rates[2026, 110] == pytest.approx(RATES[106]) and not said


@pytest.mark.parametrize("entrance", ["run file", "rows", "cell", "script", "command"])
def test_every_entrance_takes_several_files(cli, tmp_path, entrance):
    frame = known_table()
    paths = [
        saved(tmp_path, frame[["year", "age"]].assign(value=frame[column]), f"{column}.csv")
        for column in ("population", "death_rate")
    ]
    names, run_file = [path.name for path in paths], tmp_path / "run.toml"
    run_file.write_text(
        'model = "pension-system"\n' + (f"population_table = {names}" if entrance == "run file" else "")
    )
    if entrance == "command":
        options = [word for name in names for word in ("--population-table", name)]
        assert "Death rates come from death_rate.csv" in cli("run", "run.toml", "--dry-run", *options).out
        return
    if entrance in ("rows", "cell"):
        rows = [["population_table", text] for text in (names if entrance == "rows" else ["; ".join(names)])]
        sheet = [["name", "value"], ["model", "pension-system"], *rows]
        run_file = write_sheets(tmp_path / "job.xlsx", {"Settings": sheet})
    run = tarazu.load(run_file, population_table=paths)._run if entrance == "script" else load_run(run_file)
    assert_is_known(run.tables["population_table"])


@pytest.mark.parametrize(
    ("people_heading", "heading", "factor"),
    [
        ("population", "death rate per 10000", 1e4),
        ("population", "Mortality (per 100,000)", 1e5),
        ("population (thousands)", "deaths per 1,000 population", 1e3),
        ("population", "death rate, %", 100),
        ("population", "mx (‰)", 1e3),
        ("جمعیت", "نرخ مرگ در صد هزار", 1e5),
        ("population", "deaths (thousands)", 1e-3),
        ("population (thousands)", "deaths", 1e3),
        ("population (thousands)", "deaths", 1),
        ("population (millions)", "deaths ('000)", 1e3),
    ],
)
def test_the_unit_in_a_heading_is_used(tmp_path, people_heading, heading, factor):
    frame = known_table()
    is_count = heading.startswith("deaths") and "per" not in heading
    frame["death_rate"] *= factor * (frame.population if is_count else 1)
    frame.columns = ["year", "age", people_heading, heading]
    assert_is_known(read(saved(tmp_path, frame))[0])


@pytest.mark.parametrize("label", ["2026p", "2026 (e)", "2026 proj.", "2026/27", "1405"])
def test_a_marked_or_solar_year_is_read(tmp_path, label):
    assert_is_known(read(saved(tmp_path, known_table().replace({"year": {2026: label}})))[0])


def test_rows_that_cannot_be_placed_are_named(tmp_path):
    _, said = read(saved(tmp_path, known_table().replace({"year": {2026: "next year"}})))
    assert "figures for next year were not used" in said[0]


@pytest.mark.parametrize(("factor", "is_odd"), [(1, False), (0.1, True), (10, True)])
def test_life_expectancy_is_said_and_an_odd_one_doubted(tmp_path, factor, is_odd):
    frame = known_table().assign(death_rate=lambda frame: factor * frame.death_rate)
    experiment = experiment_of(tmp_path, saved(tmp_path, frame))
    assert any("unlikely" in note for note in notes.about_inputs(experiment, set())) == is_odd
    assert (f"at age 0 of {SURVIVORS.sum() - 0.5:.1f} (2025)" in notes.about_population(experiment)) != is_odd


@pytest.mark.parametrize(("life", "is_irans"), [({"2025": 78.1, "2050": 82.7}, True), ({"2025": 66}, False)])
def test_irans_life_expectancy_in_another_table_is_pointed_out(tmp_path, life, is_irans):
    path = saved(tmp_path, known_table().drop(columns="death_rate"))
    experiment = experiment_of(tmp_path, path, life_expectancy=life)
    assert any("life_expectancy is Iran's" in note for note in notes.about_inputs(experiment, set())) == is_irans
    assert "standard curve" in notes.about_population(experiment)


@pytest.mark.parametrize(("base_year", "year"), [(1404, 1429), (1404, 2050), (2025, 1429)])
def test_either_calendar_gives_the_same_projection(tmp_path, base_year, year):
    expected = demography.people_and_survival(experiment_of(tmp_path, total_fertility={"2050": 1.2}))
    experiment = experiment_of(tmp_path, base_year=base_year, total_fertility={str(year): 1.2})
    np.testing.assert_array_equal(demography.people_and_survival(experiment), expected)
    assert any("converted" in note for note in notes.about_inputs(experiment, set())) == (abs(year - base_year) > 100)


def test_a_date_in_the_other_calendar_is_converted_and_said(cli, tmp_path):
    (tmp_path / "run.toml").write_text("""
        model = "pension-system"
        set = { base_year = 1404, periods = 20 }
        scenarios.later.retirement_age = { value = 60, from = 2030 }
    """)
    said = " ".join(cli("run", "run.toml", "--dry-run").out.split())
    assert "2030 is 1409" in said and "from 1409" in said


@pytest.mark.parametrize("table", ["set", "scenarios.base"])
def test_years_of_birth_may_be_in_either_calendar(tmp_path, table):
    (tmp_path / "run.toml").write_text(f"""
        model = "pension-system"
        set.base_year = 1404
        {table}."cohort_delay[low,1971]" = 1
        {table}."cohort_delay[low,1360]" = 3
    """)
    run = load_run(tmp_path / "run.toml")
    experiment = run.experiment(run.scenario("base"))
    delay = Schedule(experiment, "cohort_delay", ["low"], np.arange(1404, 1407)).at(np.array([1349, 1350, 1355, 1370]))
    assert delay[-1, 0] == pytest.approx([0, 1, 2, 3])
    assert any("1971 is 1350" in note for note in notes.about_inputs(experiment, set()))


def test_a_row_of_units_is_used(tmp_path):
    frame = known_table().assign(death_rate=lambda frame: 1e4 * frame.death_rate)
    units = pd.DataFrame([["", "years", "persons", "per 10,000"]], columns=frame.columns)
    assert_is_known(read(saved(tmp_path, pd.concat([units, frame])))[0])


def test_a_year_of_birth_in_the_other_calendar_is_echoed_with_its_own_value(cli, tmp_path):
    (tmp_path / "run.toml").write_text("""
        model = "pension-system"
        set = { base_year = 1404, periods = 20 }
        scenarios.later = { "cohort_delay[low,1971]" = 1, "cohort_delay[low,1981]" = 3 }
    """)
    assert "1971: 0 to 1," in cli("run", "run.toml", "--dry-run").out
