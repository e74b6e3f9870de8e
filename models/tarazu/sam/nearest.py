"""The cells that are nearest to given ones and meet linear conditions, as updating and splitting a SAM need.

The distance is the balancer's, sum w |a| (z log z - z + 1), where z is a cell's new value over its old one, and so
zeros and signs are kept. The balancer knows only accounts' totals. Here a condition may be any weighted sum of
cells, such as GDP, and a group of cells may grow together at almost no cost, so that only their proportions count.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from tarazu.support.arrays import Flags, Floats, Ints

ROUNDING = 2e-4
"""The share of its size by which a figure may be moved to agree with the others."""
_PRECISION = 1e-13
_MOST_STEPS = 150


@dataclass(frozen=True)
class Conditions:
    """The equations `weights @ cells == targets`."""

    weights: sparse.csr_array
    targets: Floats


@dataclass(frozen=True)
class Agreement:
    """How far the figures that a user gave are from agreeing with each other, and with the other conditions."""

    targets: Floats
    """The targets, moved to agree."""
    at_odds: list[int]
    """The conditions that disagree by more than rounding."""
    implied: float | None
    """The target that the first of them would need, if changing it alone is enough."""


@dataclass(frozen=True)
class Scaling:
    """Groups of cells whose distance is measured from their old values times a scale, which is free for each group."""

    group: Ints
    """Each cell's group."""
    stiffness: Floats
    """Each cell's weight w."""
    anchor: Floats
    """For each group, the weight of its scale's own distance from 1."""


@dataclass(frozen=True)
class NearestCells:
    cells: Floats
    drift: Floats
    """The logarithm of each cell's growth beyond that of its group."""
    unmet: Flags
    """The conditions that could not be met."""


def balance_weights(rows: Ints, columns: Ints, count: int) -> sparse.csr_array:
    """Returns the weights that give each of `count` accounts its receipts less its payments."""
    return sums_by(rows, count) - sums_by(columns, count)


def sums_by(group: Ints, count: int) -> sparse.csr_array:
    """Returns the weights that add up the cells of each of `count` groups."""
    return sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group)))), shape=(count, len(group)))


def find_agreement(conditions: Conditions, sizes: Floats, exact: Flags) -> Agreement:
    """Tests the targets against the identities among the conditions, such as that GDP is the sum of its parts.

    Args:
        conditions: All the conditions.
        sizes: The size of each figure that the user gave, and zero for the other conditions.
        exact: The figures that are not moved for rounding, if others can be.
    """
    weights, targets = conditions.weights, conditions.targets
    given = sizes > 0
    eigenvalues, vectors = np.linalg.eigh((weights @ weights.T).toarray())
    identities = vectors[:, eigenvalues < 1e-11 * max(eigenvalues.max(), 1.0)]
    if identities.size and given.any():
        # Some identities, such as that all gaps add up to zero, say nothing of the user's figures.
        _, strengths, directions = np.linalg.svd(identities[given], full_matrices=False)
        identities = identities @ directions[strengths > 1e-7].T
    if not identities.size or not given.any():
        return Agreement(targets, [], None)
    excess = identities.T @ targets

    def moves(freedom: Floats) -> Floats:
        return -freedom * np.linalg.lstsq(identities.T * freedom, excess, rcond=None)[0]

    at_odds = np.flatnonzero(np.abs(moves(np.sqrt(sizes))) > ROUNDING * sizes).tolist()
    if not at_odds:
        return Agreement(targets + moves(np.sqrt(sizes) * np.where(exact, 1e-5, 1.0)), [], None)
    at_odds.sort(key=lambda index: not exact[index])
    alone = moves(np.eye(1, len(sizes), at_odds[0])[0])
    is_enough = np.abs(excess + identities.T @ alone).max() < 1e-3 * np.abs(excess).max()
    return Agreement(targets, at_odds, float((targets + alone)[at_odds[0]]) if is_enough else None)


