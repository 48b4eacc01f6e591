"""Joins the files of one well on depth."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calibrate.prepare.log_tie import nearest_rows
from coretie.files.naming import squeezed
from coretie.files.table import Column, Table, base_name, told_apart
from coretie.samples.columns import Columns
from coretie.samples.well_names import match_well
from transforms import units
from transforms.errors import InputError
from transforms.notes import Notes, option


def joined(parts: Sequence[Columns], notes: Notes, one_well: bool = False) -> Table:
    """The first file's depths, and the others' where it has none. Nearest samples are taken: none is made up."""
    first = parts[0].table
    well = next((part.table.well for part in parts if part.table.well), "")
    if not one_well:
        _check_one_well(parts, well, notes)
    depths = [part.numbers("depth") for part in parts]
    grid = np.sort(depths[0][np.isfinite(depths[0])])
    for depth in depths[1:]:
        grid = np.union1d(grid, depth[np.isfinite(depth) & (nearest_rows(depth, grid) < 0)])
    if depths[0][0] > depths[0][-1]:
        grid = grid[::-1]
    index = parts[0].reading("depth")
    own = index.column.take(nearest_rows(grid, depths[0], exact=True))
    values = np.where(np.isnan(own.values), np.round(grid / units.factor(index.unit, "length"), 5), own.values)
    cells = [cell or f"{value:.12g}" for cell, value in zip(own.text(), values.tolist(), strict=True)]
    columns = [replace(own, values=values, cells=cells, unit=index.unit, unit_problem=None)]
    for part, depth in zip(parts, depths, strict=True):
        rows, earlier = nearest_rows(grid, depth), len(columns)
        for column in part.table.columns:
            if column is not part.reading("depth").column:
                _add(columns, earlier, replace(column.take(rows), name=base_name(column)))
    header = first.header if first.columns[0] is index.column else None
    name, sources = " + ".join(part.table.name for part in parts), [s for part in parts for s in part.table.sources]
    lines = np.arange(1, len(grid) + 1)
    return Table(name, first.format, told_apart(columns), lines, well, True, header=header, sources=sources)


def _check_one_well(parts: Sequence[Columns], well: str, notes: Notes) -> None:
    for part in parts:
        try:
            match_well(well, [part.table.well], part.table.name, notes)
        except InputError:
            problem = f"its well '{part.table.well}' is not '{well}'. If they are one, say so with "
            raise part.error(problem, option("well"), code="another-well", well=well) from None


def _add(columns: list[Column], earlier: int, column: Column) -> None:
    """Runs of one curve are spliced where they do not disagree; otherwise both are kept."""
    for place, other in enumerate(columns[1:earlier], 1):
        same = (other.name.casefold(), squeezed(other.unit)) == (column.name.casefold(), squeezed(column.unit))
        overlap = np.isfinite(other.values) & np.isfinite(column.values)
        if same and not (column.problem or other.problem) and np.all(other.values[overlap] == column.values[overlap]):
            cells = [own or new for own, new in zip(other.text(), column.text(), strict=True)]
            values = np.where(np.isnan(other.values), column.values, other.values)
            columns[place] = replace(other, values=values, cells=cells, notes=other.notes + column.notes)
            return
    columns.append(column)
