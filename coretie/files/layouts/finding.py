"""Tells which layout a sheet has."""

from coretie.files.grids import CellRows
from coretie.files.layouts.blocks import plug_blocks
from coretie.files.layouts.by_column import plug_a_column
from coretie.files.layouts.by_row import plug_a_row
from coretie.files.layouts.curves import Layout


def long_form(grid: CellRows, name: str) -> Layout | None:
    """None for a table that has one point a row already, or that holds no curves."""
    return plug_blocks(grid, name) or plug_a_column(grid) or plug_a_row(grid)
