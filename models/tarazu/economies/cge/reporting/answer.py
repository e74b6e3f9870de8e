"""A CGE run's answer in words, and the chart that shows it."""

from typing import NamedTuple

import numpy as np

from tarazu.economies.cge.reporting.baseline import growth_in_words
from tarazu.economies.cge.reporting.over_time import (
    comparison_of,
    lasting_gain_in_words,
    lasting_gains_table,
    range_of_lasting_gains,
)
from tarazu.economies.cge.reporting.rents import changes_rents, who_gains_beside_rents
from tarazu.frame.answer import (
    IN_PERCENT,
    TOLD_ONE_BY_ONE,
    ChangePath,
    compared,
    courses_of,
    headed,
    period_name,
    signed,
    tell,
    tell_all,
)
from tarazu.frame.charts import by_colour, scenario_charts
from tarazu.frame.comparison import MOST_LINES, YEAR, has_changes
from tarazu.frame.exhibits import Chart, Line, Table, format_number
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.arrays import Floats, Ints
from tarazu.support.messages import Message, join

WELFARE = Message("Household welfare")
OF_SPENDING = Message("% of spending")
_POLICY_RESULTS = ("total_jobs", "poverty_rate", "total_emissions", "closing_debt_to_gdp")
_NEGLIGIBLE = 1e-4
"""A difference of fewer percentage points than this is not worth a sentence."""


class Gains(NamedTuple):
    """The equivalent variation in each year, in per cent of spending in the comparison."""

    by_household: Floats
    total: Floats


def gains(run_result: RunResult, scenario: ScenarioResult) -> Gains:
    gain = scenario.series["equivalent_variation"]
    spending = comparison_of(run_result, scenario).series["household_spending"].like(gain)
    return Gains(100 * gain.values / spending, 100 * gain.values.sum(axis=1) / spending.sum(axis=1))


def first_scenario(run_result: RunResult) -> ScenarioResult:
    return next(iter(run_result.scenarios.values()))


def year_of_largest_effect(run_result: RunResult, scenario: ScenarioResult) -> int:
    """The position of the year in which some household gains or loses most."""
    return int(np.abs(gains(run_result, scenario).by_household).max(axis=1).argmax())


def welfare_paths(run_result: RunResult) -> dict[str, ChangePath]:
    """The gain of all households together, by scenario."""
    return {
        scenario.name: ChangePath(
            WELFARE, scenario.series["gdp"].periods, gains(run_result, scenario).total, IN_PERCENT, Message("%")
        )
        for scenario in compared(run_result)
    }


def headline_paths(run_result: RunResult) -> list[dict[str, ChangePath]]:
    """The results that the first page tells. Each has its path of changes in each scenario."""
    results = [courses_of(run_result, "real_gdp"), welfare_paths(run_result), cost_push_paths(run_result)]
    results += [courses_of(run_result, name) for name in _POLICY_RESULTS]
    if unemployment := first_scenario(run_result).series.get("unemployment"):
        results += [courses_of(run_result, "unemployment", key) for key in unemployment.keys[:1]]
    return [paths for paths in results if paths]


def has_several_years(run_result: RunResult) -> bool:
    return len(first_scenario(run_result).series["real_gdp"].periods) > 1


def cost_push_paths(run_result: RunResult) -> dict[str, ChangePath]:
    """The cost push of the scenarios that have any. A range over many scenarios must count those without, too."""
    paths = courses_of(run_result, "cost_push")
    moving = {name: path for name, path in paths.items() if path.moves}
    return paths if moving and len(paths) > TOLD_ONE_BY_ONE else moving


def _compared_with(run_result: RunResult, scenario: ScenarioResult) -> list[Message]:
    policy = policy_beneath(run_result, scenario)
    return [Message('These changes are measured from "{policy}".', policy=policy)] if policy else []


def lasting_gains_first(run_result: RunResult, results: list[dict[str, ChangePath]]) -> list[str]:
    """Paragraphs on these results, which open with the lasting gain if the run has several years."""
    scenarios = compared(run_result)
    is_over_time = has_several_years(run_result)
    if len(scenarios) > TOLD_ONE_BY_ONE:
        ranges = tell_all(run_result, results)
        return [range_of_lasting_gains(scenarios), *ranges] if is_over_time else ranges
    paragraphs: list[str] = []
    for scenario, welfare in zip(scenarios, welfare_paths(run_result).values()):
        sentences = lasting_gain_in_words(run_result, scenario, welfare) if is_over_time else []
        sentences += [tell(run_result, paths[scenario.name]) for paths in results if scenario.name in paths]
        paragraphs.append(headed(scenario, [*sentences, *_compared_with(run_result, scenario)]))
    return paragraphs


def lasting_gains(run_result: RunResult) -> list[Table]:
    """The table of lasting gains, if the run has several years and a scenario to compare."""
    welfare = welfare_paths(run_result)
    return [lasting_gains_table(run_result, welfare)] if welfare and has_several_years(run_result) else []


def in_words(run_result: RunResult) -> list[str]:
    """The paragraphs of the first page."""
    scenarios = compared(run_result)
    if not scenarios:
        return [*_base_in_words(run_result), *growth_in_words(run_result)]
    paragraphs = lasting_gains_first(run_result, headline_paths(run_result))
    if len(scenarios) <= TOLD_ONE_BY_ONE:
        details = (_years_better_off, _who_gains_most, _largest_change_of_output)
        paragraphs = [
            join([paragraph, *(sentence for detail in details for sentence in detail(run_result, scenario))])
            for paragraph, scenario in zip(paragraphs, scenarios)
        ]
    else:
        widest = max(scenarios, key=lambda scenario: np.ptp(gains(run_result, scenario).by_household, axis=1).max())
        if households := _who_gains_most(run_result, widest):
            opening = Message('Households differ most under "{label}".', label=widest.label)
            paragraphs.append(join([opening, *households]))
    return [*paragraphs, *growth_in_words(run_result)]


