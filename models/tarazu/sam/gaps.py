"""Why a SAM does not balance: its gaps, and the cells most likely to explain them."""

from dataclasses import dataclass

import numpy as np

from tarazu.sam.matrix import Sam
from tarazu.support.arrays import Flags
from tarazu.support.messages import Message, counted, join
from tarazu.support.text import amount, quoted, some

_ACCOUNTS_TRIED = 12
_SAME_WITHIN = 0.02
_CHAIN = Message("a missing chain: {accounts}")


@dataclass(frozen=True)
class Suspect:
    """A cell that may be mistyped, because another value would close or narrow two gaps.

    Attributes:
        row: The account that receives.
        column: The account that pays.
        cell: The cell in words, with its address if it was read from a sheet.
        value: What the cell holds.
        proposed: The value that would close or narrow the gaps.
        reason: The likely slip, such as "a misplaced decimal point".
        closes_both: Whether the proposed value closes both gaps, to within 2%.
    """

    row: str
    column: str
    cell: str
    value: float
    proposed: float
    reason: Message
    closes_both: bool


def find_suspects(sam: Sam, most: int = 5) -> list[Suspect]:
    """Returns the cells most likely to be mistyped, the likeliest first.

    A cell that is too large leaves its row with a surplus and its column with an equal deficit.
    """
    gaps = np.where(sam.unbalanced, sam.gaps, 0.0)
    order = np.argsort(gaps, kind="stable").tolist()
    ranked, usual = [], _usual_cells(sam) if gaps.any() else np.zeros((0, 0), dtype=bool)
    for surplus in [index for index in order[::-1][:_ACCOUNTS_TRIED] if gaps[index] > 0]:
        for deficit in [index for index in order[:_ACCOUNTS_TRIED] if gaps[index] < 0]:
            gap, wider = sorted([float(gaps[surplus]), float(-gaps[deficit])])
            if gap < 0.5 * wider:
                continue
            for row, column, change in ((surplus, deficit, -gap), (deficit, surplus, gap)):
                value = float(sam.values[row, column])
                likelihood, proposed, reason = _explain(value, value + change, float(sam.values[column, row]))
                likelihood *= 1 if value or (usual[row, column] and change > 0) else 0.2
                suspect = Suspect(
                    sam.accounts[row],
                    sam.accounts[column],
                    sam.cell_name(row, column),
                    value,
                    proposed,
                    reason,
                    closes_both=gap > (1 - _SAME_WITHIN) * wider,
                )
                ranked.append((gap * (gap / wider) ** 2 * likelihood, suspect))
            if gap > (1 - _SAME_WITHIN) * wider and not usual[deficit, surplus]:
                ranked += [(0.4 * gap, link) for link in _chain(sam, usual, surplus, deficit, gap)]
    ranked.sort(key=lambda pair: -pair[0])
    return [suspect for weight, suspect in ranked[:most] if weight >= 0.02 * ranked[0][0]]


def _usual_cells(sam: Sam) -> Flags:
    """Marks the cells between roles that deal with each other somewhere in this SAM."""
    kinds = np.unique([role.value for role in sam.roles.values()], return_inverse=True)[1]
    dealing = np.zeros((kinds.max() + 1,) * 2, dtype=bool)
    rows, columns = np.nonzero(sam.values)
    dealing[kinds[rows], kinds[columns]] = True
    return dealing[np.ix_(kinds, kinds)]


def _chain(sam: Sam, usual: Flags, payer: int, receiver: int, gap: float) -> list[Suspect]:
    """Returns the two links of a payment that may be missing on its way through a third account.

    That account stays balanced, so no gap points at it.
    """
    values = sam.values
    between = np.flatnonzero(usual[:, payer] & usual[receiver] & ((values[:, payer] == 0) != (values[receiver] == 0)))
    if not len(between):
        return []
    middle = int(max(between, key=lambda index: np.count_nonzero(values[index]) + np.count_nonzero(values[:, index])))
    reason = _CHAIN.format(accounts=some(sam.accounts[index] for index in (payer, middle, receiver)))
    return [
        Suspect(sam.accounts[row], sam.accounts[column], sam.cell_name(row, column), value, value + gap, reason, True)
        for row, column in ((middle, payer), (receiver, middle))
        for value in [float(values[row, column])]
    ]


