"""The solver for cohorts' chains, against a general factorisation."""

import numpy as np
import pytest
from pyomo.core import Constraint, Var
from scipy.sparse.linalg import spsolve

import tarazu
from tarazu.solve import equation_system
from tarazu.solve.dynamics import winding
from tarazu.solve.equation_system import EquationSystem, JacobianPattern
from tarazu.solve.newton.chain_solver import ChainSolver
from tarazu.solve.newton.cohort_chains import CohortChains
from tarazu.solve.newton.factorisations import probe
from tarazu.solve.newton.schur import Partition, SchurSolver
from tarazu.solve.newton.steps import sparse_jacobian

SHORT = {"first_age": 55, "last_age": 80, "retirement_age": 65, "peak_age": 62, "periods": 30}


@pytest.fixture
def model(tmp_path):
    (tmp_path / "run.toml").write_text('model = "pension-system"')
    return tarazu.load(tmp_path / "run.toml", set=SHORT)


def latest_path(model):
    """The system of the latest path, and a point on that path."""
    solved = model._history[model._last].solved_path
    *_, economy = model._run.built.values()
    *_, system = (system for system in economy.equation_systems._systems.values() if system.is_path)
    return system, system.at(solved.values.ravel(), solved.values.ravel())


@pytest.mark.parametrize("held_from", [None, 2035])
def test_a_step_is_that_of_a_general_factorisation(model, held_from):
    model.target("pension_deficit", "benefit_scale", "start", start=held_from)
    model.solve()
    system, point = latest_path(model)
    right = probe(system.unknowns)
    step = system.tools[ChainSolver].factorised(point)(right, 1e-10)
    assert step == pytest.approx(spsolve(sparse_jacobian(system, point), right), rel=1e-6, abs=1e-7)
    assert SchurSolver not in system.tools


def test_a_long_paths_jacobian_is_that_of_a_short_one(model, monkeypatch):
    model.solve("base")
    system, point = latest_path(model)
    monkeypatch.setattr(equation_system, "_LONG_PATH_ABOVE", 0)
    monkeypatch.setattr(equation_system, "_DERIVATIVES_AT_ONCE", 7 * len(system.entry_row))
    as_long = EquationSystem(system.translated, system.free.reshape(system.copies + 2, -1))
    pattern = JacobianPattern(as_long)
    for name in ("rows", "columns", "starts", "kept", "place"):
        assert np.array_equal(getattr(pattern, name), getattr(system.pattern, name))
    assert np.array_equal(pattern.entries(as_long.at(point.values, point.values)), system.pattern.entries(point))


def test_the_determinants_phases_are_those_of_the_general_partition(model):
    steady = model.solve("base")._run_result.scenarios["base"].solved_path.steady_states[0]
    *_, economy = model._run.built.values()
    system = economy.equation_systems.get(steady.unknown)
    point, z = system.at(steady.values, steady.values), 1.1 * np.exp(1j * np.linspace(0, 3, 7))
    by_chains, by_band = (
        winding.determinant_phases(system, shape.of(system), point, z) for shape in (CohortChains, Partition)
    )
    assert by_chains / by_chains[0] == pytest.approx(by_band / by_band[0])


def test_a_scripts_fourth_unknown_by_age_falls_back_on_the_general_solver(model):
    deficit = model.solve("base").level("pension_deficit", period=2040)
    m = model.pyomo
    m.spent = Var(m.groups, m.ages, initialize=1)
    m.spending = Constraint(m.groups, m.ages, rule=lambda m, g, a: m.spent[g, a] == 2 * m.consumption[g, a])
    assert model.solve("base").level("pension_deficit", period=2040) == pytest.approx(deficit, rel=1e-8)
    assert SchurSolver in latest_path(model)[0].tools
