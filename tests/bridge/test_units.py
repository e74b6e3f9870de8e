"""SolverFactory("tarazu") never calls a wrong point optimal because of the units in which a model is written."""

import pyomo.environ as pyo
import pytest

import tarazu  # noqa: F401
from published_problems import PROBLEMS, problem


def solve(m, **keywords):
    return pyo.SolverFactory("tarazu").solve(m, **keywords)


@pytest.mark.parametrize("unit", [1e9, 1e-6])
@pytest.mark.parametrize("number", PROBLEMS)
def test_published_optima_in_other_units(number, unit):
    m = problem(number, unit=unit)
    assert pyo.check_optimal_termination(solve(m))
    assert m.objective() == pytest.approx(PROBLEMS[number][2], rel=1e-7, abs=1e-7)


def household(budget, start, through_a_variable=False):
    m = pyo.ConcreteModel()
    m.money = pyo.Param(initialize=budget, mutable=True)
    m.food, m.rent = (pyo.Var(bounds=(0, None), initialize=start) for _ in range(2))
    m.budget = pyo.Constraint(expr=m.food + 2 * m.rent <= m.money)
    utility = 0.5 * pyo.log(m.food) + 0.5 * pyo.log(m.rent)
    if through_a_variable:
        m.level = pyo.Var()
        m.taste = pyo.Constraint(expr=m.level == utility)
        utility = m.level
    m.utility = pyo.Objective(expr=utility, sense=pyo.maximize)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


@pytest.mark.parametrize("through_a_variable", [False, True])
@pytest.mark.parametrize(("budget", "start"), [(3e9, 1e6), (3e9, 1), (3e15, 1), (3e15, 1e15), (3e-8, 1), (3, 1e9)])
def test_a_household_spends_half_on_each_good_and_so_it_does_in_a_re_solve(budget, start, through_a_variable):
    m = household(budget, start, through_a_variable)
    for money in (budget, 1.1 * budget):
        m.money = money
        assert pyo.check_optimal_termination(solve(m))
        found = m.food.value / money, m.rent.value / money, m.dual[m.budget] * money
        assert found == pytest.approx((0.5, 0.25, 1), rel=1e-6)


def first_order_conditions(income, start):
    m = pyo.ConcreteModel()
    m.food, m.rent = (pyo.Var(initialize=start) for _ in range(2))
    m.choice = pyo.Constraint(expr=1 / m.food == 0.5 / m.rent)
    m.budget = pyo.Constraint(expr=m.food + 2 * m.rent == income)
    return m


@pytest.mark.parametrize("start", [1, 1e6, 1e12])
@pytest.mark.parametrize("income", [3e9, 3e14])
def test_first_order_conditions_as_a_square_system(income, start):
    m = first_order_conditions(income, start)
    assert pyo.check_optimal_termination(solve(m))
    assert (m.food.value / income, m.rent.value / income) == pytest.approx((0.5, 0.25), rel=1e-6)


@pytest.mark.parametrize(("income", "start"), [(3e-9, 1e-9), (3e-9, 1), (3e-3, 1), (3e-3, 1e6)])
def test_tiny_amounts_are_solved_or_not_called_optimal(income, start):
    m = first_order_conditions(income, start)
    is_optimal = pyo.check_optimal_termination(solve(m))
    assert is_optimal == (m.food.value == pytest.approx(income / 2, rel=1e-6, abs=0))


def test_amounts_in_billions_beside_shares():
    m = household(3e9, 1e6)
    m.hours = pyo.Var(bounds=(0, 1), initialize=0.5)
    m.utility.expr += pyo.log(m.hours) + 3 * pyo.log(1 - m.hours)
    assert pyo.check_optimal_termination(solve(m))
    assert (m.food.value, m.hours.value) == pytest.approx((1.5e9, 0.25), rel=1e-6)


@pytest.mark.parametrize("power", [2, 4])
@pytest.mark.parametrize("lower", [None, 0])
def test_an_optimum_at_zero_is_still_optimal(power, lower):
    m = pyo.ConcreteModel()
    m.x, m.idle = pyo.Var(bounds=(lower, None), initialize=1), pyo.Var(bounds=(0, 5))
    m.slack = pyo.Constraint(expr=m.idle + m.x <= 20)
    m.loss = pyo.Objective(expr=m.x**power)
    assert pyo.check_optimal_termination(solve(m))
    assert m.x.value == pytest.approx(0, abs=1e-5)


def test_an_equation_that_only_tends_to_zero_has_no_solution():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1)
    m.never = pyo.Constraint(expr=1 / m.x == 0)
    assert not pyo.check_optimal_termination(solve(m))
