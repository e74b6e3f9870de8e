"""Why a system cannot be solved, in the names of its own variables and equations."""

from collections.abc import Callable, Iterable

import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.newton.factorisations import probe, scipy_sparse
from tarazu.solve.newton.steps import is_beyond_factorising, sparse_jacobian
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message, counted
from tarazu.support.text import some

_SHOWN = 5
_NAMED = 12
_COLLAPSED = 0.02


def closure_faults(system: EquationSystem, only_small: bool = False) -> list[str]:
    """Lines that name the over- and under-determined parts; none if every unknown has its own equation."""
    from pyomo.contrib.incidence_analysis.dulmage_mendelsohn import dulmage_mendelsohn

    pattern = system.pattern
    shape = (system.equations, system.unknowns)
    rows, columns = dulmage_mendelsohn(
        scipy_sparse().coo_matrix((np.ones(len(pattern.rows)), (pattern.rows, pattern.columns)), shape)
    )
    lines: list[str] = []
    if only_small and len(rows.overconstrained) + len(columns.underconstrained) > _NAMED:
        return lines
    if rows.unmatched:
        lines += [
            Message(
                "  Over-determined, by {equations}:",
                equations=counted(len(rows.unmatched), "{count:,} equation", "{count:,} equations"),
            ),
            Message("    equations: ") + _families(system.equation_name, rows.unmatched + rows.overconstrained),
            Message("    variables: ") + _families(system.unknown_name, columns.overconstrained),
            Message("    Free a fixed value that appears in these equations."),
        ]
    if columns.unmatched:
        lines += [
            Message(
                "  Under-determined, by {variables}:",
                variables=counted(len(columns.unmatched), "{count:,} variable", "{count:,} variables"),
            ),
            Message("    variables: ") + _families(system.unknown_name, columns.unmatched + columns.underconstrained),
            Message("    equations: ") + _families(system.equation_name, rows.underconstrained),
            Message("    Fix one of these variables, or add an equation for it."),
        ]
    return lines


def _families(name_of: Callable[[int], str], numbers: list[int]) -> str:
    """Names the members of a small set, and only the indexed families of a large one."""
    if len(numbers) <= _NAMED:
        return ", ".join(map(name_of, numbers)) or "none"
    sample = numbers[:: max(1, len(numbers) // 2000)]
    return some(dict.fromkeys(name_of(n).split(" in period")[0].split("[")[0] for n in sample), 60)


def singularity(system: EquationSystem, point: Point) -> list[str]:
    """Lines that name the variables that the equations leave open, and the equations that repeat others."""
    if is_beyond_factorising(system):
        return []
    if faults := closure_faults(system):
        return faults
    # One step of inverse iteration on a slightly shifted matrix points along the null space.
    shifted = sparse_jacobian(system, point) + 1e-10 * scipy_sparse().identity(system.unknowns)
    factors = scipy_sparse().linalg.splu(shifted.tocsc())
    right = probe(system.unknowns)
    return [
        Message("  Nothing determines: ") + some(map(system.unknown_name, _leading(factors.solve(right))), 8),
        Message("  These equations repeat or contradict each other: ")
        + some(map(system.equation_name, _leading(factors.solve(right, "T"))), 8),
        Message("  Change the closure, or raise an elasticity that is zero."),
    ]


def _leading(vector: Floats) -> Iterable[int]:
    size = np.abs(vector)
    return [int(at) for at in np.argsort(-size, kind="stable")[:50] if size[at] >= 0.05 * size.max()]


def worst_equations(system: EquationSystem, point: Point) -> list[str]:
    size = np.nan_to_num(np.abs(point.residuals), nan=np.inf, posinf=np.inf)
    lines = [Message("  The equations furthest from holding:")]
    for row in np.argsort(-size, kind="stable")[:_SHOWN].tolist():
        if size[row] > 1e-9:
            miss = (
                Message("off by {size:.3g}%", size=100 * size[row])
                if np.isfinite(size[row])
                else Message("cannot be evaluated")
            )
            lines.append(f"    {system.equation_name(row)}: {miss}. {system.equation_meaning(row)}".rstrip())
    return lines if len(lines) > 1 else []


def limits_met(system: EquationSystem, before: Floats, reached: Floats, beyond: Floats) -> list[str]:
    """What collapsed or ran away between `before` and `reached`, or broke its bound in the step `beyond`."""
    with np.errstate(invalid="ignore", divide="ignore"):
        room = np.where(np.isfinite(system.lower), (reached - system.lower) / (before - system.lower), 1.0)
        room = np.where(beyond < system.lower, -1.0, np.nan_to_num(room, nan=1.0))
    growth = np.where(system.free, np.abs(reached - before) / system.size_of(before), 0.0)
    found = {
        "Falling to zero": [at for at in np.argsort(room, kind="stable")[:50] if room[at] < _COLLAPSED],
        "Meeting an upper limit": np.flatnonzero(beyond > system.upper)[:50].tolist(),
        "Growing without limit": [at for at in np.argsort(-growth)[:50] if growth[at] > 1 / _COLLAPSED],
    }
    if not any(found.values()):
        found = {"Nothing hit zero. Moving most": [at for at in np.argsort(-growth)[:_SHOWN] if growth[at] > 0]}
    return [
        f"  {what}: {some((system.variable_name(int(at)) for at in positions), _SHOWN)}"
        for what, positions in found.items()
        if positions
    ]
