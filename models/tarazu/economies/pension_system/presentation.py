"""The deficit with and without each reform, who pays, and the ageing behind it."""

import numpy as np

from tarazu.frame.answer import IN_PERCENT, IN_POINTS, compared, headed, signed
from tarazu.frame.comparison import MOST_LINES, PERCENT, SCENARIO, SUMMARY, YEAR, comparison_tables
from tarazu.frame.exhibits import CHANGE, Chart, Entry, Line, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, numeral

_SHOWN_YEARS, _TOLD_YEAR = 75, 25
_TOTALS = (
    "pension_deficit pension_spending pension_contributions basic_spending accrued_rights "
    "replacement_rate retirement_age "
    "contribution_rate benefit_scale dependency_ratio consumption_tax interest_rate wage capital_output_ratio "
    "output_per_head foreign_assets"
).split()
_OF_OUTPUT, _BIRTH = Message("% of output"), Message("Year of birth")
_REFORM = Message("The deficit of {year} differs by {change} of output: it is {own}%, against {other}%.")
_LOSES = Message("{group} born in {born} lose most ({gain} of consumption).")
_GAINS = Message("{group} born in {born} gain most ({gain} of consumption).")
_BASE = Message('Under "{label}" the deficit is {first}% of output in {start}, {then}% in {year} and {last}% in {end}.')
_FROZEN = Message(
    "A period is a year. The base year is a steady state with its population frozen, and ageing becomes known "
    "the year after, so levels jump then: read the differences between scenarios first. Amounts are per unit of "
    "productivity, which grows by {growth}% a year. Unless a target says otherwise, the consumption tax pays the "
    "deficit."
)
_FULL_CAREERS = Message(
    "Everyone works from the first age, and service has no ceiling. So a new pension is {rate}% of insured "
    "earnings in the base year, and that rises with later retirement."
)


def present(run_result: RunResult) -> list[Section]:
    scenarios = sorted(run_result.scenarios.values(), key=lambda one: one.compare_to is None)[-MOST_LINES:]
    base = scenarios[-1]
    years = base.series["output"].periods[:-1][: _SHOWN_YEARS + 1]
    at = min(_TOLD_YEAR, len(years) - 1)

    def chart(name: str, unit: Message = _OF_OUTPUT) -> Chart:
        lines = [Line(one.label, (100 * one.path(name)[: len(years)]).tolist()) for one in scenarios]
        return Chart(run_result.label(name), "line", years.tolist(), lines, YEAR, unit)

    rate = np.nan_to_num(base.series["replacement_rate"].values[0]).max()
    paragraphs: list[str] = [
        _FROZEN.format(growth=f"{100 * base.path('productivity_growth')[0]:.3g}"),
        _FULL_CAREERS.format(rate=f"{100 * rate:.0f}"),
    ]
    charts = [chart(name) for name in ("pension_spending", "pension_contributions")]
    charts += [chart(name, PERCENT) for name in ("consumption_tax", "interest_rate")]
    title = Message("The fund and the economy")
    return [
        Section(
            SUMMARY,
            [_deficits(run_result, years.tolist()), _balances(run_result), chart("pension_deficit")],
            paragraphs,
            lead=_in_words(run_result, base, at, len(years) - 1),
        ),
        *_who_pays(run_result),
        Section(title, [*comparison_tables(run_result, title, _TOTALS, at), *charts]),
        Section(Message("Population"), [_pyramid(base, len(years)), chart("dependency_ratio", PERCENT)]),
    ]


def _in_words(run_result: RunResult, base: ScenarioResult, at: int, end: int) -> list[str]:
    years, told = base.series["output"].periods, list[str]()
    for one in compared(run_result):
        own, other = (
            100 * s.path("pension_deficit")[at] for s in (one, run_result.scenarios[one.compare_to or one.name])
        )
        change = IN_POINTS.format(value=signed(own - other))
        sentences = [
            _REFORM.format(year=years[at], change=change, own=numeral(f"{own:.1f}"), other=numeral(f"{other:.1f}"))
        ]
        series = one.series["welfare_gain"]
        gains = 100 * np.nan_to_num(series.values[series.periods <= years[end]])
        for words, sign in ((_LOSES, -1), (_GAINS, 1)):
            born, group = np.unravel_index((sign * gains).argmax(), gains.shape)
            if sign * gains[born, group] > 0.005:
                gain = IN_PERCENT.format(value=signed(gains[born, group]))
                sentences.append(
                    words.format(group=run_result.key_label(series.keys[group]), born=series.periods[born], gain=gain)
                )
        told.append(headed(one, sentences))
    first, then, last = (numeral(f"{100 * value:.1f}") for value in base.path("pension_deficit")[[0, at, end]])
    dates = {"start": years[0], "year": years[at], "end": years[end]}
    return [*told, _BASE.format(label=base.label, first=first, then=then, last=last, **dates)]


