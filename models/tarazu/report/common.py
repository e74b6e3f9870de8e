"""The sections that close every workbook and report: parameters, checks, and the files that were read."""

from tarazu.exhibits import SCIENTIFIC, Entry, Section, Table
from tarazu.findings import Findings
from tarazu.measures import Check
from tarazu.text import Phrase, Text

_SOURCES = {
    "assumed": "فرض‌شده",
    "assumed (the default)": "فرض‌شده (پیش‌فرض)",
    "paper": "مقاله",
    "paper, uncertain reading": "مقاله، با خوانش نامطمئن",
    "paper, table 2": "مقاله، جدول ۲",
    "paper, tables 1 and 2": "مقاله، جدول‌های ۱ و ۲",
    "fitted": "برازش‌شده",
    "statute": "قانون",
    "UN": "سازمان ملل",
}


def parameters_section(findings: Findings) -> Section:
    columns: list[Phrase] = [
        Text("Parameter", "پارامتر"),
        Text("Name", "نام"),
        Text("Value", "مقدار"),
        Text("Unit", "واحد"),
        Text("Source", "منبع"),
        Text("Note", "یادداشت"),
    ]
    rows: list[list[Entry]] = [
        [
            stated.label,
            f"{stated.name}[{stated.index}]" if stated.index else stated.name,
            stated.value if isinstance(stated.value, str) or stated.value % 1 else int(stated.value),
            stated.unit,
            Text(stated.source, _SOURCES.get(stated.source, "")),
            stated.note,
        ]
        for stated in findings.parameters
    ]
    title = Text("Parameters", "پارامترها")
    return Section(title, [Table(title, columns, rows)])


def checks_table(checks: dict[str, list[Check]]) -> Table:
    """Each check's worst case over the scenarios."""
    worst: dict[Text, tuple[Check, str]] = {}
    for scenario, found in checks.items():
        for check in found:
            if check.name not in worst or not check.error <= worst[check.name][0].error:
                worst[check.name] = check, scenario
    columns: list[Phrase] = [
        Text("Check", "آزمون"),
        Text("Largest relative error", "بزرگ‌ترین خطای نسبی"),
        Text("Limit", "حد مجاز"),
        Text("Result", "نتیجه"),
        Text("In scenario", "در سناریو"),
    ]
    verdicts = {True: Text("passed", "قبول"), False: Text("FAILED", "مردود")}
    rows: list[list[Entry]] = [
        [c.name, c.error, c.tolerance, verdicts[c.passed], scenario] for c, scenario in worst.values()
    ]
    return Table(Text("Checks", "آزمون‌ها"), columns, rows, decimals=[None, SCIENTIFIC, SCIENTIFIC])


def checks_section(findings: Findings) -> Section:
    table = checks_table({name: scenario.checks for name, scenario in findings.scenarios.items()})
    versions = findings.provenance["versions"]
    made = Text("Made by tarazu {tarazu}. Solver: {solver}.", "تهیه‌شده با ترازو {tarazu}. حل‌کننده: {solver}.").format(
        **versions
    )
    files = [f"{entry['file']} (SHA-256 {entry['sha256'][:12]})" for entry in findings.provenance["inputs"]]
    return Section(
        table.title, [table], [made, Text("Inputs: {files}.", "ورودی‌ها: {files}.").format(files=", ".join(files))]
    )
