"""A user's model gives the answers that are known for it."""

import numpy as np
import pytest
from pyomo.environ import Block, Constraint, Expression, Param, RangeSet, SolverFactory, Var, value

import tarazu
from helpers import RUNS
from own_models import ALPHA, BETA, business_cycle, exchange, new_keynesian, new_keynesian_impact, ramsey, solow


def close(values, expected, within=1e-8):
    np.testing.assert_allclose(values, expected, rtol=within, atol=1e-14)


@pytest.mark.parametrize(
    ("scale", "start"), [(1, (0.2, 0.3)), (1, (None, None)), (1, (0, 0)), (1, (50, 9)), (1e12, (1, 1)), (1e-5, (1, 1))]
)
def test_ramsey_matches_its_closed_form(scale, start):
    model = tarazu.load(ramsey(scale, start), set={"periods": 60})
    model.set("z", "+10%", start=5)
    results = model.solve()
    capital = [(ALPHA * BETA) ** (1 / (1 - ALPHA))]
    for period in range(1, 62):
        capital.append(ALPHA * BETA * (1.1 if period >= 5 else 1) * capital[-1] ** ALPHA)
    close(results.path("k") / scale, capital)
    close(results.path("c"), (1 - ALPHA * BETA) * results.path("y"))


def test_new_keynesian_matches_its_closed_form():
    model = tarazu.load(new_keynesian(), shocks={"e": 0.01})
    results = model.solve("base")
    for name, impact in zip(("y", "pi"), new_keynesian_impact()):
        close(results.path(f"impulse_response[{name},e]"), 0.01 * impact * 0.5 ** np.arange(20))
        close(results.level(f"standard_deviation[{name}]"), 0.01 * abs(impact) / np.sqrt(0.75))
        close(results.level(f"autocorrelation[{name}]"), 0.5)
    model.set("phi", 3)
    model.set("e", 0.02, start=2)
    close(model.solve().path("y").loc[1:3], np.array([0, 1, 0.5]) * 0.02 * new_keynesian_impact(3)[0])


def test_a_foreseen_impulse_in_period_one_is_like_a_surprise():
    model = tarazu.load(new_keynesian(), set={"periods": 80})
    model.set("e", 0.01, end=1)
    results = model.solve()
    close(results.path("y").loc[1:10], 0.01 * new_keynesian_impact()[0] * 0.5 ** np.arange(10))
    # A percentage of a steady state of zero would mean nothing.
    close(results.change("y", period=1), results.level("y", period=1))


@pytest.mark.parametrize(("scale", "start"), [(1, 1), (1, 0), (1, None), (1e10, 0.3)])
def test_units_and_starting_values_do_not_change_the_moments(scale, start):
    usual = tarazu.load(business_cycle(start=0.5), shocks={"e": 0.01}).solve()
    results = tarazu.load(business_cycle(scale, start), shocks={"e": {"home": 0.01}}).solve()
    close(results.level("r[home]", period=0), 1 / 0.99 - 1)
    close(results.level("standard_deviation[y[home]]"), scale * usual.level("standard_deviation[y,home]"))
    close(results.path("impulse_response[n[home],e[home]]"), usual.path("impulse_response[n,home,e,home]"))
    in_per_cent = results.level("standard_deviation[y[home]]") / results.level("y[home]", period=0)
    close(results.level("standard_deviation[log_y[home]]"), in_per_cent)
    assert results.level("standard_deviation[y[abroad]]") < 1e-12 * scale


def test_a_unit_root_leaves_the_other_moments_and_all_responses():
    m = new_keynesian()
    m.price = Var(initialize=4.6)
    m.level = Constraint(expr=m.price == m.lag.price + m.pi)
    results = tarazu.load(m, shocks={"e": 0.01}).solve()
    inflation = 0.01 * new_keynesian_impact()[1]
    close(results.level("price", period=0), 4.6)
    close(results.path("impulse_response[price,e]"), np.cumsum(inflation * 0.5 ** np.arange(20)))
    close(results.level("standard_deviation[pi]"), -inflation / np.sqrt(0.75))
    assert np.isnan(results.level("standard_deviation[price]"))
    assert any("infinite" in note and "price" in note for note in results.notes)


