"""The sections that close every workbook and report: parameters, checks, and the files that were read."""

from typing import Any

from tarazu.frame.exhibits import AS_GIVEN, SCIENTIFIC, Entry, Section, Table
from tarazu.frame.results import RunResult
from tarazu.frame.units import Check
from tarazu.support.messages import Message, Severity, severity_of
from tarazu.support.work import Method

_METHODS = {
    Method.IPOPT: Message(
        "Years or steady states that IPOPT solved by itself, from earlier solutions or the calibration: {count:,}."
    ),
    Method.BRANCH: Message(
        "Steady states that IPOPT finished, after Newton steps had followed them from a known one: {count:,}."
    ),
    Method.NEWTON_START: Message(
        "Paths, large systems or parts of a study for which Newton steps gave the starting point, and IPOPT accepted "
        "the result: {count:,}."
    ),
    Method.RESCUE: Message(
        "Years or steady states that IPOPT solved at a later attempt, with the help of Newton steps, bounds or a "
        "homotopy: {count:,}."
    ),
    Method.CYCLIC_REDUCTION: Message("Scenarios of the linear model that were solved by cyclic reduction: {count:,}."),
    Method.QZ: Message("Scenarios of the linear model that were solved by the QZ decomposition: {count:,}."),
}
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


def _how_solved(provenance: dict[str, Any]) -> list[str]:
    """Sentences on the solver and the methods that ran. Results of earlier releases name the solver alone."""
    versions, work, counts = provenance["versions"], provenance.get("work"), provenance.get("methods", {})
    methods = [sentence.format(count=counts[method]) for method, sentence in _METHODS.items() if method in counts]
    if work and not work["ipopt_calls"]:
        return [Message("Made by tarazu {tarazu}.", tarazu=versions["tarazu"]), *methods]
    made = Message("Made by tarazu {tarazu}. Solver: {solver}.", tarazu=versions["tarazu"], solver=versions["solver"])
    if not work:
        return [made]
    totals = Message(
        "Calls to IPOPT: {ipopt_calls:,}. Iterations of IPOPT: {ipopt_iterations:,}. Newton steps: {newton_steps:,}.",
        **work,
    )
    return [made, *methods, totals]


def checks_section(run_result: RunResult) -> Section:
    table = checks_table({name: scenario.checks for name, scenario in run_result.scenarios.items()})
    files = [f"{entry['file']} (SHA-256 {entry['sha256'][:12]})" for entry in run_result.provenance["inputs"]]
    return Section(
        table.title, [table], [*_how_solved(run_result.provenance), Message("Inputs: {files}.", files=", ".join(files))]
    )
