"""True vertical depth from a deviation survey."""

from itertools import pairwise

import numpy as np

from transforms.arrays import Vector


def true_vertical_depth(depth: Vector, md: Vector, inc: Vector, azi: Vector, first_tvd: float) -> Vector:
    """TVD at measured depths [m]; missing outside the survey.

    Parameters
    ----------
    depth : where TVD is wanted [m]
    md, inc, azi : the survey's stations, md increasing [m, degrees, degrees]
    first_tvd : TVD of the first station [m]

    References
    ----------
    The trade's usual form, known as minimum curvature.
    """
    from wellpathpy.mincurve import minimum_curvature_inner

    inc, azi = np.radians(inc), np.radians(azi)
    drop, _, _, dogleg = minimum_curvature_inner(md, inc, azi)
    station_tvd = first_tvd + np.append(0, drop)
    # wellpathpy's resampling drops and reorders depths, so the arc between stations is integrated here.
    leg = np.clip(np.searchsorted(md, depth, side="right") - 1, 0, len(md) - 2)
    length = np.diff(md)[leg]
    part, angle = (depth - md[leg]) / length, np.maximum(dogleg[leg], 1e-9)
    upper = np.sin((2 - part) * angle / 2) * np.sin(part * angle / 2)
    lower = np.sin(part * angle / 2) ** 2
    along = 2 * length * (upper * np.cos(inc[leg]) + lower * np.cos(inc[leg + 1])) / (angle * np.sin(angle))
    return np.where((depth >= md[0]) & (depth <= md[-1]), station_tvd[leg] + along, np.nan)


def measured_depth(level: Vector, md: Vector, vertical: Vector) -> Vector:
    """Where a well is at a vertical depth [m]; missing where it never is, or is more than once.

    Parameters
    ----------
    level : the vertical depths that are looked for [m]
    md, vertical : points along the well, md increasing, between which it is taken as straight [m]
    """
    found, passes = np.full(len(level), np.nan), np.zeros(len(level), dtype=int)
    direction = np.sign(np.diff(vertical))
    turns = [0, *(np.flatnonzero(np.diff(direction)) + 1), len(md) - 1]
    for start, end in pairwise(turns):
        order = start + np.argsort(vertical[start : end + 1], kind="stable")
        own = np.interp(level, vertical[order], md[order], np.nan, np.nan)
        passes += np.isfinite(own)
        found = np.fmax(found, own)
    return np.where(passes == 1, found, np.nan)
