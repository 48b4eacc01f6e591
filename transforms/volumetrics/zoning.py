"""Zones may nest and overlap. Their limits cut a well into pieces, each wholly in or out of every zone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from transforms.arrays import Vector, texts

_SLACK = 1e-6  # m; a sample at a top is in the zone, though its depth was rounded in a conversion
_APART = "\x1f"


@dataclass(frozen=True)
class Interval:
    """A zone may have several, where a well meets it again."""

    name: str
    top: float  # m, positive downwards
    base: float  # infinite for the last pick of a well
    axis: str = "depth"  # the role that they are values of: depth, tvd or tvdss


def zones_of(piece: str) -> tuple[str, ...]:
    """The zones that a piece lies in, the narrowest first. A piece that is in one zone only goes by its name."""
    return tuple(piece.split(_APART)) if piece else ()


def narrowest(piece: str) -> str:
    return piece.partition(_APART)[0]


def pieces_at(intervals: Sequence[Interval], position_of: Callable[[str], Vector], count: int) -> Vector:
    """Each sample's piece; '' outside all zones. Of two zones that are equally thick, the last listed is narrower."""
    if not intervals:
        return texts("", count)
    ordered = sorted(intervals, key=lambda own: -round(own.base - own.top, 4))[::-1]
    positions = {axis: position_of(axis) for axis in {own.axis for own in ordered}}
    # Samples between the same limits are in the same zones, so one of them is asked for all.
    cell = np.zeros(count, dtype=np.int64)
    for axis, position in positions.items():
        limits = np.unique([end - _SLACK for own in ordered if own.axis == axis for end in (own.top, own.base)])
        cell = cell * (len(limits) + 2) + np.where(
            np.isnan(position), 0, 1 + np.searchsorted(limits, position, "right")
        )
    _, firsts, place = np.unique(cell, return_index=True, return_inverse=True)
    pieces = []
    for row in firsts:
        names = (own.name for own in ordered if own.top - _SLACK <= positions[own.axis][row] < own.base - _SLACK)
        pieces.append(_APART.join(dict.fromkeys(names)))
    return np.array(pieces, dtype=object)[place]
