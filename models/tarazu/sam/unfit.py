"""The refusal of a balanced SAM, with what `tarazu sam mend` needs to make it fit."""

from collections.abc import Sequence

from tarazu.sam.matrix import Sam
from tarazu.support.errors import InputError
from tarazu.support.messages import Message


class UnfitSamError(InputError):
    def __init__(
        self, sam: Sam, problems: Sequence[str], cells: Sequence[tuple[str, str]] = (), accounts: Sequence[str] = ()
    ) -> None:
        what = Message("leave such cells out") if cells else Message("merge such accounts with others of their role")
        command = Message(
            "To {what} and balance the rest, run: tarazu sam mend {arguments} --out mended.xlsx",
            what=what,
            arguments=sam.origin.arguments,
        )
        super().__init__(*problems[:30], command, *problems[30:])
        self.cells, self.accounts = cells, accounts

    def __reduce__(self) -> tuple[type[InputError], tuple[str, ...]]:
        return InputError, tuple(self.problems)
