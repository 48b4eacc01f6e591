"""Smooth curves that take their shape from the samples."""

from collections.abc import Sequence

import numpy as np

from transforms.arrays import Array


def spline(x: Array, knots: Sequence[Array], slopes: Sequence[Array]) -> Array:
    """A quadratic spline that is 0 at its middle knot, and level beyond its first and last.

    Its slope changes evenly from each knot to the next. So equal slopes give a straight line, and it never falls
    if no slope is negative.

    Parameters
    ----------
    knots : rising values of x
    slopes : the curve's slope at each knot

    References
    ----------
    Ramsay (1988), "Monotone Regression Splines in Action": these are his integrated splines of order 2, rescaled.
    """
    total: Array = 0.0
    for left in range(len(knots) - 1):
        right = left + 1
        start = right if right <= len(knots) // 2 else left  # the end that is nearer to the middle
        run = np.minimum(np.maximum(x, knots[left]), knots[right]) - knots[start]
        bend = (slopes[right] - slopes[left]) / (2 * (knots[right] - knots[left]))
        total = run * (slopes[start] + bend * run) + total
    return total
