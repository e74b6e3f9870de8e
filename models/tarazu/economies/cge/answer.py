"""A CGE run's answer in words, and the chart that shows it."""

import numpy as np

from tarazu.arrays import Floats
from tarazu.exhibits import Chart, Line, format_number
from tarazu.findings import Findings, ScenarioResult
from tarazu.frame import answer
from tarazu.frame.answer import IN_PERCENT, Course, compared, courses_of, period_name, signed
from tarazu.frame.charts import by_colour, scenario_charts
from tarazu.frame.comparison import MOST_LINES, YEAR
from tarazu.text import Phrase, Text, join, numeral

WELFARE = Text("Household welfare", "رفاه خانوارها")
OF_SPENDING = Text("% of spending", "درصد مخارج")
_POLICY = ("poverty_rate", "total_emissions", "public_debt_to_gdp")
_YEARS_AHEAD = Text(
    "Households are better off in {count} of the {years} years.",
    "خانوارها در {count} سال از {years} سال وضع بهتری دارند.",
)
_WHO = Text(
    "In {when}, {best} fares best ({high} of spending) and {worst} worst ({low}).",
    "در {when}، بهترین وضع از آنِ {best} ({high} مخارج) و بدترین از آنِ {worst} ({low}) است.",
)
_MOVER = Text(
    "Output moves most in {name}: {value} in {when}.", "بیشترین تغییر تولید در {name} است: {value} در {when}."
)
_UNDER = Text('Households differ most under "{label}".', "بیشترین تفاوت میان خانوارها در «{label}» است.")
_GROWTH = Text(
    "Changes are from the comparison in the same year, and welfare is a share of spending. "
    'In "{label}", real GDP grows by {rate}% a year from {first} to {last}.',
    "تغییرها نسبت به مبنای مقایسه در همان سال، و رفاه نسبت به مخارج است. در «{label}»، تولید ناخالص حقیقی از {first} "
    "تا {last} سالانه {rate} درصد رشد می‌کند.",
)
_BASE_ONLY = Text(
    "This run has no scenario to compare. The model reproduces the SAM, with a GDP of {gdp} ({money}).",
    "این اجرا سناریویی برای مقایسه ندارد. مدل ماتریس را با تولید ناخالص {gdp} ({money}) بازتولید می‌کند.",
)


def gains(findings: Findings, scenario: ScenarioResult) -> tuple[Floats, Floats]:
    """By year, in per cent of the comparison's spending: each household's, and that of all together."""
    gain = scenario.series["equivalent_variation"]
    spending = findings.scenarios[scenario.compare_to or scenario.name].series["household_spending"].like(gain)
    return 100 * gain.values / spending, 100 * gain.values.sum(axis=1) / spending.sum(axis=1)


def main_courses(findings: Findings) -> list[dict[str, Course]]:
    welfare = {
        one.name: Course(WELFARE, one.series["gdp"].periods, gains(findings, one)[1], IN_PERCENT)
        for one in compared(findings)
    }
    first = next(iter(findings.scenarios.values())).series
    jobless = (
        [courses_of(findings, "unemployment", key) for key in first["unemployment"].keys[:1]]
        if "unemployment" in first
        else []
    )
    return [
        own
        for own in (
            courses_of(findings, "real_gdp"),
            welfare,
            *(courses_of(findings, name) for name in _POLICY),
            *jobless,
        )
        if own
    ]


def in_words(findings: Findings) -> list[Phrase]:
    scenarios, first = compared(findings), next(iter(findings.scenarios.values()))
    told = answer.tell_all(findings, main_courses(findings))
    if not scenarios:
        told = [_BASE_ONLY.format(gdp=format_number(first.path("gdp")[0], 1), money=findings.money)] * (
            not first.changes
        )
    elif len(scenarios) <= answer.TOLD_ONE_BY_ONE:
        told = [
            join([text, *_years_ahead(findings, one), *_who(findings, one), *_mover(findings, one)])
            for text, one in zip(told, scenarios)
        ]
    else:
        widest = max(scenarios, key=lambda one: np.ptp(gains(findings, one)[0], axis=1).max())
        told += [join([_UNDER.format(label=widest.label), *who]) for who in [_who(findings, widest)] if who]
    return [*told, *growth_in_words(findings)]


