"""Capillary pressure with one plug a column, turned into one point a row."""

from dataclasses import dataclass

from coretie.files.cells import is_number
from coretie.files.grids import CellRows
from coretie.files.naming import split_heading, usual_role
from transforms import units

Row = list[str]


@dataclass(frozen=True)
class _Top:
    """The rows above the points, each labelled by its first cell."""

    plugs: Row  # names each column
    pressure: Row  # stands over the pressures and the saturations; empty if no row does
    properties: list[Row]  # K, porosity and whatever else is said of each plug


def long_form(grid: CellRows) -> CellRows | None:
    """A wide sheet has labelled rows (plug, K, porosity) above rows that each start with a pressure."""
    first = next((place for place, (_, row) in enumerate(grid[:60]) if is_number(row[0])), 0)
    if not (top := _top([row for _, row in grid[:first]])):
        return None
    points = [(number, row) for number, row in grid[first:] if is_number(row[0])]
    if len(points) < 3:
        return None
    return [(grid[first - 1][0], _headings(top)), *_one_point_a_row(top, points)]


def _top(rows: list[Row]) -> _Top | None:
    """None unless these are the rows of a wide sheet."""
    labelled = [row for row in rows if row[0] and any(row[1:])]
    if not any(map(_gives_k_or_porosity, labelled)):
        return None
    pressure = next(filter(_names_pressure, reversed(rows)), [])
    plug_rows = list(filter(_names_plugs, labelled))
    if not pressure and not plug_rows:
        return None
    properties = [row for row in labelled if row is not pressure and not _names_plugs(row)]
    return _Top(plug_rows[0] if plug_rows else pressure, pressure, properties)


def _role(row: Row) -> str | None:
    return usual_role(split_heading(row[0])[0])


def _gives_k_or_porosity(row: Row) -> bool:
    return _role(row) in ("k", "phi") and any(map(is_number, row[1:]))


def _names_plugs(row: Row) -> bool:
    return _role(row) in ("sample", "plug")


def _names_pressure(row: Row) -> bool:
    return _role(row) == "pc" or units.dimension_of(split_heading(row[0])[1]) == "pressure"


def _headings(top: _Top) -> Row:
    pc, sw = "pc", "sw"
    if pc_unit := split_heading(_cell_at(top.pressure, 0))[1]:
        pc = f"pc ({pc_unit})"
    sw_units = {split_heading(cell)[1] for cell in top.pressure[1:] if cell}
    if len(sw_units) == 1 and units.dimension_of(sw_unit := sw_units.pop()):
        sw = f"sw ({sw_unit})"
    return ["plug", *(row[0] for row in top.properties), pc, sw]


def _one_point_a_row(top: _Top, points: CellRows) -> CellRows:
    rows: CellRows = []
    for place in range(1, max(len(row) for _, row in points)):
        plug = _cell_at(top.plugs, place) or f"column {place + 1}"
        properties = [_cell_at(row, place) for row in top.properties]
        rows += [(number, [plug, *properties, row[0], row[place]]) for number, row in points if _cell_at(row, place)]
    return rows


def _cell_at(row: Row, place: int) -> str:
    return row[place] if place < len(row) else ""
