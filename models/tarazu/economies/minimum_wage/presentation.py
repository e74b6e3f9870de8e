"""Impulse responses, moments beside the paper's, and the variance decomposition."""

import numpy as np

from tarazu.economies.minimum_wage.parameters import SHOCKS
from tarazu.economies.minimum_wage.quantities import MAIN
from tarazu.economies.minimum_wage.ranking import ranking_in_words, ranking_tables
from tarazu.exhibits import Chart, Entry, Line, Section, Table
from tarazu.findings import Findings, ScenarioResult
from tarazu.frame.answer import IN_PERCENT, headed, signed
from tarazu.frame.comparison import MOST_LINES, PERCENT, PERIOD, SCENARIO, SUMMARY
from tarazu.text import Phrase, Text, join

# The paper's table 4: standard deviations and correlations with output, in the data and in its model.
_PAPER = {
    "output": (0.028, 0.042, None, None),
    "consumption": (0.021, 0.037, 0.38, 0.25),
    "investment": (0.024, 0.031, 0.91, 0.81),
    "wage": (0.052, 0.082, 0.49, 0.31),
}
_SHOCK = Text("Shock", "تکانه")
_FROM_STEADY_STATE = Text("% from the steady state", "درصد انحراف از وضعیت پایدار")
_PERIODS_SHOWN, _SIMULATED_SHOWN = 16, 200
_WITH_OUTPUT = Text("Correlation with output", "همبستگی با تولید")
_ON_IMPACT_SHOWN = (*MAIN, "nominal_wage", "nominal_minimum_wage")
_TOLD = ("output", "employment", "inflation", "wage", "nominal_wage")
_ON_IMPACT = Text(
    "On impact: output {output}, employment {employment}, inflation {inflation}, the real wage {wage} and the nominal "
    "wage {nominal_wage}.",
    "اثر آنی: تولید {output}، اشتغال {employment}، تورم {inflation}، دستمزد حقیقی {wage} و دستمزد اسمی {nominal_wage}.",
)
_PEAK = Text("Output moves most in period {period}: {value}.", "بیشترین تغییر تولید در دوره {period} است: {value}.")
_TIME = Text(
    "A period is a quarter. Results are deviations from a steady state without growth, to which real ones return.",
    "هر دوره یک فصل است. نتایج انحراف از وضعیت پایدارِ بدون رشدند و متغیرهای حقیقی به آن بازمی‌گردند.",
)
_NO_SIZES = Text(
    "The paper prints no shock sizes, so ours are assumed.",
    "مقاله اندازه تکانه‌ها را نیاورده است؛ پس مقادیر ما فرضی‌اند.",
)
_FALL_IN_PAPER = {
    ("output", "government-spending"): Text(
        "In the paper, output falls after government spending; here it rises.",
        "در مقاله، تولید پس از تکانه مخارج دولت کاهش می‌یابد؛ در اینجا افزایش می‌یابد.",
    ),
    ("wage", "money"): Text(
        "In the paper, the real wage falls after a money shock; here it rises.",
        "در مقاله، دستمزد حقیقی پس از تکانه پولی کاهش می‌یابد؛ در اینجا افزایش می‌یابد.",
    ),
}


