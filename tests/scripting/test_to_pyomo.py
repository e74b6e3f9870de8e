"""`Model.to_pyomo` gives a square model that Pyomo and an ipopt program solve by themselves."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from pyomo.core.expr import identify_variables
from pyomo.environ import Constraint, Param, SolverFactory, Var, check_optimal_termination, value

import tarazu
from helpers import IRAN, IRAN_1395, RUNS, saved


def unknowns_of(m):
    return [variable for variable in m.component_data_objects(Var) if not variable.fixed]


def assert_square_and_solved(m):
    equations = list(m.component_data_objects(Constraint, active=True))
    assert all(equation.equality for equation in equations)
    assert len(equations) == len(unknowns_of(m))
    used = [variable for equation in equations for variable in identify_variables(equation.body)]
    assert all(variable.model() is m for variable in used)
    assert {id(variable) for variable in used if not variable.fixed} == set(map(id, unknowns_of(m)))
    assert max(abs(value(equation.body) - value(equation.upper)) for equation in equations) < 1e-7


def solve(m):
    assert check_optimal_termination(SolverFactory("ipopt").solve(m))


def assert_solved_back(m):
    assert_square_and_solved(m)
    unknowns = unknowns_of(m)
    solution = np.array([variable.value for variable in unknowns])
    moved = solution * np.random.default_rng(1).uniform(0.98, 1.02, len(solution)) + 1e-3 * (solution == 0)
    for variable, start in zip(unknowns, moved.tolist()):
        variable.value = start
    solve(m)
    found = [variable.value for variable in unknowns]
    assert found == pytest.approx(solution, rel=1e-6, abs=1e-7 * max(np.median(abs(solution)), 1))


def load(folder, economy, **settings):
    (folder / "run.toml").write_text(f"model = '{economy}'")
    return tarazu.load(folder / "run.toml", set=settings)


@pytest.fixture
def oil():
    return tarazu.load(RUNS / "oil-fund.toml", set={"years": 4})


@pytest.fixture
def cohorts():
    return tarazu.load(RUNS / "replacement-rate.toml", set={"periods": 8})


def test_the_cge_is_solved_back_in_a_year_and_along_its_path(program, oil):
    oil.set("tariff_rate", "-50%", start=1381)
    results = oil.solve()
    year, path = oil.to_pyomo(1382), oil.to_pyomo("path")
    assert_solved_back(year)
    assert_solved_back(path)
    assert value(year.real_gdp) == pytest.approx(results.level("real_gdp", period=1382))
    assert [value(path.period[t].real_gdp) for t in range(1380, 1384)] == pytest.approx(list(results.path("real_gdp")))


def test_a_shock_to_the_cges_path_reaches_later_years_as_in_tarazu(program, oil):
    m = oil.to_pyomo("path")
    m.period[1381].world_import_price["c-tradable"].value *= 1.2
    solve(m)
    assert value(m.period[1383].real_gdp) != pytest.approx(oil.level("real_gdp"), rel=1e-5)
    oil.set("world_import_price[c-tradable]", "+20%", start=1381, end=1381)
    assert value(m.period[1383].real_gdp) == pytest.approx(oil.solve().level("real_gdp"), rel=1e-7)


@pytest.mark.parametrize(
    ("economy", "settings", "shock", "periods"),
    [
        ("life-cycle", {"cohorts": 6, "working_years": 4, "initial_assets": 0.9}, {"debt_share": 0.02}, [0, 1, 4, 5]),
        ("pension-fund", {}, {"retirement_delay": 1}, [0, 1, 4, 5]),
        ("pension-system", {"first_age": 45, "last_age": 75}, {"indexation": 0.5}, [0, 2026, 2029, 2030]),
        ("minimum-wage", {}, {"innovation[oil]": [0.1, 0, -0.05, 0]}, [0, 1, 2, 4]),
    ],
)
def test_an_economy_with_leads_is_solved_back(program, tmp_path, economy, settings, shock, periods):
    model = load(tmp_path, economy, periods=4, **settings)
    model.set(*shock.popitem())
    output = model.solve().path("output")
    for period in periods:
        m = model.to_pyomo(period)
        assert_solved_back(m)
        assert value(m.output) == pytest.approx(output[period] if period else output.iloc[0], abs=1e-7)
    m = model.to_pyomo("path")
    assert_solved_back(m)
    assert [value(m.period[t].output) for t in output.index[1:-1]] == pytest.approx(list(output)[1:-1], abs=1e-7)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_sams_unit_does_not_matter(program, iran, tmp_path, unit):
    model = tarazu.load(saved(replace(iran, values=iran.values * unit), tmp_path), set={"years": 2})
    assert_solved_back(model.to_pyomo("path"))


def test_a_large_sam_is_solved_back(program):
    assert_solved_back(tarazu.load(IRAN_1395, set={"years": 1}).to_pyomo())


@pytest.mark.parametrize("instrument", ["tariff_rate", "productivity"])
def test_a_target_and_its_tied_instruments_hold_in_their_own_years(program, instrument):
    settings = {"years": 3, "base_year": 1380, "numeraire": "dpi"}
    model = tarazu.load(IRAN_1395, set=settings)
    model.target("government_revenue", instrument, "+1%", start=1382)
    model.solve()
    assert not model.to_pyomo(1381).government_revenue.fixed
    m = model.to_pyomo(1382)
    assert m.government_revenue.fixed
    assert_square_and_solved(m)
    m.government_revenue.value *= 1.02 / 1.01
    solve(m)
    model.target("government_revenue", instrument, "+2%", start=1382)
    expected = model.solve().level(instrument)
    assert {key: value(member) for key, member in m.component(instrument).items()} == pytest.approx(dict(expected))


def test_a_long_run_target_is_held_in_the_new_steady_state_alone(program, tmp_path):
    model = load(tmp_path, "pension-fund", periods=4)
    model.target("funding_ratio", "contribution_rate", "+1 point", long_run=True)
    model.solve()
    assert [model.to_pyomo(period).funding_ratio.fixed for period in (0, 4, 5)] == [False, False, True]
    assert_solved_back(model.to_pyomo(5))


def test_a_target_that_is_met_from_another_period_needs_the_path(program, cohorts):
    cohorts.reset()
    cohorts.fix("capital", "+1%", start=3, end=3)
    cohorts.free("replacement_rate", start=2, end=2)
    cohorts.solve()
    with pytest.raises(tarazu.InputError, match=r'period 3 cannot be solved with its neighbours fixed.*"path"'):
        cohorts.to_pyomo(3)
    assert_solved_back(cohorts.to_pyomo("path"))


def test_a_scripts_own_equations_are_in_it_as_they_were_solved(program, oil):
    own = oil.pyomo
    own.interest = Param(initialize=0.05, mutable=True)
    own.debt = Var(initialize=150_000)
    own.debt_stock = Constraint(expr=own.debt == (1 + own.interest) * own.lag.debt, doc="Debt earns interest.")
    own.debt_rule = Constraint(expr=own.direct_tax_shift == 0.1 * (own.lag.debt / own.lag.gdp - 0.2))
    oil.free("direct_tax_shift")
    assert oil.to_pyomo(1381).lag.debt.value == pytest.approx(150_000 * 1.05)
    oil.solve()
    own.del_component("debt_rule")
    m = oil.to_pyomo("path")
    assert_solved_back(m)
    assert m.period[1383].debt_stock.doc == "Debt earns interest."
    assert m.period[1383].debt_rule.active
    m.period[1381].interest = 0
    solve(m)
    assert m.period[1383].debt.value == pytest.approx(150_000 * 1.05**3)


def test_it_needs_nothing_of_tarazu_and_changes_nothing_else(cohorts, tmp_path):
    before = cohorts.solve().level("capital")
    m = cohorts.to_pyomo(2)
    assert b"tarazu" not in pickle.dumps(m)
    assert cohorts.pyomo.hours_choice.doc in m.hours_choice.doc
    m.write(str(tmp_path / "x.nl"))
    assert (tmp_path / "x.nl").read_text().splitlines()[1].split()[:2] == [str(len(unknowns_of(m)))] * 2
    m.capital.fix(9)
    m.hours_choice.deactivate()
    assert_square_and_solved(cohorts.to_pyomo(2))
    assert cohorts.solve("again").level("capital") == pytest.approx(before)


@pytest.mark.parametrize("period", [0, 1384, "1381", 1381.5, True])
def test_a_period_outside_the_run_is_refused(period):
    model = tarazu.load(IRAN, set={"years": 2, "base_year": 1380})
    with pytest.raises(tarazu.InputError, match=r'no period .*from 1380 to 1381, or "path"'):
        model.to_pyomo(period)
