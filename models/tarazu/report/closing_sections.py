"""The sections that close every workbook and report: parameters, checks, and the files that were read."""

import math
from collections.abc import Sequence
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
_STANDARD_SOURCES = (
    Message("assumed"),
    Message("assumed (the default)"),
    Message("assumed, about the cash subsidy of 1395, equal for each person"),
    Message("fitted"),
    Message("ILO"),
    Message("paper"),
    Message("paper, table 2"),
    Message("paper, tables 1 and 2"),
    Message("paper, uncertain reading"),
    Message("set in a script"),
    Message("set with --set"),
    Message("statute"),
    Message("UN"),
)
"""The sources in the shipped parameter tables, and those that stored results hold as plain English."""


def translatable_source(source: str, input_files: Sequence[str] = ()) -> str:
    """Our message for a parameter's source, if the whole source is a standard one. A user's own words stay."""
    standard = [
        *_STANDARD_SOURCES,
        *(Message("set in {path}", path=file) for file in input_files),
        *(Message("{book}, no source given", book=file) for file in input_files),
    ]
    return next((message for message in standard if message == source), source)


def first_page_warnings(run_result: RunResult) -> list[str]:
    return [
        *run_result.sections[0].warnings,
        *(note for note in run_result.notes if severity_of(note) is Severity.WARNING),
    ]


def closing_sections(run_result: RunResult) -> list[Section]:
    details = [note for note in run_result.notes if severity_of(note) is Severity.DETAIL]
    notes = [Section(Message("Notes"), [], details)] if details else []
    return [*notes, parameters_section(run_result), checks_section(run_result)]


def parameters_section(run_result: RunResult) -> Section:
    input_files = [entry["file"] for entry in run_result.provenance.get("inputs", ())]
    sources = {stated.source for stated in run_result.parameters}
    shown_sources = {source: translatable_source(source, input_files) for source in sources}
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
            shown_sources[stated.source],
            stated.note,
        ]
        for stated in run_result.parameters
    ]
    title = Message("Parameters")
    return Section(title, [Table(title, columns, rows, decimals=[None, None, AS_GIVEN])])


def checks_table(checks: dict[str, list[Check]]) -> Table:
    """Each check's worst case over the scenarios."""
    worst: dict[Message, tuple[Check, str]] = {}
    for scenario, scenario_checks in checks.items():
        for check in scenario_checks:
            worst_check, _ = worst.setdefault(check.name, (check, scenario))
            if check.error > worst_check.error or math.isnan(check.error):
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
        [check.name, check.error, check.tolerance, verdicts[check.passed], scenario]
        for check, scenario in worst.values()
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
    inputs = Message("Inputs: {files}.", files=", ".join(files))
    return Section(table.title, [table], [*_how_solved(run_result.provenance), inputs])