def present(findings: Findings) -> list[Section]:
    scenarios = list(findings.scenarios.values())
    first = scenarios[0]
    moved = [scenario for scenario in scenarios if "innovation" in scenario.series]
    rankings = ranking_tables(findings)
    # In a random simulation every period has shocks, so none of them shows an impact.
    hit = [scenario for scenario in moved if not scenario.settings["seed"]]
    summary: list[Table | Chart] = [*rankings[:1], *([_impacts(findings, hit)] if hit else [])]
    moments = [_moments(findings, first), _beside_the_paper(findings, first)]
    key = [_output_chart(findings, hit)] if hit and not rankings else [_volatility_chart(findings)]
    lead: list[Phrase] = [*ranking_in_words(findings), *(_in_words(findings, one) for one in hit[:6]), _TIME]
    rising = [words for key, words in _FALL_IN_PAPER.items() if first.path("impulse_response", *key)[0] > 0]
    warnings: list[Phrase] = [join([_NO_SIZES, *rising])] * findings.follows_a_paper
    sections = [Section(SUMMARY, [*key, *(summary or moments[:1])], lead=lead, warnings=warnings)]
    if rankings:
        sections.append(Section(Text("Robustness of the ranking", "پایداری رتبه‌بندی"), [*rankings[1:]]))
    if moved:
        sections.append(
            Section(Text("Responses", "واکنش‌ها"), [chart for s in moved[:20] for chart in _responses(findings, s)])
        )
    whose = (
        [Text("For the parameters of the scenario: {name}.", "با پارامترهای سناریوی: {name}.").format(name=first.label)]
        if rankings
        else []
    )
    sections.append(Section(Text("Moments", "گشتاورها"), [*moments], [*whose]))
    sections.append(
        Section(Text("Variance decomposition", "تجزیه واریانس"), [_variance_shares(findings, first)], [*whose])
    )
    every = [_every_shock(findings, first, shock) for shock in SHOCKS]
    size = Text("Responses to an innovation of one standard deviation.", "واکنش به تکانه‌ای به اندازه یک انحراف معیار.")
    return [*sections, Section(Text("Every shock", "همه تکانه‌ها"), [*every], [size, *whose], in_report=not rankings)]


def _in_words(findings: Findings, scenario: ScenarioResult) -> Text:
    hit, output = int(scenario.series["innovation"].values.any(axis=1).argmax()), scenario.path("output")
    impacts = {name: IN_PERCENT.format(value=signed(100 * scenario.path(name)[hit])) for name in _TOLD}
    peak = int(np.abs(output).argmax())
    later = [_PEAK.format(value=IN_PERCENT.format(value=signed(100 * output[peak])), period=peak)] * (peak > hit)
    return headed(scenario, [_ON_IMPACT.format(**impacts), *later])


def _output_chart(findings: Findings, hit: list[ScenarioResult]) -> Chart:
    shown = slice(1, min(_PERIODS_SHOWN + 1, len(hit[0].path("output")) - 1))
    lines = [Line(one.label, (100 * one.path("output")[shown]).tolist()) for one in hit[:MOST_LINES]]
    return Chart(
        findings.label("output"),
        "line",
        hit[0].series["output"].periods[shown].tolist(),
        lines,
        PERIOD,
        _FROM_STEADY_STATE,
    )


def _volatility_chart(findings: Findings) -> Chart:
    scenarios = list(findings.scenarios.values())[:20]
    lines = [
        Line(findings.label(name), [100 * float(one.path("standard_deviation", name)[0]) for one in scenarios])
        for name in ("output", "inflation", "employment")
    ]
    return Chart(findings.label("standard_deviation"), "bar", [one.label for one in scenarios], lines, y_label=PERCENT)


def _impacts(findings: Findings, moved: list[ScenarioResult]) -> Table:
    rows: list[list[Entry]] = []
    for scenario in moved:
        hit = int(scenario.series["innovation"].values.any(axis=1).argmax())
        rows.append([scenario.label, *(100 * float(scenario.path(name)[hit]) for name in _ON_IMPACT_SHOWN)])
    title = Text("Effect on impact, % from the steady state", "اثر آنی، درصد انحراف از وضعیت پایدار")
    return Table(
        title, [SCENARIO, *map(findings.label, _ON_IMPACT_SHOWN)], rows, decimals=[None] + [3] * len(_ON_IMPACT_SHOWN)
    )


