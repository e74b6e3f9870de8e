"""Second moments and responses to every shock. They cost ten solves, so each waits until it is read."""

from collections.abc import Callable
from functools import cache, partial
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


def moment_series(solution: LinearSolution, rows: Ints, sizes: Floats, smoothing: float) -> dict[str, Series]:
    """`rows` locates VARIABLES in the solution. Moments stand in period 0, with the steady state."""
    require_stationary(solution)
    main = rows[: len(MAIN)]

    def moments(by_shock: Floats) -> dict[str, Floats]:
        parts = by_shock * sizes[:, None, None] ** 2
        total = parts.sum(axis=0)
        spread = np.sqrt(np.maximum(total.diagonal(), 0))
        size = np.where(spread > 1e-14, spread, np.nan)
        return {
            "standard_deviation": spread[rows],
            "correlation": (total / size / size[:, None])[np.ix_(rows, main)],
            "variance_share": (parts.diagonal(axis1=1, axis2=2) / size**2).T[rows],
            "autocorrelation": ((solution.transition @ total).diagonal() / size**2)[rows],
        }

    def responses() -> Floats:
        found = [solution.impact * sizes]
        for _ in range(_RESPONSE_PERIODS - 1):
            found.append(solution.transition @ found[-1])
        return np.array(found)[:, main].reshape(_RESPONSE_PERIODS, -1)

    def pick(source: Callable[[], dict[str, Floats]], name: str) -> Floats:
        return source()[name].reshape(1, -1)

    plain = cache(lambda: moments(covariances(solution)))
    filtered = cache(lambda: moments(filtered_covariances(solution, smoothing)))
    series: dict[str, Series] = {
        prefix + name: DeferredSeries(keys, np.zeros(1, int), partial(pick, source, name))
        for prefix, source in (("", plain), ("hp_", filtered))
        for name, keys in _KEYS.items()
        if prefix + name != "hp_autocorrelation"
    }
    periods = np.arange(1, _RESPONSE_PERIODS + 1)
    return series | {"impulse_response": DeferredSeries(list(product(MAIN, SHOCKS)), periods, responses)}
