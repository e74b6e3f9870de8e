"""Second moments and responses to every shock. They are slow, so each is worked out only when it is read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from tarazu.frame.units import RATE, DeferredSeries, Quantity, Series, Unit, quantities
from tarazu.solve.dynamics.linear import LinearSolution
from tarazu.solve.dynamics.moments import covariances, filtered_covariances, stationary_part
from tarazu.support.arrays import Floats, Key
from tarazu.support.messages import Message

RESPONSE_PERIODS = 20


def moment_quantities(deviation: Unit) -> dict[str, Quantity]:
    """The labels of the moments, for an economy whose deviations have this unit."""
    return quantities(
        deviation,
        standard_deviation=Message("Standard deviation"),
        hp_standard_deviation=Message("Standard deviation, HP-filtered"),
        simulated_standard_deviation=Message("Standard deviation in the simulation"),
        impulse_response=Message("Response to one standard deviation"),
    ) | quantities(
        RATE,
        correlation=Message("Correlation"),
        hp_correlation=Message("Correlation, HP-filtered"),
        autocorrelation=Message("First-order autocorrelation"),
        variance_share=Message("Share of variance"),
        hp_variance_share=Message("Share of variance, HP-filtered"),
    )


@dataclass(frozen=True)
class MomentRequest:
    """Which moments to report. Variables and shocks are named as in the index of a result."""

    rows: Mapping[str, int]
    """Each variable's row in the linear solution."""
    responding: Sequence[str]
    """The variables whose responses to every shock are reported."""
    correlated_with: Sequence[str]
    shock_sizes: Mapping[str, float]
    hp_smoothing: float
    response_periods: int


def moment_series(solution: LinearSolution, request: MomentRequest) -> dict[str, Series]:
    """The moments stand in period 0, with the steady state. A variable with a unit root has filtered ones only."""
    rows = list(request.rows.values())
    responding = [request.rows[name] for name in request.responding]
    correlated_with = [request.rows[name] for name in request.correlated_with]
    shock_sizes = np.array(list(request.shock_sizes.values()))
    names: list[Key] = [(name,) for name in request.rows]
    keys: dict[str, list[Key]] = {
        "standard_deviation": names,
        "correlation": list(product(request.rows, request.correlated_with)),
        "variance_share": list(product(request.rows, request.shock_sizes)),
        "autocorrelation": names,
    }

    def moments(unit_covariances: Floats, transition: Floats) -> dict[str, Floats]:
        """It takes a covariance matrix for each shock, as if that shock's standard deviation were one."""
        by_shock = unit_covariances * shock_sizes[:, None, None] ** 2
        covariance = by_shock.sum(axis=0)
        deviation = np.sqrt(np.maximum(covariance.diagonal(), 0))
        # A variable that never moves has no correlations or shares.
        divisor = np.where(deviation > 1e-12 * solution.sizes, deviation, np.nan)
        return {
            "standard_deviation": deviation[rows],
            "correlation": (covariance / divisor / divisor[:, None])[np.ix_(rows, correlated_with)],
            "variance_share": (by_shock.diagonal(axis1=1, axis2=2) / divisor**2).T[rows],
            "autocorrelation": ((transition @ covariance).diagonal() / divisor**2)[rows],
        }

    @cache
    def unfiltered() -> dict[str, Floats]:
        stationary, has_unit_root = stationary_part(solution)
        found = moments(covariances(stationary), stationary.transition)
        for values in found.values():
            values[has_unit_root[rows]] = np.nan
        found["correlation"][:, has_unit_root[correlated_with]] = np.nan
        return found

    @cache
    def filtered() -> dict[str, Floats]:
        return moments(filtered_covariances(solution, request.hp_smoothing), solution.transition)

    def impulse_responses() -> Floats:
        responses = [solution.impact * shock_sizes]
        for _ in range(request.response_periods - 1):
            responses.append(solution.transition @ responses[-1])
        return np.array(responses)[:, responding].reshape(request.response_periods, -1)

    def deferred(all_moments: Callable[[], dict[str, Floats]], name: str) -> Series:
        return DeferredSeries(keys[name], np.zeros(1, int), lambda: all_moments()[name].reshape(1, -1))

    series = {name: deferred(unfiltered, name) for name in keys}
    series |= {f"hp_{name}": deferred(filtered, name) for name in keys if name != "autocorrelation"}
    periods = np.arange(1, request.response_periods + 1)
    pairs: list[Key] = list(product(request.responding, request.shock_sizes))
    return series | {"impulse_response": DeferredSeries(pairs, periods, impulse_responses)}
