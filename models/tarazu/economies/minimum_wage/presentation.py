"""Impulse responses, moments beside the paper's, and the variance decomposition."""

import numpy as np

from tarazu.economies.minimum_wage.parameters import SHOCKS
from tarazu.economies.minimum_wage.quantities import MAIN
from tarazu.economies.minimum_wage.ranking import ranking_tables
from tarazu.exhibits import Chart, Entry, Line, Section, Table
from tarazu.findings import Findings, ScenarioResult
from tarazu.frame.comparison import PERCENT, PERIOD, SCENARIO, SUMMARY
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


def present(findings: Findings) -> list[Section]:
    scenarios = list(findings.scenarios.values())
    first = scenarios[0]
    moved = [scenario for scenario in scenarios if "innovation" in scenario.series]
    rankings = ranking_tables(findings)
    # In a random simulation every period has shocks, so none of them shows an impact.
    hit = [scenario for scenario in moved if not scenario.settings["seed"]]
    summary: list[Table | Chart] = [*rankings[:1], *([_impacts(findings, hit)] if hit else [])]
    moments = [_moments(findings, first), _beside_the_paper(findings, first)]
    sections = [Section(SUMMARY, [*(summary or moments[:1])])]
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


def _impacts(findings: Findings, moved: list[ScenarioResult]) -> Table:
    rows: list[list[Entry]] = []
    for scenario in moved:
        hit = int(scenario.series["innovation"].values.any(axis=1).argmax())
        rows.append([scenario.label, *(100 * float(scenario.path(name)[hit]) for name in MAIN)])
    title = Text("Effect on impact, % from the steady state", "اثر آنی، درصد انحراف از وضعیت پایدار")
    return Table(title, [SCENARIO, *map(findings.label, MAIN)], rows, decimals=[None] + [3] * len(MAIN))


def _responses(findings: Findings, scenario: ScenarioResult) -> list[Chart]:
    last_hit = int(np.flatnonzero(scenario.series["innovation"].values.any(axis=1))[-1])
    shown = slice(1, min(last_hit + _PERIODS_SHOWN, _SIMULATED_SHOWN + 1, len(scenario.path("output")) - 1))
    periods = scenario.series["output"].periods[shown].tolist()
    groups = ((Text("quantities", "مقادیر"), MAIN[:4]), (Text("prices and wages", "قیمت‌ها و دستمزدها"), MAIN[4:]))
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
