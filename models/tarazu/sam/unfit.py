"""The refusal of a balanced SAM, with what `tarazu sam mend` needs to make it fit."""

from collections.abc import Sequence

from tarazu.errors import InputError
from tarazu.sam.matrix import Sam


class UnfitSamError(InputError):
    def __init__(
        self, sam: Sam, problems: Sequence[str], cells: Sequence[tuple[str, str]] = (), accounts: Sequence[str] = ()
    ) -> None:
        what = "leave such cells out" if cells else "merge such accounts with others of their role"
        command = f"To {what} and balance the rest, run: tarazu sam mend {sam.origin.arguments} --out mended.xlsx"
        super().__init__(*problems[:30], command, *problems[30:])
        self.cells, self.accounts = cells, accounts

    def __reduce__(self) -> tuple[type[InputError], tuple[str, ...]]:
        return InputError, tuple(self.problems)
