"""True vertical depth from a deviation survey's table."""

import numpy as np

from calibrate.prepare.datums import downwards
from coretie.samples.columns import Columns
from coretie.samples.well_names import rows_of_well
from transforms.arrays import Vector
from transforms.equations.wellpath import true_vertical_depth
from transforms.notes import assumption, warning


def vertical_depth(columns: Columns, well: str, depth: Vector) -> tuple[Vector, float]:
    """TVD below the depth datum at each depth, and that datum's elevation if the survey gives TVDSS too."""
    rows = rows_of_well(columns, well)
    has_angles = columns.has("inc") or not columns.has("tvd")
    needed = {role: columns.numbers(role) for role in (("depth", "inc", "azi") if has_angles else ("depth", "tvd"))}
    if has_angles:
        needed["azi"] = np.where((needed["inc"] == 0) & np.isnan(needed["azi"]), 0, needed["azi"])
    for role, values in needed.items():
        if (absent := np.isnan(values[rows])).any():
            raise columns.error(
                f"line {columns.table.lines[rows][absent][0]}: the station has no valid {role}", code="bad-station"
            )
    rows = _in_order(columns, rows, needed)
    md = needed["depth"][rows]
    stated = downwards(columns.numbers("tvd")[rows], md, None, "TVD")[0] if columns.has("tvd") else md * np.nan
    if has_angles:
        inc, azi = needed["inc"][rows], needed["azi"][rows]
        if np.isnan(stated[0]) and md[0] > 0:
            if inc[0] > 5:
                raise columns.error(
                    f"the survey starts at {inc[0]:g}° without a TVD. Add a TVD column to tie it in",
                    code="survey-not-tied",
                )
            columns.note(assumption("vertical-to-survey", "the well is taken as vertical down to the first station"))
        first = md[0] if np.isnan(stated[0]) else stated[0]
        tvd, at_stations = (true_vertical_depth(at, md, inc, azi, first) for at in (depth, md))
        if (misfit := np.nanmax(np.abs(np.append(at_stations - stated, 0)))) > 1:
            text = f"its TVD differs from minimum curvature, which is used, by up to {misfit:.1f} m"
            columns.note(warning("survey-tvd-differs", text, misfit=float(misfit)))
    else:
        tvd, at_stations = np.interp(depth, md, stated, np.nan, np.nan), stated
    if abs(at_stations[0] - md[0]) < 0.05:
        tvd = np.where((depth >= 0) & (depth < md[0]), depth, tvd)
    if (np.isnan(tvd) & np.isfinite(depth)).any():
        columns.note(
            warning("survey-short", f"the survey covers {md[0]:g} to {md[-1]:g} m; outside that there is no TVD")
        )
    if not columns.has("tvdss"):
        return tvd, np.nan
    subsea = downwards(columns.numbers("tvdss")[rows], md, columns.settings.option("tvdss_sign"), "TVDSS")[0]
    return tvd, float(at_stations[0] - subsea[0])


def _in_order(columns: Columns, rows: Vector, needed: dict[str, Vector]) -> Vector:
    rows = rows[np.argsort(needed["depth"][rows], kind="stable")]
    changes = np.diff(np.column_stack([values[rows] for values in needed.values()]), axis=0) != 0
    if (clash := ~changes[:, 0] & changes.any(axis=1)).any():
        raise columns.error(
            f"line {columns.table.lines[rows][1:][clash][0]}: two different stations have one depth", code="bad-station"
        )
    rows = rows[np.append(True, changes[:, 0])[: len(rows)]]
    if len(rows) < 2:
        raise columns.error("a survey needs at least two stations", code="bad-station")
    return rows
