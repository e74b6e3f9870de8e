"""The first-order rational-expectations solution of any system with lags and leads.

Around a steady state, lead x+ + now x + lag x- + shock e = 0. The stable solution is x = transition x- + impact e.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tarazu.arrays import Floats, Ints
from tarazu.errors import InputError, SolveError
from tarazu.solve.lazy import scipy
from tarazu.solve.system import System
from tarazu.solve.translate import Call
from tarazu.text import counted, some

_UNSTABLE_ABOVE = 1 + 1e-6
_SINGULAR = "the linearised equations are singular: one repeats others, or a variable is in none."


@dataclass(frozen=True)
class LinearSolution:
    """Deviations from the steady state, of the system's `variables`, in their own units."""

    variables: Ints
    transition: Floats
    impact: Floats
    roots: Floats
    """The moduli of the roots, from the smallest."""
    residual: float

    def respond(self, innovations: Floats) -> Floats:
        """The path that follows a row of unforeseen innovations in each period."""
        path = innovations @ self.impact.T
        for t in range(1, len(path)):
            path[t] += self.transition @ path[t - 1]
        return path


class Linearisation:
    """Set up once for a system; each solve takes new values for the steady state and the parameters."""

    def __init__(self, system: System, shocks: Sequence[int]) -> None:
        self._system = system
        self._variables = np.flatnonzero(~system.fixed)
        count = len(self._variables)
        if count != system.equations.size:
            raise InputError(
                f"the model is not square: it has {counted(system.equations.size, 'equation')} for "
                f"{counted(count, 'unknown')}."
            )
        column = np.full(system.size, -1)
        column[[*self._variables, *shocks]] = np.arange(count + len(shocks))
        symbols = system.equations.columns
        entries = np.flatnonzero(column[system.source[symbols]] >= 0)
        self._evaluate = Call(system.derivatives(entries))
        self._places = (
            system.shift[symbols[entries]] + 1,
            system.equations.rows[entries],
            column[system.source[symbols[entries]]],
        )
        self._shape = (3, count, count + len(shocks))
        appears = np.zeros(self._shape, dtype=bool)
        appears[self._places] = True
        if appears[0, :, count:].any():
            raise InputError("a shock enters with a lag. Add a variable that equals the shock, and lag that.")
        lagged, led = (appears[shift, :, :count].any(axis=0) for shift in (0, 2))
        self._states, self._forward, self._static = map(np.flatnonzero, (lagged, led, ~lagged & ~led))

    def solve(self, steady: Floats) -> LinearSolution:
        count, states = len(self._variables), self._states
        jacobian = np.zeros(self._shape)
        jacobian[self._places] = self._evaluate(steady[self._system.source])[count:]
        if not np.isfinite(jacobian).all():
            raise SolveError("the equations have no derivative at these values. Look for a division by zero.")
        jacobian /= np.maximum(np.abs(jacobian).max(axis=(0, 2), keepdims=True), 1e-300)
        (lag, now, lead), shock = jacobian[:, :, :count], jacobian[1, :, count:]
        policy, roots = self._stable_policy(lag, now, lead)
        response = now.copy()
        response[:, states] += lead[:, self._forward] @ policy
        try:
            solved = -np.linalg.solve(response, np.hstack([lag, shock]))
        except np.linalg.LinAlgError:
            raise SolveError(_SINGULAR) from None
        transition, impact = solved[:, :count], solved[:, count:]
        expected = lead @ transition + now
        misses = np.hstack([expected @ transition + lag, expected @ impact + shock])
        return LinearSolution(
            self._variables, transition, impact, roots, float(np.abs(misses).max() / max(np.abs(solved).max(), 1))
        )

    def _pencil(self, lag: Floats, now: Floats, lead: Floats) -> tuple[Floats, Floats]:
        """ahead z+ = behind z, where z holds last period's states and this period's forward-looking variables."""
        states, forward = self._states, self._forward
        # Rotating the static variables out leaves a pencil of half the size, and QZ's cost is cubic.
        rotation = np.linalg.qr(now[:, self._static], mode="complete").Q[:, len(self._static) :].T
        is_state = np.isin(forward, states)
        ahead = rotation @ np.hstack([now[:, states], lead[:, forward]])
        behind = -rotation @ np.hstack([lag[:, states], now[:, forward] * ~is_state])
        identity = np.eye(len(states) + len(forward))
        as_state, as_forward = (np.searchsorted(states, forward[is_state]), len(states) + np.flatnonzero(is_state))
        return np.vstack([ahead, identity[as_state]]), np.vstack([behind, identity[as_forward]])

    def _stable_policy(self, lag: Floats, now: Floats, lead: Floats) -> tuple[Floats, Floats]:
        """The forward-looking variables as a function of last period's states."""
        states, forward = len(self._states), len(self._forward)
        if not states + forward:
            return np.zeros((0, 0)), np.zeros(0)
        ahead, behind = self._pencil(lag, now, lead)
        *_, top, bottom, _, basis = scipy("linalg").ordqz(
            behind, ahead, sort=lambda a, b: abs(a) < _UNSTABLE_ABOVE * abs(b), check_finite=False
        )
        if (np.maximum(abs(top), abs(bottom)) < 1e-12).any():
            raise SolveError(_SINGULAR)
        with np.errstate(divide="ignore"):
            roots = np.sort(abs(top) / abs(bottom))
        unstable = int((roots >= _UNSTABLE_ABOVE).sum())
        if unstable != forward:
            raise SolveError(self._explain(ahead, behind, unstable))
        if states and np.linalg.svd(basis[:states, :states], compute_uv=False)[-1] < 1e-9:
            raise SolveError(self._explain(ahead, behind, unstable))
        return np.linalg.solve(basis[:states, :states].T, basis[states:, :states].T).T, roots

    def _explain(self, ahead: Floats, behind: Floats, unstable: int) -> str:
        forward = len(self._forward)
        counts = f"{counted(unstable, 'unstable root')} for {counted(forward, 'forward-looking variable')}"
        if unstable < forward:
            verdict = f"is indeterminate: with {counts}, many stable paths fit it. Make policy respond more strongly."
        elif unstable > forward:
            verdict = f"is explosive: with {counts}, no stable path fits it. Lower a persistence, or change a policy."
        else:
            verdict = f"has {counts}, but those variables cannot offset these roots (the rank condition fails)."
        roots, left, right = scipy("linalg").eig(behind, ahead, left=True)
        moduli = np.nan_to_num(abs(roots), nan=np.inf, posinf=np.inf)
        # Participation factors weigh each variable in a root, whatever its unit.
        weights = abs(right * (ahead.T @ left).conj())
        owners = self._variables[np.concatenate([self._states, self._forward])]
        order = np.argsort(moduli)
        boundary, reach = len(order) - unstable, abs(unstable - forward) + 2
        lines = [f"the model {verdict}", "  The roots nearest to 1, and the variables that carry them:"]
        for at in order[max(boundary - reach, 0) : boundary + reach]:
            if np.isfinite(moduli[at]):
                leading = [
                    owners[k] for k in np.argsort(-weights[:, at])[:5] if weights[k, at] >= 0.2 * weights[:, at].max()
                ]
                names = some(dict.fromkeys(self._system.variable_name(int(owner)) for owner in leading))
                lines.append(
                    f"    {moduli[at]:.4f} ({'unstable' if moduli[at] >= _UNSTABLE_ABOVE else 'stable'}): {names}"
                )
        lines.append("  All moduli: " + ", ".join(f"{modulus:.3g}" for modulus in moduli[order]))
        return "\n".join(lines)