def _explain(value: float, proposed: float, opposite: float) -> tuple[float, float, Message]:
    """Names the slip that would turn `proposed` into `value`. Returns its likelihood, the right value and the name."""

    def near(candidate: float) -> bool:
        return abs(candidate - proposed) <= _SAME_WITHIN * abs(value - proposed)

    if value == 0:
        return 0.15, proposed, Message("a missing entry")
    if near(-value):
        slip = Message("a lost minus sign") if value > 0 else Message("a stray minus sign")
        if opposite == 0:
            slip = Message("{slip}, or an entry that belongs in the opposite cell", slip=slip)
        return 1.0, -value, slip
    if near(0):
        return 0.8, 0.0, Message("a stray entry")
    for shift in (10, 0.1, 100, 0.01, 1000):
        if near(value * shift):
            return 0.9, value * shift, Message("a misplaced decimal point")
    if value * proposed < 0:
        return 0.05, proposed, Message("a wrong entry")
    typed, meant = f"{value:.2f}", f"{proposed:.2f}"
    if sorted(typed) == sorted(meant) and typed != meant:
        return 0.8, proposed, Message("swapped digits")
    if (
        len(typed) == len(meant)
        and sum(typed_digit != meant_digit for typed_digit, meant_digit in zip(typed, meant)) == 1
    ):
        return 0.7, proposed, Message("one mistyped digit")
    return 0.5, proposed, Message("a typing slip")


def find_subtotal(sam: Sam) -> str:
    """Returns a message about an account whose row and column are the sums of its neighbours', or ""."""
    count, received = len(sam.accounts), np.concatenate([[0], np.cumsum(sam.receipts)])
    for index, total in enumerate(sam.receipts.tolist()):
        spans = np.concatenate([received[index] - received[: index + 1], received[index + 1 :] - received[index + 1]])
        for end in np.flatnonzero(np.abs(spans - total) < 1e-6 * abs(total)).tolist():
            parts = list(range(end, index) if end <= index else range(index + 1, end))
            rest = np.setdiff1d(np.arange(count), [index, *parts])
            lines = [(side[index, rest], side[parts][:, rest].sum(axis=0)) for side in (sam.values, sam.values.T)]
            is_telling = len(parts) > 1 and sum(np.count_nonzero(stated) for stated, _ in lines) > 3
            if is_telling and all(np.allclose(stated, summed, rtol=1e-6, atol=0) for stated, summed in lines):
                return Message(
                    "{account} is the sum of {parts}, so their flows count twice. Delete its row and its column, "
                    "or put Total in its name.",
                    account=sam.accounts[index],
                    parts=some(sam.accounts[part] for part in parts),
                )
    return ""


def beyond_rounding(sam: Sam) -> list[str]:
    """Returns a warning if the gaps are so large that balancing would hide an error rather than mend it."""
    gaps = np.abs(sam.gaps)
    totals = np.maximum(np.abs(sam.receipts), np.abs(sam.payments))
    wide = (gaps > 0.01 * totals) & (gaps > 1e-4 * totals.sum())
    if not wide.any():
        return []
    index = int((gaps * wide).argmax())
    size = Message(
        "The gaps were far more than rounding: {share:.0%} of the total of {account}.",
        share=gaps[index] / totals[index],
        account=sam.accounts[index],
    )
    cause = find_subtotal(sam) or Message(
        "A cell may be mistyped, and balancing spreads the error. See: tarazu sam check"
    )
    return [join([size, cause])]


