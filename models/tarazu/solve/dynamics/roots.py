"""Whether one stable path, and only one, leads to a steady state: Blanchard and Kahn's count of roots.

Around it, lead x+ + now x + lag x- = 0. There must be as many unstable roots as variables that look ahead.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tarazu.solve.dynamics.winding import large_partition, roots_too_many
from tarazu.solve.equation_system import EquationSystem
from tarazu.support.arrays import Flags, Floats
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message, counted, join
from tarazu.support.text import some

UNSTABLE_ABOVE = 1 + 1e-6
SINGULAR = Message("the linearised equations are singular: one repeats others, or a variable is in none.")
_VERDICTS_KEPT = 8
_SHIFT = -1.0371
"""Any number that is no root will do; one near the unit circle keeps the roots there most exact."""


class UnstableError(SolveError):
    """Many stable paths fit the equations, or none. Its arguments are lines, of which the first is the verdict."""

    @property
    def message(self) -> str:
        return join(self.args, "\n")


@dataclass(frozen=True)
class Pencil:
    """The matrix pencil of `ahead` z(t+1) = `behind` z(t). z holds the lagged `states` and the `forward` variables."""

    ahead: Floats
    behind: Floats
    states: list[int]
    forward: list[int]

    @classmethod
    def of(cls, lag: Floats, now: Floats, lead: Floats, lagged: Flags, led: Flags) -> "Pencil":
        states, forward, static = map(np.flatnonzero, (lagged, led, ~lagged & ~led))
        # Rotating the static variables out leaves a pencil of half the size, and the cost is cubic.
        rotation = np.linalg.qr(now[:, static], mode="complete").Q[:, len(static) :].T
        is_state = lagged[forward]
        ahead = rotation @ np.hstack([now[:, states], lead[:, forward]])
        behind = -rotation @ np.hstack([lag[:, states], now[:, forward] * ~is_state])
        identity = np.eye(len(states) + len(forward))
        as_state, as_forward = np.searchsorted(states, forward[is_state]), len(states) + np.flatnonzero(is_state)
        ahead, behind = np.vstack([ahead, identity[as_state]]), np.vstack([behind, identity[as_forward]])
        return cls(ahead, behind, states.tolist(), forward.tolist())

    def count_unstable(self) -> int:
        """Counts by shift and invert. Ordinary eigenvalues cost a fraction of QZ, and need no SciPy."""
        try:
            inverted = np.linalg.eigvals(np.linalg.solve(self.behind - _SHIFT * self.ahead, self.ahead))
        except np.linalg.LinAlgError:
            raise SolveError(SINGULAR) from None
        return int((abs(_SHIFT * inverted + 1) >= UNSTABLE_ABOVE * abs(inverted)).sum())

    def failure(self, unstable: int, name_of: Callable[[int], str]) -> UnstableError:
        """An error that says how the count fails, and which variables carry the roots near the unit circle."""
        from scipy.linalg import eig

        forward = len(self.forward)
        if unstable < forward:
            verdict = Message(
                "the model is indeterminate: with {roots} for {variables}, many stable paths fit it, so the path is "
                "not unique."
            )
        elif unstable > forward:
            verdict = Message("the model is explosive: with {roots} for {variables}, no stable path fits it.")
        else:
            verdict = Message(
                "the model has {roots} for {variables}, but those variables cannot offset these roots (the rank "
                "condition fails)."
            )
        verdict = verdict.format(
            roots=counted(unstable, "{count:,} unstable root", "{count:,} unstable roots"),
            variables=counted(forward, "{count:,} forward-looking variable", "{count:,} forward-looking variables"),
        )
        roots, left, right = eig(self.behind, self.ahead, left=True)
        moduli = np.nan_to_num(abs(roots), nan=np.inf, posinf=np.inf)
        # Participation factors weigh each variable in a root, whatever its unit.
        weights = abs(right * (self.ahead.T @ left).conj())
        owners, order = self.states + self.forward, np.argsort(moduli)
        boundary, reach = len(order) - unstable, min(abs(unstable - forward), 3) + 2
        lines = [verdict, "  " + Message("The roots nearest to 1, and the variables that carry them:")]
        for at in order[max(boundary - reach, 0) : boundary + reach]:
            if np.isfinite(moduli[at]):
                weight = weights[:, at]
                leading = [owners[k] for k in np.argsort(-weight)[:5] if weight[k] >= 0.2 * weight.max()]
                if moduli[at] >= UNSTABLE_ABOVE:
                    line = Message("{modulus:.4f} (unstable): {names}")
                else:
                    line = Message("{modulus:.4f} (stable): {names}")
                lines.append("    " + line.format(modulus=moduli[at], names=some(dict.fromkeys(map(name_of, leading)))))
        return UnstableError(*lines)


def _pencil_at(system: EquationSystem, steady: Floats) -> Pencil:
    point, kept = system.at(steady, steady), system.derivative_column >= 0
    shifts, columns = system.derivative_shift[kept] + 1, system.derivative_column[kept]
    jacobian = np.zeros((3, system.equations, system.unknowns))
    np.add.at(jacobian, (shifts, system.derivative_row[kept], columns), point.derivatives[kept])
    appears = np.zeros((3, system.unknowns), dtype=bool)
    appears[shifts, columns] = True
    return Pencil.of(jacobian[0], jacobian[1], jacobian[2], appears[0], appears[2])


def has_one_path(system: EquationSystem, steady: Floats) -> bool:
    """Whether exactly one stable path leads to `steady`, which solves the steady-state `system`."""
    # A scenario that only moves the economy for a while ends in a steady state that was judged before.
    verdicts, key = system.tools.setdefault(has_one_path, {}), steady.tobytes()
    if key not in verdicts:
        partition = large_partition(system)
        extra = roots_too_many(system, partition, steady, UNSTABLE_ABOVE) if partition else None
        if extra is None:
            pencil = _pencil_at(system, steady)
            extra = len(pencil.forward) - pencil.count_unstable()
        if len(verdicts) > _VERDICTS_KEPT:
            del verdicts[next(iter(verdicts))]
        verdicts[key] = extra == 0
    return verdicts[key]


def require_one_path(system: EquationSystem, steady: Floats) -> None:
    if has_one_path(system, steady):
        return
    partition = large_partition(system)
    if partition and (extra := roots_too_many(system, partition, steady, UNSTABLE_ABOVE)):
        if extra > 0:
            verdict = Message("the model is indeterminate: many stable paths fit it.")
            reason = counted(extra, "It has {count:,} stable root too many.", "It has {count:,} stable roots too many.")
        else:
            verdict = Message("the model is explosive: no stable path fits it.")
            reason = counted(-extra, "It has {count:,} stable root too few.", "It has {count:,} stable roots too few.")
        raise UnstableError(verdict, "  " + reason)
    pencil = _pencil_at(system, steady)
    raise pencil.failure(pencil.count_unstable(), system.unknown_name)
