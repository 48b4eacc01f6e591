"""Moves a table's core runs to log depth, by the user's shifts and by matching."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from calibrate.prepare.depth_shifts import MOST_OVERLAP, WINDOW, Log, Run, match_runs, overlap
from coretie.files.naming import usual_role
from coretie.files.table import base_name
from coretie.samples.settings import length
from coretie.samples.well_names import filled_down
from transforms.arrays import Vector, distinct, texts
from transforms.errors import InputError, unknown
from transforms.record import ALL
from transforms.roles import role

if TYPE_CHECKING:
    from coretie.samples.dataset import Dataset

# Which way each log goes as porosity and permeability rise.
_SIGNS = {"rhob": -1, "gr": -1, "vsh": -1, "phi": 1, "phid": 1, "nphi": 1, "nmr": 1, "dt": 1, "k": 1}


@dataclass(frozen=True)
class Matching:
    """What was compared in one well, and what came of it. Depths are the core's own, in metres."""

    well: str
    runs: list[Run]
    labels: Vector
    depth: Vector
    measured: Vector
    measured_name: str
    log: Log | None
    log_name: str


def match_wells(core: "Dataset", window: float = WINDOW) -> list[Matching]:
    source, depth = core.source, core.columns.numbers("depth")
    labels = core.columns.labels("core")
    if labels is None and source.match:
        core.notes.add(
            f"{core.table.name}: no column names the core runs, so all plugs move as one; see --col core=COLUMN"
        )
    labels = texts(ALL, len(depth)) if labels is None else filled_down(labels)
    manual = _manual(core, distinct(labels[core.is_data]))
    if source.match and not core.logs:
        raise InputError(f"matching against {source.match} needs the well's logs; give --logs FILE")
    found = []
    for well, rows in core.wells.items():
        log, log_name, log_role = (
            _log(core.logs[well], source.match) if source.match and well in core.logs else (None, "", "")
        )
        measured, name = _measured(core, log_role) if log else (depth * np.nan, "")
        if log and name == "gr":
            log = replace(log, sign=1)
        runs = match_runs(labels[rows], depth[rows], measured[rows], log, manual, window)
        found.append(Matching(well, runs, labels[rows], depth[rows], measured[rows], name, log, log_name))
        core.notes.add(*_warnings(found[-1]))
    return found


def row_shifts(core: "Dataset") -> Vector:
    shifts = np.zeros(len(core.table))
    for matching in core.matchings:
        by_run = {run.core: run.shift for run in matching.runs}
        shifts[core.wells[matching.well]] = [by_run.get(label, 0.0) for label in matching.labels.tolist()]
    return shifts


def _manual(core: "Dataset", runs: list[str]) -> dict[str, float]:
    given = {
        str(name).casefold(): length(typed, f"the shift of core {name}") for name, typed in core.source.shifts.items()
    }
    if given and len(core.wells) > 1:
        raise core.columns.error("it holds several wells, and shifts are those of one; choose it with --well")
    for name in given.keys() - {ALL, *map(str.casefold, runs)}:
        raise core.columns.error(unknown("core run", name, dict.fromkeys([*runs, ALL])))
    return {run: shift for run in runs if (shift := given.get(run.casefold(), given.get(ALL))) is not None}


def _log(logs: "Dataset", spec: str) -> tuple[Log, str, str]:
    column = logs.columns.find("x", spec.removeprefix("log."))[0]
    if column.problem:
        raise logs.columns.error(f"{column.name} cannot be matched against: {column.problem}")
    named = (name for name, own in logs.columns.named.items() if own.partition(":")[0] == column.name)
    name = next(named, None) or usual_role(base_name(column)) or ""
    values = column.values
    if name in _SIGNS:
        values = logs.columns.reading(name, logs.columns.named.get(name) or spec.removeprefix("log.")).values
    values = _in_decades(values) if name in ("k", "rt") else values
    unit = role(name).unit if name in _SIGNS else column.unit
    return (
        Log(logs.depth, values, _SIGNS.get(name, 0)),
        f"{'log ' * (name in ('k', 'rt'))}{column.name} ({unit or '-'})",
        name,
    )


def _measured(core: "Dataset", log_role: str) -> tuple[Vector, str]:
    """Core gamma for a gamma log and permeability for a permeability log, where there is any; else porosity."""
    options = [log_role] * (log_role in ("gr", "k")) + ["phi", "k"]
    columns = core.columns.own_only()
    name = next((option for option in options if columns.has(option)), "phi")
    values = columns.numbers(name)
    return _in_decades(values) if name == "k" else values, name


def _in_decades(values: Vector) -> Vector:
    return np.asarray(np.log10(np.where(values > 0, values, np.nan)))


def _warnings(matching: Matching) -> list[str]:
    where = f"{matching.well}: " if matching.well else ""
    warnings = [
        f"{where}core {run.core} is left where it is: {run.reason}" for run in matching.runs if not run.accepted
    ]
    for upper, lower in zip(matching.runs, matching.runs[1:], strict=False):
        if (depth := overlap(upper, lower)) > MOST_OVERLAP:
            warnings.append(f"{where}after shifting, cores {upper.core} and {lower.core} overlap by {depth:.1f} m")
    return warnings


def recorded(matching: Matching) -> list[str]:
    """The steps as a version records them."""
    where = f"{matching.well} " if matching.well else ""
    return [
        f"{where}core {run.core} shifted by {run.shift:+.2f} m, "
        + (run.reason if run.manual else f"matched against {matching.log_name}")
        if run.accepted
        else f"{where}core {run.core} not shifted: {run.reason}"
        for run in matching.runs
    ]