def _deficits(run_result: RunResult, years: list[int]) -> Table:
    shown = sorted({0, *(at for at in (5, 15, 25, 35, 50, 75) if at < len(years)), len(years) - 1})
    rows: list[list[Entry]] = []
    strong = []
    differences = [(one, run_result.change(one, "pension_deficit")) for one in compared(run_result)]
    levels = [(one, one.series["pension_deficit"].values) for one in run_result.scenarios.values()]
    for heading, paths in (
        (Message("Difference from the comparison, points"), differences),
        (Message("Level, % of output"), levels),
    ):
        if paths:
            strong.append(len(rows))
            rows.append([heading, *[None] * len(shown)])
        rows += [[one.label, *(100 * path[shown, 0]).tolist()] for one, path in paths if path is not None]
    columns: list[str] = [SCENARIO, *(Message("{year}", year=years[at]) for at in shown)]
    return Table(
        Message("The pension deficit"),
        columns,
        rows,
        decimals=[None] + [2] * len(shown),
        strong_rows=strong,
    )


def _balances(run_result: RunResult) -> Table:
    never = Message("never")
    rows: list[list[Entry]] = [
        [
            one.label,
            100 * float(one.path("accrued_rights")[0]),
            100 * float(one.path("balancing_rise")[0]),
            never if np.isnan(year := one.path("reserves_run_out")[0]) else int(year),
        ]
        for one in run_result.scenarios.values()
    ]
    columns: list[str] = [
        SCENARIO,
        Message("Rights accrued by the base year, % of output"),
        Message("Rise in contributions that balances 75 years, points"),
        run_result.label("reserves_run_out"),
    ]
    return Table(Message("The actuarial balance"), columns, rows, decimals=[None, 0, 1])


def _who_pays(run_result: RunResult) -> list[Section]:
    if not (scenarios := compared(run_result)):
        return []
    series = scenarios[0].series["welfare_gain"]
    births = series.periods[series.periods <= scenarios[0].series["output"].periods[0] + _SHOWN_YEARS // 2]
    groups, charts = [run_result.key_label(key) for key in series.keys], []
    picked = np.flatnonzero(births % 10 == 0) if len(births) > 20 else np.arange(len(births))
    rows: list[list[Entry]] = []
    strong = []
    for one in scenarios:
        gains = 100 * one.series["welfare_gain"].values[: len(births)]
        lines = [Line(group, own.tolist()) for group, own in zip(groups, gains.T)]
        charts.append(Chart(one.label, "line", births.tolist(), lines, _BIRTH, Message("% of consumption")))
        strong.append(len(rows))
        rows += [
            [one.label, *[None] * len(picked)],
            *([group, *own[picked].tolist()] for group, own in zip(groups, gains.T)),
        ]
    title = Message("Gain by year of birth, % of consumption for the rest of life")
    columns: list[str] = ["", *(Message("{year_of_birth}", year_of_birth=year) for year in births[picked])]
    table = Table(title, columns, rows, decimals=[None] + [CHANGE] * len(picked), strong_rows=strong)
    return [Section(Message("Who pays"), [table, *charts[:MOST_LINES]])]


def _pyramid(scenario: ScenarioResult, years: int) -> Chart:
    series = scenario.series["population"]
    ages = np.array([int(age) for (age,) in series.keys])
    bands = [ages // 5 == band for band in np.unique(ages // 5)[::-1]]
    names: list[Entry] = [Message("{low} to {high}", low=ages[band][0], high=ages[band][-1]) for band in bands]
    lines = [
        Line(
            Message("{year}", year=series.periods[at]),
            [float(100 * series.values[at, band].sum() / series.values[at].sum()) for band in bands],
        )
        for at in sorted({0, years // 3, years - 1})
    ]
    return Chart(Message("The population pyramid"), "bar", names, lines, y_label=Message("% of adults"))
