"""IPOPT does the solving, nothing is reported without its acceptance, and the results say which method ran."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pyomo.core import ConcreteModel, Constraint, Param, Var

import tarazu
from helpers import RUNS
from tarazu.solve.equation_system import EquationSystem
from tarazu.solve.ipopt import embedded
from tarazu.solve.ipopt.embedded import IpoptResult
from tarazu.solve.solver import Solver
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.errors import SolveError
from tarazu.support.work import Method

REAL = embedded.EmbeddedIpopt.__call__
STUBS = {
    "claims the start": lambda ipopt, point, goal: IpoptResult(np.zeros_like(goal), True, "Solve_Succeeded", 0),
    "claims zeros": lambda ipopt, point, goal: IpoptResult(-np.ones_like(goal), True, "Solve_Succeeded", 1),
    "fails": lambda ipopt, point, goal: IpoptResult(np.zeros_like(goal), False, "Internal_Error", 0),
}
NONLINEAR = [
    ("oil-fund", "saving-boom", {"years": 2, "oil_shock_year": 2}),
    ("replacement-rate", "cut", {"periods": 15}),
    ("retirement-age", "later", {"periods": 12}),
    ("iran-pensions", None, {}),
]


def square_root():
    m = ConcreteModel()
    m.x, m.square = Var(initialize=1.0), Param(mutable=True, initialize=1.0)
    m.root = Constraint(expr=m.x**2 == m.square)
    translated = TranslatedModel(m)
    return EquationSystem(translated, ~translated.fixed)


def refuses_its_own_solution(ipopt, point, goal):
    return replace(REAL(ipopt, point, goal), is_accepted=False, status="Restoration_Failed")


def written(results, folder):
    folder = results.write(folder)
    return json.loads((folder / "manifest.json").read_text("utf-8")), (folder / "report.html").read_text("utf-8")


def test_ipopt_is_set_up_once_and_solves_without_newton_steps():
    system, solver = square_root(), Solver()
    roots = [solver.solve(system, np.array([1, square])).values[0] for square in (2.0, 3.0, 5.0)]
    assert roots == pytest.approx(np.sqrt([2, 3, 5]), rel=1e-9)
    assert sum(isinstance(tool, embedded.EmbeddedIpopt) for tool in system.tools.values()) == 1
    assert (solver.work.ipopt_calls, solver.work.newton_steps) == (3, 0)
    assert 12 <= solver.work.ipopt_iterations <= 18


def test_a_rescue_ends_with_ipopt_and_is_recorded(monkeypatch):
    answers = iter([STUBS["fails"], REAL])
    monkeypatch.setattr(embedded.EmbeddedIpopt, "__call__", lambda *arguments: next(answers)(*arguments))
    solver = Solver()
    assert solver.solve(square_root(), np.array([1, 2.0])).values[0] == pytest.approx(2**0.5, rel=1e-9)
    assert (solver.work.methods, solver.work.ipopt_calls, solver.work.newton_steps) == ({Method.RESCUE: 1}, 2, 3)


@pytest.mark.parametrize("stub", STUBS)
@pytest.mark.parametrize(("run", "scenario", "settings"), NONLINEAR)
def test_no_nonlinear_economy_solves_without_ipopt(monkeypatch, stub, run, scenario, settings):
    monkeypatch.setattr(embedded.EmbeddedIpopt, "__call__", STUBS[stub])
    with pytest.raises(SolveError):
        tarazu.load(RUNS / f"{run}.toml", set=settings).run(*([[scenario]] if scenario else []))


@pytest.mark.parametrize("in_bulk", [False, True])
def test_a_right_point_that_ipopt_did_not_accept_is_not_reported(monkeypatch, in_bulk):
    monkeypatch.setattr(embedded.EmbeddedIpopt, "__call__", refuses_its_own_solution)
    with pytest.raises(SolveError, match=r"did not accept.*Restoration_Failed"):
        Solver(in_bulk=in_bulk).solve(square_root(), np.array([1, 2.0]))


def test_a_batch_needs_ipopts_acceptance(monkeypatch):
    planned, known = np.array([[1, 2.0], [1, 3.0]]), np.ones((2, 2))
    values, _ = Solver().solve_batch(square_root(), planned, known)
    assert values[:, 0] == pytest.approx(np.sqrt([2, 3]), rel=1e-9)
    monkeypatch.setattr(embedded.EmbeddedIpopt, "__call__", refuses_its_own_solution)
    assert np.isnan(Solver().solve_batch(square_root(), planned, known)[1]).all()


def test_ipopt_solves_each_year_and_the_manifest_has_its_true_counts(monkeypatch, tmp_path):
    seen = []
    monkeypatch.setattr(embedded.EmbeddedIpopt, "__call__", lambda *given: seen.append(REAL(*given)) or seen[-1])
    manifest, report = written(tarazu.load(RUNS / "tariff-cut.toml").run(), tmp_path / "out")
    iterations = sum(result.iterations for result in seen)
    assert manifest["work"] == {"ipopt_calls": len(seen), "ipopt_iterations": iterations, "newton_steps": 0}
    assert list(manifest["methods"]) == ["ipopt"]
    assert iterations > manifest["methods"]["ipopt"] > 20
    assert "IPOPT solved by itself" in report


def test_a_path_names_each_of_its_methods(tmp_path):
    results = tarazu.load(RUNS / "replacement-rate.toml").run(["cut"])
    manifest, report = written(results, tmp_path / "out")
    assert manifest["methods"].keys() == {"ipopt", "branch_then_ipopt", "newton_then_ipopt"}
    assert "Newton steps gave the starting point" in report


def test_a_linear_model_names_its_own_method(tmp_path):
    manifest, report = written(tarazu.load(RUNS / "minimum-wage.toml").run(["oil"]), tmp_path / "out")
    assert manifest["work"] == {"ipopt_calls": 0, "ipopt_iterations": 0, "newton_steps": 0}
    assert "cyclic reduction" in report
    assert "IPOPT" not in report + json.dumps(manifest)


def test_a_studys_work_includes_its_workers(tmp_path):
    model = tarazu.load(RUNS / "tariff-cut.toml", set={"years": 2})
    model.set("tariff_rate", 0)
    grids = [model.study("grid", vary={"armington": [1.5, 2, 2.5, 3]}, jobs=jobs) for jobs in (1, 2)]
    alone, shared = (written(grid, tmp_path / str(number))[0]["work"] for number, grid in enumerate(grids))
    assert shared["newton_steps"] == alone["newton_steps"] > 8
    assert shared["ipopt_calls"] > 0
