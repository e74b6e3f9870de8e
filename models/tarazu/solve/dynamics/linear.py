"""The first-order rational-expectations solution of any model with lags and leads.

Around a steady state, lead x+ + now x + lag x- + shock e = 0. The stable solution is x = transition x- + impact e.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tarazu.solve.dynamics.roots import SINGULAR, UNSTABLE_ABOVE, Pencil
from tarazu.solve.translation.calls import BufferedFunction
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Floats, Ints
from tarazu.support.errors import InputError, SolveError
from tarazu.support.messages import Message, counted
from tarazu.support.work import Method

_MOST_HALVINGS = 20


@dataclass(frozen=True, eq=False)
class LinearSolution:
    """Deviations from the steady state, of the model's `variables`, in their own units."""

    variables: Ints
    transition: Floats
    impact: Floats
    residual: float
    method: Method
    sizes: Floats
    """Each variable's order of magnitude, against which rounding errors are judged."""

    def respond(self, innovations: Floats) -> Floats:
        """The path that follows a row of unforeseen innovations in each period."""
        path = innovations @ self.impact.T
        for t in range(1, len(path)):
            path[t] += self.transition @ path[t - 1]
        return path


class Linearisation:
    """A model's first-order approximation. Each solve takes new values for the steady state and the parameters."""

    def __init__(self, translated: TranslatedModel, shocks: Sequence[int]) -> None:
        self._translated = translated
        self._latest: tuple[Floats, LinearSolution] | None = None
        self._variables = np.flatnonzero(~translated.fixed)
        count = len(self._variables)
        if count != translated.equations.size:
            raise InputError(
                Message(
                    "the model is not square: it has {equations} for {unknowns}.",
                    equations=counted(translated.equations.size, "{count:,} equation", "{count:,} equations"),
                    unknowns=counted(count, "{count:,} unknown", "{count:,} unknowns"),
                )
            )
        column = np.full(translated.size, -1)
        column[[*self._variables, *shocks]] = np.arange(count + len(shocks))
        symbols = translated.equations.columns
        entries = np.flatnonzero(column[translated.source[symbols]] >= 0)
        self._evaluate = BufferedFunction(translated.derivatives(entries))
        self._places = (
            translated.shift[symbols[entries]] + 1,
            translated.equations.rows[entries],
            column[translated.source[symbols[entries]]],
        )
        self._shape = (3, count, count + len(shocks))
        appears = np.zeros(self._shape, dtype=bool)
        appears[self._places] = True
        if appears[0, :, count:].any():
            raise InputError(Message("a shock enters with a lag. Add a variable that equals the shock, and lag that."))
        self._lagged, _, self._led = np.logical_or.reduce(appears[:, :, :count], axis=1)

    def solve(self, steady: Floats) -> LinearSolution:
        """Scenarios that differ only in their shocks share one solution."""
        if self._latest is None or not np.array_equal(self._latest[0], steady):
            self._latest = steady.copy(), self._solve(steady)
        return self._latest[1]

    def _solve(self, steady: Floats) -> LinearSolution:
        count = len(self._variables)
        jacobian = np.zeros(self._shape)
        jacobian[self._places] = self._evaluate(steady[self._translated.source])[count:]
        if not np.isfinite(jacobian).all():
            raise SolveError(Message("the equations have no derivative at these values. Look for a division by zero."))
        # Variables may differ in size by many powers of ten, so each is measured against its own steady state.
        sizes = np.maximum(np.abs(steady), self._translated.least_size)[self._variables]
        jacobian[:, :, :count] *= sizes
        jacobian /= np.maximum(np.abs(jacobian[:, :, :count]).max(axis=(0, 2), keepdims=True), 1e-300)
        (lag, now, lead), shock = jacobian[:, :, :count], jacobian[1, :, count:]
        pencil = Pencil.of(lag, now, lead, self._lagged, self._led)
        quick_policy = _plainly_stable(lag, now, lead, pencil)
        policy = self._policy_by_qz(pencil) if quick_policy is None else quick_policy
        response = now.copy()
        response[:, self._lagged] += lead[:, self._led] @ policy
        try:
            solved = -np.linalg.solve(response, np.hstack([lag, shock]))
        except np.linalg.LinAlgError:
            raise SolveError(SINGULAR) from None
        transition, impact = solved[:, :count], solved[:, count:]
        expected = lead @ transition + now
        errors = np.hstack([expected @ transition + lag, expected @ impact + shock])
        residual = float(np.abs(errors).max() / max(np.abs(solved).max(), 1))
        method = Method.QZ if quick_policy is None else Method.CYCLIC_REDUCTION
        transition, impact = sizes[:, None] * transition / sizes, sizes[:, None] * impact
        return LinearSolution(self._variables, transition, impact, residual, method, sizes)

    def _policy_by_qz(self, pencil: Pencil) -> Floats:
        """The forward-looking variables as a function of last period's states."""
        from scipy.linalg import ordqz

        states, forward = len(pencil.states), len(pencil.forward)
        if not states + forward:
            return np.zeros((0, 0))
        *_, top, bottom, _, basis = ordqz(
            pencil.behind, pencil.ahead, sort=lambda a, b: abs(a) < UNSTABLE_ABOVE * abs(b), check_finite=False
        )
        if (np.maximum(abs(top), abs(bottom)) < 1e-12).any():
            raise SolveError(SINGULAR)
        with np.errstate(divide="ignore"):
            roots = np.sort(abs(top) / abs(bottom))
        unstable = int((roots >= UNSTABLE_ABOVE).sum())
        if unstable != forward or (states and np.linalg.svd(basis[:states, :states], compute_uv=False)[-1] < 1e-9):
            raise pencil.failure(unstable, lambda column: self._translated.variable_name(int(self._variables[column])))
        return np.linalg.solve(basis[:states, :states].T, basis[states:, :states].T).T


@np.errstate(all="ignore")
def _plainly_stable(lag: Floats, now: Floats, lead: Floats, pencil: Pencil) -> Floats | None:
    """The stable policy by cyclic reduction, which needs no SciPy. In any doubt it returns None, and QZ decides."""
    states, forward = pencil.states, pencil.forward
    behind, middle, ahead, response = lag[:, states], now.copy(), lead[:, forward], now.copy()
    with suppress(np.linalg.LinAlgError, SolveError):
        # Each round leaves out every other period.
        for _ in range(_MOST_HALVINGS if pencil.count_unstable() == len(forward) else 0):
            solved = np.linalg.solve(middle, np.hstack([behind, ahead]))
            back, on, count = behind @ solved[states], ahead @ solved[forward], len(states)
            middle[:, states] -= on[:, :count]
            middle[:, forward] -= back[:, count:]
            response[:, states] -= on[:, :count]
            behind, ahead = -back[:, :count], -on[:, count:]
            if np.abs(on[:, :count]).max(initial=0) < 1e-16:
                rule = -np.linalg.solve(response, lag[:, states])
                error = lead[:, forward] @ rule[forward] @ rule[states] + now @ rule + lag[:, states]
                is_exact = np.abs(error).max(initial=0) < 1e-12 and np.linalg.cond(response, 1) < 1e9
                is_stable = (np.abs(np.linalg.eigvals(rule[states])) < UNSTABLE_ABOVE).all()
                return rule[forward] if is_exact and is_stable else None
    return None
