"""Who gains, where that depends on who is assumed to get the rents of quotas or of an official rate."""

import numpy as np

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


def who_gains_beside_rents(run_result: RunResult, scenario: ScenarioResult, year: int) -> list[Message]:
    """A sentence to stand for the usual one on who gains, if the scenario changes the rents that quota_owner gets.

    Whoever is given those rents comes out best. Only the part of the gain that comes from prices rests on the SAM.
    """
    comparison = run_result.scenarios[scenario.compare_to or scenario.name]
    rents, rents_before = (
        total(result.series, "quota_rent") + total(result.series, "official_rent") for result in (scenario, comparison)
    )
    if abs(rents[year] - rents_before[year]) < _NO_RENT * comparison.path("gdp")[year]:
        return []
    from_prices = scenario.series["gain_from_prices"]
    gain = 100 * from_prices.values[year]
    sentence = _RENTS_DECIDE.format(
        label=scenario.label,
        when=period_name(run_result, int(from_prices.periods[year])),
        best=run_result.key_label(from_prices.keys[np.argmax(gain)]),
        worst=run_result.key_label(from_prices.keys[np.argmin(gain)]),
        high=IN_PERCENT.format(value=signed(gain.max())),
        low=IN_PERCENT.format(value=signed(gain.min())),
    )
    return [sentence]
