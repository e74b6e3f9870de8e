"""How an office's table was read: the layout and the GDP, as tables for the terminal and as sheets."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from tarazu.frame.exhibits import Entry, Section, Table, usual_decimals
from tarazu.report.sam_workbook import add_sam
from tarazu.report.sheets import SectionWriter
from tarazu.report.workbook import Workbook, new_workbook, reference
from tarazu.sam.build import BuiltSam
from tarazu.sam.build.gdp import GdpApproach
from tarazu.sam.build.kinds import CORE, Side, kinds_of
from tarazu.sam.build.layout import ACCEPT, GAPS, HEADINGS, REFUSE, SHEET, TABLE, UNDECIDED, LayoutRow, TableKind
from tarazu.support.files import new_file
from tarazu.support.messages import Message, counted, say

_HOW_TO_CORRECT = Message(
    "How the table was read. Correct the column kind, above all where it shows ?, and give this file to "
    "tarazu sam build with --layout."
)
_WIDTHS = (9, 52, 22, 52, 18, 12, 20, 26)
_LONGEST_HEADING = 44
_MOST_TABLES_SHOWN = 8


def gdp_table(approaches: Sequence[GdpApproach]) -> Table:
    rows: list[list[Entry]] = []
    strong = []
    for approach in approaches:
        strong.append(len(rows))
        rows.append([approach.name, float(approach.total)])
        # Adding zero turns -0.0 into 0.0.
        rows += [["  " + name, value + 0.0] for name, value in approach.parts.items()]
    decimals = max(1, usual_decimals(approaches[0].total))
    return Table(Message("GDP"), [Message("Part"), Message("Amount")], rows, "", [None, decimals], strong)


def layout_table(layout: Sequence[LayoutRow]) -> Table:
    """The layout in short: a table's products are one row, and so are its industries."""

    def short(text: str) -> str:
        return text if len(text) <= _LONGEST_HEADING else text[: _LONGEST_HEADING - 3] + "..."

    places = {(row.file, row.sheet) for row in layout if row.what == TABLE}

    def where(row: LayoutRow, at: str) -> str:
        return f"{row.what} {row.sheet or row.file}!{at}" if len(places) > 1 else f"{row.what} {at}"

    rows: list[list[Entry]] = []
    skipped = [row for row in layout if row.what == TABLE and row.kind == TableKind.SKIP]
    for row in layout:
        if row.what == TABLE and row not in skipped[_MOST_TABLES_SHOWN:]:
            rows.append([where(row, row.at), short(row.heading), row.kind, None, row.why])
    if hidden := len(skipped[_MOST_TABLES_SHOWN:]):
        rows.append(
            [TABLE, counted(hidden, "{count} more table", "{count} more tables"), TableKind.SKIP.value, None, ""]
        )
    counts = Counter((row.file, row.sheet, row.what, row.kind) for row in layout if row.kind in CORE)
    for group, count in counts.items():
        members = [row for row in layout if (row.file, row.sheet, row.what, row.kind) == group]
        first, total = members[0], sum(row.sum or 0.0 for row in members)
        names = Message("{count}, from {first}", count=count, first=first.heading[:30])
        rows.append([where(first, f"{first.at}:{members[-1].at}"), names, first.kind, total, first.why])
    for row in layout:
        if row.what not in (TABLE, GAPS) and row.kind not in CORE:
            rows.append([where(row, row.at), short(row.heading), row.kind, row.sum, row.why])
    columns: list[str] = [Message("Where"), Message("Heading"), Message("Kind"), Message("Sum"), Message("Why")]
    return Table(Message("How the table was read"), columns, rows)


def save_built_sam(built: BuiltSam, path: Path, language: str) -> None:
    """Writes the SAM's workbook, with the sheets Layout and GDP."""
    with new_file(path, list(built.sam.origin.digests)) as draft, new_workbook(draft) as workbook:
        add_sam(workbook, built.sam)
        if built.settings:
            _add_settings(workbook, built.settings)
        _add_layout(workbook, built.layout, language)
        table = gdp_table(built.gdp)
        SectionWriter(workbook).add(Section(table.title, [table]))


def save_layout(layout: Sequence[LayoutRow], path: Path, inputs: Sequence[Path], language: str) -> None:
    with new_file(path, inputs) as draft, new_workbook(draft, language) as workbook:
        _add_layout(workbook, layout, language)


def _add_settings(workbook: Workbook, settings: Mapping[str, str]) -> None:
    """Adds the sheet Parameters, which a run of this workbook reads unasked."""
    sheet = workbook.sheet("Parameters")
    sheet.set_column(0, 2, 30)
    rows = [(name, value, "assumed") for name, value in settings.items()]
    for row, entries in enumerate([("name", "value", "source"), *rows]):
        for column, entry in enumerate(entries):
            workbook.write(sheet, row, column, entry, "plain" if row else "header")


def _add_layout(workbook: Workbook, layout: Sequence[LayoutRow], language: str) -> None:
    sheet, top = workbook.sheet(SHEET), 2
    workbook.write(sheet, 0, 0, say(_HOW_TO_CORRECT, language), "strong")
    for column, (heading, width) in enumerate(zip(HEADINGS, _WIDTHS)):
        workbook.write(sheet, top, column, heading, "header")
        sheet.set_column(column, column, width)
    choices: dict[str, Sequence[str]] = {TABLE: list(TableKind), GAPS: [REFUSE, ACCEPT]}
    choices |= {side.value: kinds_of(side) for side in Side}
    # A list typed into a validation may have 255 characters; the kinds need more, so they get a sheet.
    lists, sources = workbook.sheet("Kinds"), {}
    lists.set_column(0, len(choices), 24)
    for column, (what, kinds) in enumerate(choices.items()):
        for row, name in enumerate([what, *map(str, kinds)]):
            workbook.write(lists, row, column, name, "plain" if row else "header")
        sources[what] = "=" + reference("Kinds", "${0}$2:${0}${1}".format("ABCD"[column], len(kinds) + 1))
    decimals = max(1, usual_decimals(max((abs(entry.sum or 0.0) for entry in layout), default=1.0)))
    at_kind = HEADINGS.index("kind")
    for row, entry in enumerate(layout, top + 1):
        for column, cell in enumerate(getattr(entry, name) for name in HEADINGS):
            workbook.write(
                sheet,
                row,
                column,
                say(cell, language) if isinstance(cell, str) else cell,
                "plain",
                decimals,
                "indented" if HEADINGS[column] == "at" else "",
            )
        sheet.data_validation(row, at_kind, row, at_kind, {"validate": "list", "source": sources[entry.what]})
    yellow = workbook.book.add_format({"bg_color": "#FFEB9C"})
    is_undecided = {"type": "cell", "criteria": "==", "value": f'"{UNDECIDED}"', "format": yellow}
    sheet.conditional_format(top + 1, at_kind, top + len(layout), at_kind, is_undecided)
    sheet.freeze_panes(top + 1, 0)
