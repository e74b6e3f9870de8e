"""A CGE run's first page: the lasting gain, GDP, the budget, prices, jobs and poverty, and who gains."""

from dataclasses import replace

import numpy as np

from tarazu.economies.cge.reporting.answer import (
    OF_SPENDING,
    WELFARE,
    best_and_worst_household,
    dated_title,
    first_scenario,
    gains,
    has_several_years,
    in_words,
    scenario_bars,
    welfare_paths,
)
from tarazu.economies.cge.reporting.baseline import baseline_exhibits, baselines, growth_in_words
from tarazu.economies.cge.reporting.lasting_gain_page import (
    ALIKE,
    at_other_discount_rates,
    bias_to_investment,
    lasting_gain_headline,
    verdict_on,
    years_against_the_verdict,
)
from tarazu.economies.cge.reporting.over_time import discount_rate
from tarazu.economies.cge.reporting.rents import changes_rents
from tarazu.frame.answer import compared, courses_of, period_name
from tarazu.frame.comparison import MOST_LINES, PERCENT, YEAR, comparison_tables
from tarazu.frame.exhibits import MOST_SENTENCES, Chart, FirstPage, Table, format_number
from tarazu.frame.first_page import (
    Headline,
    Paths,
    headline_of,
    headline_table,
    if_moving,
    original_comparison,
    rivals,
    tell_result,
)
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, join, numeral

_MOST_HOUSEHOLDS = 24
_MOST_BARS = 12
_MOST_RANKINGS = 2
_FADED = 0.5
"""A shock has passed if less than this share of its largest effects on households and GDP is left at the end."""
_NARROW = 0.25
"""No household is named as best or worst off if their gains differ by less than this share of the largest."""
_RETURNS = Message(
    'In "{label}" in {when}, public capital earns {public}% a year and private capital {private}%, after depreciation.'
)
_LASTING_GAIN = Message(
    "The lasting gain is the share of households' spending that, gained every year, is worth as much as the scenario, "
    "with what it leaves behind, at a discount rate of {rate}%."
)
_COST_PUSH = Message("Cost push is the rise in consumer prices if costs are passed on in full; it is not inflation.")


def first_page(run_result: RunResult, assumed: list[str]) -> FirstPage:
    groups = rivals(run_result)
    if not groups:
        return _page_of_base(run_result, assumed)
    year, main = shown_year(run_result), groups[0]
    answer = [sentence for group in groups[:_MOST_RANKINGS] for sentence in verdict_on(run_result, group)]
    assumed = [*assumed, *growth_in_words(run_result, alone=True), *_returns(run_result, main[0])]
    if has_several_years(run_result):
        # These follow the sentence on the main scenarios, which they qualify.
        answer[1:1] = [*years_against_the_verdict(run_result, main), *at_other_discount_rates(run_result, main)]
        assumed += bias_to_investment(run_result, main[0])
    answer += tell_result(run_result, courses_of(run_result, "real_gdp"), main, year)[:1]
    answer += _who_gains(run_result, main, year)
    others = [courses_of(run_result, name) for name in ("poverty_rate", "closing_debt_to_gdp", "total_jobs")]
    for paths in (_cost_push(run_result, year), *others, courses_of(run_result, "deficit_to_gdp")):
        answer += tell_result(run_result, if_moving(paths), main, year)[:1]
    charts = [_welfare_chart(run_result)] if has_several_years(run_result) else []
    # With one household there is no question of who gains, but there is one of which activities do.
    if not has_several_years(run_result) or len(main[0].series["equivalent_variation"].keys) == 1:
        charts.append(_activities_chart(run_result, year))
    charts += who_gains_chart(run_result, year)
    return FirstPage(answer[:MOST_SENTENCES], _table(run_result, year), charts, assumed)


def _page_of_base(run_result: RunResult, assumed: list[str]) -> FirstPage:
    exhibits = [item for baseline in baselines(run_result)[:1] for item in baseline_exhibits(run_result, baseline)]
    exhibits += comparison_tables(run_result, Message("Main results"), ["real_gdp", "exports", "imports"])
    table = next(item for item in exhibits if isinstance(item, Table))
    return FirstPage(in_words(run_result), table, [item for item in exhibits if isinstance(item, Chart)], assumed)


