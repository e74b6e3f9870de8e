"""Expressions evaluated by NumPy, for all periods at once. For a large model that is quicker than translating them."""

import operator
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from tarazu.solve.functions import Term
from tarazu.solve.translation.to_casadi import FUNCTIONS, Tape
from tarazu.support.arrays import Floats

_OPERATIONS: dict[str, Any] = {
    "product": operator.mul,
    "division": operator.truediv,
    "power": operator.pow,
    "negation": operator.neg,
    "abs": np.abs,
    "if": np.where,
    "<=": operator.le,
    "<": operator.lt,
    "==": operator.eq,
    "max": np.fmax,
    "min": np.fmin,
} | {name: getattr(np, "arc" + name[1:] if name[0] == "a" else name) for name in FUNCTIONS}
_MOST_NUMBERS = 1_000_000


class NumpyEvaluator:
    def __init__(self, expressions: Sequence[Term], position: dict[int, int]) -> None:
        tape = Tape(position)
        # Without derivatives, the rows can share their symbols and their common parts.
        self._roots = tape.add_all(expressions)
        self._size, self._leaves, self._columns = len(tape.depth), np.array(tape.leaves, int), tape.leaf_columns
        self._constants, self._numbers = list(tape.constants.values()), np.array(list(tape.constants))[:, None]
        self._steps: list[tuple[str, Any, Any, Any]] = []
        for (_, kind), batch in sorted(tape.batches.items()):
            targets, children, weights = zip(*batch)
            if kind == "sum":
                starts = np.cumsum([0, *map(len, children[:-1])])
                parts = np.fromiter(chain(*children), int), np.fromiter(chain(*weights), float)[:, None]
                self._steps.append((kind, np.array(targets), parts, starts))
            else:
                self._steps.append((kind, np.array(targets), np.array(children).T, None))

    def __call__(self, symbols: Floats) -> Floats:
        """A row of values for each row of symbols."""
        at_once = max(1, _MOST_NUMBERS // self._size)
        return np.concatenate([self._evaluate(symbols[at : at + at_once]) for at in range(0, len(symbols), at_once)])

    @np.errstate(all="ignore")
    def _evaluate(self, symbols: Floats) -> Floats:
        pool = np.empty((self._size, len(symbols)))
        pool[self._leaves], pool[self._constants] = symbols.T[self._columns], self._numbers
        for kind, targets, parts, starts in self._steps:
            if kind == "sum":
                pool[targets] = np.add.reduceat(pool[parts[0]] * parts[1], starts)
            else:
                pool[targets] = _OPERATIONS[kind](*pool[parts])
        return pool[self._roots].T
