"""Tracks: everything that a log plot of one well shows, as plain arrays."""

from dataclasses import dataclass

import numpy as np

from coretie.batch.curves import Curves
from coretie.batch.measured import Measured
from coretie.samples.inputs import CONTACTS
from transforms.arrays import Vector, relabelled
from transforms.errors import InputError
from transforms.volumetrics.zoning import narrowest, zones_of

_LOGS = ("gr", "rt", "rhob", "rxo", "nphi", "nmr", "phi", "vsh", "k", "sw")
_LABELS = {"depth": "Measured depth", "tvd": "TVD", "tvdss": "TVDSS"}
MARGIN = 0.06  # of the computed interval, shown above and below it


@dataclass(frozen=True)
class Tracks:
    """Standard units, in order of depth."""

    well: str
    depth: Vector
    depth_unit: str
    zones: Vector
    logs: dict[str, tuple[str, Vector]]  # by role: the file's name for it, and its values
    curves: dict[str, Vector]
    contacts: list[tuple[str, float]]  # a name and a depth
    measured: Measured
    depth_label: str = "Measured depth"


def tracks_of(curves: Curves, well: str, measured: Measured) -> Tracks | None:
    dataset = curves.dataset
    if dataset.index is None:
        return None
    (axis, depth), rows = dataset.index, dataset.wells[well]
    known = [np.isfinite(curves.values[name]) for name, unit in curves.units.items() if unit != "m"]
    is_shown = np.any(known, axis=0) if known else curves.plan.is_computed
    computed = depth[rows][is_shown[rows] & np.isfinite(depth[rows])]
    if len(computed) < 2 or not np.ptp(computed) > 0:
        return None
    margin = MARGIN * np.ptp(computed)
    rows = rows[(depth[rows] >= computed.min() - margin) & (depth[rows] <= computed.max() + margin)]
    rows = rows[np.argsort(depth[rows], kind="stable")]
    logs, columns = {}, dataset.columns.own_only()
    for name in filter(columns.has, _LOGS):
        try:
            logs[name] = (columns.reading(name).column.name, columns.numbers(name)[rows])
        except InputError:
            continue  # no curve needed it, or the fault would have stopped them
    values = {name: column[rows] for name, column in curves.values.items()}
    return Tracks(
        well,
        depth[rows],
        dataset.depth_unit,
        _zones_shown(curves, rows),
        logs,
        values,
        _contacts(curves, rows, depth[rows]),
        measured,
        _LABELS[axis],
    )


def _zones_shown(curves: Curves, rows: Vector) -> Vector:
    """Where zones overlap, the narrowest of those that were chosen."""
    chosen, pieces = {zone.casefold() for zone in curves.options.zones}, curves.plan.pieces[rows].tolist()
    shown = {}
    for piece in set(pieces):
        shown[piece] = next((zone for zone in zones_of(piece) if zone.casefold() in chosen), narrowest(piece))
    return relabelled(pieces, shown)


def _contacts(curves: Curves, rows: Vector, depth: Vector) -> list[tuple[str, float]]:
    found = []
    for name in CONTACTS:
        try:
            level, tvdss = curves.plan.optional(name), curves.plan.optional("tvdss")
        except InputError:
            continue
        if level is not None and tvdss is not None:
            above = (level - tvdss)[rows]
            crossings = (above[:-1] * np.sign(above[1:]) <= 0) & (above[:-1] != 0) & (np.diff(level[rows]) == 0)
            found += [(name.upper(), float(depth[row + 1])) for row in np.flatnonzero(crossings)[:3]]
    return found
