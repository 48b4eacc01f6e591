"""Chooses a workbook's sheet, and reads it."""

from collections.abc import Mapping
from dataclasses import replace

from coretie.files import grids, purposes
from coretie.files.lab_header import split_header
from coretie.files.lab_table import lab_table
from coretie.files.table import Table
from transforms.errors import InputError, listing
from transforms.notes import assumed, option


def read_workbook(name: str, content: bytes, sheet: str | None, decimal: str | None, purpose: str) -> Table:
    """The named sheet, the only one with anything in it, or the only one that serves the purpose."""
    sheets = grids.sheet_grids(content, sheet)
    filled = {title: grid for title, grid in sheets.items() if grid} or dict(list(sheets.items())[:1])
    chosen, notes = next(iter(filled), ""), []
    if len(filled) != 1:
        chosen = _serving(filled, purpose)
        notes.append(assumed("sheet-chosen", f"the sheet {chosen} for the {purpose}", sheet=chosen, purpose=purpose))
    table = lab_table(name, "workbook", filled[chosen], decimal, purpose=purpose)
    return replace(table, reading={"sheet": chosen, **table.reading}, notes=[*table.notes, *notes])


def _serving(sheets: Mapping[str, grids.CellRows], purpose: str) -> str:
    named = [title for title in sheets if purposes.is_named_for(title, purpose)]
    fitting = [title for title in sheets if purposes.fits(_headings(sheets[title]), purpose)]
    found = [title for title in named if title in fitting] or fitting or named
    if len(found) != 1:
        raise InputError(
            f"it has several sheets ({listing(sheets)}). Choose one with ",
            option("sheet"),
            code="several-sheets",
            sheets=list(sheets),
        )
    return found[0]


def _headings(grid: grids.CellRows) -> list[str]:
    try:
        return [heading.name for heading in split_header(grid[:300])[0].headings]
    except InputError:
        return []
