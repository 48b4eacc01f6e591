"""Zones from a table of tops."""

import re

import numpy as np

from calibrate.prepare.datums import downwards
from coretie.samples.columns import Columns
from coretie.samples.well_names import rows_of_well
from transforms.arrays import distinct
from transforms.errors import InputError
from transforms.notes import warning
from transforms.volumetrics.zoning import Interval

_PICK = re.compile(r"(?i)(?:(top|base)[ _]+)?(.+?)(?:[ _]+(top|base))?")


class Tops:
    """A zone runs to its base if one is given, else to the next pick. Of tops at one depth, the last listed holds."""

    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        picks = [_PICK.fullmatch(" ".join(label.split())) for label in columns.find("zone")[0].labels()]
        self.names = np.array([pick[2] if pick else "" for pick in picks], dtype=object)
        self.is_base = np.array([pick is not None and "base" in f"{pick[1]} {pick[3]}".lower() for pick in picks])
        self.axis = next((name for name in ("depth", "tvdss", "tvd") if columns.has(name)), "depth")

    @property
    def zones(self) -> list[str]:
        return distinct(self.names[~self.is_base])

    def datum(self, well: str) -> float:
        """The rig floor's elevation, where the table gives both TVD and TVDSS."""
        columns, rows = self.columns, rows_of_well(self.columns, well)
        try:
            tvd, tvdss = (columns.numbers(name)[rows] for name in ("tvd", "tvdss"))
            found = np.abs(tvd) - downwards(tvdss, np.abs(tvd), columns.settings.option("tvdss_sign"), "TVDSS")[0]
        except InputError:
            return np.nan
        return float(np.nanmedian(found)) if np.isfinite(found).any() else np.nan

    def intervals(self, well: str) -> list[Interval]:
        columns, lines = self.columns, self.columns.table.lines
        tops = columns.numbers(self.axis)
        bases = columns.numbers("base") if columns.has("base") else tops * np.nan
        if self.axis != "depth":
            turned, note = downwards(
                tops, None, columns.settings.option("tvdss_sign"), f"{columns.table.name}: {self.axis}"
            )
            tops, bases = turned, -bases if np.nansum(turned * tops) < 0 else bases
            columns.notes.add(note)
        rows = rows_of_well(columns, well)
        rows = rows[(self.names[rows] != "") | np.isfinite(tops[rows])]
        for row in rows:
            if np.isnan(tops[row]) and (cell := columns.find(self.axis)[0].text()[row]):
                raise columns.error(f"line {lines[row]}: the top '{cell}' is not a number", code="bad-pick")
            if bases[row] < tops[row]:
                raise columns.error(
                    f"line {lines[row]}: the base of {self.names[row]} lies above its top", code="bad-pick"
                )
            if np.isnan(tops[row]):
                columns.note(
                    warning("pick-without-depth", f"{self.names[row]} has no depth on line {lines[row]}, so no zone")
                )
        picks = sorted(rows[np.isfinite(tops[rows])], key=lambda row: (tops[row], not self.is_base[row]))
        found = []
        for row, following in zip(picks, [*tops[picks[1:]], np.inf], strict=True):
            if not self.is_base[row]:
                base = following if np.isnan(bases[row]) else bases[row]
                found.append(Interval(self.names[row], float(tops[row]), float(base), self.axis))
        return found
