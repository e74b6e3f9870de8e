"""tarazu compare"""

from argparse import Namespace
from pathlib import Path

from tarazu.commands.console import CONSOLE, tell
from tarazu.exhibits import CHANGE, Section, Table
from tarazu.files import backed_up
from tarazu.report.sam_workbook import save_sections
from tarazu.report.terminal import render_table
from tarazu.running.folder import FILES
from tarazu.scripting import results
from tarazu.text import some

_SAME_WITHIN = 1e-8


def compare(arguments: Namespace) -> None:
    both = results.compare(arguments.before, arguments.after)
    size = both[["before", "after"]].abs().max(axis=1)
    shared = both["difference"].notna()
    differing = both[shared & (both["difference"].abs() > _SAME_WITHIN * (1 + size))]
    differing = differing.loc[differing["percent"].abs().sort_values(ascending=False).index]
    notes = [f"{len(differing):,} of the {shared.sum():,} values that both have differ."]
    for folder, other in ((arguments.before, "after"), (arguments.after, "before")):
        if len(alone := both[both[other].isna()]):
            notes.append(
                f"Only {folder} has {len(alone):,} values, of the scenarios {some(alone['scenario'].unique())}."
            )
    rows = [list(row) for row in differing.itertuples(index=False)]
    table = Table("Differences", list(both.columns), rows, " ".join(notes), [None] * 7 + [CHANGE])
    if arguments.out:
        inputs = [Path(folder) / name for folder in (arguments.before, arguments.after) for name in FILES]
        with backed_up(Path(arguments.out), tell):
            save_sections([Section(table.title, [table])], Path(arguments.out), inputs, CONSOLE.language)
    tell(render_table(table, 20, fit=False) if rows else table.note)