def test_with_a_unit_root_the_path_decides_the_new_steady_state():
    m = tarazu.period_model()
    m.y = Param(initialize=1, mutable=True)
    m.c, m.assets = Var(initialize=3), Var(initialize=2)
    m.euler = Constraint(expr=1 / m.c == 1 / m.lead.c)
    m.budget = Constraint(expr=m.assets == 1.04 * m.lag.assets + m.y - m.c)
    model = tarazu.load(m, set={"periods": 60})
    model.set("y", 2, end=1)
    results = model.solve()
    close(results.path("c"), [1.08] + [1.08 + 0.04 / 1.04] * 61)
    close(results.level("assets"), 2 + 1 / 1.04)


def test_a_price_level_in_a_nonlinear_model_keeps_its_start_and_then_follows_inflation():
    m = tarazu.period_model()
    m.e = Param(initialize=0, mutable=True)
    m.Y, m.Pi, m.R, m.P = Var(), Var(), Var(), Var(initialize=100)
    m.euler = Constraint(expr=0.99 * m.R / m.lead.Pi / m.lead.Y == 1 / m.Y)
    m.pricing = Constraint(expr=50 * (m.Pi - 1) * m.Pi == 6 * m.Y**2 - 5 + 49.5 * (m.lead.Pi - 1) * m.lead.Pi)
    m.rule = Constraint(expr=(1 + m.e) * m.Pi**1.5 / 0.99 == m.R)
    m.level = Constraint(expr=m.lag.P * m.Pi == m.P)
    model = tarazu.load(m, set={"periods": 20})
    model.set("e", 0.01, end=1)
    results = model.solve()
    assert results.level("Pi", period=1) < 0.999
    close(results.path("P"), 100 * results.path("Pi").cumprod())


def test_a_target_may_hold_an_expression():
    model = tarazu.load(ramsey(), set={"periods": 30})
    model.target(hold="y", free="z", at="+10%")
    results = model.solve()
    close(results.path("c").loc[1:], 1.1 * results.level("c", period=0))
    assert not any(name.startswith("held") for name in results.variables)


def test_a_path_of_many_loosely_linked_equations():
    m = tarazu.period_model()
    m.i = RangeSet(70)
    m.dividend, m.price = Param(m.i, initialize=1, mutable=True), Var(m.i)
    m.pricing = Constraint(m.i, rule=lambda m, i: m.price[i] == 0.5 * m.lead.price[i % 70 + 1] + m.dividend[i])
    model = tarazu.load(m, set={"periods": 40})
    model.set("dividend[5]", 2, start=4, end=4)
    results = model.solve()
    close([results.level(f"price[{period + 1}]", period=period) for period in (1, 2, 3, 4)], [2.125, 2.25, 2.5, 3])


def test_a_lagged_shock_and_a_shock_with_a_mean():
    m = tarazu.period_model()
    m.z, m.x = Param(initialize=2, mutable=True), Var()
    m.average = Constraint(expr=m.x == m.z + 0.5 * m.lag.z)
    model = tarazu.load(m, shocks={"z": 0.1})
    model.set("z", 3)
    results = model.solve()
    close(results.path("x").loc[:3], [3, 4, 3.5, 3])
    close(results.level("standard_deviation[x]"), 0.1 * np.sqrt(1.25))


def test_a_recursive_model_starts_from_its_starting_values():
    model = tarazu.load(solow(), set={"periods": 6})
    model.set("s", 0.3, start=2)
    results = model.solve()
    capital = [1]
    for period in range(1, 7):
        capital.append(0.9 * capital[-1] + (0.3 if period > 2 else 0.2) * capital[-1] ** 0.3)
    close(results.path("k"), capital)
    close(results.path("growth").loc[1:], np.diff(capital) / capital[:-1])
    assert results.path(["y", "growth"]).loc[0].isna().all()
    assert results.change("k", period=2) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize(("scale", "start"), [(1, None), (1e13, 1), (1e13, 5e14)])
