"""The deficit with and without each reform, who pays, and the ageing behind it."""

import numpy as np

from tarazu.exhibits import CHANGE, Chart, Entry, Line, Section, Table
from tarazu.findings import Findings, ScenarioResult
from tarazu.frame.answer import IN_PERCENT, IN_POINTS, compared, headed, signed
from tarazu.frame.comparison import MOST_LINES, PERCENT, SCENARIO, SUMMARY, YEAR, comparison_tables
from tarazu.text import Phrase, Text, numeral

_SHOWN_YEARS, _TOLD_YEAR = 75, 25
_TOTALS = (
    "pension_deficit pension_spending pension_contributions basic_spending accrued_rights "
    "replacement_rate retirement_age "
    "contribution_rate benefit_scale dependency_ratio consumption_tax interest_rate wage capital_output_ratio "
    "output_per_head foreign_assets"
).split()
_OF_OUTPUT, _BIRTH = Text("% of output", "درصد تولید"), Text("Year of birth", "سال تولد")
_REFORM = Text(
    "The deficit of {year} differs by {change} of output: it is {own}%, against {other}%.",
    "کسری سال {year} به اندازه {change} تولید فرق می‌کند: {own} درصد در برابر {other} درصد.",
)
_LOSES = Text(
    "{group} born in {born} lose most ({gain} of consumption).",
    "بیشترین زیان از آنِ {group} (متولد {born}) است: {gain} مصرف.",
)
_GAINS = Text(
    "{group} born in {born} gain most ({gain} of consumption).",
    "بیشترین سود از آنِ {group} (متولد {born}) است: {gain} مصرف.",
)
_BASE = Text(
    'Under "{label}" the deficit is {first}% of output in {start}, {then}% in {year} and {last}% in {end}.',
    "در «{label}» کسری در {start} برابر {first} درصد تولید، در {year} برابر {then} درصد و در "
    "{end} برابر {last} درصد است.",
)
_FROZEN = Text(
    "A period is a year. The base year is a steady state with its population frozen, and ageing becomes known the year "
    "after, so levels jump then: read the differences between scenarios first. Amounts are per unit of productivity, "
    "which grows by {growth}% a year. Unless a target says otherwise, the consumption tax pays the deficit.",
    "هر دوره یک سال است. سال پایه وضعیتی پایدار با جمعیت ثابت است و سالمندی از سال بعد دانسته می‌شود؛ پس سطوح در آن "
    "سال جهش دارند: نخست تفاوت سناریوها را بخوانید. مقادیر به ازای واحد بهره‌وری‌اند که سالانه {growth} درصد رشد "
    "می‌کند. اگر هدفی جز این نگوید، کسری را مالیات بر مصرف می‌پردازد.",
)
_FULL_CAREERS = Text(
    "Everyone works from the first age, and service has no ceiling. So a new pension is {rate}% of insured earnings "
    "in the base year, and that rises with later retirement.",
    "همه از نخستین سن کار می‌کنند و سابقه سقف ندارد. پس در سال پایه مستمری جدید {rate} درصد دستمزد بیمه‌شده است و با "
    "بازنشستگی دیرتر بالا می‌رود.",
)


def present(findings: Findings) -> list[Section]:
    scenarios = sorted(findings.scenarios.values(), key=lambda one: one.compare_to is None)[-MOST_LINES:]
    base = scenarios[-1]
    years = base.series["output"].periods[:-1][: _SHOWN_YEARS + 1]
    at = min(_TOLD_YEAR, len(years) - 1)

    def chart(name: str, unit: Text = _OF_OUTPUT) -> Chart:
        lines = [Line(one.label, (100 * one.path(name)[: len(years)]).tolist()) for one in scenarios]
        return Chart(findings.label(name), "line", years.tolist(), lines, YEAR, unit)

    rate = np.nan_to_num(base.series["replacement_rate"].values[0]).max()
    paragraphs: list[Phrase] = [
        _FROZEN.format(growth=f"{100 * base.path('productivity_growth')[0]:.3g}"),
        _FULL_CAREERS.format(rate=f"{100 * rate:.0f}"),
    ]
    charts = [chart(name) for name in ("pension_spending", "pension_contributions")]
    charts += [chart(name, PERCENT) for name in ("consumption_tax", "interest_rate")]
    title = Text("The fund and the economy", "صندوق و اقتصاد")
    return [
        Section(
            SUMMARY,
            [_deficits(findings, years.tolist()), _balances(findings), chart("pension_deficit")],
            paragraphs,
            lead=_in_words(findings, base, at, len(years) - 1),
        ),
        *_who_pays(findings),
        Section(title, [*comparison_tables(findings, title, _TOTALS, at), *charts]),
        Section(Text("Population", "جمعیت"), [_pyramid(base, len(years)), chart("dependency_ratio", PERCENT)]),
    ]


