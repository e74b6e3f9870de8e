"""Tables as plain text."""

import shutil
import textwrap

from tarazu.frame.exhibits import Table
from tarazu.support.messages import counted, say

_SHORT_TEXT, _SHORT_HEADING = 16, 10
_HIGHEST_HEADING = 8
_GAP = "  "


def render_table(table: Table, most_rows: int | None = None, fit: bool = True, language: str = "en") -> str:
    """With `fit`, columns that the terminal has no room for are left out, and a last line says so."""
    headings = [say(heading, language) for heading in table.columns]
    rows = [
        [table.formatted(column, entry, language) for column, entry in enumerate(row)] for row in table.rows[:most_rows]
    ]
    narrowest = [
        max([0, *map(len, heading.split()), *(len(row[column]) for row in rows)])
        for column, heading in enumerate(headings)
    ]
    widths = [max(min(len(heading), _SHORT_HEADING), width) for heading, width in zip(headings, narrowest)]
    numeric = table.numeric_columns()
    room = max(shutil.get_terminal_size((120, 24)).columns, 100) - 1
    if fit:
        widths = _with_low_headings(headings, _fitted(widths, narrowest, numeric, room), room)

    wrapped = [textwrap.wrap(heading, max(width, 1)) for heading, width in zip(headings, widths)]
    height = max(map(len, wrapped))
    header = zip(*([""] * (height - len(lines)) + lines for lines in wrapped))
    lines = [say(table.dated_title, language)]
    for row in (*header, ["-" * width for width in widths], *rows):
        lines.append(_GAP.join(map(_aligned, row, widths, numeric)).rstrip())
    if rows_left := len(table.rows) - len(rows):
        lines.append(say(counted(rows_left, "... and {count} more row", "... and {count} more rows"), language))
    if columns_left := len(headings) - len(widths):
        more = counted(columns_left, "... and {count} more column", "... and {count} more columns")
        lines.append(say(more, language))
    return "\n".join([*lines, *textwrap.wrap(say(table.note, language), room)])


def _fitted(widths: list[int], narrowest: list[int], numeric: list[bool], room: int) -> list[int]:
    """The widths of the columns that fit. Headings wrap more and long texts are cut before any number is lost."""
    widths = widths.copy()

    def excess() -> int:
        return sum(widths) + len(_GAP) * (len(widths) - 1) - room

    if excess() > 0:
        widths = [narrow if is_number else width for width, narrow, is_number in zip(widths, narrowest, numeric)]
    for column in range(1, len(widths)):
        if not numeric[column] and widths[column] > _SHORT_TEXT and excess() > 0:
            widths[column] = max(_SHORT_TEXT, widths[column] - excess())
    while len(widths) > 2 and excess() > 0:
        widths.pop()
    return widths


def _with_low_headings(headings: list[str], widths: list[int], room: int) -> list[int]:
    """The room that is left goes to the columns whose headings take most lines."""

    def width_for(lines: int, heading: str, width: int) -> int:
        while len(textwrap.wrap(heading, max(width, 1))) > lines:
            width += 1
        return width

    for lines in range(2, _HIGHEST_HEADING):
        wider = [width_for(lines, heading, width) for heading, width in zip(headings, widths)]
        if sum(wider) + len(_GAP) * (len(wider) - 1) <= room:
            return wider
    return widths


def _aligned(cell: str, width: int, is_number: bool) -> str:
    if len(cell) > width:
        return cell[: width - 3] + "..."
    return cell.rjust(width) if is_number else cell.ljust(width)


def render_sentences(table: Table, language: str) -> str:
    """The table of what was understood: scenario, comparison, name and sentence. No line is cut or broken."""
    lines = [say(table.title, language)]
    comparison_heading = say(table.columns[1], language)
    for row in table.rows:
        scenario, comparison, name, sentence = (table.formatted(0, entry, language) for entry in row)
        if scenario:
            lines.append(f"  {scenario} | {comparison_heading}: {comparison}" if comparison else f"  {scenario}")
        lines.append(f"    {sentence}  [{name}]" if name else f"    {sentence}")
    return "\n".join(lines)
