"""The 10th, 50th and 90th percentile of each row, interpolated as numpy.percentile does."""

import numpy as np

from transforms.arrays import Vector

PERCENTILES = {"LO": 0.1, "MID": 0.5, "HI": 0.9}
REACH = 31  # ranks either side of a percentile


def percentiles(values: Vector) -> Vector:
    """Missing for a row if any of its values is."""
    rows = np.atleast_2d(values)
    position = np.array(list(PERCENTILES.values())) * (rows.shape[1] - 1)
    ranks = np.array([np.floor(position), np.ceil(position)], dtype=int).T
    found, is_sure = np.empty((len(rows), *ranks.shape)), np.zeros(len(rows), dtype=bool)
    if len(rows) > 20 and ranks[0, 0] > REACH + 1:
        order = np.argsort(rows[len(rows) // 2])
        if _near_ranks(rows[:: len(rows) // 8], order, ranks)[1].mean() > 0.5:
            found, is_sure = _near_ranks(rows, order, ranks)
    ranked = np.sort(rows[~is_sure] if is_sure.any() else rows, axis=1)
    found[~is_sure] = np.where(np.isnan(ranked[:, -1, None, None]), np.nan, ranked[:, ranks])
    with np.errstate(invalid="ignore"):
        return (found[..., 0] + (found[..., 1] - found[..., 0]) * (position % 1)).reshape(*values.shape[:-1], -1)


def _near_ranks(rows: Vector, order: Vector, ranks: Vector) -> tuple[Vector, Vector]:
    """The values at these ranks, and the rows for which they are proven.

    Similar rows are in nearly one order, so that only the values near each rank need sorting.
    """
    rows = rows.take(order, axis=1, mode="wrap")
    found, is_sure = np.empty((len(rows), *ranks.shape)), np.ones(len(rows), dtype=bool)
    for place, (low, high) in enumerate(ranks.tolist()):
        start, end = low - REACH, high + REACH + 1
        near = np.sort(rows[:, start:end], axis=1)
        found[:, place] = near[:, [REACH, -REACH - 1]]
        is_sure &= (rows[:, :start].max(axis=1) <= near[:, REACH]) & ~np.isnan(near[:, -1])
        is_sure &= rows[:, end:].min(axis=1) >= near[:, -REACH - 1]
    return found, is_sure
