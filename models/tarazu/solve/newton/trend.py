"""Where a sequence of solutions is heading, as a start for the next solve."""

from itertools import pairwise

import numpy as np

from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Floats

_HIGHEST_ORDER, _WORTHWHILE_FROM = 6, 400


class Trend:
    """Extrapolates by the polynomial that would have foreseen the latest solution best. After a jump, that is none."""

    def __init__(self, system: TranslatedModel) -> None:
        self._system = system
        self._differences: list[Floats] = []

    def after(self, solution: Floats) -> Floats:
        """Is told each solution in turn."""
        if self._system.equations.size < _WORTHWHILE_FROM:
            return solution
        differences = [solution]
        for earlier in self._differences[: _HIGHEST_ORDER + 1]:
            differences.append(differences[-1] - earlier)
        self._differences, size = differences, np.maximum(np.abs(solution), self._system.least_size)
        latest, *changes = self._differences
        guess, miss = latest, np.inf
        # Each difference is what the polynomial of one order less missed by.
        for change, next_change in pairwise(changes):
            miss = min(miss, np.abs(change / size).max())
            if not np.abs(next_change / size).max() < 0.7 * miss:
                break
            guess = guess + change
        return np.where((guess > self._system.lower) & (guess < self._system.upper), guess, latest)
