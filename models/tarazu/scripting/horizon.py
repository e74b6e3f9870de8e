"""A static model is solved once, until a change has a date. Its horizon then reaches to the last date."""

from dataclasses import replace

from tarazu.frame.experiment import Shock, Timed
from tarazu.frame.parameters import Setting
from tarazu.running.run import Run
from tarazu.scenarios.scenario import Scenario, shocks_among
from tarazu.support.messages import Message

LONGEST = 10_000
_FROM_DATES = Message("the last date of any change")


def follows_dates(run: Run) -> bool:
    """Whether this is a user's static model, whose number of periods the user has left open."""
    if run.economy.origin.get("timing") != "static":
        return False
    return all(setting.source == _FROM_DATES for setting in run.settings.stated(run.economy.renamed("periods")))


def with_horizon(run: Run, periods: int) -> Run:
    setting = Setting(run.economy.renamed("periods"), (), periods, _FROM_DATES)
    return replace(run, settings=run.settings.with_more([setting]))


def last_date(scenario: Scenario) -> int:
    def last(part: Timed) -> int:
        length = max(len(part.values), part.phase_in) if isinstance(part, Shock) else 1
        return max(part.end or 1, (part.start or 1) + length - 1)

    return max(map(last, (*shocks_among(scenario.changes), *scenario.holds, *scenario.releases)), default=1)
