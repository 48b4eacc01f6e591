"""Makes a table of a lab's sheet: finds its header and its footers, and reads the columns between them."""

from dataclasses import replace
from itertools import chain

import numpy as np

from coretie.files import cells, footers, sizes
from coretie.files.depth_columns import unit_of_depths, with_titles
from coretie.files.grids import CellRows
from coretie.files.lab_header import Heading, LabHeader, split_header
from coretie.files.layouts.finding import long_form
from coretie.files.naming import split_heading
from coretie.files.purposes import key_places
from coretie.files.table import Column, Table, told_apart
from coretie.files.titles import read_titles
from coretie.files.well_blocks import with_well_column
from transforms.arrays import Vector
from transforms.errors import InputError, listing
from transforms.notes import Count, Note, warning


def lab_table(
    name: str, file_format: str, grid: CellRows, decimal: str | None, separator: str = "", purpose: str = ""
) -> Table:
    grid = _checked(grid)
    reading = {}
    if layout := long_form(grid, name):
        grid, reading["layout"] = layout.grid, layout.name

    header, body = with_well_column(*split_header(grid))
    reading["header"] = f"line {header.line}"
    if header.units_line is not None:
        reading["units"] = f"line {header.units_line}"

    keys = key_places([heading.name for heading in header.headings], purpose)
    not_data = footers.rows_not_data(body, [heading.written for heading in header.headings], keys)
    notes = _check_widths(body, not_data, len(header.headings)) if file_format == "CSV" else []
    lines = np.array([number for number, _ in body])
    written = _by_column(body, len(header.headings))
    data = [_without_footers(texts, not_data) for texts in written]
    marks = {decimal} if decimal else _decimal_marks(data, separator)
    reading["decimal mark"] = " or ".join(sorted(marks)) or "."

    columns = []
    for place, texts in enumerate(data):
        heading = header.headings[place] if place < len(header.headings) else Heading()
        if heading.name or any(texts):
            columns.append(_with_footers(_column(place, heading, texts, lines, marks), written[place], not_data))
    table = Table(
        name,
        file_format,
        columns,
        lines,
        not_data=not_data,
        reading=reading,
        notes=notes + (layout.notes if layout else []),
    )
    table = _with_titles(table, header)
    table = _with_note_on_footers(table if footers.has_keys(body[-1][1], body, keys) else _with_last_row_judged(table))
    return replace(table, columns=told_apart(table.columns))


def _with_titles(table: Table, header: LabHeader) -> Table:
    if not header.titles:
        return table
    titles = read_titles(header.titles, unit_of_depths(table.columns))
    columns = [with_titles(column, titles) for column in table.columns]
    if header.has_blocks:
        return replace(table, columns=columns)
    return replace(table, columns=columns, well=titles.well, stated=titles.stated)


def _checked(grid: CellRows) -> CellRows:
    """Without its ruled lines."""
    grid = [(number, row) for number, row in grid if not _is_rule(row)]
    if not grid:
        raise InputError("it is empty", code="empty-file")
    sizes.check_shape(len(grid) - 1, max(len(row) for _, row in grid))
    return grid


def _is_rule(row: list[str]) -> bool:
    return row[0][:3] in ("---", "===", "___") and not "".join(row).strip("-=_ ")


def _check_widths(body: CellRows, not_data: dict[int, str], width: int) -> list[Note]:
    rows = [row for place, row in enumerate(body) if place not in not_data]
    for number, row in rows:
        if any(row[width:]):
            raise InputError(
                f"line {number} has {len(row)} cells but the header has {width}. "
                "Is there a separator inside a cell, such as a decimal comma?",
                code="too-many-cells",
                line=number,
            )
    fullest = min(width, max((len(row) for _, row in rows), default=0))
    short = [number for number, row in rows if len(row) < fullest]
    if not short:
        return []
    rest = f" ({listing(short, 5)}) with fewer cells than the header; the last columns are taken as empty there"
    return [warning("short-lines", Count(len(short), "line"), rest, line=short[0])]


def _by_column(body: CellRows, least: int) -> list[list[str]]:
    width = max(least, *(len(row) for _, row in body))
    return [[row[place] if place < len(row) else "" for _, row in body] for place in range(width)]


def _without_footers(texts: list[str], not_data: dict[int, str]) -> list[str]:
    if not not_data:
        return texts
    return ["" if row in not_data else cell for row, cell in enumerate(texts)]


def _decimal_marks(data: list[list[str]], separator: str) -> set[str]:
    """The marks that the file as a whole shows to be decimal."""
    if separator == "semicolon":
        # Such files come from where the comma is decimal, so 1.585 by itself may be a thousand and more.
        return cells.decimal_marks(chain.from_iterable(data)) or {".", ","}
    if any("," in "".join(texts) for texts in data):
        return cells.decimal_marks(chain.from_iterable(data))
    return set()


def _column(place: int, heading: Heading, texts: list[str], lines: Vector, marks: set[str]) -> Column:
    column = cells.read_column(heading.name or f"column {place + 1}", heading.unit, texts, lines, marks)
    holds_whole_name = split_heading(heading.written)[0] == heading.name
    return replace(cells.without_nulls(column), heading=heading.written if holds_whole_name else "")


def _with_footers(column: Column, written: list[str], not_data: dict[int, str]) -> Column:
    """Footers hold no values, but keep their text for when the table is written again."""
    if not not_data:
        return column
    return replace(column, cells=[written[row] if row in not_data else cell for row, cell in enumerate(column.text())])


def _with_last_row_judged(table: Table) -> Table:
    """A last row without a key is a summary if its numbers say so, and in doubt if they do not."""
    if table.not_data or not footers.ends_without_key(table.columns):
        return table
    if footers.ends_in_bare_summary(table.columns):
        columns = [replace(column, values=np.append(column.values[:-1], np.nan)) for column in table.columns]
        return replace(table, columns=columns, not_data={len(table) - 1: "an unlabelled row of averages or sums"})
    key, line = table.columns[0].name, int(table.lines[-1])
    text = f"line {line}, the last, has no {key}; it is read as data, but may be a summary"
    return replace(table, notes=[*table.notes, warning("last-row-may-be-summary", text, column=key, line=line)])


def _with_note_on_footers(table: Table) -> Table:
    if not table.not_data:
        return table
    found = listing((f"line {table.lines[row]}, {what}" for row, what in table.not_data.items()), 4)
    note = warning("rows-not-data", f"not read as data: {found}", lines=table.lines[list(table.not_data)].tolist())
    return replace(table, notes=[*table.notes, note])
