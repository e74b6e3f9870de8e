"""A CGE run's answer in words, and the chart that shows it."""

import numpy as np

from tarazu.frame import answer
from tarazu.frame.answer import IN_PERCENT, ChangePath, compared, courses_of, period_name, signed
from tarazu.frame.charts import by_colour, scenario_charts
from tarazu.frame.comparison import MOST_LINES, YEAR
from tarazu.frame.exhibits import Chart, Line, format_number
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message, join, numeral

WELFARE = Message("Household welfare")
OF_SPENDING = Message("% of spending")
_POLICY = ("poverty_rate", "total_emissions", "public_debt_to_gdp")
_YEARS_AHEAD = Message("Households are better off in {count} of the {years} years.")
_WHO = Message("In {when}, {best} fares best ({high} of spending) and {worst} worst ({low}).")
_MOVER = Message("Output moves most in {name}: {value} in {when}.")
_UNDER = Message('Households differ most under "{label}".')
_GROWTH = Message(
    'Changes are from the comparison in the same year, and welfare is a share of spending. In "{label}", real '
    "GDP grows by {rate}% a year from {first} to {last}."
)
_BASE_ONLY = Message(
    "This run has no scenario to compare. The model reproduces the SAM, with a GDP of {gdp} ({money})."
)


def gains(run_result: RunResult, scenario: ScenarioResult) -> tuple[Floats, Floats]:
    """By year, in per cent of the comparison's spending: each household's, and that of all together."""
    gain = scenario.series["equivalent_variation"]
    spending = run_result.scenarios[scenario.compare_to or scenario.name].series["household_spending"].like(gain)
    return 100 * gain.values / spending, 100 * gain.values.sum(axis=1) / spending.sum(axis=1)


def main_courses(run_result: RunResult) -> list[dict[str, ChangePath]]:
    welfare = {
        one.name: ChangePath(WELFARE, one.series["gdp"].periods, gains(run_result, one)[1], IN_PERCENT, Message("%"))
        for one in compared(run_result)
    }
    first = next(iter(run_result.scenarios.values())).series
    jobless = (
        [courses_of(run_result, "unemployment", key) for key in first["unemployment"].keys[:1]]
        if "unemployment" in first
        else []
    )
    return [
        own
        for own in (
            courses_of(run_result, "real_gdp"),
            welfare,
            *(courses_of(run_result, name) for name in _POLICY),
            *jobless,
        )
        if own
    ]


def in_words(run_result: RunResult) -> list[str]:
    scenarios, first = compared(run_result), next(iter(run_result.scenarios.values()))
    told = answer.tell_all(run_result, main_courses(run_result))
    if not scenarios:
        told = [_BASE_ONLY.format(gdp=format_number(first.path("gdp")[0], 1), money=run_result.money)] * (
            not first.changes
        )
    elif len(scenarios) <= answer.TOLD_ONE_BY_ONE:
        told = [
            join([text, *_years_ahead(run_result, one), *_who(run_result, one), *_mover(run_result, one)])
            for text, one in zip(told, scenarios)
        ]
    else:
        widest = max(scenarios, key=lambda one: np.ptp(gains(run_result, one)[0], axis=1).max())
        told += [join([_UNDER.format(label=widest.label), *who]) for who in [_who(run_result, widest)] if who]
    return [*told, *growth_in_words(run_result)]


def growth_in_words(run_result: RunResult) -> list[Message]:
    base = next(one for one in run_result.scenarios.values() if not one.compare_to)
    gdp, years = base.path("real_gdp"), base.series["real_gdp"].periods
    if len(years) == 1:
        return []
    rate = 100 * ((gdp[-1] / gdp[0]) ** (1 / (len(years) - 1)) - 1)
    first, last = (period_name(run_result, int(years[at])) for at in (0, -1))
    return [_GROWTH.format(label=base.label, rate=numeral(f"{rate:.1f}"), first=first, last=last)]


def _years_ahead(run_result: RunResult, scenario: ScenarioResult) -> list[Message]:
    total = gains(run_result, scenario)[1]
    ahead = int((total > 1e-6).sum())
    return [_YEARS_AHEAD.format(count=ahead, years=len(total))] if ahead and (total < -1e-6).any() else []


def telling_year(run_result: RunResult, scenario: ScenarioResult) -> int:
    """The one in which some household gains or loses most."""
    return int(np.abs(gains(run_result, scenario)[0]).max(axis=1).argmax())


def _who(run_result: RunResult, scenario: ScenarioResult) -> list[Message]:
    series, at = scenario.series["equivalent_variation"], telling_year(run_result, scenario)
    own = gains(run_result, scenario)[0][at]
    if np.ptp(own) < 1e-4:
        return []
    best, worst = (run_result.key_label(series.keys[int(h)]) for h in (own.argmax(), own.argmin()))
    high, low = (IN_PERCENT.format(value=signed(value)) for value in (own.max(), own.min()))
    return [
        _WHO.format(when=period_name(run_result, int(series.periods[at])), best=best, worst=worst, high=high, low=low)
    ]


def _mover(run_result: RunResult, scenario: ScenarioResult) -> list[Message]:
    series, changes = scenario.series["activity_output"], run_result.change(scenario, "activity_output")
    if changes is None or len(series.keys) == 1 or np.abs(changes).max() < 1e-4:
        return []
    at, a = np.unravel_index(np.abs(changes).argmax(), changes.shape)
    value, when = IN_PERCENT.format(value=signed(changes[at, a])), period_name(run_result, int(series.periods[at]))
    return [_MOVER.format(name=run_result.key_label(series.keys[a]), value=value, when=when)]


def welfare_chart(run_result: RunResult) -> list[Chart]:
    """Over the years; or by household, for a single year."""
    scenarios = compared(run_result)[:MOST_LINES]
    if not scenarios:
        return []
    series = scenarios[0].series["equivalent_variation"]
    if len(series.periods) == 1:
        return [household_chart(run_result, scenarios)]
    paths = {one.name: gains(run_result, one)[1] for one in scenarios}
    return scenario_charts(run_result, WELFARE, series.periods, paths, YEAR, OF_SPENDING)


def household_chart(run_result: RunResult, scenarios: list[ScenarioResult]) -> Chart:
    series = scenarios[0].series["equivalent_variation"]
    at = telling_year(run_result, max(scenarios, key=lambda one: np.abs(gains(run_result, one)[0]).max()))
    title = Message("Gain by household")
    title = join([title, period_name(run_result, int(series.periods[at]))], ", ") if len(series.periods) > 1 else title
    colours = [one.name for one in by_colour(run_result)]
    lines = [
        Line(one.label, gains(run_result, one)[0][at].tolist(), colour=colours.index(one.name)) for one in scenarios
    ]
    return Chart(title, "bar", [run_result.key_label(key) for key in series.keys], lines, y_label=OF_SPENDING)
