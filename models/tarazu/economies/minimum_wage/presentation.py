"""Impulse responses, moments beside the paper's, and the variance decomposition."""

import numpy as np

from tarazu.economies.minimum_wage.parameters import SHOCKS
from tarazu.economies.minimum_wage.quantities import MAIN
from tarazu.economies.minimum_wage.ranking import ranking_in_words, ranking_tables
from tarazu.frame.answer import IN_PERCENT, headed, signed
from tarazu.frame.comparison import MOST_LINES, PERCENT, PERIOD, SCENARIO, SUMMARY
from tarazu.frame.exhibits import Chart, Entry, Line, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, join

# The paper's table 4: standard deviations and correlations with output, in the data and in its model.
_PAPER = {
    "output": (0.028, 0.042, None, None),
    "consumption": (0.021, 0.037, 0.38, 0.25),
    "investment": (0.024, 0.031, 0.91, 0.81),
    "wage": (0.052, 0.082, 0.49, 0.31),
}
_SHOCK = Message("Shock")
_FROM_STEADY_STATE = Message("% from the steady state")
_PERIODS_SHOWN, _SIMULATED_SHOWN = 16, 200
_WITH_OUTPUT = Message("Correlation with output")
_ON_IMPACT_SHOWN = (*MAIN, "nominal_wage", "nominal_minimum_wage")
_TOLD = ("output", "employment", "inflation", "wage", "nominal_wage")
_ON_IMPACT = Message(
    "On impact: output {output}, employment {employment}, inflation {inflation}, the real wage {wage} and the "
    "nominal wage {nominal_wage}."
)
_PEAK = Message("Output moves most in period {period}: {value}.")
_TIME = Message(
    "A period is a quarter. Results are deviations from a steady state without growth, to which real ones return."
)
_NO_SIZES = Message("The paper prints no shock sizes, so ours are assumed.")
_FALL_IN_PAPER = {
    ("output", "government-spending"): Message("In the paper, output falls after government spending; here it rises."),
    ("wage", "money"): Message("In the paper, the real wage falls after a money shock; here it rises."),
}


def present(run_result: RunResult) -> list[Section]:
    scenarios = list(run_result.scenarios.values())
    first = scenarios[0]
    moved = [scenario for scenario in scenarios if "innovation" in scenario.series]
    rankings = ranking_tables(run_result)
    # In a random simulation every period has shocks, so none of them shows an impact.
    hit = [scenario for scenario in moved if not scenario.settings["seed"]]
    summary: list[Table | Chart] = [*rankings[:1], *([_impacts(run_result, hit)] if hit else [])]
    moments = [_moments(run_result, first), _beside_the_paper(run_result, first)]
    key = [_output_chart(run_result, hit)] if hit and not rankings else [_volatility_chart(run_result)]
    lead: list[str] = [*ranking_in_words(run_result), *(_in_words(run_result, one) for one in hit[:6]), _TIME]
    rising = [words for key, words in _FALL_IN_PAPER.items() if first.path("impulse_response", *key)[0] > 0]
    warnings: list[str] = [join([_NO_SIZES, *rising])] * run_result.follows_a_paper
    sections = [Section(SUMMARY, [*key, *(summary or moments[:1])], lead=lead, warnings=warnings)]
    if rankings:
        sections.append(Section(Message("Robustness of the ranking"), [*rankings[1:]]))
    if moved:
        sections.append(
            Section(Message("Responses"), [chart for s in moved[:20] for chart in _responses(run_result, s)])
        )
    whose = [Message("For the parameters of the scenario: {name}.", name=first.label)] if rankings else []
    sections.append(Section(Message("Moments"), [*moments], [*whose]))
    sections.append(Section(Message("Variance decomposition"), [_variance_shares(run_result, first)], [*whose]))
    every = [_every_shock(run_result, first, shock) for shock in SHOCKS]
    size = Message("Responses to an innovation of one standard deviation.")
    return [*sections, Section(Message("Every shock"), [*every], [size, *whose], in_report=not rankings)]


def _in_words(run_result: RunResult, scenario: ScenarioResult) -> Message:
    hit, output = int(scenario.series["innovation"].values.any(axis=1).argmax()), scenario.path("output")
    impacts = {name: IN_PERCENT.format(value=signed(100 * scenario.path(name)[hit])) for name in _TOLD}
    peak = int(np.abs(output).argmax())
    later = [_PEAK.format(value=IN_PERCENT.format(value=signed(100 * output[peak])), period=peak)] * (peak > hit)
    return headed(scenario, [_ON_IMPACT.format(**impacts), *later])


