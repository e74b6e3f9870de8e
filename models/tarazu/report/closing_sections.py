"""The sections that close every workbook and report: parameters, checks, and the files that were read."""

from tarazu.frame.exhibits import AS_GIVEN, SCIENTIFIC, Entry, Section, Table
from tarazu.frame.results import RunResult
from tarazu.frame.units import Check
from tarazu.support.messages import Message, Severity, severity_of

_SOURCES: dict[str, Message] = {
    source: source
    for source in (
        Message("assumed"),
        Message("paper"),
        Message("fitted"),
        Message("statute"),
        Message("UN"),
    )
}
"""The words by which a parameter table usually gives a source."""


def first_page_warnings(run_result: RunResult) -> list[str]:
    return [
        *run_result.sections[0].warnings,
        *(note for note in run_result.notes if severity_of(note) is Severity.WARNING),
    ]


def closing_sections(run_result: RunResult) -> list[Section]:
    asides: list[str] = [note for note in run_result.notes if severity_of(note) is Severity.DETAIL]
    notes = [Section(Message("Notes"), [], asides)] if asides else []
    return [*notes, parameters_section(run_result), checks_section(run_result)]


def parameters_section(run_result: RunResult) -> Section:
    columns: list[str] = [
        Message("Parameter"),
        Message("Name"),
        Message("Value"),
        Message("Unit"),
        Message("Source"),
        Message("Note"),
    ]
    rows: list[list[Entry]] = [
        [
            stated.label,
            f"{stated.name}[{stated.index}]" if stated.index else stated.name,
            stated.value if isinstance(stated.value, str) or stated.value % 1 else int(stated.value),
            stated.unit,
            _SOURCES.get(stated.source, stated.source),
            stated.note,
        ]
        for stated in run_result.parameters
    ]
    title = Message("Parameters")
    return Section(title, [Table(title, columns, rows, decimals=[None, None, AS_GIVEN])])


def checks_table(checks: dict[str, list[Check]]) -> Table:
    """Each check's worst case over the scenarios."""
    worst: dict[Message, tuple[Check, str]] = {}
    for scenario, found in checks.items():
        for check in found:
            if check.name not in worst or not check.error <= worst[check.name][0].error:
                worst[check.name] = check, scenario
    columns: list[str] = [
        Message("Check"),
        Message("Largest relative error"),
        Message("Limit"),
        Message("Result"),
        Message("In scenario"),
    ]
    verdicts = {True: Message("passed"), False: Message("FAILED")}
    rows: list[list[Entry]] = [
        [c.name, c.error, c.tolerance, verdicts[c.passed], scenario] for c, scenario in worst.values()
    ]
    return Table(Message("Checks"), columns, rows, decimals=[None, SCIENTIFIC, SCIENTIFIC])


def checks_section(run_result: RunResult) -> Section:
    table = checks_table({name: scenario.checks for name, scenario in run_result.scenarios.items()})
    versions = run_result.provenance["versions"]
    made = Message("Made by tarazu {tarazu}. Solver: {solver}.", tarazu=versions["tarazu"], solver=versions["solver"])
    files = [f"{entry['file']} (SHA-256 {entry['sha256'][:12]})" for entry in run_result.provenance["inputs"]]
    return Section(table.title, [table], [made, Message("Inputs: {files}.", files=", ".join(files))])