def _responses(findings: Findings, scenario: ScenarioResult) -> list[Chart]:
    last_hit = int(np.flatnonzero(scenario.series["innovation"].values.any(axis=1))[-1])
    shown = slice(1, min(last_hit + _PERIODS_SHOWN, _SIMULATED_SHOWN + 1, len(scenario.path("output")) - 1))
    periods = scenario.series["output"].periods[shown].tolist()
    groups = (
        (Text("quantities", "مقادیر"), MAIN[:4]),
        (Text("prices and wages", "قیمت‌ها و دستمزدها"), _ON_IMPACT_SHOWN[4:]),
    )
    return [
        Chart(
            join([scenario.label, what], ": "),
            "line",
            periods,
            [Line(findings.label(n), (100 * scenario.path(n)[shown]).tolist()) for n in names],
            PERIOD,
            _FROM_STEADY_STATE,
        )
        for what, names in groups
    ]


def _every_shock(findings: Findings, scenario: ScenarioResult, shock: str) -> Chart:
    responses = scenario.series["impulse_response"]
    lines = [
        Line(findings.label(name), (100 * responses.of(name, shock)).tolist())
        for name in ("output", "employment", "inflation", "wage")
    ]
    return Chart(SHOCKS[shock], "line", responses.periods.tolist(), lines, PERIOD, _FROM_STEADY_STATE)


def _moments(findings: Findings, scenario: ScenarioResult) -> Table:
    with_output = {
        "correlation": _WITH_OUTPUT,
        "hp_correlation": Text("Correlation with output, HP-filtered", "همبستگی با تولید، پس از فیلتر"),
    }
    kinds = [
        ("standard_deviation", ()),
        ("hp_standard_deviation", ()),
        ("correlation", ("output",)),
        ("hp_correlation", ("output",)),
        ("autocorrelation", ()),
    ]
    kinds += [("simulated_standard_deviation", ())] if "simulated_standard_deviation" in scenario.series else []
    columns: list[Phrase] = ["", *(with_output.get(kind) or findings.label(kind) for kind, _ in kinds)]
    rows: list[list[Entry]] = [
        [findings.label(name), *(float(scenario.path(kind, name, *key)[0]) for kind, key in kinds)] for name in MAIN
    ]
    return Table(Text("Exact moments", "گشتاورهای دقیق"), columns, rows, decimals=[None, 4, 4, 2, 2, 2, 4])


def _beside_the_paper(findings: Findings, scenario: ScenarioResult) -> Table:
    whose = (Text("data", "داده‌ها"), Text("paper's model", "مدل مقاله"), Text("this run", "این اجرا"))
    kinds = (findings.label("standard_deviation"), _WITH_OUTPUT)
    rows: list[list[Entry]] = [
        [
            findings.label(name),
            *printed[:2],
            float(scenario.path("hp_standard_deviation", name)[0]),
            *printed[2:],
            None if name == "output" else float(scenario.path("hp_correlation", name, "output")[0]),
        ]
        for name, printed in _PAPER.items()
    ]
    note = Text(
        "HP-filtered. The paper prints no shock sizes; ours are assumed, and were not fitted to this table.",
        "پس از فیلتر هودریک-پرسکات. "
        "مقاله اندازه تکانه‌ها را نیاورده است؛ مقادیر ما فرضی‌اند و با این جدول برازش نشده‌اند.",
    )
    columns: list[Phrase] = ["", *(join([kind, one], ": ") for kind in kinds for one in whose)]
    return Table(
        Text("Beside the paper's table 4", "مقایسه با جدول 4 مقاله"), columns, rows, note, [None, 3, 3, 3, 2, 2, 2]
    )


def _variance_shares(findings: Findings, scenario: ScenarioResult) -> Table:
    shares = {
        shock: [100 * float(scenario.path("variance_share", name, shock)[0]) for name in MAIN] for shock in SHOCKS
    }
    rows: list[list[Entry]] = [
        [SHOCKS[shock], *row] for shock, row in sorted(shares.items(), key=lambda item: -item[1][0])
    ]
    title = join([findings.label("variance_share"), PERCENT], ", ")
    return Table(title, [_SHOCK, *map(findings.label, MAIN)], rows, decimals=[None] + [1] * len(MAIN))
