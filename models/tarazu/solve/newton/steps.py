"""Newton steps. Factorising the Jacobian for a step also shows whether it is singular, which IPOPT does not."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.newton.chain_solver import ChainSolver
from tarazu.solve.newton.cohort_chains import CohortChains
from tarazu.solve.newton.factorisations import SparseLu, forcing_tolerance, path_lu, probe, scipy_sparse
from tarazu.solve.newton.schur import Partition, SchurSolver
from tarazu.support.arrays import Floats
from tarazu.support.work import Work

CONVERGED = 1e-10
"""IPOPT accepts a point with this residual without an iteration of its own."""
CLEARLY_REGULAR_BELOW = 1e6
SHORT_STEP = 0.02
"""A Jacobian that was regular this close to a solution is taken to be regular at the solution."""

_TRUSTED_BELOW, _SINGULAR_ABOVE = 1e8, 1e11
_LARGEST_BLOCK = 400
"""With more equations in a period, a general factorisation of a path would take many minutes and gigabytes."""
_MOST_STEPS = 20
_STEP_LENGTHS = (1, 0.5, 0.25, 0.1)
_TEST_RANK_BELOW = 1e-4


@dataclass(frozen=True)
class NewtonStep:
    move: Floats
    inverse_norm: float
    """An estimate of the norm of the scaled Jacobian's inverse, or zero if none was asked for."""

    @property
    def is_regular(self) -> bool:
        return self.inverse_norm < _SINGULAR_ABOVE


def sparse_jacobian(system: EquationSystem, point: Point) -> Any:
    pattern = system.pattern
    shape = (system.equations, system.unknowns)
    return scipy_sparse().csc_matrix((pattern.entries(point), pattern.rows, pattern.starts), shape=shape)


def is_beyond_factorising(system: EquationSystem) -> bool:
    """Whether only the Schur complement can solve with this Jacobian in a reasonable time."""
    is_large_path = system.is_path and system.translated.equations.size > _LARGEST_BLOCK
    return is_large_path and (CohortChains.of(system) or Partition.of(system)) is not None


def newton_step(system: EquationSystem, point: Point, residuals: Floats, test_rank: bool = True) -> NewtonStep:
    """The move that would remove `residuals` if the equations were linear.

    The quickest method that suits the Jacobian is tried first. If its pivots were poor, SuperLU decides.
    """
    singular = NewtonStep(np.zeros(system.unknowns), np.inf)
    for solver in _schur_solvers(system) if system.is_path else ():
        with suppress(np.linalg.LinAlgError):
            return _by_schur_complement(system, solver, point, residuals, test_rank)
    if is_beyond_factorising(system):
        return singular
    method = path_lu if system.is_path else SparseLu
    if method not in system.tools:
        system.tools[method] = method(system)
    pattern, size = system.pattern, system.unknowns
    entries, right_sides = pattern.entries(point), np.array([-residuals, probe(size)])
    with suppress(RuntimeError, np.linalg.LinAlgError):
        move, probed = system.tools[method](entries, right_sides)
        error = np.bincount(pattern.rows, entries * probed[pattern.columns], size) - probe(size)
        inverse_norm = float(np.abs(probed).max())
        if inverse_norm < _TRUSTED_BELOW and np.abs(error).max() < 1e-3:
            return NewtonStep(move, inverse_norm)
    try:
        move, probed = scipy_sparse().linalg.splu(sparse_jacobian(system, point)).solve(right_sides.T).T
    except RuntimeError:
        return singular
    return NewtonStep(move, float(np.abs(probed).max()))


def _schur_solvers(system: EquationSystem) -> Iterator[ChainSolver | SchurSolver]:
    """Those that suit a path, the quicker first. The general one is set up only if it is needed."""
    if ChainSolver not in system.tools:
        system.tools[ChainSolver] = None
        if chains := CohortChains.of(system):
            with suppress(np.linalg.LinAlgError):
                system.tools[ChainSolver] = ChainSolver(system, chains)
    if system.tools[ChainSolver]:
        yield system.tools[ChainSolver]
    if partition := Partition.of(system):
        if SchurSolver not in system.tools:
            system.tools[SchurSolver] = SchurSolver(system, partition)
        yield system.tools[SchurSolver]


def _by_schur_complement(
    system: EquationSystem, solver: ChainSolver | SchurSolver, point: Point, residuals: Floats, test_rank: bool
) -> NewtonStep:
    solve = solver.factorised(point)
    move = solve(-residuals, forcing_tolerance(residuals))
    inverse_norm = float(np.abs(solve(probe(system.unknowns), 1e-3)).max()) if test_rank else 0.0
    limit = _SINGULAR_ABOVE if is_beyond_factorising(system) else _TRUSTED_BELOW
    if not inverse_norm + np.abs(move).max() < limit:
        raise np.linalg.LinAlgError
    return NewtonStep(move, inverse_norm)


def damped_newton(
    system: EquationSystem, point: Point, planned: Floats, goal: float, work: Work, offsets: Floats | None = None
) -> tuple[Point, bool]:
    """Takes Newton steps with a line search, until the residuals are within `goal` of zero or of the `offsets`.

    Returns:
        The last point, and whether the Jacobian was found to be regular close to it.
    """
    is_regular = False
    wanted = 0.0 if offsets is None else offsets
    for _ in range(_MOST_STEPS):
        if not goal < point.error_from(offsets) < np.inf:
            break
        residuals = point.residuals - wanted * point.row_scale
        test_rank = not is_regular and np.abs(residuals).max() < _TEST_RANK_BELOW
        step = newton_step(system, point, residuals, test_rank)
        work.newton_steps += 1
        if not step.is_regular:
            break
        for length in _STEP_LENGTHS:
            trial = system.at(system.moved_onto_bounds(point, length * step.move), planned)
            remaining = (trial.residuals / trial.row_scale - wanted) * point.row_scale
            if trial.error < np.inf and remaining @ remaining < residuals @ residuals:
                break
        else:
            break
        point = trial
        if step.inverse_norm:
            is_regular = step.inverse_norm < CLEARLY_REGULAR_BELOW
        is_regular = is_regular and bool(np.abs(step.move).max() < SHORT_STEP)
    return point, is_regular
