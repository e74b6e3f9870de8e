"""The commonest shape of a large path: cohorts that meet each other only through a few aggregates.

In one period, the equations and unknowns of one age form a small block. A block reads the block of one age less in the
period before, and of one age more in the period after. So the blocks form chains, one for each group of people:

    chain 0    [age 20] - [age 21] - ... - [age 99]        each block has a few slots, such as consumption and assets
    chain 1    [age 20] - [age 21] - ... - [age 99]
    border     wage, interest rate, totals ...

The shape is found from one period's pattern of entries alone, and NumPy then works on all periods and chains at once.
That takes a fraction of the time and memory of the general `Partition`, which serves any path without this shape.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.support.arrays import Flags, Ints

BORDER_ABOVE = 20
"""An equation or an unknown with more entries than this belongs to the border."""
SLOTS = 3
"""The most unknowns in a block."""
_FEWEST_IN_CHAINS, _WIDEST_BORDER = 100, 60


class _ChainBlock(NamedTuple):
    rows: list[int]
    values: list[int]


class Places(NamedTuple):
    """Where each equation, or each value, of a period stands in the chains. All three are -1 in the border."""

    age: Ints
    slot: Ints
    chain: Ints

    def of(self, positions: Ints) -> "Places":
        return Places(self.age[positions], self.slot[positions], self.chain[positions])


class CohortChains:
    """The places of one period's equations and values, and of the two ends of each of its derivatives."""

    def __init__(self, system: EquationSystem, chains: list[list[_ChainBlock]]) -> None:
        self.shape = (max(map(len, chains)), SLOTS, len(chains))
        """The numbers of ages, slots and chains. A slot that is not used holds the equation x = 0."""
        rows = np.full((3, system.translated.equations.size), -1)
        values = np.full((3, system.translated.size), -1)
        for chain, blocks in enumerate(chains):
            for age, block in enumerate(blocks):
                for slot, (row, value) in enumerate(zip(block.rows, block.values)):
                    rows[:, row] = values[:, value] = age, slot, chain
        self.rows, self.values = Places(*rows), Places(*values)
        self.border_rows = np.flatnonzero(self.rows.age < 0)
        self.entry_rows, self.entry_values = self.rows.of(system.entry_row), self.values.of(system.entry_value)
        self.is_unused = np.ones(self.shape, dtype=bool)
        self.is_unused[self.rows.of(np.flatnonzero(self.rows.age >= 0))] = False

    @classmethod
    def of(cls, system: EquationSystem) -> "CohortChains | None":
        """The system's chains, or None if it has no such shape."""
        if cls not in system.tools:
            chains = _find_chains(system) if system.translated.equations.size > _FEWEST_IN_CHAINS else None
            system.tools[cls] = cls(system, chains) if chains else None
        return system.tools[cls]

    def determinant_phases(self, system: EquationSystem, point: Point, z: Any) -> Any:
        """For a steady state: the determinant over its modulus, with lags divided by each z and leads multiplied by it.

        Measuring each age in units of z ** age removes z from the chains, so one real inverse serves for every z.
        """
        ages, slots, chain_count = self.shape
        rows, values, derivatives = self.entry_rows, self.entry_values, point.derivatives
        in_row, in_column = rows.age * slots + rows.slot, values.age * slots + values.slot
        is_within = (rows.age >= 0) & (values.age >= 0)
        within = np.zeros((chain_count, ages * slots, ages * slots))
        np.einsum("cii->ci", within)[:] = self.is_unused.reshape(-1, chain_count).T
        within[rows.chain[is_within], in_row[is_within], in_column[is_within]] = derivatives[is_within]
        signs = np.linalg.slogdet(within).sign
        if not signs.all():
            return np.zeros_like(z)

        def part(chosen: Flags, first: Ints, second: Ints, shape: tuple[int, int], power: Ints) -> Any:
            matrices = np.zeros((*shape, len(z)), dtype=complex)
            exponents, which = np.unique(power[chosen], return_inverse=True)
            terms = derivatives[chosen, None] * (z ** exponents[:, None])[which]
            np.add.at(matrices, (first[chosen], second[chosen]), terms)
            return matrices

        size, shift = len(self.border_rows), system.derivative_shift
        border_row = np.searchsorted(self.border_rows, system.entry_row)
        unknown = system.column[system.entry_value]
        border_column = np.searchsorted(np.unique(system.column[(self.values.age < 0) & (system.column >= 0)]), unknown)
        is_of_border = (values.age < 0) & (unknown >= 0)
        complement = part((rows.age < 0) & is_of_border, border_row, border_column, (size, size), shift)
        # Few of the aggregates reach the cohorts, and few are totals over them.
        reaches, is_total = (rows.age >= 0) & is_of_border, (rows.age < 0) & (values.age >= 0)
        prices, totals = np.unique(border_column[reaches]), np.unique(border_row[is_total])
        price, total = np.searchsorted(prices, border_column), np.searchsorted(totals, border_row)
        for chain, inverse in enumerate(np.linalg.inv(within)):
            to_chain = part(
                reaches & (rows.chain == chain), in_row, price, (len(inverse), len(prices)), shift + rows.age
            )
            is_own = is_total & (values.chain == chain)
            from_chain = part(is_own, total, in_column, (len(totals), len(inverse)), shift - values.age)
            response = (inverse @ to_chain.reshape(len(inverse), -1).view(float)).view(complex).reshape(to_chain.shape)
            feedback = np.moveaxis(from_chain, 2, 0).copy() @ np.moveaxis(response, 2, 0).copy()
            complement[np.ix_(totals, prices)] -= np.moveaxis(feedback, 0, 2)
        return signs.prod() * np.linalg.slogdet(np.moveaxis(complement, 2, 0)).sign