def describe_gaps(sam: Sam, most: int = 12, other_remedy: str = "") -> str:
    """Returns the message for an unbalanced SAM: where, how large, the likely cause, and what to do."""
    gaps = sam.gaps
    receipts = sam.receipts
    payments = sam.payments
    unbalanced = sorted(np.flatnonzero(sam.unbalanced).tolist(), key=lambda index: -float(f"{abs(gaps[index]):.9g}"))
    width = max(len(sam.accounts[index]) for index in unbalanced[:most])
    lines: list[str] = [
        counted(
            len(unbalanced),
            "{place}: {count:,} account does not balance",
            "{place}: {count:,} accounts do not balance",
            place=sam.origin.place,
        )
    ]
    lines += [
        "  "
        + Message(
            "{account}    receives {receipts}   pays {payments}   gap {gap}",
            account=f"{sam.accounts[index]:<{width}}",
            receipts=amount(receipts[index]),
            payments=amount(payments[index]),
            gap=amount(abs(gaps[index])),
        )
        for index in unbalanced[:most]
    ]
    if len(unbalanced) > most:
        lines.append("  " + Message("... and {count} more, with smaller gaps", count=len(unbalanced) - most))
    if subtotal := find_subtotal(sam):
        return join([*lines, subtotal], "\n")
    are_whole_numbers = np.array_equal(sam.values, sam.values.round())
    if (
        are_whole_numbers
        and np.abs(gaps).max() <= np.sqrt(np.count_nonzero(sam.values, axis=1).max())
        and len(unbalanced) > 4
    ):
        lines.append(Message("The cells are whole numbers, and the gaps are as small as rounding leaves them."))
    else:
        lines += _describe_suspects(sam, gap_count=len(unbalanced))
    lines.append(
        Message(
            "Correct it, or run: tarazu sam balance {arguments} --out balanced.xlsx", arguments=sam.origin.arguments
        )
    )
    return join(filter(None, [*lines, other_remedy]), "\n")


def _describe_suspects(sam: Sam, gap_count: int) -> list[str]:
    """Returns one line for each likely cell. The command that corrects the likeliest follows its line."""
    suspects = find_suspects(sam, 3)
    # The two links of a missing chain must be corrected together.
    is_chain = bool(suspects) and suspects[0].reason.template == _CHAIN.template
    likeliest = [link for link in suspects[:2] if link.reason == suspects[0].reason] if is_chain else suspects[:1]
    lines: list[str] = []
    for suspect in suspects:
        if suspect.closes_both:
            finding = Message("it holds {value}, and {proposed} would close them ({reason}).")
        else:
            finding = Message("it holds {value}, and {proposed} would narrow them ({reason}).")
        finding = finding.format(value=amount(suspect.value), proposed=amount(suspect.proposed), reason=suspect.reason)
        if lines:
            line = Message("And at {cell}: {finding}") if suspect in likeliest else Message("Or see {cell}: {finding}")
        elif gap_count == 2:
            line = Message("Both gaps meet at {cell}: {finding}")
        else:
            line = Message("Two gaps meet at {cell}: {finding}")
        lines.append(line.format(cell=suspect.cell, finding=finding))
        if suspect is likeliest[-1] and suspect.closes_both:
            lines.append(_correction(sam, likeliest))
    return lines


def _correction(sam: Sam, suspects: list[Suspect]) -> str:
    """Returns the sentence with the command that sets these cells to their proposed values."""
    cells = (
        ",".join(f'"{name}"' if "," in name else name for name in (suspect.row, suspect.column)) for suspect in suspects
    )
    options = " ".join(f"--cell {quoted(f'{cell}={suspect.proposed:.12g}')}" for cell, suspect in zip(cells, suspects))
    return Message(
        "If that is so, run: tarazu sam mend {arguments} {options} --out mended.xlsx",
        arguments=sam.origin.arguments,
        options=options,
    )