def test_a_static_model_is_solved_once(scale, start):
    model = tarazu.load(exchange(scale, start))
    model.set("supply[fuel]", "-50%")
    results = model.solve()
    close(results.path("p[fuel]"), [2])
    close(results.change("y[fuel]"), -50)
    model.set("p[bread]", 3)
    close(model.solve().level("Y"), 300 * scale)


def test_a_date_gives_a_static_model_its_periods():
    model = tarazu.load(exchange())
    model.set("supply[bread]", 140)
    model.solve("early")
    model.set("supply[fuel]", [15, 10], start=3)
    results = model.solve("late", compare_to="early")
    close(results.path("p[fuel]"), [2, 2, 4, 6])
    close(results.change("p[fuel]", period=3), 100)


def test_targets_and_swaps():
    model = tarazu.load(exchange())
    model.swap(fix="p[fuel]", free="supply[fuel]", value=1.5)
    close(model.solve("dear").level("supply[fuel]"), 20)
    model.rebase()
    close(model.solve().level("p[fuel]"), 1.5)
    model = tarazu.load(ramsey(), set={"periods": 40})
    model.target(hold="k", free="z", at="+10%", long_run=True)
    close(model.solve("more").level("z"), 1.1 ** (1 - ALPHA))
    model.rebase()
    close(model.solve().path("k"), model.results().path("k", "more"))


def test_blocks_and_names_that_are_also_ours():
    m = tarazu.period_model()
    m.seed, m.e = Param(initialize=0.5, mutable=True), Param(initialize=0, mutable=True)
    m.periods, m.correlation = Var(), Var()
    m.firm = Block([1, 2])
    for number, firm in m.firm.items():
        firm.k, firm.size = Var(), Param(initialize=number, mutable=True)
        firm.rule = Constraint(expr=firm.k == m.seed * m.lag.firm[number].k + firm.size + m.e)
    m.total = Constraint(expr=m.periods == m.firm[1].k + m.firm[2].k)
    m.other = Constraint(expr=m.correlation == m.lag.periods)
    model = tarazu.load(m, set={"periods": 5, "firm.size[2]": 3, "seed": 0.8}, shocks={"e": 1})
    results = model.solve()
    close(results.path("periods"), [20] * 7)
    close(results.level("standard_deviation[firm.k[2]]"), 1 / 0.6)
    close(results.level("run_correlation[periods,correlation]"), 0.8)
    assert any("run_seed" in note for note in results.notes)


@pytest.mark.parametrize(
    ("build", "period"), [(ramsey, 0), (ramsey, 3), (ramsey, "path"), (solow, 1), (solow, "path"), (exchange, None)]
)
def test_to_pyomo_is_square_and_holds_its_solution(build, period):
    model = tarazu.load(build(), set={"periods": 12})
    model.solve()
    copy = model.to_pyomo(period)
    unknowns = [variable for variable in copy.component_data_objects(Var) if not variable.fixed]
    solution = [value(variable) for variable in unknowns]
    for variable in unknowns:
        variable.value *= 1.02
    SolverFactory("tarazu").solve(copy)
    close([value(variable) for variable in unknowns], solution, 1e-6)


def test_a_script_can_add_to_the_loaded_model():
    model = tarazu.load(solow(), set={"periods": 3})
    m = model.pyomo
    m.consumption = Expression(expr=(1 - m.s) * m.y)
    close(model.solve().level("consumption", period=1), 0.8)


def test_a_variable_added_to_the_minimum_wage_economy_has_moments():
    model = tarazu.load(RUNS / "minimum-wage.toml")
    m = model.pyomo
    m.twice = Var(initialize=0)
    m.doubling = Constraint(expr=m.twice == 2 * m.output)
    results = model.solve()
    close(results.level("standard_deviation[twice]"), 2 * results.level("standard_deviation[output]"))
    close(results.path("impulse_response[twice,oil]"), 2 * results.path("impulse_response[output,oil]"))
    close(results.level("correlation[twice,output]"), 1)
