"""Impulse responses, moments, and the variance decomposition."""

from typing import Literal

import numpy as np

from tarazu.economies.minimum_wage.parameters import SHOCKS
from tarazu.economies.minimum_wage.quantities import MAIN, MAIN_PRICES, MAIN_QUANTITIES
from tarazu.economies.minimum_wage.ranking import JUDGED, VolatilityRanking
from tarazu.frame.answer import IN_PERCENT, IN_POINTS, headed, signed
from tarazu.frame.comparison import MOST_LINES, PERCENT, PERIOD, SCENARIO, SUMMARY
from tarazu.frame.exhibits import MOST_SENTENCES, Chart, Entry, FirstPage, Line, Section, Table
from tarazu.frame.first_page import Headline, headline_table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, join

_SHOCK = Message("Shock")
_FROM_STEADY_STATE = Message("% from the steady state")
_PERIODS_SHOWN = 16
_MOST_PERIODS_SHOWN = 200
_MOST_SCENARIOS_TOLD = 6
_MOST_SCENARIOS_CHARTED = 20
_WITH_OUTPUT = Message("Correlation with output")
_PRICES = (*MAIN_PRICES, "nominal_wage", "nominal_minimum_wage")
_TOLD = ("output", "employment", "inflation", "wage", "nominal_wage")
_ON_IMPACT = Message(
    "On impact: output {output}, employment {employment}, inflation {inflation}, the real wage {wage} and the "
    "nominal wage {nominal_wage}."
)
_AT_ONCE = Message(
    'Under "{label}", output moves at once by {output}, employment by {employment}, inflation by {inflation} and the '
    "real wage by {wage}."
)
_VOLATILITY = Message("Output, inflation and employment have standard deviations of {values}.")
_BY_SKILL = ("minimum_wage", "unskilled_employment", "skilled_wage", "skilled_employment")
_PEAK = Message("Output moves most in period {period}: {value}.")
_TIME = Message(
    "A period is a quarter. Results are deviations from a steady state without growth, to which real ones return."
)
_NO_SIZES = Message("The paper prints no shock sizes, so ours are assumed.")


def present(run_result: RunResult) -> list[Section]:
    scenarios = list(run_result.scenarios.values())
    first = scenarios[0]
    shocked = [scenario for scenario in scenarios if "innovation" in scenario.series]
    ranking = VolatilityRanking(run_result)
    sections = [_summary(run_result, shocked, ranking)]
    whose_parameters: list[str] = []
    if ranking.has_differences:
        sections.append(
            Section(Message("Robustness of the ranking"), [ranking.table_of_wins(), ranking.table_by_shock()])
        )
        whose_parameters.append(Message("For the parameters of the scenario: {name}.", name=first.label))
    if shocked:
        charts = [chart for scenario in shocked[:_MOST_SCENARIOS_CHARTED] for chart in _responses(run_result, scenario)]
        sections.append(Section(Message("Responses"), [*charts]))
    return [
        *sections,
        Section(Message("Moments"), [_moments(run_result, first)], whose_parameters),
        Section(Message("Variance decomposition"), [_variance_shares(run_result, first)], whose_parameters),
        Section(
            Message("Every shock"),
            [_every_shock(run_result, first, shock) for shock in SHOCKS],
            [Message("Responses to an innovation of one standard deviation."), *whose_parameters],
            in_report=not ranking.has_differences,
        ),
    ]


def _summary(run_result: RunResult, shocked: list[ScenarioResult], ranking: VolatilityRanking) -> Section:
    first = next(iter(run_result.scenarios.values()))
    # In a random simulation every period has shocks, so none of them shows an impact.
    impulses = [scenario for scenario in shocked if not scenario.settings["seed"]]
    tables: list[Table] = []
    lead: list[str] = []
    if ranking.has_differences:
        tables.append(ranking.table())
        lead += ranking.in_words()
    if impulses:
        tables.append(_impacts(run_result, impulses))
        lead += [_impulse_in_words(scenario) for scenario in impulses[:_MOST_SCENARIOS_TOLD]]
    if impulses and not ranking.has_differences:
        chart = _output_chart(run_result, impulses)
    else:
        chart = _volatility_chart(run_result)
    warnings: list[str] = []
    sources = [parameter.source for parameter in run_result.parameters if parameter.name == "shock_size"]
    if run_result.follows_a_paper and all(source.startswith("assumed") for source in sources):
        warnings.append(_NO_SIZES)
    tables = tables or [_moments(run_result, first)]
    if ranking.has_differences:
        page = FirstPage([*ranking.in_words()], tables[0], [chart], [_TIME])
        page.charts[:0] = [_output_chart(run_result, impulses)] if impulses else []
    elif impulses:
        page = _page_of_impulses(run_result, impulses)
    else:
        page = FirstPage([_volatility_in_words(first)], tables[0], [chart], [_TIME])
    return Section(SUMMARY, [chart, *tables], lead=[*lead, _TIME], warnings=warnings, first_page=page)