def are_settled(weights: sparse.csr_array, sums: Floats) -> Flags:
    """Whether the conditions with these weights leave no freedom to each of some sums of cells, given as rows."""
    combinations = np.linalg.lstsq((weights @ weights.T).toarray(), weights @ sums.T, rcond=1e-11)[0]
    return np.abs(weights.T @ combinations - sums.T).max(axis=0) < 1e-6


def nearest_cells(old: Floats, conditions: Conditions, scaling: Scaling | None = None) -> NearestCells:
    """Solves the first-order conditions by Newton's method, in the multipliers and the logarithms of the scales."""
    # An infinite anchor holds a scale at 1.
    scaling = scaling or Scaling(np.zeros(len(old), dtype=int), np.ones(len(old)), np.array([np.inf]))
    weights, group, stiffness = conditions.weights, scaling.group, scaling.stiffness
    in_group = sums_by(group, len(scaling.anchor))
    give = 1 / (scaling.anchor * np.maximum(in_group @ np.abs(old), 1e-300))
    gross = abs(weights) @ np.abs(old)
    # No move can help a condition without cells. `find_agreement` tests those.
    size = np.where(gross > 0, gross + np.abs(conditions.targets), np.inf)

    def errors(drift: Floats, log_scale: Floats) -> tuple[Floats, Floats, Floats]:
        """Returns the cells, the gaps of the conditions, and how far each scale is from its best value."""
        cells = old * np.exp(drift + log_scale[group])
        pull = in_group @ (stiffness * np.abs(old) * np.expm1(drift))
        return cells, weights @ cells - conditions.targets, log_scale - give * pull

    # A scale's error is weighed by the change in the cells that would remove it.
    scale_weight = 1 / (1 + give * (in_group @ (stiffness * np.abs(old))))

    def merit(drift: Floats, log_scale: Floats) -> float:
        _, gaps, scale_errors = errors(drift, log_scale)
        return float(((gaps / size) ** 2).sum() + ((scale_weight * scale_errors) ** 2).sum())

    drift, log_scale = np.zeros(len(old)), np.zeros(len(give))
    for _ in range(_MOST_STEPS):
        cells, gaps, scale_errors = errors(drift, log_scale)
        if max(np.abs(gaps / size).max(), np.abs(scale_weight * scale_errors).max()) <= _PRECISION:
            break
        by_group = weights.multiply(cells) @ in_group.T
        scale_response = give / np.exp(log_scale)
        jacobian = weights.multiply(np.abs(cells) / stiffness) @ weights.T
        jacobian += by_group.multiply(scale_response) @ by_group.T
        multipliers = _solve(jacobian.toarray(), by_group @ scale_errors - gaps)
        drift_step = np.sign(old) * (weights.T @ multipliers) / stiffness
        scale_step = scale_response * (by_group.T @ multipliers) - scale_errors
        longest = 1 / max(1.0, np.abs(drift_step).max(), np.abs(scale_step).max())
        lengths = (longest / 2**halvings for halvings in range(15))
        trials = ((drift + length * drift_step, log_scale + length * scale_step) for length in lengths)
        present = merit(drift, log_scale)
        better = next((trial for trial in trials if merit(*trial) < present), None)
        if better is None:
            break
        drift, log_scale = better
    cells, gaps, _ = errors(drift, log_scale)
    misses = np.abs(gaps / size)
    return NearestCells(cells, drift, misses > max(1000 * _PRECISION, 0.01 * misses.max()))


def _solve(jacobian: Floats, right_side: Floats) -> Floats:
    """Some conditions follow from the others, and a slightly heavier diagonal then picks one set of multipliers."""
    diagonal = jacobian.diagonal()
    scale = np.where(diagonal > 0, 1 / np.sqrt(np.maximum(diagonal, 1e-300)), 0.0)
    scaled = jacobian * scale * scale[:, None]
    scaled[np.diag_indices(len(scale))] = 1 + 1e-11
    return scale * np.linalg.solve(scaled, scale * right_side)
