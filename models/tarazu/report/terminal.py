"""Tables as plain text."""

import shutil
import textwrap

from tarazu.frame.exhibits import Table
from tarazu.support.messages import Message, say

_SHORT_TEXT = 16
_MORE_ROWS = Message("... and {count} more rows")
_MORE_COLUMNS = Message("... and {count} more columns")


def render_table(table: Table, most_rows: int | None = None, fit: bool = True, language: str = "en") -> str:
    """With `fit`, columns that the terminal has no room for are left out, and that is said."""
    rows = [[table.formatted(at, entry, language) for at, entry in enumerate(row)] for row in table.rows[:most_rows]]
    headings = [table.formatted(0, heading, language) for heading in table.columns]
    widths = [
        max([min(len(heading), 10), *map(len, heading.split()), *(len(row[at]) for row in rows)])
        for at, heading in enumerate(headings)
    ]
    room = max(shutil.get_terminal_size((120, 24)).columns, 100)
    numeric = table.numeric_columns()
    # Numbers matter more than the ends of long units.
    for at in [at for at in range(1, len(widths)) if fit and not numeric[at] and widths[at] > _SHORT_TEXT]:
        widths[at] = max(_SHORT_TEXT, min(widths[at], widths[at] + room - 1 - sum(widths) - 2 * (len(widths) - 1)))
        for row in rows:
            row[at] = row[at] if len(row[at]) <= widths[at] else row[at][: widths[at] - 3] + "..."
    shown = (
        max(2, sum(sum(widths[: count + 1]) + 2 * count < room for count in range(len(widths)))) if fit else len(widths)
    )
    wrapped = [textwrap.wrap(heading, max(width, 1)) for heading, width in zip(headings[:shown], widths)]
    height = max(map(len, wrapped))
    header = list(zip(*([""] * (height - len(lines)) + lines for lines in wrapped)))
    lines = [
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths[:shown], numeric)
        ).rstrip()
        for row in (*header, ["-" * width for width in widths], *rows)
    ]
    more = ((len(table.rows) - len(rows), _MORE_ROWS), (len(widths) - shown, _MORE_COLUMNS))
    footer = [say(words.format(count=count), language) for count, words in more if count > 0]
    note = textwrap.wrap(table.formatted(0, table.note, language), room - 1)
    return "\n".join([table.formatted(0, table.dated_title, language), *lines, *footer, *note])


def render_sentences(table: Table, language: str) -> str:
    """The table of what was understood: scenario, comparison, name and sentence. No line is cut or broken."""
    lines = [table.formatted(0, table.title, language)]
    for row in table.rows:
        scenario, other, name, sentence = (table.formatted(0, entry, language) for entry in row)
        if scenario:
            compared = f" | {table.formatted(0, table.columns[1], language)}: {other}" if other else ""
            lines.append(f"  {scenario}{compared}")
        lines.append(f"    {sentence}" + (f"  [{name}]" if name else ""))
    return "\n".join(lines)
