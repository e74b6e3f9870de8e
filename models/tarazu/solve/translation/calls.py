"""CasADi functions called on NumPy arrays, without CasADi's slow conversions."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import casadi as ca
import numpy as np

from tarazu.support.arrays import Floats, Ints

_ROWS_AT_ONCE = 32


def sparsity(height: int, starts: Ints, rows: Ints) -> ca.Sparsity:
    """A pattern from compressed columns. CasADi reads a memoryview quicker than a list or an array."""
    return ca.Sparsity.compressed(np.concatenate([(height, len(starts) - 1), starts, rows], dtype=np.int64).data)


class BufferedFunction:
    """A CasADi function that reads and writes NumPy arrays in place."""

    def __init__(self, function: ca.Function, whole: bool = False) -> None:
        """A call returns the first result. With `whole`, the others are left in `results`."""
        self._function = function
        self._buffer, self._run = function.buffer()
        self._inputs = [np.zeros(function.nnz_in(number)) for number in range(function.n_in())]
        self.results = [np.empty(function.nnz_out(number)) for number in range(function.n_out() if whole else 1)]
        for number, held in enumerate(self._inputs):
            self._buffer.set_arg(number, held.data)
        for number, held in enumerate(self.results):
            self._buffer.set_res(number, held.data)

    def __call__(self, *arguments: Floats) -> Floats:
        return self.borrowed(*arguments).copy()

    def borrowed(self, *arguments: Floats) -> Floats:
        """Calls the function without copying its result, which the next call overwrites."""
        for held, argument in zip(self._inputs, arguments):
            held[:] = argument.ravel()
        self.results[0].fill(np.nan)
        self._run()
        return self.results[0]

    def stats(self) -> dict[str, Any]:
        return self._buffer.stats()


class MappedFunction:
    """A function of one vector, for each row of a matrix. CasADi is slow to set up many rows, so they go in parts."""

    def __init__(self, function: ca.Function, rows: int, threads: int) -> None:
        parts = threads * math.ceil(rows / threads / _ROWS_AT_ONCE)
        self._at_once = math.ceil(rows / parts)
        mapped = function.map(self._at_once)
        self._calls = [BufferedFunction(mapped) for _ in range(threads)]
        self._results = np.empty((rows, function.nnz_out(0)))

    def borrowed(self, matrix: Floats) -> Floats:
        """A row of results for each row of the matrix. The next call overwrites them."""
        firsts, threads = range(0, len(matrix), self._at_once), len(self._calls)
        own, *others = ((call, matrix, firsts[at::threads]) for at, call in enumerate(self._calls))
        if not others:
            self._fill(*own)
            return self._results
        # CasADi works without Python's lock. No thread outlives the call, so a script may fork after it.
        with ThreadPoolExecutor(threads) as pool:
            beside = [pool.submit(self._fill, *share) for share in others]
            self._fill(*own)
            for future in beside:
                future.result()
        return self._results

    def _fill(self, call: BufferedFunction, matrix: Floats, firsts: range) -> None:
        for first in firsts:
            # The last part is made up to size with earlier rows.
            start = min(first, len(matrix) - self._at_once)
            results = call.borrowed(matrix[start : start + self._at_once]).reshape(self._at_once, -1)
            self._results[first : start + self._at_once] = results[first - start :]