def shown_year(run_result: RunResult) -> int:
    """The position of the year that the page shows: the last, or the worst or best year of a shock that has passed."""
    by_household = [np.abs(gains(run_result, scenario).by_household).max(axis=1) for scenario in compared(run_result)]
    on_households = np.max(by_household, axis=0)
    on_gdp = np.abs([path.values for path in courses_of(run_result, "real_gdp").values()]).max(axis=0)
    has_passed = all(effect[-1] < _FADED * effect.max() for effect in (on_households, on_gdp))
    return int(on_households.argmax()) if has_passed else len(on_households) - 1


def _who_gains(run_result: RunResult, scenarios: list[ScenarioResult], year: int) -> list[str]:
    """A sentence on the scenario in which households differ most."""
    widest = max(scenarios, key=lambda scenario: np.ptp(gains(run_result, scenario).by_household[year]))
    gain = gains(run_result, widest).by_household[year]
    # A small difference between households may rest only on how the SAM shares out their incomes.
    if np.ptp(gain) < max(ALIKE, _NARROW * np.abs(gain).max()):
        return []
    return [best_and_worst_household(run_result, widest, year)]


def _cost_push(run_result: RunResult, year: int) -> Paths:
    """Cost push leaves out the scarcity that a quota causes, so it would understate what a quota does to prices."""
    paths = courses_of(run_result, "cost_push")
    return {
        name: path
        for name, path in paths.items()
        if not changes_rents(run_result, run_result.scenarios[name], year, ["quota_rent"])
    }


def _returns(run_result: RunResult, scenario: ScenarioResult) -> list[str]:
    """What capital earns in the scenario's comparison. That decides whether public investment pays."""
    comparison = original_comparison(run_result, scenario)
    names = ("public_capital_return", "private_capital_return")
    if not comparison or any(name not in comparison.series for name in names):
        return []
    public, private = (numeral(format_number(100 * comparison.path(name)[-1], 1)) for name in names)
    when = period_name(run_result, int(comparison.series[names[0]].periods[-1]))
    return [_RETURNS.format(label=comparison.label, when=when, public=public, private=private)]


def _lowest_price_to_border(run_result: RunResult, year: int) -> Headline:
    """Of the goods whose price some scenario ties to the border, the one that stays furthest below it."""
    having = [scenario for scenario in run_result.scenarios.values() if "has_border_price" in scenario.series]
    goods = {
        key
        for scenario in having
        for key, is_tied in zip(scenario.series["has_border_price"].keys, scenario.series["has_border_price"].values.T)
        if is_tied.any()
    }
    lowest = {
        scenario.name: 100 * min(float(scenario.path("price_to_border", *key)[year]) for key in goods)
        for scenario in having
        if goods and not scenario.stands_for
    }
    return Headline(Message("Lowest price, level, % of the border price"), lowest)


def _table(run_result: RunResult, year: int) -> Table | None:
    """The scenarios against those of the results that matter which the run has."""
    base = first_scenario(run_result)
    years = base.series["real_gdp"].periods

    def change(variable: str, name: Message) -> Headline:
        return headline_of(if_moving(courses_of(run_result, variable)), year, name)

    def level(variable: str, heading: Message, at: int) -> Headline:
        having = [scenario for scenario in run_result.scenarios.values() if variable in scenario.series]
        paths = {scenario.name: scenario.path(variable) for scenario in having if not scenario.stands_for}
        return Headline(heading, {name: 100 * float(path[at]) for name, path in paths.items()})

    deficit = headline_of(courses_of(run_result, "deficit_to_gdp"), year)
    cost_push = if_moving(_cost_push(run_result, year))
    at_end = Message("{name}, level in {when}, % of GDP", name="", when=period_name(run_result, int(years[-1])))
    headlines = [
        lasting_gain_headline(run_result),
        headline_of(courses_of(run_result, "real_gdp"), year),
        change("private_investment", Message("Private investment")),
        replace(deficit, heading=Message("Deficit, points of GDP")),
        level("closing_debt_to_gdp", at_end.format(name=Message("Public debt")), -1),
        change("closing_foreign_debt_to_gdp", Message("Foreign debt to GDP")),
        replace(headline_of(cost_push, year), heading=Message("Prices (cost push), %")),
        _lowest_price_to_border(run_result, year),
        change("total_jobs", Message("Jobs")),
        headline_of(_unemployment(run_result), year),
        change("poverty_rate", Message("Poverty rate")),
        change("total_emissions", Message("Emissions")),
    ]
    title, notes = Message("What changes"), [_COST_PUSH] if cost_push else []
    if cost_push and len(cost_push) < len(courses_of(run_result, "cost_push")):
        notes.append(Message("It cannot measure the scarcity that a quota causes, and is then left blank."))
    if len(years) > 1:
        title = Message("What changes in {when}", when=period_name(run_result, int(years[year])))
        notes.insert(0, _LASTING_GAIN.format(rate=f"{100 * discount_rate(base):g}"))
    return headline_table(run_result, title, headlines, join(notes) if notes else "")