def _volatility_in_words(scenario: ScenarioResult) -> Message:
    deviations = (100 * scenario.path("standard_deviation", name)[0] for name in JUDGED)
    return _VOLATILITY.format(values=join((IN_PERCENT.format(value=f"{value:.2f}") for value in deviations), ", "))


def _page_of_impulses(run_result: RunResult, scenarios: list[ScenarioResult]) -> FirstPage:
    def on_impact(name: str) -> dict[str, float]:
        return {scenario.name: 100 * float(scenario.path(name)[_period_of_impact(scenario)]) for scenario in scenarios}

    impacts = {name: on_impact(name) for name in (*_TOLD, "consumption", "investment", *_BY_SKILL)}
    answer: list[str] = [
        _AT_ONCE.format(label=scenario.label, **_impacts_in_words(scenario)) for scenario in scenarios[:MOST_SENTENCES]
    ]
    sizes = {scenario.name: 100 * _largest_innovation(scenario) for scenario in scenarios}
    headings = {"inflation": Message("Inflation, points a quarter")}
    headlines = [Headline(Message("Size of the shock"), sizes)]
    for name in impacts:
        if name not in _BY_SKILL:
            headlines.append(Headline(headings.get(name) or run_result.label(name), impacts[name]))
    table = headline_table(run_result, Message("Effect on impact, % from the steady state"), headlines)
    bars = [Line(scenario.label, [impacts[name][scenario.name] for name in _BY_SKILL]) for scenario in scenarios]
    groups: list[Entry] = [run_result.label(name) for name in _BY_SKILL]
    who_gains = Chart(Message("Who gains, on impact"), "bar", groups, bars[:MOST_LINES], y_label=_FROM_STEADY_STATE)
    return FirstPage(answer, table, [_output_chart(run_result, scenarios), who_gains], [_TIME])


def _period_of_impact(scenario: ScenarioResult) -> int:
    return int(scenario.series["innovation"].values.any(axis=1).argmax())


def _largest_innovation(scenario: ScenarioResult) -> float:
    return float(max(scenario.series["innovation"].values[_period_of_impact(scenario)], key=abs))


def _deviation_in_words(scenario: ScenarioResult, name: str, period: int) -> Message:
    form = IN_POINTS if name == "inflation" else IN_PERCENT
    return form.format(value=signed(100 * scenario.path(name)[period]))


def _impacts_in_words(scenario: ScenarioResult) -> dict[str, Message]:
    return {name: _deviation_in_words(scenario, name, _period_of_impact(scenario)) for name in _TOLD}


def _impulse_in_words(scenario: ScenarioResult) -> Message:
    impact = _period_of_impact(scenario)
    sentences = [_ON_IMPACT.format(**_impacts_in_words(scenario))]
    peak = int(np.abs(scenario.path("output")).argmax())
    if peak > impact:
        sentences.append(_PEAK.format(period=peak, value=_deviation_in_words(scenario, "output", peak)))
    return headed(scenario, sentences)


def _output_chart(run_result: RunResult, scenarios: list[ScenarioResult]) -> Chart:
    periods = scenarios[0].series["output"].periods
    shown = slice(1, min(_PERIODS_SHOWN + 1, len(periods) - 1))
    lines = [
        Line(scenario.label, (100 * scenario.path("output")[shown]).tolist()) for scenario in scenarios[:MOST_LINES]
    ]
    return Chart(run_result.label("output"), "line", periods[shown].tolist(), lines, PERIOD, _FROM_STEADY_STATE)


