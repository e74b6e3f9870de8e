"""The fund's accounts, both groups' consumption and welfare, and the paper's table beside ours."""

from tarazu.exhibits import Entry, Section, Table
from tarazu.findings import Findings
from tarazu.frame.comparison import (
    OLD_STEADY_STATE,
    SCENARIO,
    SUMMARY,
    comparison_table,
    on_the_way,
    path_chart,
)
from tarazu.text import Phrase, Text, join

_FUND = "liabilities_to_assets fund_assets fund_liabilities contributions pensions contribution_rate".split()
_PEOPLE = "worker_consumption retiree_consumption worker_welfare retiree_welfare".split()
_ECONOMY = "output capital wage worker_hours".split()
_ON_THE_WAY = ("liabilities_to_assets", "output", "inflation", "worker_consumption", "retiree_consumption")
_IN_PAPER = ("liabilities_to_assets", "worker_consumption_share", "retiree_consumption_share", "worker_hours")
# The paper's steady states, by years of work and of retirement.
_PAPER = {
    (23.05, 18.05): (0.705, 0.35, 0.32, 0.59),
    (28.05, 13.05): (0.701, 0.40, 0.27, 0.58),
    (28.05, 15.05): (0.705, 0.39, 0.28, 0.58),
    (28.05, 11.05): (0.68, 0.41, 0.26, 0.58),
}


def present(findings: Findings) -> list[Section]:
    summary = comparison_table(
        findings, Text("The new steady states", "وضعیت‌های پایدار جدید"), [*_FUND, *_PEOPLE, *_ECONOMY, "retirees"]
    )
    timing = Text(
        "Quantities are per worker. Period 0 is the old steady state; every change becomes known in period 1.",
        "مقادیر به ازای هر شاغل است. دوره 0 وضعیت پایدار اولیه است و همه تغییرها در دوره 1 اعلام می‌شوند.",
    )
    welfare = Text(
        "Welfare is comparable only between equal lengths of life: with an intertemporal elasticity below 1, "
        "this utility ranks a shorter life higher.",
        "رفاه تنها با طول عمر برابر مقایسه‌پذیر است: با کشش بین‌دوره‌ای کمتر از 1، این تابع مطلوبیت به عمر کوتاه‌تر "
        "عدد بزرگ‌تری می‌دهد.",
    )
    horizon = len(next(iter(findings.scenarios.values())).path("output")) - 1
    long, short = slice(0, min(101, horizon)), slice(0, min(21, horizon))
    sections = [
        Section(SUMMARY, [summary, *on_the_way(findings, _ON_THE_WAY)], [timing, welfare]),
        Section(Text("The fund", "صندوق"), [path_chart(findings, name, long) for name in _FUND]),
        Section(
            Text("Workers and retirees", "شاغلان و بازنشستگان"),
            [path_chart(findings, name, long, as_change=True) for name in _PEOPLE],
        ),
        Section(
            Text("The first years", "سال‌های نخست"),
            [
                path_chart(findings, name, short, as_change=True)
                for name in ("inflation", "output", "liabilities_to_assets", "investment")
            ],
        ),
    ]
    if (table := _beside_the_paper(findings)).rows:
        sections.append(Section(table.title, [table]))
    return sections


def _beside_the_paper(findings: Findings) -> Table:
    first = next(iter(findings.scenarios.values()))
    rows: dict[tuple[float, ...], list[Entry]] = {}
    for label, scenario, at in [(OLD_STEADY_STATE, first, 0), *((s.label, s, -1) for s in findings.scenarios.values())]:
        working, retired, delay = (
            float(scenario.path(name)[at] if name in scenario.series else scenario.settings[name])
            for name in ("working_years", "retired_years", "retirement_delay")
        )
        years = round(working + delay, 9), round(retired - delay, 9)
        if printed := _PAPER.get(years):
            pairs = [(theirs, float(scenario.path(name)[at])) for name, theirs in zip(_IN_PAPER, printed)]
            rows.setdefault(years, [label, *(value for pair in pairs for value in pair)])
    whose = (Text("paper", "مقاله"), Text("this run", "این اجرا"))
    columns: list[Phrase] = [
        SCENARIO,
        *(join([findings.label(name), one], ": ") for name in _IN_PAPER for one in whose),
    ]
    note = Text(
        "The paper's printed equations do not close. "
        "The corrected ones do not reproduce its levels, and were not tuned to.",
        "معادلات چاپ‌شده مقاله کامل نیستند. معادلات اصلاح‌شده سطوح آن را بازتولید نمی‌کنند و برای این کار تنظیم نشده‌اند.",
    )
    return Table(Text("Beside the paper", "مقایسه با مقاله"), columns, list(rows.values()), note, [None] + [3] * 8)
