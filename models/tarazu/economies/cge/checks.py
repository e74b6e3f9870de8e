"""Properties that every right CGE solution has."""

from collections.abc import Iterable, Mapping

import numpy as np

from tarazu.frame.economy import IDENTITY_TOLERANCE, WALRAS, largest
from tarazu.frame.units import Check, Quantity, Series
from tarazu.sam.matrix import Sam
from tarazu.solve.equation_system import EquationSystem
from tarazu.solve.solver import Solver
from tarazu.support.arrays import Floats, Ints
from tarazu.support.messages import Message

_REPLICATION = Message("The base reproduces every cell of the SAM")
_GDP = Message("GDP is the same from spending and from incomes")
_SAM = Message("The solved SAM balances")
_PRICES = Message("Doubling the numeraire doubles prices and moves no quantity")
_SIZE = Message("Doubling all endowments doubles quantities and moves no price")


def _places(sam: Sam, cells: Series) -> tuple[Ints, Ints]:
    position = {account: at for at, account in enumerate(sam.accounts)}
    rows, columns = np.array([position[account] for key in cells.keys for account in key]).reshape(-1, 2).T
    return rows, columns


def replication_check(sam: Sam, cells: Series) -> Check:
    solved = np.zeros_like(sam.values)
    solved[_places(sam, cells)] = cells.values[0]
    gross = np.abs(sam.values)
    # A cell that is a small difference of large flows can be no more exact than they are.
    size = np.maximum(gross, 1e-4 * np.maximum(gross.sum(axis=1)[:, None], gross.sum(axis=0)))
    return Check(_REPLICATION, largest((solved - sam.values) / np.maximum(size, 1e-300)), IDENTITY_TOLERANCE)


def path_checks(sam: Sam, series: dict[str, Series]) -> list[Check]:
    cells, gdp = series["sam_cell"], series["gdp"].of()
    rows, columns = _places(sam, cells)
    receipts = np.array([np.bincount(rows, year, len(sam.accounts)) for year in cells.values])
    payments = np.array([np.bincount(columns, year, len(sam.accounts)) for year in cells.values])
    return [
        Check(WALRAS, largest(series["walras_gap"].values), IDENTITY_TOLERANCE),
        Check(_GDP, largest(series["gdp_from_incomes"].of() / gdp - 1), IDENTITY_TOLERANCE),
        Check(_SAM, largest((receipts - payments) / gdp[:, None]), IDENTITY_TOLERANCE),
    ]


def homogeneity_checks(
    solver: Solver,
    equations: EquationSystem,
    solved: Floats,
    units: Mapping[str, Quantity],
    left_out: Iterable[str] = (),
) -> list[Check]:
    """Doubles only the given values of a solved year, and solves again from the old solution.

    The variables that are `left_out` have no unit, and are not compared.
    """
    is_compared = np.ones(len(solved), dtype=bool)
    for variable in left_out:
        is_compared[equations.translated.spans[variable].at] = False
    checks = []
    for name, degree in ((_PRICES, "price_degree"), (_SIZE, "size_degree")):
        factor = np.ones_like(solved)
        for variable, span in equations.translated.spans.items():
            factor[span.at] = 2.0 ** getattr(units[variable].unit, degree) if variable in units else 1.0
        again = solver.solve(equations, np.where(equations.free, solved, factor * solved), solved).values
        errors = (again / factor - solved) / equations.size_of(solved)
        checks.append(Check(name, largest(errors[is_compared]), IDENTITY_TOLERANCE))
    return checks
