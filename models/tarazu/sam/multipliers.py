"""SAM multipliers: what an injection adds to each account at fixed prices and fixed spending shares."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tarazu.sam.check import refuse_if_transposed
from tarazu.sam.gaps import describe_gaps
from tarazu.sam.matrix import Sam
from tarazu.sam.roles import TAXES, Role, parse_role
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import some

if TYPE_CHECKING:
    import pandas as pd

_USUALLY_EXOGENOUS = TAXES | {Role.GOVERNMENT, Role.INVESTMENT, Role.STOCKS, Role.WORLD}


@dataclass(frozen=True, eq=False)
class Multipliers:
    """The result of `sam_multipliers`.

    Attributes:
        sam: The SAM that the multipliers come from.
        accounts: The endogenous accounts, in the order of the rows and columns of `matrix`.
        exogenous: The accounts whose spending is held fixed.
        matrix: `matrix[i, j]` is the rise in account i's income when account j receives one more unit.
    """

    sam: Sam
    accounts: tuple[str, ...]
    exogenous: tuple[str, ...]
    matrix: Floats

    @property
    def backward(self) -> dict[str, float]:
        """Backward linkages, the columns' sums: how much all incomes rise when an account receives one unit."""
        return dict(zip(self.accounts, self.matrix.sum(axis=0).tolist()))

    @property
    def forward(self) -> dict[str, float]:
        """Forward linkages, the rows' sums: how much an account's income rises when each receives one unit."""
        return dict(zip(self.accounts, self.matrix.sum(axis=1).tolist()))

    def effect(self, injection: Mapping[str, float]) -> dict[str, float]:
        """Works out what follows from an injection of spending.

        Args:
            injection: What endogenous accounts receive from outside, in the SAM's units, such as `{"c-food": 1000}`.

        Returns:
            The rise in each endogenous account's income, the injection included.
        """
        errors = InputErrors()
        received = np.zeros(len(self.accounts))
        for name, size in injection.items():
            with errors.gather():
                account = self.sam.accounts[self.sam.position(name)]
                if account not in self.accounts:
                    raise InputError(
                        Message(
                            "{account} is exogenous or empty, so nothing follows from an injection there.",
                            account=account,
                        )
                    )
                received[self.accounts.index(account)] += size
        errors.raise_if_any()
        return dict(zip(self.accounts, (self.matrix @ received).tolist()))

    def to_frame(self) -> "pd.DataFrame":
        """Returns a copy of `matrix` as a pandas DataFrame, with the accounts as its index and its columns."""
        import pandas as pd

        return pd.DataFrame(self.matrix.copy(), index=list(self.accounts), columns=list(self.accounts))


def sam_multipliers(sam: Sam, exogenous: Iterable[str] | None = None) -> Multipliers:
    """Computes the multipliers of a SAM, at fixed prices and fixed spending shares.

    Args:
        sam: A balanced SAM.
        exogenous: The accounts or roles whose spending does not follow their income. By default these are the
            government, the taxes, investment, stocks and the rest of the world.

    Returns:
        The multipliers, as a `matrix`, with their `backward` and `forward` linkages and the `effect` of an injection.

    Example:
        tarazu.sam_multipliers(sam).effect({"c-tradable": 1000})["households"]
    """
    refuse_if_transposed(sam)
    if not sam.is_balanced:
        raise InputError(describe_gaps(sam))
    is_exogenous = sam.having(_USUALLY_EXOGENOUS if exogenous is None else ())
    errors = InputErrors()
    for name in [exogenous] if isinstance(exogenous, str) else exogenous or ():
        with errors.gather():
            is_exogenous[_accounts_named(sam, name)] = True
    errors.raise_if_any()
    endogenous = np.flatnonzero(~is_exogenous & (sam.values.any(axis=0) | sam.values.any(axis=1)))
    totals = sam.payments[endogenous]
    if (pays_nothing := np.abs(totals) <= 1e-12 * np.abs(sam.values[:, endogenous]).sum(axis=0)).any():
        names = some(sam.accounts[index] for index in endogenous[pays_nothing])
        raise InputError(
            Message(
                "{place}: the payments of {names} add up to zero. Make it exogenous.",
                place=sam.origin.place,
                names=names,
            )
        )
    leontief = np.eye(len(endogenous)) - sam.values[np.ix_(endogenous, endogenous)] / totals
    try:
        matrix = np.linalg.inv(leontief)
    except np.linalg.LinAlgError:
        matrix = np.full_like(leontief, np.inf)
    if not len(endogenous) or not is_exogenous.any() or np.abs(matrix).max() > 1e7:
        raise InputError(
            Message(
                "{place}: multipliers need endogenous accounts whose spending leaks to exogenous ones. Choose "
                "others with --exogenous.",
                place=sam.origin.place,
            )
        )
    endogenous_names, exogenous_names = (
        tuple(sam.accounts[index] for index in group) for group in (endogenous, np.flatnonzero(is_exogenous))
    )
    return Multipliers(sam, endogenous_names, exogenous_names, matrix)


def _accounts_named(sam: Sam, name: str) -> list[int]:
    """Returns the position of the account with this name, or else of all accounts with this role."""
    try:
        return [sam.position(name)]
    except InputError as no_account:
        try:
            return np.flatnonzero(sam.having({parse_role(name)})).tolist()
        except InputError:
            raise no_account from None