def _output_chart(run_result: RunResult, hit: list[ScenarioResult]) -> Chart:
    shown = slice(1, min(_PERIODS_SHOWN + 1, len(hit[0].path("output")) - 1))
    lines = [Line(one.label, (100 * one.path("output")[shown]).tolist()) for one in hit[:MOST_LINES]]
    return Chart(
        run_result.label("output"),
        "line",
        hit[0].series["output"].periods[shown].tolist(),
        lines,
        PERIOD,
        _FROM_STEADY_STATE,
    )


def _volatility_chart(run_result: RunResult) -> Chart:
    scenarios = list(run_result.scenarios.values())[:20]
    lines = [
        Line(run_result.label(name), [100 * float(one.path("standard_deviation", name)[0]) for one in scenarios])
        for name in ("output", "inflation", "employment")
    ]
    return Chart(
        run_result.label("standard_deviation"), "bar", [one.label for one in scenarios], lines, y_label=PERCENT
    )


def _impacts(run_result: RunResult, moved: list[ScenarioResult]) -> Table:
    rows: list[list[Entry]] = []
    for scenario in moved:
        hit = int(scenario.series["innovation"].values.any(axis=1).argmax())
        rows.append([scenario.label, *(100 * float(scenario.path(name)[hit]) for name in _ON_IMPACT_SHOWN)])
    title = Message("Effect on impact, % from the steady state")
    return Table(
        title, [SCENARIO, *map(run_result.label, _ON_IMPACT_SHOWN)], rows, decimals=[None] + [3] * len(_ON_IMPACT_SHOWN)
    )


def _responses(run_result: RunResult, scenario: ScenarioResult) -> list[Chart]:
    last_hit = int(np.flatnonzero(scenario.series["innovation"].values.any(axis=1))[-1])
    shown = slice(1, min(last_hit + _PERIODS_SHOWN, _SIMULATED_SHOWN + 1, len(scenario.path("output")) - 1))
    periods = scenario.series["output"].periods[shown].tolist()
    groups = (
        (Message("quantities"), MAIN[:4]),
        (Message("prices and wages"), _ON_IMPACT_SHOWN[4:]),
    )
    return [
        Chart(
            join([scenario.label, what], ": "),
            "line",
            periods,
            [Line(run_result.label(n), (100 * scenario.path(n)[shown]).tolist()) for n in names],
            PERIOD,
            _FROM_STEADY_STATE,
        )
        for what, names in groups
    ]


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
    kinds += [("simulated_standard_deviation", ())] if "simulated_standard_deviation" in scenario.series else []
    columns: list[str] = ["", *(with_output.get(kind) or run_result.label(kind) for kind, _ in kinds)]
    rows: list[list[Entry]] = [
        [run_result.label(name), *(float(scenario.path(kind, name, *key)[0]) for kind, key in kinds)] for name in MAIN
    ]
    return Table(Message("Exact moments"), columns, rows, decimals=[None, 4, 4, 2, 2, 2, 4])


def _beside_the_paper(run_result: RunResult, scenario: ScenarioResult) -> Table:
    whose = (Message("data"), Message("paper's model"), Message("this run"))
    kinds = (run_result.label("standard_deviation"), _WITH_OUTPUT)
    rows: list[list[Entry]] = [
        [
            run_result.label(name),
            *printed[:2],
            float(scenario.path("hp_standard_deviation", name)[0]),
            *printed[2:],
            None if name == "output" else float(scenario.path("hp_correlation", name, "output")[0]),
        ]
        for name, printed in _PAPER.items()
    ]
    note = Message("HP-filtered. The paper prints no shock sizes; ours are assumed, and were not fitted to this table.")
    columns: list[str] = ["", *(join([kind, one], ": ") for kind in kinds for one in whose)]
    return Table(Message("Beside the paper's table 4"), columns, rows, note, [None, 3, 3, 3, 2, 2, 2])


def _variance_shares(run_result: RunResult, scenario: ScenarioResult) -> Table:
    shares = {
        shock: [100 * float(scenario.path("variance_share", name, shock)[0]) for name in MAIN] for shock in SHOCKS
    }
    rows: list[list[Entry]] = [
        [SHOCKS[shock], *row] for shock, row in sorted(shares.items(), key=lambda item: -item[1][0])
    ]
    title = join([run_result.label("variance_share"), PERCENT], ", ")
    return Table(title, [_SHOCK, *map(run_result.label, MAIN)], rows, decimals=[None] + [1] * len(MAIN))
