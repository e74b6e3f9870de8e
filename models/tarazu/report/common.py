"""The sections that close every workbook and report: parameters, checks, and the files that were read."""

from tarazu.exhibits import AS_GIVEN, SCIENTIFIC, Entry, Section, Table
from tarazu.findings import Findings
from tarazu.measures import Check
from tarazu.text import Aside, Message, Phrase, Text

_SOURCES = {"assumed": "فرض‌شده", "paper": "مقاله", "fitted": "برازش‌شده", "statute": "قانون", "UN": "سازمان ملل"}


def first_page_warnings(findings: Findings) -> list[Phrase]:
    return [
        *findings.sections[0].warnings,
        *(Message.of(note) for note in findings.notes if not isinstance(note, Aside)),
    ]


def closing_sections(findings: Findings) -> list[Section]:
    asides: list[Phrase] = [Message.of(note) for note in findings.notes if isinstance(note, Aside)]
    notes = [Section(Text("Notes", "یادداشت‌ها"), [], asides)] if asides else []
    return [*notes, parameters_section(findings), checks_section(findings)]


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
            Text(stated.source, _SOURCES[stated.source]) if stated.source in _SOURCES else Message(stated.source),
            stated.note,
        ]
        for stated in findings.parameters
    ]
    title = Text("Parameters", "پارامترها")
    return Section(title, [Table(title, columns, rows, decimals=[None, None, AS_GIVEN])])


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
        tarazu=versions["tarazu"], solver=Message.of(versions["solver"])
    )
    files = [f"{entry['file']} (SHA-256 {entry['sha256'][:12]})" for entry in findings.provenance["inputs"]]
    return Section(
        table.title, [table], [made, Text("Inputs: {files}.", "ورودی‌ها: {files}.").format(files=", ".join(files))]
    )
