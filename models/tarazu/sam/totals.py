"""Telling totals from accounts by their numbers: a total is the sum of other accounts."""

import numpy as np

from tarazu.support.arrays import Flags, Floats


def _is_near(stated: Floats, summed: Floats, within: float) -> bool:
    """Whether most stated totals agree with the sums. Published totals are often stale, so not all need to."""
    either = (stated != 0) | (np.abs(summed) > 1e-9 * np.abs(summed).max(initial=0))
    return bool(either.any() and (np.abs(stated - summed) <= within * np.abs(summed))[either].mean() > 0.6)


def adds_up(values: Floats, index: int, may_be_total: Flags) -> bool:
    """Whether an account's row and column are the sums of all the others', or of a run of its neighbours'."""
    plain = np.flatnonzero(~may_be_total)
    before, after = plain[plain < index][::-1], plain[plain > index]

    def is_sum(side: Floats) -> bool:
        stated, body = side[index, plain], side[:, plain]
        runs = [np.cumsum(body[neighbours], axis=0) for neighbours in (before, after)]
        sums = np.vstack([*runs, body[plain].sum(axis=0)])
        likely = np.abs(sums.sum(axis=1) - stated.sum()) <= 0.2 * abs(stated.sum())
        return not stated.any() or any(_is_near(stated, summed, 0.02) for summed in sums[likely])

    return is_sum(values) and is_sum(values.T)


def last_is_total(values: Floats) -> bool:
    """Whether the last account holds the totals, or targets for them, whatever its name.

    Targets are only near the sums, so they must also have entries for many accounts.
    """
    body = values[:-1, :-1]
    sides = [(values[-1, :-1], body.sum(axis=0)), (values[:-1, -1], body.sum(axis=1))]
    return all(
        np.count_nonzero(stated) > 2
        and (
            np.isclose(stated, summed, rtol=1e-3)[stated != 0].mean() > 0.6
            or (np.count_nonzero(stated) > 4 and _is_near(stated, summed, 0.15))
        )
        for stated, summed in sides
    )
