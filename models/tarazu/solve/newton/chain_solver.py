"""Newton steps on a path whose cohorts form chains, by the Schur complement of the chains.

Arrays of blocks are by age, slot (twice for a matrix), and then by chain and period together. A cohort moves one place
along the last axis as it moves one age along the first. No chain runs into the next, since the first period's lags and
the last period's leads are given, so that their derivatives are zero.
"""

from collections.abc import Callable

import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.newton.cohort_chains import SLOTS, CohortChains, Places
from tarazu.solve.newton.schur import RecyclingGmres
from tarazu.support.arrays import Floats, Ints

_MOST_EFFECTS = 60
_NEXT, _AFTER_NEXT = np.array([1, 2, 0]), np.array([2, 0, 1])


class ChainSolver:
    """Factorises the chains once for each Jacobian, and then solves for any right-hand side to a given accuracy.

    It works on one vector that holds the chains' unknowns, then the border's, and then a zero for all given values.

    Raises:
        LinAlgError: The path's closure does not keep to the chains' shape, or a block is singular.
    """

    def __init__(self, system: EquationSystem, chains: CohortChains) -> None:
        self._chains, self._periods, self._shift = chains, system.copies, system.derivative_shift
        self._gmres = RecyclingGmres.of(system)
        self._inner = int(np.prod(chains.shape)) * system.copies
        self._place_unknowns(system)
        self._place_equations(system)

        is_in_chain, symbols = chains.entry_rows.age >= 0, system.entry_symbol
        self._within = np.flatnonzero(is_in_chain & (chains.entry_values.age >= 0))
        self._to_chains = np.flatnonzero(is_in_chain & (chains.entry_values.age < 0))
        self._of_border = np.flatnonzero(~is_in_chain)
        # An effect is one aggregate's reach into the equations of one slot, such as the wage's into the budgets.
        reaches = np.array([chains.entry_rows.slot, symbols])[:, self._to_chains]
        (effects, aggregates), effect = np.unique(reaches, axis=1, return_inverse=True)
        self._effect = effect.ravel()
        self._effects_by_slot = [slice(*np.searchsorted(effects, [slot, slot + 1])) for slot in range(SLOTS)]
        self._aggregate_places = self._place[system.column[system.slots[:, aggregates].T]]
        self._border_places = self._place[system.column[system.slots[:, symbols[self._of_border]]]]
        self._border_row = np.searchsorted(chains.border_rows, system.entry_row[self._of_border])
        self._row_starts = np.flatnonzero(np.diff(self._border_row, prepend=-1))
        if len(effects) > _MOST_EFFECTS or len(self._row_starts) != len(chains.border_rows):
            raise np.linalg.LinAlgError
        ages, slots, chain_count = chains.shape
        self._blocks = np.zeros((3, ages, slots, slots, chain_count, system.copies))
        self._effects = np.zeros((len(effects), ages, chain_count, system.copies))
        self._lagged, self._led = (self._slots_read(shift) for shift in (-1, 1))

    def _place_unknowns(self, system: EquationSystem) -> None:
        chains, periods = self._chains, self._periods
        column = system.column.reshape(periods + 2, -1)
        values = np.flatnonzero(chains.values.age >= 0)
        unknowns = np.full((*chains.shape, periods), -1)
        unknowns[chains.values.of(values)] = column[1:-1, values].T
        # A lead that is unknown after the last period takes the slot of the stock that is given in its place.
        self._stand_ins = np.full(system.translated.size, -1)
        for value in values[column[-1, values] >= 0]:
            age, chain = chains.values.age[value] - 1, chains.values.chain[value]
            vacant = np.flatnonzero((unknowns[age, :, chain, -1] < 0) & ~chains.is_unused[age, :, chain])
            if age < 0 or not len(vacant):
                raise np.linalg.LinAlgError
            self._stand_ins[value], unknowns[age, vacant[0], chain, -1] = vacant[0], column[-1, value]
        self._stand_ins = self._stand_ins[system.entry_value]

        self._place = np.full(system.unknowns + 1, -1)
        self._place[unknowns.ravel()] = np.arange(self._inner)
        self._place[-1] = -1
        border = np.flatnonzero(self._place[:-1] < 0)
        positions = np.flatnonzero(system.column >= 0)
        period_of = np.empty(system.unknowns, dtype=np.int64)
        period_of[system.column[positions]] = positions // system.translated.size - 1
        border = border[np.argsort(period_of[border], kind="stable")]
        if not np.array_equal(period_of[border], np.repeat(np.arange(periods), len(chains.border_rows))):
            raise np.linalg.LinAlgError
        self._place[border] = self._inner + np.arange(len(border))
        self._size = self._inner + len(border)

    def _place_equations(self, system: EquationSystem) -> None:
        chains, periods = self._chains, np.arange(self._periods)[:, None]
        rows = np.flatnonzero(chains.rows.age >= 0)
        places = np.empty((self._periods, system.translated.equations.size), dtype=np.int64)
        places[:, rows] = np.ravel_multi_index(chains.rows.of(rows), chains.shape) * self._periods + periods
        places[:, chains.border_rows] = np.arange(self._inner, self._size).reshape(self._periods, -1)
        self._equation_place = places.ravel()

    def _slots_read(self, shift: int) -> slice:
        """The slots of a neighbouring block that any block reads."""
        slots = self._chains.entry_values.slot[self._within[self._shift[self._within] == shift]]
        return slice(slots.min(initial=SLOTS), slots.max(initial=-1) + 1)

    def factorised(self, point: Point) -> Callable[[Floats, float], Floats]:
        derivatives = point.derivatives.reshape(self._periods, -1)
        solve_chains = self._factorised_chains(derivatives)
        reached = self._chains.entry_rows.of(self._to_chains)
        self._effects[self._effect, reached.age, reached.chain] = derivatives.T[self._to_chains]
        of_border = derivatives.take(self._of_border, axis=1)
        solve_corner = self._same_period_inverse(of_border)
        inner, vector = self._inner, np.zeros(self._size + 1)
        remaining = np.empty((*self._chains.shape, self._periods))

        def border_equations(border: Floats, right: Floats | None = None) -> Floats:
            """Solves the chains for these aggregates, and returns what the border's equations then come to."""
            vector[inner:-1] = border
            moves = -vector[self._aggregate_places]
            for slot, own in enumerate(self._effects_by_slot):
                np.einsum("eact,et->act", self._effects[own], moves[own], out=remaining[:, slot])
            solve_chains(remaining if right is None else remaining.ravel() + right, vector[:inner])
            terms = vector.take(self._border_places)
            terms *= of_border
            return np.add.reduceat(terms, self._row_starts, axis=1).ravel()

        def solve(right: Floats, tolerance: float) -> Floats:
            placed = np.zeros(self._size)
            placed[self._equation_place] = right
            of_chains, left_over = placed[:inner], placed[inner:]
            left_over -= border_equations(np.zeros_like(left_over), of_chains)
            if not np.isfinite(left_over).all():
                raise np.linalg.LinAlgError
            border_equations(self._gmres.solve(border_equations, solve_corner, left_over, tolerance), of_chains)
            return vector[self._place[:-1]]

        return solve

    def _factorised_chains(self, derivatives: Floats) -> Callable[[Floats, Floats], None]:
        """Eliminates from the oldest age down, which gives a cohort's choices in terms of its opening stocks."""
        chains, lagged, led = self._chains, self._lagged, self._led
        rows, values = chains.entry_rows.of(self._within), chains.entry_values.of(self._within)
        shift, stand_in = self._shift[self._within], self._stand_ins[self._within]
        self._blocks.fill(0)
        self._blocks[shift + 1, rows.age, rows.slot, values.slot, rows.chain] = derivatives.T[self._within]
        unused = Places(*np.nonzero(chains.is_unused))
        self._blocks[1, unused.age, unused.slot, unused.slot, unused.chain] = 1
        moved = np.flatnonzero((shift == 1) & (stand_in >= 0))
        last = rows.of(moved)
        self._blocks[1, last.age, last.slot, stand_in[moved], last.chain, -1] = derivatives[-1, self._within[moved]]
        self._blocks[2, ..., -1] = 0

        ages = chains.shape[0]
        lags, inverses, leads = self._blocks.reshape(3, ages, SLOTS, SLOTS, -1)
        lags, leads = lags[:, :, lagged], leads[:, :, led]
        for age in reversed(range(ages)):
            block = inverses[age]
            if age + 1 < ages:
                block[:, lagged, :-1] -= _product(leads[age, ..., :-1], lags[age + 1, led, :, 1:])
            block[:] = _inverse(block)
            lags[age], leads[age] = _product(block, lags[age]), _product(block, leads[age])

        def solve(right: Floats, into: Floats) -> None:
            solved = into.reshape(ages, SLOTS, -1)
            np.einsum("aijn,ajn->ain", inverses, right.reshape(solved.shape), out=solved)
            for age in reversed(range(ages - 1)):
                solved[age, :, :-1] -= np.einsum("ijn,jn->in", leads[age, ..., :-1], solved[age + 1, led, 1:])
            for age in range(1, ages):
                solved[age, :, 1:] -= np.einsum("ijn,jn->in", lags[age, ..., 1:], solved[age - 1, lagged, :-1])

        return solve

    def _same_period_inverse(self, of_border: Floats) -> Callable[[Floats], Floats]:
        """A preconditioner: the border's equations in each period's own aggregates, with all else given."""
        size = len(self._chains.border_rows)
        column: Ints = self._border_places - self._inner - size * np.arange(self._periods)[:, None]
        period, entry = np.nonzero((column >= 0) & (column < size))
        corners = np.zeros((self._periods, size, size))
        np.add.at(corners, (period, self._border_row[entry], column[period, entry]), of_border[period, entry])
        try:
            inverses = np.linalg.inv(corners)
        except np.linalg.LinAlgError:
            return np.copy
        return lambda right: (inverses @ right.reshape(-1, size, 1)).ravel()


def _product(first: Floats, second: Floats) -> Floats:
    return np.einsum("ijn,jkn->ikn", first, second)


def _inverse(matrices: Floats) -> Floats:
    """The inverses of many matrices of three by three, by their cofactors. LAPACK would be called once for each."""
    below, further = matrices[_NEXT], matrices[_AFTER_NEXT]
    cofactors = below[:, _NEXT] * further[:, _AFTER_NEXT] - below[:, _AFTER_NEXT] * further[:, _NEXT]
    return cofactors.swapaxes(0, 1) / (matrices[0] * cofactors[0]).sum(axis=0)