def _in_words(findings: Findings, base: ScenarioResult, at: int, end: int) -> list[Phrase]:
    years, told = base.series["output"].periods, list[Phrase]()
    for one in compared(findings):
        own, other = (
            100 * s.path("pension_deficit")[at] for s in (one, findings.scenarios[one.compare_to or one.name])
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
                    words.format(group=findings.key_label(series.keys[group]), born=series.periods[born], gain=gain)
                )
        told.append(headed(one, sentences))
    first, then, last = (numeral(f"{100 * value:.1f}") for value in base.path("pension_deficit")[[0, at, end]])
    dates = {"start": years[0], "year": years[at], "end": years[end]}
    return [*told, _BASE.format(label=base.label, first=first, then=then, last=last, **dates)]


def _deficits(findings: Findings, years: list[int]) -> Table:
    shown = sorted({0, *(at for at in (5, 15, 25, 35, 50, 75) if at < len(years)), len(years) - 1})
    rows: list[list[Entry]] = []
    strong = []
    differences = [(one, findings.change(one, "pension_deficit")) for one in compared(findings)]
    levels = [(one, one.series["pension_deficit"].values) for one in findings.scenarios.values()]
    for heading, paths in (
        (Text("Difference from the comparison, points", "تفاوت با مبنای مقایسه، واحد درصد"), differences),
        (Text("Level, % of output", "سطح، درصد تولید"), levels),
    ):
        if paths:
            strong.append(len(rows))
            rows.append([heading, *[None] * len(shown)])
        rows += [[one.label, *(100 * path[shown, 0]).tolist()] for one, path in paths if path is not None]
    columns: list[Phrase] = [SCENARIO, *(Text(str(years[at]), f"سال {years[at]}") for at in shown)]
    return Table(
        Text("The pension deficit", "کسری بازنشستگی"),
        columns,
        rows,
        decimals=[None] + [2] * len(shown),
        strong_rows=strong,
    )


def _balances(findings: Findings) -> Table:
    never = Text("never", "هرگز")
    rows: list[list[Entry]] = [
        [
            one.label,
            100 * float(one.path("accrued_rights")[0]),
            100 * float(one.path("balancing_rise")[0]),
            never if np.isnan(year := one.path("reserves_run_out")[0]) else int(year),
        ]
        for one in findings.scenarios.values()
    ]
    columns: list[Phrase] = [
        SCENARIO,
        Text("Rights accrued by the base year, % of output", "حقوق انباشته تا سال پایه، درصد تولید"),
        Text("Rise in contributions that balances 75 years, points", "افزایش حق بیمه برای تراز 75 ساله، واحد درصد"),
        findings.label("reserves_run_out"),
    ]
    return Table(Text("The actuarial balance", "تراز بیمه‌سنجی"), columns, rows, decimals=[None, 0, 1])


def _who_pays(findings: Findings) -> list[Section]:
    if not (scenarios := compared(findings)):
        return []
    series = scenarios[0].series["welfare_gain"]
    births = series.periods[series.periods <= scenarios[0].series["output"].periods[0] + _SHOWN_YEARS // 2]
    groups, charts = [findings.key_label(key) for key in series.keys], []
    picked = np.flatnonzero(births % 10 == 0) if len(births) > 20 else np.arange(len(births))
    rows: list[list[Entry]] = []
    strong = []
    for one in scenarios:
        gains = 100 * one.series["welfare_gain"].values[: len(births)]
        lines = [Line(group, own.tolist()) for group, own in zip(groups, gains.T)]
        charts.append(Chart(one.label, "line", births.tolist(), lines, _BIRTH, Text("% of consumption", "درصد مصرف")))
        strong.append(len(rows))
        rows += [
            [one.label, *[None] * len(picked)],
            *([group, *own[picked].tolist()] for group, own in zip(groups, gains.T)),
        ]
    title = Text(
        "Gain by year of birth, % of consumption for the rest of life", "سود رفاهی بر حسب سال تولد، درصد مصرف باقی عمر"
    )
    columns: list[Phrase] = ["", *(Text(str(year), f"متولد {year}") for year in births[picked])]
    table = Table(title, columns, rows, decimals=[None] + [CHANGE] * len(picked), strong_rows=strong)
    return [Section(Text("Who pays", "چه کسی هزینه را می‌پردازد"), [table, *charts[:MOST_LINES]])]


def _pyramid(scenario: ScenarioResult, years: int) -> Chart:
    series = scenario.series["population"]
    ages = np.array([int(age) for (age,) in series.keys])
    bands = [ages // 5 == band for band in np.unique(ages // 5)[::-1]]
    names: list[Entry] = [
        Text("{low} to {high}", "{low} تا {high}").format(low=ages[band][0], high=ages[band][-1]) for band in bands
    ]
    lines = [
        Line(
            Text(str(series.periods[at]), f"سال {series.periods[at]}"),
            [float(100 * series.values[at, band].sum() / series.values[at].sum()) for band in bands],
        )
        for at in sorted({0, years // 3, years - 1})
    ]
    return Chart(
        Text("The population pyramid", "هرم جمعیت"), "bar", names, lines, y_label=Text("% of adults", "درصد بزرگسالان")
    )
