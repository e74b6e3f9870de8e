"""Exact second moments of a linear solution, for each shock by itself."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from tarazu.solve.dynamics.linear import LinearSolution
from tarazu.support.arrays import Flags, Floats
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message

_FREQUENCIES = 256
_UNIT_ROOT_ABOVE = 1 - 1e-6


def require_stationary(solution: LinearSolution) -> None:
    if (np.abs(np.linalg.eigvals(solution.transition)) > _UNIT_ROOT_ABOVE).any():
        raise SolveError(
            Message("the model has a unit root, so its variances are infinite. Lower the persistence that is 1.")
        )


@lru_cache(maxsize=2)
def stationary_part(solution: LinearSolution) -> tuple[LinearSolution, Flags]:
    """The solution without its unit roots, and which variables have one. For the others, nothing has changed."""
    sizes = solution.sizes[:, None]
    transition = solution.transition * sizes.T / sizes
    if (np.abs(np.linalg.eigvals(transition)) <= _UNIT_ROOT_ABOVE).all():
        return solution, np.zeros(len(sizes), dtype=bool)
    from scipy.linalg import schur

    _, basis, count = schur(transition, sort=lambda real, imaginary: np.hypot(real, imaginary) > _UNIT_ROOT_ABOVE)
    projection = basis[:, count:] @ basis[:, count:].T
    transition = sizes * (projection @ transition @ projection) / sizes.T
    impact = sizes * (projection @ (solution.impact / sizes))
    return replace(solution, transition=transition, impact=impact), np.abs(basis[:, :count]).max(axis=1) > 1e-8


@lru_cache(maxsize=2)
def covariances(solution: LinearSolution) -> Floats:
    """A covariance matrix for each shock, at a standard deviation of one: the sum of A^t B B' A'^t, by doubling."""
    require_stationary(solution)
    covariance = np.einsum("is,js->sij", solution.impact, solution.impact)
    power = solution.transition
    while np.abs(power).max() > 1e-10:
        covariance = covariance + power @ covariance @ power.T
        power = power @ power
    return covariance


@lru_cache(maxsize=2)
def filtered_covariances(solution: LinearSolution, smoothing: float) -> Floats:
    """The same for Hodrick-Prescott cycles: the spectrum times the filter's squared gain, integrated.

    The integrand is smooth and periodic, so the midpoint rule converges geometrically.
    """
    states = np.flatnonzero(solution.transition.any(axis=0))
    count = int(_FREQUENCIES * max(1.0, (smoothing / 1600) ** 0.25))
    frequency = (np.arange(count) + 0.5) * np.pi / count
    weight = 4 * smoothing * (1 - np.cos(frequency)) ** 2
    delay = np.exp(-1j * frequency)[:, None, None]
    own = np.eye(len(states)) - delay * solution.transition[np.ix_(states, states)]
    gain = weight / (1 + weight)
    of_lags = (gain[:, None, None] * delay * np.linalg.solve(own, solution.impact[None, states])).transpose(2, 1, 0)
    # By shock and variable, the real parts at every frequency are followed by the imaginary parts.
    cycle = solution.transition[:, states] @ np.concatenate([of_lags.real, of_lags.imag], axis=2)
    cycle[:, :, :count] += solution.impact.T[:, :, None] * gain
    return cycle @ cycle.transpose(0, 2, 1) / count