def _find_chains(system: EquationSystem) -> list[list[_ChainBlock]] | None:
    translated, rows, values = system.translated, system.entry_row, system.entry_value
    # The last period of a path may leave a stock as given, so it does not count here.
    is_free = system.free.reshape(-1, translated.size)
    is_free = is_free[1:-2] if system.is_path else is_free
    is_scalar_row, is_scalar_value = translated.stand_alone()
    is_inner_row = ~is_scalar_row & (np.bincount(rows, minlength=len(is_scalar_row)) <= BORDER_ABOVE)
    is_inner_value = ~is_scalar_value & (np.bincount(values, minlength=translated.size) <= BORDER_ABOVE)
    is_inner_value &= is_free.all(axis=0)
    if (
        not len(is_free)
        or not 0 < (~is_inner_row).sum() <= _WIDEST_BORDER
        or is_inner_row.sum() != is_inner_value.sum()
    ):
        return None
    inner = is_inner_row[rows] & is_inner_value[values]
    chains = _chains_of(rows[inner], values[inner], system.derivative_shift[inner])
    blocks = [block for chain in chains for block in chain]
    is_each_square = all(len(block.rows) == len(block.values) <= SLOTS for block in blocks)
    is_whole = sum(len(block.rows) for block in blocks) == is_inner_row.sum()
    # Chains of very different lengths would be mostly padding.
    is_even = len(chains) * max(map(len, chains), default=0) <= 1.5 * len(blocks)
    return chains if is_each_square and is_whole and is_even else None


def _chains_of(rows: Ints, values: Ints, shifts: Ints) -> list[list[_ChainBlock]]:
    """Walks along the entries, a lag being one age less and a lead one more. If the ages clash, there are no chains."""
    # Equations are numbered from zero up, and values from -1 down.
    neighbours: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for row, value, shift in zip(rows.tolist(), (-1 - values).tolist(), shifts.tolist()):
        neighbours[row].append((value, shift))
        neighbours[value].append((row, -shift))
    chains = []
    while neighbours:
        waiting = [next(iter(neighbours))]
        age_of = {waiting[0]: 0}
        while waiting:
            node = waiting.pop()
            for neighbour, shift in neighbours.pop(node):
                if neighbour not in age_of:
                    waiting.append(neighbour)
                if age_of.setdefault(neighbour, age_of[node] + shift) != age_of[node] + shift:
                    return []
        youngest = min(age_of.values())
        chain = [_ChainBlock([], []) for _ in range(youngest, max(age_of.values()) + 1)]
        for node in sorted(age_of, key=abs):
            block = chain[age_of[node] - youngest]
            if node >= 0:
                block.rows.append(node)
            else:
                block.values.append(-1 - node)
        chains.append(chain)
    return chains
