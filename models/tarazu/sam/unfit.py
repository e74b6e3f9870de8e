"""The refusal of a balanced SAM, with what `tarazu sam mend` needs to make it fit."""

from collections.abc import Sequence

from tarazu.sam.matrix import Sam
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

_LEAVE_OUT = Message("To leave such cells out and balance the rest, run: tarazu sam mend {arguments} --out mended.xlsx")
_MERGE = Message(
    "To merge such accounts with others of their role and balance the rest, "
    "run: tarazu sam mend {arguments} --out mended.xlsx"
)


class UnfitSamError(InputError):
    """A balanced SAM that a CGE cannot use. `cells` are to be left out, or else `accounts` merged away."""

    def __init__(
        self, sam: Sam, problems: Sequence[str], cells: Sequence[tuple[str, str]] = (), accounts: Sequence[str] = ()
    ) -> None:
        command = (_LEAVE_OUT if cells else _MERGE).format(arguments=sam.origin.arguments)
        # A long list of errors is cut short, so the command must stand before the cut.
        super().__init__(*problems[:30], command, *problems[30:])
        self.cells, self.accounts = cells, accounts

    def __reduce__(self) -> tuple[type[InputError], tuple[str, ...]]:
        # Another process needs only the messages, so the error travels as a plain one.
        return InputError, tuple(self.problems)
