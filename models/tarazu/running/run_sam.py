"""A run's SAM: read, balanced if that was asked for, and with a note on each guess."""

from dataclasses import replace

import numpy as np

from tarazu.running.run import Run
from tarazu.running.runfile import RunFile
from tarazu.sam.assumptions import mention
from tarazu.sam.balance import balance_sam, close_small_gaps
from tarazu.sam.check import refuse_if_transposed
from tarazu.sam.gaps import describe_gaps, find_subtotal
from tarazu.sam.matrix import Sam
from tarazu.sam.options import READING_OPTIONS, Reading
from tarazu.sam.reading import read_book
from tarazu.sam.standard import standardise
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, Severity, as_note
from tarazu.support.text import amount, some
from tarazu.tables.book import Book

MOST_ACCOUNTS, MOST_CELLS = 2500, 150_000
"""The limits for a SAM that is to be solved. Beyond them, one year takes minutes and gigabytes."""


def _require_solvable_size(sam: Sam) -> None:
    accounts = int(sam.values.any(axis=0).sum())
    cells = np.count_nonzero(sam.values)
    if accounts > MOST_ACCOUNTS or cells > MOST_CELLS:
        raise InputError(
            Message(
                "{place} is too large to solve: it has {accounts:,} accounts and {cells:,} filled cells, and the "
                "limits are {most_accounts:,} and {most_cells:,}. Merge accounts with: tarazu sam aggregate",
                place=sam.origin.place,
                accounts=accounts,
                cells=cells,
                most_accounts=MOST_ACCOUNTS,
                most_cells=MOST_CELLS,
            )
        )


def read_run_sam(run: Run, file: RunFile, book: Book) -> None:
    """Reads the SAM into `run.sam`, in the standard form that the CGE needs."""
    keys = file.keys
    given = {name: keys[name] for name in READING_OPTIONS if name in keys}
    sam = read_book(book, replace(Reading(**given), accounts=file.file("accounts")))
    _require_solvable_size(sam)
    run.sam = sam
    run.inputs |= sam.origin.digests
    run.notes += [*sam.origin.cautions, *mention(sam)]
    refuse_if_transposed(sam)
    if doubtful := sam.doubtful:
        guessed = Message(
            "Check these roles, which are guesses that the names do not settle: {roles}. Correct each in an "
            "accounts table (tarazu sam roles), or confirm it there by emptying its cell under unsure."
        )
        # A role is shown as the user must type it, so it is not translated.
        run.notes.append(guessed.format(roles=some(f"{account} ({sam.roles[account]})" for account in doubtful)))
    if sam.is_balanced:
        run.sam = close_small_gaps(sam)
    elif keys.get("balance") and not find_subtotal(sam):
        run.balanced = balance_sam(sam)
        run.sam = run.balanced.sam
        largest = run.balanced.changes[0]
        balanced = Message(
            "The SAM was balanced by cross-entropy: {count} cells changed, the most by {size} ({column} -> {row})."
        )
        count, size = len(run.balanced.changes), amount(abs(largest.change))
        run.notes += [
            balanced.format(count=count, size=size, row=largest.row, column=largest.column),
            *run.balanced.notes,
        ]
    else:
        offer = Message("Or let the run balance it: --balance, or balance = true in a run file.")
        raise InputError(describe_gaps(sam, other_remedy=offer))
    run.sam, notes = standardise(run.sam)
    run.notes += [as_note(note, Severity.DETAIL) for note in notes]