def _unemployment(run_result: RunResult) -> Paths:
    """That of the first kind of labour that has any, unless the run counts jobs."""
    series = first_scenario(run_result).series
    if "unemployment" not in series or "total_jobs" in series:
        return {}
    return if_moving(courses_of(run_result, "unemployment", series["unemployment"].keys[0]))


def _welfare_chart(run_result: RunResult) -> Chart:
    paths, main = welfare_paths(run_result), rivals(run_result)[0][:MOST_LINES]
    lines = [scenario_bars(run_result, scenario, paths[scenario.name].values) for scenario in main]
    return Chart(WELFARE, "line", paths[main[0].name].periods.tolist(), lines, YEAR, OF_SPENDING)


def _activities_chart(run_result: RunResult, year: int) -> Chart:
    """The activities whose output changes most in one year."""
    scenarios = compared(run_result)[:MOST_LINES]
    changes = np.nan_to_num([run_result.change(scenario, "activity_output") for scenario in scenarios])[:, year]
    shown = np.sort(np.argsort(-np.abs(changes).max(axis=0))[:_MOST_BARS])
    series = scenarios[0].series["activity_output"]
    title = Message("{name}: change") if len(series.keys) <= _MOST_BARS else Message("{name}: the largest changes")
    title = dated_title(run_result, title.format(name=run_result.label("activity_output")), series.periods, year)
    lines = [scenario_bars(run_result, scenario, change[shown]) for scenario, change in zip(scenarios, changes)]
    chart = Chart(title, "bar", [], lines, y_label=PERCENT)
    chart.x = [run_result.key_label(series.keys[position]) for position in shown]
    return _as_dots_if_crowded(chart)


def who_gains_chart(run_result: RunResult, year: int) -> list[Chart]:
    """Each household's gain in one year. Of very many households, those that gain or lose most are shown."""
    scenarios = compared(run_result)[:MOST_LINES]
    series = scenarios[0].series["equivalent_variation"]
    if len(series.keys) == 1:
        return []
    title = Message("Gain by household")
    values = np.array([gains(run_result, scenario).by_household[year] for scenario in scenarios])
    # Whoever is assumed to get the rents would come out best, so only what prices do is shown.
    if any(changes_rents(run_result, scenario, year) for scenario in scenarios):
        title = Message("Who does better than the average, through prices alone")
        scenarios = [scenario for scenario in scenarios if "gain_from_prices" in scenario.series]
        values = np.array([100 * scenario.series["gain_from_prices"].values[year] for scenario in scenarios])
    shown = np.sort(np.argsort(-np.abs(values).max(axis=0))[:_MOST_HOUSEHOLDS])
    if len(shown) < len(series.keys):
        title = Message(
            "{title} (the largest {count} of {total})", title=title, count=len(shown), total=values.shape[1]
        )
    lines = [scenario_bars(run_result, scenario, gain[shown]) for scenario, gain in zip(scenarios, values)]
    chart = Chart(dated_title(run_result, title, series.periods, year), "bar", [], lines, y_label=OF_SPENDING)
    chart.x = [run_result.key_label(series.keys[position]) for position in shown]
    return [_as_dots_if_crowded(chart)]


def _as_dots_if_crowded(chart: Chart) -> Chart:
    return replace(chart, kind="dots") if len(chart.x) * len(chart.lines) > _MOST_BARS else chart