def growth_in_words(findings: Findings) -> list[Text]:
    base = next(one for one in findings.scenarios.values() if not one.compare_to)
    gdp, years = base.path("real_gdp"), base.series["real_gdp"].periods
    if len(years) == 1:
        return []
    rate = 100 * ((gdp[-1] / gdp[0]) ** (1 / (len(years) - 1)) - 1)
    first, last = (period_name(findings, int(years[at])) for at in (0, -1))
    return [_GROWTH.format(label=base.label, rate=numeral(f"{rate:.1f}"), first=first, last=last)]


def _years_ahead(findings: Findings, scenario: ScenarioResult) -> list[Text]:
    total = gains(findings, scenario)[1]
    ahead = int((total > 1e-6).sum())
    return [_YEARS_AHEAD.format(count=ahead, years=len(total))] if ahead and (total < -1e-6).any() else []


def telling_year(findings: Findings, scenario: ScenarioResult) -> int:
    """The one in which some household gains or loses most."""
    return int(np.abs(gains(findings, scenario)[0]).max(axis=1).argmax())


def _who(findings: Findings, scenario: ScenarioResult) -> list[Text]:
    series, at = scenario.series["equivalent_variation"], telling_year(findings, scenario)
    own = gains(findings, scenario)[0][at]
    if np.ptp(own) < 1e-4:
        return []
    best, worst = (findings.key_label(series.keys[int(h)]) for h in (own.argmax(), own.argmin()))
    high, low = (IN_PERCENT.format(value=signed(value)) for value in (own.max(), own.min()))
    return [
        _WHO.format(when=period_name(findings, int(series.periods[at])), best=best, worst=worst, high=high, low=low)
    ]


def _mover(findings: Findings, scenario: ScenarioResult) -> list[Text]:
    series, changes = scenario.series["activity_output"], findings.change(scenario, "activity_output")
    if changes is None or len(series.keys) == 1 or np.abs(changes).max() < 1e-4:
        return []
    at, a = np.unravel_index(np.abs(changes).argmax(), changes.shape)
    value, when = IN_PERCENT.format(value=signed(changes[at, a])), period_name(findings, int(series.periods[at]))
    return [_MOVER.format(name=findings.key_label(series.keys[a]), value=value, when=when)]


def welfare_chart(findings: Findings) -> list[Chart]:
    """Over the years; or by household, for a single year."""
    scenarios = compared(findings)[:MOST_LINES]
    if not scenarios:
        return []
    series = scenarios[0].series["equivalent_variation"]
    if len(series.periods) == 1:
        return [household_chart(findings, scenarios)]
    paths = {one.name: gains(findings, one)[1] for one in scenarios}
    return scenario_charts(findings, WELFARE, series.periods, paths, YEAR, OF_SPENDING)


def household_chart(findings: Findings, scenarios: list[ScenarioResult]) -> Chart:
    series = scenarios[0].series["equivalent_variation"]
    at = telling_year(findings, max(scenarios, key=lambda one: np.abs(gains(findings, one)[0]).max()))
    title = Text("Gain by household", "منفعت هر خانوار")
    title = join([title, period_name(findings, int(series.periods[at]))], ", ") if len(series.periods) > 1 else title
    colours = [one.name for one in by_colour(findings)]
    lines = [Line(one.label, gains(findings, one)[0][at].tolist(), colour=colours.index(one.name)) for one in scenarios]
    return Chart(title, "bar", [findings.key_label(key) for key in series.keys], lines, y_label=OF_SPENDING)
