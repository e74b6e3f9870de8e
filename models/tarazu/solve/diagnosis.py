"""Why a system cannot be solved, in the names of its own variables and equations."""

from collections.abc import Callable, Iterable

import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.newton.factorisations import probe, scipy_sparse
from tarazu.solve.newton.steps import is_beyond_factorising, sparse_jacobian
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message, counted, join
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
        excess = counted(len(rows.unmatched), "{count:,} equation", "{count:,} equations")
        equations = _families(system.equation_name, rows.unmatched + rows.overconstrained)
        lines += [
            "  " + Message("Over-determined, by {equations}:", equations=excess),
            "    " + Message("equations: {names}", names=equations),
            "    " + Message("variables: {names}", names=_families(system.unknown_name, columns.overconstrained)),
            "    " + Message("Free a fixed value that appears in these equations."),
        ]
    if columns.unmatched:
        excess = counted(len(columns.unmatched), "{count:,} variable", "{count:,} variables")
        variables = _families(system.unknown_name, columns.unmatched + columns.underconstrained)
        lines += [
            "  " + Message("Under-determined, by {variables}:", variables=excess),
            "    " + Message("variables: {names}", names=variables),
            "    " + Message("equations: {names}", names=_families(system.equation_name, rows.underconstrained)),
            "    " + Message("Fix one of these variables, or add an equation for it."),
        ]
    return lines


def _families(name_of: Callable[[int], str], numbers: list[int]) -> str:
    """Names the members of a small set, and only the indexed families of a large one."""
    if len(numbers) <= _NAMED:
        return join(map(name_of, numbers), ", ") or Message("none")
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
    variables = some(map(system.unknown_name, _leading(factors.solve(right))), 8)
    equations = some(map(system.equation_name, _leading(factors.solve(right, "T"))), 8)
    return [
        "  " + Message("Nothing determines: {names}", names=variables),
        "  " + Message("These equations repeat or contradict each other: {names}", names=equations),
        "  " + Message("Change the closure, or raise an elasticity that is zero."),
    ]


def _leading(vector: Floats) -> Iterable[int]:
    """The positions of the largest entries, in order of size."""
    size = np.abs(vector)
    return [int(at) for at in np.argsort(-size, kind="stable")[:50] if size[at] >= 0.05 * size.max()]


def worst_equations(system: EquationSystem, point: Point) -> list[str]:
    """Lines that name the equations with the largest residuals, each with its meaning."""
    sizes = np.nan_to_num(np.abs(point.residuals), nan=np.inf, posinf=np.inf)
    lines: list[str] = []
    for row in np.argsort(-sizes, kind="stable")[:_SHOWN].tolist():
        if sizes[row] <= 1e-9:
            break
        name, meaning = system.equation_name(row), system.equation_meaning(row)
        if np.isfinite(sizes[row]):
            line = Message("{equation}: off by {percent:.3g}%.", equation=name, percent=100 * sizes[row])
        else:
            line = Message("{equation}: cannot be evaluated.", equation=name)
        lines.append("    " + (join([line, Message(meaning)]) if meaning else line))
    return ["  " + Message("The equations furthest from holding:"), *lines] if lines else []


def limits_met(system: EquationSystem, before: Floats, reached: Floats, beyond: Floats) -> list[str]:
    """Lines that name what collapsed or ran away from `before` to `reached`, or broke its bound at `beyond`."""
    with np.errstate(invalid="ignore", divide="ignore"):
        room = np.where(np.isfinite(system.lower), (reached - system.lower) / (before - system.lower), 1.0)
        room = np.where(beyond < system.lower, -1.0, np.nan_to_num(room, nan=1.0))
    growth = np.where(system.free, np.abs(reached - before) / system.size_of(before), 0.0)
    nearest, fastest = np.argsort(room, kind="stable")[:50], np.argsort(-growth)[:50]
    found = {
        Message("Falling to zero: {names}"): nearest[room[nearest] < _COLLAPSED],
        Message("Meeting an upper limit: {names}"): np.flatnonzero(beyond > system.upper)[:50],
        Message("Growing without limit: {names}"): fastest[growth[fastest] > 1 / _COLLAPSED],
    }
    if not any(len(positions) for positions in found.values()):
        found = {Message("Nothing hit zero. Moving most: {names}"): fastest[growth[fastest] > 0][:_SHOWN]}
    return [
        "  " + line.format(names=some(map(system.variable_name, positions.tolist()), _SHOWN))
        for line, positions in found.items()
        if len(positions)
    ]
