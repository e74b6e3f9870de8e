"""Second moments and responses to every shock. They are slow, so each is worked out only when it is read."""

from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np

from tarazu.economies.minimum_wage.parameters import SHOCKS
from tarazu.economies.minimum_wage.quantities import MAIN, VARIABLES
from tarazu.frame.units import DeferredSeries, Series
from tarazu.solve.dynamics.linear import LinearSolution
from tarazu.solve.dynamics.moments import covariances, filtered_covariances, require_stationary
from tarazu.support.arrays import Floats, Ints, Key

_RESPONSE_PERIODS = 20
_NAMES: list[Key] = [(name,) for name in VARIABLES]
_KEYS: dict[str, list[Key]] = {
    "standard_deviation": _NAMES,
    "correlation": list(product(VARIABLES, MAIN)),
    "variance_share": list(product(VARIABLES, SHOCKS)),
    "autocorrelation": _NAMES,
}


def moment_series(solution: LinearSolution, rows: Ints, shock_sizes: Floats, hp_smoothing: float) -> dict[str, Series]:
    """The moments stand in period 0, with the steady state. `rows` says where each of VARIABLES is in the solution."""
    require_stationary(solution)
    main_rows = rows[: len(MAIN)]

    def moments(unit_covariances: Floats) -> dict[str, Floats]:
        """It takes a covariance matrix for each shock, as if that shock's standard deviation were one."""
        by_shock = unit_covariances * shock_sizes[:, None, None] ** 2
        covariance = by_shock.sum(axis=0)
        deviation = np.sqrt(np.maximum(covariance.diagonal(), 0))
        # A variable that never moves has no correlations or shares.
        divisor = np.where(deviation > 1e-14, deviation, np.nan)
        return {
            "standard_deviation": deviation[rows],
            "correlation": (covariance / divisor / divisor[:, None])[np.ix_(rows, main_rows)],
            "variance_share": (by_shock.diagonal(axis1=1, axis2=2) / divisor**2).T[rows],
            "autocorrelation": ((solution.transition @ covariance).diagonal() / divisor**2)[rows],
        }

    @cache
    def unfiltered() -> dict[str, Floats]:
        return moments(covariances(solution))

    @cache
    def filtered() -> dict[str, Floats]:
        return moments(filtered_covariances(solution, hp_smoothing))

    def impulse_responses() -> Floats:
        responses = [solution.impact * shock_sizes]
        for _ in range(_RESPONSE_PERIODS - 1):
            responses.append(solution.transition @ responses[-1])
        return np.array(responses)[:, main_rows].reshape(_RESPONSE_PERIODS, -1)

    def deferred(all_moments: Callable[[], dict[str, Floats]], name: str) -> Series:
        return DeferredSeries(_KEYS[name], np.zeros(1, int), lambda: all_moments()[name].reshape(1, -1))

    series = {name: deferred(unfiltered, name) for name in _KEYS}
    series |= {f"hp_{name}": deferred(filtered, name) for name in _KEYS if name != "autocorrelation"}
    periods = np.arange(1, _RESPONSE_PERIODS + 1)
    return series | {"impulse_response": DeferredSeries(list(product(MAIN, SHOCKS)), periods, impulse_responses)}