def _base_in_words(run_result: RunResult) -> list[Message]:
    base = first_scenario(run_result)
    if base.is_baseline:
        sentence = Message("This run has a baseline and no scenario to compare with it. GDP starts at {gdp} ({money}).")
        return [sentence.format(gdp=format_number(base.path("gdp")[0], 1), money=run_result.money)]
    if base.changes:
        return []
    sentence = Message(
        "This run has no scenario to compare. The model reproduces the SAM, with a GDP of {gdp} ({money})."
    )
    return [sentence.format(gdp=format_number(base.path("gdp")[0], 1), money=run_result.money)]


def _years_better_off(run_result: RunResult, scenario: ScenarioResult) -> list[Message]:
    """A sentence, if households gain in some years and lose in others."""
    total = gains(run_result, scenario).total
    better, worse = int((total > 1e-6).sum()), int((total < -1e-6).sum())
    if not better or not worse:
        return []
    return [Message("Households are better off in {count} of the {years} years.", count=better, years=len(total))]


def _who_gains_most(run_result: RunResult, scenario: ScenarioResult) -> list[Message]:
    year = year_of_largest_effect(run_result, scenario)
    if np.ptp(gains(run_result, scenario).by_household[year]) < _NEGLIGIBLE:
        return []
    return [best_and_worst_household(run_result, scenario, year)]


def best_and_worst_household(run_result: RunResult, scenario: ScenarioResult, year: int) -> Message:
    if changes_rents(run_result, scenario, year):
        return who_gains_beside_rents(run_result, scenario, year)
    series, gain = scenario.series["equivalent_variation"], gains(run_result, scenario).by_household[year]
    return Message(
        'Under "{label}" in {when}, {best} fares best ({high} of spending) and {worst} worst ({low}).',
        label=scenario.label,
        when=period_name(run_result, int(series.periods[year])),
        best=run_result.key_label(series.keys[gain.argmax()]),
        worst=run_result.key_label(series.keys[gain.argmin()]),
        high=IN_PERCENT.format(value=signed(gain.max())),
        low=IN_PERCENT.format(value=signed(gain.min())),
    )


def _largest_change_of_output(run_result: RunResult, scenario: ScenarioResult) -> list[Message]:
    series, changes = scenario.series["activity_output"], run_result.change(scenario, "activity_output")
    if changes is None or len(series.keys) == 1 or np.abs(changes).max() < _NEGLIGIBLE:
        return []
    year, activity = np.unravel_index(np.abs(changes).argmax(), changes.shape)
    sentence = Message(
        "Output moves most in {name}: {value} in {when}.",
        name=run_result.key_label(series.keys[activity]),
        value=IN_PERCENT.format(value=signed(changes[year, activity])),
        when=period_name(run_result, int(series.periods[year])),
    )
    return [sentence]


def welfare_chart(run_result: RunResult) -> list[Chart]:
    """Welfare over the years, or by household if the run has a single year."""
    scenarios = compared(run_result)[:MOST_LINES]
    if not scenarios:
        return []
    years = scenarios[0].series["equivalent_variation"].periods
    if len(years) == 1:
        return [household_chart(run_result, scenarios)]
    return change_charts(run_result, dict(list(welfare_paths(run_result).items())[:MOST_LINES]), OF_SPENDING)


def change_charts(run_result: RunResult, paths: dict[str, ChangePath], unit: Message) -> list[Chart]:
    """A scenario that is compared with another policy is drawn apart, or it would seem to undo that policy."""
    by_policy: dict[Message | None, dict[str, Floats]] = {}
    for name, path in paths.items():
        by_policy.setdefault(policy_beneath(run_result, run_result.scenarios[name]), {})[name] = path.values
    charts = []
    for policy, values in by_policy.items():
        first = paths[next(iter(values))]
        title = Message("{title}, compared with: {policy}", title=first.name, policy=policy) if policy else first.name
        charts += scenario_charts(run_result, title, first.periods, values, YEAR, unit)
    return charts


def policy_beneath(run_result: RunResult, scenario: ScenarioResult) -> Message | None:
    """The label of the scenario's comparison, if that is itself told as a change from something else."""
    comparison = comparison_of(run_result, scenario)
    original = run_result.scenarios.get(comparison.stands_for, comparison)
    return original.label if has_changes(run_result, original) else None


def household_chart(run_result: RunResult, scenarios: list[ScenarioResult]) -> Chart:
    """Each household's gain, in the year of the largest effect of any of the scenarios."""
    series = scenarios[0].series["equivalent_variation"]
    strongest = max(scenarios, key=lambda scenario: np.abs(gains(run_result, scenario).by_household).max())
    year = year_of_largest_effect(run_result, strongest)
    title = dated_title(run_result, Message("Gain by household"), series.periods, year)
    bars = [
        scenario_bars(run_result, scenario, gains(run_result, scenario).by_household[year]) for scenario in scenarios
    ]
    return Chart(title, "bar", [run_result.key_label(key) for key in series.keys], bars, y_label=OF_SPENDING)


def scenario_bars(run_result: RunResult, scenario: ScenarioResult, values: Floats) -> Line:
    """The bars of one scenario, in the colour that it has in every chart."""
    names = [other.name for other in by_colour(run_result)]
    return Line(scenario.label, values.tolist(), colour=names.index(scenario.name))


def dated_title(run_result: RunResult, title: Message, years: Ints, position: int) -> Message:
    """The title of a chart of one year, which names that year if the run has several."""
    return join([title, period_name(run_result, int(years[position]))], ", ") if len(years) > 1 else title
