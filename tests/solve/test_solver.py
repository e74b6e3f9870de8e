import math
import signal

import numpy as np
import pytest
from pyomo.core import ConcreteModel, Constraint, Expr_if, Expression, Param, Var, exp, log, value
from pyomo.core.expr.calculus.derivatives import differentiate

import tarazu
from helpers import RUNS
from tarazu.solve.equation_system import EquationSystem
from tarazu.solve.functions import box_cox, complementary, log_power_mean
from tarazu.solve.ipopt import embedded
from tarazu.solve.newton import factorisations
from tarazu.solve.newton.steps import sparse_jacobian
from tarazu.solve.solver import Solver
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.errors import InputError, SolveError


def two_unknowns(*equations, lower=None):
    m = ConcreteModel()
    m.x, m.y = Var(initialize=1.0, bounds=(lower, None)), Var(initialize=1.0)
    m.p = Param(mutable=True, initialize=1.0)
    for number, equation in enumerate(equations):
        m.add_component(f"equation_{number}", Constraint(expr=equation(m)))
    system = TranslatedModel(m)
    return system, EquationSystem(system, ~system.fixed)


def test_translation_has_pyomos_values_and_derivatives():
    def awkward(m):
        m.shared = Expression(expr=m.x * m.y + 2)
        return log(m.shared) / m.shared**m.p - exp(-m.x) * abs(m.y - 3) + Expr_if(IF=m.x <= 2, THEN=m.x**3, ELSE=0) == 1

    system, problem = two_unknowns(awkward, lambda m: 3 * m.x - m.p * m.y + m.x == m.y**m.x)
    m = system.model
    m.x.value, m.y.value, m.p.value = values = np.array([0.7, 1.9, 0.4])
    point = problem.at(values, values)
    jacobian = sparse_jacobian(problem, point).toarray() / point.row_scale[:, None] / point.step[:2]
    assert point.residuals / point.row_scale == pytest.approx([value(gap) for gap in system.gaps])
    assert jacobian[1] == pytest.approx(differentiate(system.gaps[1], wrt_list=[m.x, m.y]))
    m.x.value += 1e-7
    assert jacobian[0, 0] == pytest.approx(
        (value(system.gaps[0]) - point.residuals[0] / point.row_scale[0]) / 1e-7, rel=1e-5
    )


@pytest.mark.parametrize("power", [0, 1e-12, -1e-9, 0.5, -2])
def test_ces_forms_are_exact_at_and_near_a_power_of_zero(power):
    expected = math.expm1(power * math.log(3)) / power if power else math.log(3)
    assert value(box_cox(3.0, power)) == pytest.approx(expected, rel=1e-13)
    mean = (
        math.log(0.75 * 2**power + 0.25 * 5**power) / power
        if abs(power) > 1e-6
        else 0.75 * math.log(2) + 0.25 * math.log(5)
    )
    assert value(log_power_mean(2.0, 5.0, 0.25, power)) == pytest.approx(mean, rel=1e-9)


@pytest.mark.parametrize(("wish", "chosen"), [(0.4, 0.4), (-0.4, 0.0)])
def test_a_corner_is_met_exactly(wish, chosen):
    system, problem = two_unknowns(lambda m: complementary(m.x, m.y), lambda m: m.y == m.x - wish, lower=0)
    x = Solver().solve(problem, system.start).values[0]
    assert x >= 0
    assert x == pytest.approx(chosen, abs=1e-10)


def test_ctrl_c_during_ipopt_is_an_ordinary_interruption_once_it_returns():
    _, problem = two_unknowns(lambda m: m.x**2 == 2, lambda m: m.y == m.x)
    ipopt, start, finished = embedded.EmbeddedIpopt(problem, careful=False), np.ones(3), []
    run = ipopt._solve._run
    ipopt._solve._run = lambda: (signal.raise_signal(signal.SIGINT), finished.append(run()))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            ipopt(problem.at(start, start), np.zeros(2))
    finally:
        signal.signal(signal.SIGINT, before)
    assert finished


def test_both_sparse_factorisations_give_the_same_step(monkeypatch):
    model = tarazu.load(RUNS / "oil-fund.toml", set={"years": 1})
    system = TranslatedModel(model.pyomo)
    steps = []
    for size in (0, 10**9):
        monkeypatch.setattr(factorisations, "_SUPERNODAL_ABOVE", size)
        problem = EquationSystem(system, ~system.fixed)
        entries = problem.pattern.entries(problem.at(system.start, system.start))
        steps.append(factorisations.SparseLu(problem)(entries, np.random.default_rng(1).random((2, problem.unknowns))))
    assert steps[0] == pytest.approx(steps[1], rel=1e-6, abs=1e-8)


def test_a_system_that_is_not_square_is_refused_by_name():
    system, problem = two_unknowns(lambda m: m.x + m.y == 2)
    with pytest.raises(InputError, match=r"(?s)1 equation for 2 unknowns.*Under-determined.*variables: [xy], [xy]"):
        Solver().solve(problem, system.start)


@pytest.mark.parametrize("total", [4, 5])
def test_a_singular_system_is_refused_even_where_it_has_solutions(total):
    system, problem = two_unknowns(lambda m: 2 * m.x + 2 * m.y == total, lambda m: m.x + m.y == 2)
    with pytest.raises(SolveError, match=r"(?s)singular.*Nothing determines: [xy], [xy]"):
        Solver().solve(problem, system.start, np.array([1.0, 1.0, 1.0]))


def test_continuation_reaches_a_shock_at_which_the_start_cannot_be_evaluated():
    system, problem = two_unknowns(lambda m: log(m.x - m.p + 1) == 0, lambda m: m.y == m.x)
    assert Solver().solve(problem, np.array([1, 1, 20.0]), system.start).values[0] == pytest.approx(20)


def test_a_failure_says_how_far_it_got_and_what_hit_zero():
    system, problem = two_unknowns(lambda m: m.x == 2 - m.p, lambda m: m.y == 1, lower=0)
    with pytest.raises(SolveError, match=r"(?s)2[45]% of the change.*Falling to zero: x.*equation_0"):
        Solver().solve(problem, np.array([1, 1, 5.0]), system.start)
