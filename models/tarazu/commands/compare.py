"""tarazu compare"""

from argparse import Namespace
from pathlib import Path

from tarazu.commands.console import CONSOLE, tell
from tarazu.frame.exhibits import CHANGE, Section, Table
from tarazu.report.sam_workbook import save_sections
from tarazu.report.terminal import render_table
from tarazu.running.results_folder import FILES
from tarazu.scripting import results
from tarazu.support.files import backed_up
from tarazu.support.messages import Message
from tarazu.support.text import some

_SAME_WITHIN = 1e-8


def compare(arguments: Namespace) -> None:
    both = results.compare(arguments.before, arguments.after)
    size = both[["before", "after"]].abs().max(axis=1)
    shared = both["difference"].notna()
    differing = both[shared & (both["difference"].abs() > _SAME_WITHIN * (1 + size))]
    differing = differing.loc[differing["percent"].abs().sort_values(ascending=False).index]
    notes = [
        Message(
            "{count:,} of the {count_2:,} values that both have differ.", count=len(differing), count_2=shared.sum()
        )
    ]
    for folder, other in ((arguments.before, "after"), (arguments.after, "before")):
        if len(alone := both[both[other].isna()]):
            notes.append(
                Message(
                    "Only {folder} has {count:,} values, of the scenarios {unique}.",
                    folder=folder,
                    count=len(alone),
                    unique=some(alone["scenario"].unique()),
                )
            )
    rows = [list(row) for row in differing.itertuples(index=False)]
    table = Table("Differences", list(both.columns), rows, " ".join(notes), [None] * 7 + [CHANGE])
    if arguments.out:
        inputs = [Path(folder) / name for folder in (arguments.before, arguments.after) for name in FILES]
        with backed_up(Path(arguments.out), tell):
            save_sections([Section(table.title, [table])], Path(arguments.out), inputs, CONSOLE.language)
    tell(render_table(table, 20, fit=False) if rows else table.note)
