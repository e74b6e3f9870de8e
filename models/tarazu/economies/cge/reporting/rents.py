"""Who gains, where that depends on who is assumed to get the rents of quotas or of an official rate."""

from collections.abc import Sequence

import numpy as np

from tarazu.economies.cge.reporting.over_time import comparison_of
from tarazu.economies.cge.reporting.present_value import total
from tarazu.frame.answer import IN_PERCENT, period_name, signed
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message

_NO_RENT = 1e-7
"""A rent below this share of GDP is the solver's rounding."""
_RENTS_DECIDE = Message(
    'Who gains under "{label}" depends on who gets its rents, which is assumed; through prices alone, {best} fares '
    "best in {when} ({high} of spending) and {worst} worst ({low})."
)


def changes_rents(
    run_result: RunResult, scenario: ScenarioResult, year: int, kinds: Sequence[str] = ("quota_rent", "official_rent")
) -> bool:
    """Whether the scenario changes the rents that quota_owner gets."""
    comparison = comparison_of(run_result, scenario)
    change = sum(total(scenario.series, kind)[year] - total(comparison.series, kind)[year] for kind in kinds)
    return bool(abs(change) >= _NO_RENT * comparison.path("gdp")[year])


def who_gains_beside_rents(run_result: RunResult, scenario: ScenarioResult, year: int) -> Message:
    """Whoever is given the rents comes out best. Only the part of the gain that comes from prices rests on the SAM."""
    from_prices = scenario.series["gain_from_prices"]
    gain = 100 * from_prices.values[year]
    return _RENTS_DECIDE.format(
        label=scenario.label,
        when=period_name(run_result, int(from_prices.periods[year])),
        best=run_result.key_label(from_prices.keys[np.argmax(gain)]),
        worst=run_result.key_label(from_prices.keys[np.argmin(gain)]),
        high=IN_PERCENT.format(value=signed(gain.max())),
        low=IN_PERCENT.format(value=signed(gain.min())),
    )
