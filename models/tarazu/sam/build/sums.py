"""The arithmetic that tests a reading: subtotals, rounding, and the choice of lines with which a table adds up."""

from collections.abc import Sequence

import numpy as np

from tarazu.support.arrays import Floats

_SAME_WITHIN = 1e-3
_TOTAL_WITHIN = 0.02
"""A line that is headed as a total may miss its sum by this share, since its parts are rounded."""
_NEGLIGIBLE = 1e-6
"""A gap of this share of the table is not worth a change in its reading."""


def size(values: Floats) -> float:
    return float(np.abs(values).sum())


def agree(printed: Floats, computed: Floats, within: float = _SAME_WITHIN) -> bool:
    """Whether a printed line shows these sums. Offices leave some cells of their totals empty."""
    filled = printed != 0
    if not filled.any() or 2 * filled.sum() <= np.count_nonzero(computed):
        return False
    return size((printed - computed)[filled]) <= within * size(printed)


def find_subtotals(lines: Floats, headed_as_total: Sequence[bool]) -> dict[int, list[int]]:
    """Returns each line that is the sum of the lines just before it or just after it, with those lines."""
    found: dict[int, list[int]] = {}
    filled = [at for at in range(len(lines)) if lines[at].any()]
    # A sum of sums shows only when its parts have been found, whichever way those are printed.
    for order in (filled, filled[::-1], filled):
        passed: list[int] = []
        for at in order:
            if at in found:
                continue
            if parts := _parts_of(lines, at, passed[::-1], headed_as_total[at]):
                found[at] = sorted(parts)
            else:
                passed.append(at)
    return found


def _parts_of(lines: Floats, at: int, neighbours: list[int], is_headed_as_total: bool) -> list[int]:
    filled = np.flatnonzero(lines[at])
    if not neighbours or (len(filled) < 2 and not is_headed_as_total):
        return []
    sums = np.cumsum(lines[neighbours][:, filled], axis=0)
    misses = np.abs(sums - lines[at, filled]).sum(axis=1)
    if not is_headed_as_total:
        misses[0] = np.inf
    parts = neighbours[: int(misses.argmin()) + 1]
    within = _TOTAL_WITHIN if is_headed_as_total else _SAME_WITHIN
    return parts if np.isfinite(misses.min()) and agree(lines[at], lines[parts].sum(axis=0), within) else []


def last_digit(values: Floats) -> float:
    """The unit to which the numbers were rounded, such as 1 or 0.1. It is zero if they were not."""
    for decimals in range(5):
        if np.allclose(values, np.round(values, decimals), rtol=1e-12, atol=1e-9):
            return 10.0**-decimals
    return 0.0


def choose(base: Floats, effects: Sequence[Floats], doubts: Sequence[Sequence[float]], scale: float) -> list[int]:
    """Chooses one reading of each line, so that the table's gaps are as small as they can be.

    Args:
        base: The gaps before any of these lines is counted.
        effects: For each line, a row for each of its readings, with what that reading adds to the gaps.
        doubts: For each line, how unlikely each reading is. The first reading of each is the likeliest.
        scale: The size of the whole table.
    """

    def gap(choice: Sequence[int]) -> float:
        return size(base + sum(effect[at] for effect, at in zip(effects, choice)))

    likeliest, negligible = [0] * len(effects), _NEGLIGIBLE * scale
    best = likeliest
    if gap(likeliest) > negligible and any(len(effect) > 1 for effect in effects):
        best = _least_gaps(base, effects, doubts, negligible) or likeliest
    if best != likeliest and gap(best) > 3 * negligible:
        # A reading that is less likely must explain much of the gap, or else it would only be fitting the rounding.
        best = _least_gaps(base, effects, doubts, 0.3 * gap(best)) or best
    if gap(best) <= 3 * negligible:
        # The program cannot see lines that are this small, such as a column of ratios. Each is tried by itself.
        for line, effect in enumerate(effects):
            for other in range(len(effect)):
                changed, change = [*best[:line], other, *best[line + 1 :]], size(effect[other] - effect[best[line]])
                if 1e-4 * negligible < change and gap(changed) < gap(best) - 0.8 * change:
                    best = changed
    return best


def _least_gaps(base: Floats, effects: Sequence[Floats], doubts: Sequence[Sequence[float]], price: float) -> list[int]:
    """Minimises the absolute gaps plus the price of the doubts, as a mixed-integer program."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    readings = np.vstack(effects).T
    unit = max(float(np.abs(readings).max()), price) / 1000
    slack = sparse.identity(len(base))
    one_each = sparse.block_diag([np.ones((1, len(effect))) for effect in effects])
    matrix = sparse.bmat([[sparse.csr_matrix(readings / unit), slack, -slack], [one_each, None, None]])
    sides = np.concatenate([-base / unit, np.ones(len(effects))])
    is_choice = np.arange(matrix.shape[1]) < readings.shape[1]
    result = milp(
        np.concatenate([np.concatenate(doubts) * price / unit, np.ones(2 * len(base))]),
        constraints=LinearConstraint(matrix, sides, sides),
        integrality=is_choice,
        bounds=Bounds(0, np.where(is_choice, 1, np.inf)),
        options={"node_limit": 300},
    )
    if result.x is None:
        return []
    ends = np.cumsum([len(effect) for effect in effects])
    return [int(chosen.argmax()) for chosen in np.split(result.x, ends)[:-1]]


def scaled_to(matrix: Floats, row_totals: Floats, column_totals: Floats) -> Floats:
    """Scales rows and columns in turn until they have these totals, as nearly as they can (RAS)."""
    scaled = matrix.copy()
    for _ in range(3000):
        for axis, totals in ((1, row_totals), (0, column_totals)):
            sums = scaled.sum(axis=axis)
            factors = np.divide(totals, sums, out=np.ones_like(sums), where=(sums > 0) & (totals > 0))
            scaled *= np.expand_dims(factors, axis)
        if np.allclose(scaled.sum(axis=1), row_totals, rtol=1e-9):
            break
    return scaled