def _volatility_chart(run_result: RunResult) -> Chart:
    scenarios = list(run_result.scenarios.values())[:_MOST_SCENARIOS_CHARTED]
    lines = []
    for name in JUDGED:
        deviations = [100 * float(scenario.path("standard_deviation", name)[0]) for scenario in scenarios]
        lines.append(Line(run_result.label(name), deviations))
    labels: list[Entry] = [scenario.label for scenario in scenarios]
    kind: Literal["bar", "dots"] = "dots" if len(scenarios) > _MOST_SCENARIOS_TOLD else "bar"
    return Chart(run_result.label("standard_deviation"), kind, labels, lines, y_label=PERCENT)


def _impacts(run_result: RunResult, scenarios: list[ScenarioResult]) -> Table:
    names = (*MAIN_QUANTITIES, *_PRICES)
    rows: list[list[Entry]] = []
    for scenario in scenarios:
        impact = _period_of_impact(scenario)
        rows.append([scenario.label, *(100 * float(scenario.path(name)[impact]) for name in names)])
    title = Message("Effect on impact, % from the steady state")
    return Table(title, [SCENARIO, *map(run_result.label, names)], rows, decimals=[None] + [3] * len(names))


def _responses(run_result: RunResult, scenario: ScenarioResult) -> list[Chart]:
    last_innovation = int(np.flatnonzero(scenario.series["innovation"].values.any(axis=1))[-1])
    shown = slice(1, min(last_innovation + _PERIODS_SHOWN, _MOST_PERIODS_SHOWN + 1, len(scenario.path("output")) - 1))
    periods = scenario.series["output"].periods[shown].tolist()
    charts = []
    for subject, names in ((Message("quantities"), MAIN_QUANTITIES), (Message("prices and wages"), _PRICES)):
        lines = [Line(run_result.label(name), (100 * scenario.path(name)[shown]).tolist()) for name in names]
        charts.append(Chart(join([scenario.label, subject], ": "), "line", periods, lines, PERIOD, _FROM_STEADY_STATE))
    return charts


def _every_shock(run_result: RunResult, scenario: ScenarioResult, shock: str) -> Chart:
    responses = scenario.series["impulse_response"]
    lines = [
        Line(run_result.label(name), (100 * responses.of(name, shock)).tolist())
        for name in ("output", "employment", "inflation", "wage")
    ]
    return Chart(SHOCKS[shock], "line", responses.periods.tolist(), lines, PERIOD, _FROM_STEADY_STATE)


def _moments(run_result: RunResult, scenario: ScenarioResult) -> Table:
    with_output = {
        "correlation": _WITH_OUTPUT,
        "hp_correlation": Message("Correlation with output, HP-filtered"),
    }
    kinds = [
        ("standard_deviation", ()),
        ("hp_standard_deviation", ()),
        ("correlation", ("output",)),
        ("hp_correlation", ("output",)),
        ("autocorrelation", ()),
    ]
    if "simulated_standard_deviation" in scenario.series:
        kinds.append(("simulated_standard_deviation", ()))
    columns: list[str] = ["", *(with_output.get(kind) or run_result.label(kind) for kind, _ in kinds)]
    rows: list[list[Entry]] = [
        [run_result.label(name), *(float(scenario.path(kind, name, *key)[0]) for kind, key in kinds)] for name in MAIN
    ]
    return Table(Message("Exact moments"), columns, rows, decimals=[None, 4, 4, 2, 2, 2, 4])


def _variance_shares(run_result: RunResult, scenario: ScenarioResult) -> Table:
    shares = {
        shock: [100 * float(scenario.path("variance_share", name, shock)[0]) for name in MAIN] for shock in SHOCKS
    }
    by_share_of_output = sorted(shares, key=lambda shock: -shares[shock][MAIN.index("output")])
    rows: list[list[Entry]] = [[SHOCKS[shock], *shares[shock]] for shock in by_share_of_output]
    title = join([run_result.label("variance_share"), PERCENT], ", ")
    return Table(title, [_SHOCK, *map(run_result.label, MAIN)], rows, decimals=[None] + [1] * len(MAIN))
