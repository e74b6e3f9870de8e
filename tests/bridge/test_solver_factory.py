"""SolverFactory("tarazu"), on models that are not ours."""

import subprocess
import sys

import pyomo.environ as pyo
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.gdp import Disjunction
from pyomo.mpec import Complementarity, complements

import tarazu
from published_problems import PROBLEMS, SUFFIXES, problem
from tarazu.solve.translation.to_casadi import Tape


def solve(m, **keywords):
    return pyo.SolverFactory("tarazu").solve(m, **keywords)


def answers(m):
    parts = [*m.x.values(), *m.constraints.values()]
    return [x.value for x in m.x.values()] + [m.component(name).get(one, 0) for name in SUFFIXES for one in parts]


@pytest.mark.parametrize("imports", ["import tarazu; import pyomo.environ as p", "import pyomo.environ as p, tarazu"])
def test_the_name_is_known_whichever_is_imported_first(imports):
    script = f"{imports}; assert p.SolverFactory('tarazu').available()"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize("number", PROBLEMS)
def test_published_optima(number):
    m = problem(number)
    assert pyo.check_optimal_termination(solve(m))
    assert m.objective() == pytest.approx(PROBLEMS[number][2], rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("number", PROBLEMS)
def test_solutions_and_duals_are_the_programs(program, number, sense):
    ours, theirs = problem(number, sense), problem(number, sense)
    solve(ours)
    pyo.SolverFactory("ipopt", executable=program).solve(theirs)
    assert answers(ours) == pytest.approx(answers(theirs), rel=1e-6, abs=1e-6)


@pytest.fixture
def m():
    """Utility is maximised on a budget, so a third of the income goes on x."""
    m = pyo.ConcreteModel()
    m.income, m.most = (pyo.Param(mutable=True, initialize=value) for value in (9, 100))
    m.x, m.y = pyo.Var(bounds=(1e-6, m.most), initialize=1), pyo.Var(within=pyo.PositiveReals, initialize=1)
    m.unused = pyo.Var(within=pyo.Binary)
    m.cost = pyo.Expression(expr=m.x + m.y)
    m.budget = pyo.Constraint(expr=m.cost <= m.income)
    m.utility = pyo.Objective(expr=pyo.log(m.x) + 2 * pyo.log(m.y), sense=pyo.maximize)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    return m


def test_a_dual_is_the_objectives_slope(m):
    solve(m)
    assert (m.x.value, m.dual[m.budget], m.unused.value) == (pytest.approx(3), pytest.approx(1 / 3), None)


def test_new_values_bounds_and_fixings_need_no_translation(m, monkeypatch):
    solve(m)
    monkeypatch.setattr(Tape, "add_row", None)
    for income, most, x in ((12, 100, 4), (12, 2, 2), (30, 100, 10)):
        m.income, m.most = income, most
        solve(m)
        assert m.x.value == pytest.approx(x)
    m.y.fix(5)
    solve(m)
    assert m.x.value == pytest.approx(25)


def test_changed_equations_are_noticed(m):
    solve(m)
    m.cost = 3 * m.x + m.y
    solve(m)
    assert m.x.value == pytest.approx(1)
    m.floor = pyo.Constraint(expr=m.x >= 2)
    solve(m)
    assert m.x.value == pytest.approx(2)
    m.floor.deactivate()
    m.budget.set_value(m.cost <= 18)
    solve(m)
    assert m.x.value == pytest.approx(2, rel=1e-6)
    assert m.y.value == pytest.approx(12)


def test_a_warm_start_from_suffixes_saves_iterations():
    cold = problem(71)
    iterations = solve(cold).solver.iterations
    warm = cold.clone()
    for side in "LU":
        warm.add_component(f"ipopt_z{side}_in", pyo.Suffix(direction=pyo.Suffix.EXPORT))
        warm.component(f"ipopt_z{side}_in").update(warm.component(f"ipopt_z{side}_out"))
    pushes = {"warm_start_bound_push": 1e-8, "warm_start_mult_bound_push": 1e-8, "mu_init": 1e-8}
    assert solve(warm, options={"warm_start_init_point": "yes", **pushes}).solver.iterations <= 2 < iterations


def test_a_solution_can_be_loaded_later(m):
    results = solve(m, load_solutions=False)
    assert m.x.value == 1
    m.solutions.load_from(results)
    assert (m.x.value, m.dual[m.budget]) == pytest.approx((3, 1 / 3))


def test_options_and_tee(m, capfd):
    solver = pyo.SolverFactory("tarazu")
    solver.options["max_iter"] = 1
    assert solver.solve(m).solver.termination_condition == "maxIterations"
    assert "Number of Iterations" not in capfd.readouterr().out
    assert pyo.check_optimal_termination(solver.solve(m, tee=True, options={"max_iter": "50", "tol": 1}))
    assert "Number of Iterations" in capfd.readouterr().out
    for options in ({"tolerance": 1}, {"tol": -1}, {"linear_solver": "none"}):
        with pytest.raises(tarazu.InputError, match="does not take these options"):
            solve(m, options=options)


def test_infeasible_and_unbounded_models(m):
    m.utility.expr = m.y
    m.greedy = pyo.Constraint(expr=m.x >= 20)
    results = solve(m)
    assert (results.solver.status, results.solver.termination_condition) == ("warning", "infeasible")
    assert "is off by" in results.solver.message
    m.x.fix(1)
    assert "greedy has no free variable" in solve(m).solver.message
    m.greedy.deactivate()
    m.budget.deactivate()
    assert solve(m).solver.termination_condition == "unbounded"


def square(*equations):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    for number, equation in enumerate(equations):
        m.add_component(f"rule_{number}", pyo.Constraint(expr=equation(m.x, m.y)))
    return m


def test_a_square_system_is_solved_even_without_starting_values():
    m = square(lambda x, y: pyo.log(x) == 2, lambda x, y: y == 1 / x)
    assert pyo.check_optimal_termination(solve(m))
    assert m.y.value == pytest.approx(pyo.exp(-2))


@pytest.mark.parametrize(
    ("equations", "words"),
    [
        ([lambda x, y: x + y == 2, lambda x, y: 2 * x + 2 * y == 4], "Nothing determines"),
        ([lambda x, y: x**2 == -1, lambda x, y: y == 1], "rule_0: off by"),
        ([lambda x, y: x == 1, lambda x, y: x == 2, lambda x, y: y == x], "Over-determined"),
    ],
)
def test_a_square_system_that_fails_is_diagnosed_by_name(equations, words):
    results = solve(square(*equations))
    assert not pyo.check_optimal_termination(results)
    assert words in results.solver.message


def test_too_few_equations_are_pointed_out(caplog):
    assert not pyo.check_optimal_termination(solve(square(lambda x, y: x + y == 2)))
    assert "Under-determined" in caplog.text


def test_equal_bounds_count_as_a_fixing(caplog):
    m = square(lambda x, y: x + y == 2)
    m.y.bounds = (0.5, 0.5)
    assert pyo.check_optimal_termination(solve(m))
    assert (m.x.value, m.y.value, caplog.text) == (pytest.approx(1.5), 0.5, "")


@pytest.mark.parametrize(
    "term", [lambda s, y: (s * y) ** 0.7, lambda s, y: pyo.sqrt((2 * s) * y**2), lambda s, y: s * pyo.log(y - 5)]
)
def test_a_term_with_a_share_of_zero_drops_out(term):
    m = pyo.ConcreteModel()
    m.share = pyo.Param(initialize=0, mutable=True)
    m.x, m.y = pyo.Var(initialize=1), pyo.Var(bounds=(0, 2), initialize=1)
    m.loss = pyo.Objective(expr=(m.x - 3) ** 2 + (m.y - 1) ** 2)
    m.limit = pyo.Constraint(expr=m.x + term(m.share, m.y) <= 1)
    for _ in range(2):
        assert pyo.check_optimal_termination(solve(m))
        assert m.x.value == pytest.approx(1)


@pytest.mark.parametrize(
    ("term", "words"),
    [
        (lambda m: pyo.log(m.stock), r"log\(stock\) has no value, as stock is fixed at 0"),
        (lambda m: m.effort / m.stock, "stock is fixed at 0"),
        (lambda m: (m.effort - 3) ** 0.5, "effort is 1"),
        (lambda m: pyo.sqrt(m.effort - 1), "no finite slope where effort is 1"),
    ],
)
@pytest.mark.parametrize("in_objective", [True, False])
def test_an_expression_without_a_value_is_named(term, words, in_objective):
    m = pyo.ConcreteModel()
    m.effort, m.stock = pyo.Var(initialize=1), pyo.Var()
    m.stock.fix(0)
    m.gain = pyo.Objective(expr=(m.effort - 1.5) ** 2 - (term(m) if in_objective else 0))
    m.limit = pyo.Constraint(expr=m.effort + (0 if in_objective else term(m)) <= 9)
    with pytest.raises(ValueError, match=f"{'gain' if in_objective else 'limit'} .*{words}"):
        solve(m)


def test_the_solution_can_be_stored_in_the_results(m):
    m.unused = 0
    results = pyo.SolverFactory("tarazu", validate=False).solve(m)
    m.solutions.store_to(results)
    assert results.solution(0).variable["x"]["Value"] == pytest.approx(3)
    assert results.solution(0).constraint["budget"]["dual"] == pytest.approx(1 / 3)


def test_a_removed_log_is_written_again(m, tmp_path):
    for _ in range(3):
        solve(m, logfile=tmp_path / "ipopt.log")
        assert "Optimal Solution Found" in (tmp_path / "ipopt.log").read_text()
        (tmp_path / "ipopt.log").unlink()


def test_long_products_ranges_and_other_blocks_variables():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1)
    m.part, grown = pyo.Block(), 1
    for _ in range(3000):
        grown = (grown + 0 * m.x) * (1 + m.x / 3000)
    m.part.rule = pyo.Constraint(expr=grown == pyo.Expr_if(pyo.inequality(0, m.x, 9), 2, 3))
    solve(m.part)
    assert m.x.value == pytest.approx(3000 * (2 ** (1 / 3000) - 1))


def with_derivative(m):
    m.t = ContinuousSet(bounds=(0, 1))
    m.z = pyo.Var(m.t)
    m.slope = DerivativeVar(m.z)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m: setattr(m.y, "domain", pyo.Integers), "y is integer"),
        (lambda m: m.y.fix(None), "y is fixed, but has no value"),
        (lambda m: m.add_component("other", pyo.Objective(expr=m.x)), "Keep one active"),
        (lambda m: m.add_component("c", Complementarity(expr=complements(m.x >= 0, m.y >= 0))), "Complementarity"),
        (lambda m: m.add_component("c", Disjunction(expr=[[m.x <= 1], [m.y <= 1]])), "Disjunction"),
        (with_derivative, "Discretise"),
    ],
)
def test_what_cannot_be_solved_is_refused(m, change, words):
    solve(m)
    change(m)
    with pytest.raises(ValueError, match=words):
        solve(m)
