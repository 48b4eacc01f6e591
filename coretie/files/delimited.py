"""Reads delimited text. A long regular body takes a fast path, which gives what the careful reader would."""

from dataclasses import replace

import numpy as np

from coretie.files import cells, grids, packed
from coretie.files.lab_table import lab_table, may_not_be_data
from coretie.files.table import Table, base_name, told_apart
from transforms.errors import InputError

HEAD = 300  # lines, from which the careful reader works out the layout
_MARKS = {"comma": ",", "tab": "\t", "bar": "|"}


def read_delimited(name: str, text: str, decimal: str | None, skipped: int = 0) -> Table:
    """`skipped` lines of the file lie between the header and this body."""
    found = regular_table(name, text, decimal, skipped)
    return careful_table(name, text, decimal, skipped) if found is None else found


def careful_table(name: str, text: str, decimal: str | None, skipped: int = 0) -> Table:
    grid, separator = grids.text_grid(text)
    grid = [(number + skipped, row) for number, row in grid]
    table = lab_table(name, "CSV", grid, decimal, separator)
    return replace(table, reading={"separator": separator, **table.reading})


def regular_table(name: str, text: str, decimal: str | None, skipped: int = 0) -> Table | None:
    """None unless every line below the header is a row of data with a cell for each column."""
    *lines, rest = text.split("\n", HEAD)
    if len(lines) < HEAD or decimal == ",":
        return None
    try:
        head = careful_table(name, "\n".join(lines), decimal)
    except InputError:
        return None
    mark, first = _MARKS.get(head.reading["separator"]), int(head.lines[0])
    if not mark or head.notes or "layout" in head.reading:
        return None
    body = "\n".join([*lines[first - 1 :], rest]).rstrip("\n") + "\n"
    blocks = packed.split(body.encode(), len(head.columns), mark) if mark == "," or "," not in body else None
    if not blocks or lines[first - 1].count(mark) != lines[first - 2].count(mark):
        return None
    numbers = skipped + first + np.arange(len(blocks[0]))
    columns, has_number = [], np.zeros(len(numbers), dtype=bool)
    for own, block in zip(head.columns, blocks, strict=True):
        column = cells.read_column(base_name(own), own.unit, block, numbers, set(decimal or ""))
        if column.cells is not block:
            if not column.is_text or any(may_not_be_data(cell, own.heading) for cell in set(column.text())):
                return None
            column = replace(column, cells=block)
        has_number |= ~np.isnan(column.values)
        columns.append(replace(cells.without_nulls(column), heading=own.heading))
    if not has_number.all() or not columns[0].text()[-1]:  # the last row may be a summary
        return None
    return replace(head, columns=told_apart(columns), lines=numbers)
