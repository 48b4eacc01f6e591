"""Rows of cells from delimited text and from workbooks."""

import csv
import io
import re
from collections import Counter
from typing import Any

from coretie.files import sizes
from coretie.files.cells import Stored
from transforms import limits
from transforms.errors import InputError, listing, unknown
from transforms.notes import option

CellRows = list[tuple[int, list[str]]]  # each row that is not empty, with its line number
_SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}


def first_filled(row: list[str]) -> str:
    return next(filter(None, row))


def count_filled(row: list[str]) -> int:
    return sum(map(bool, row))


def text_grid(text: str) -> tuple[CellRows, str]:
    if declared := re.match(r'(?i)"?sep=(.)"?[,;]*\n', text):
        return _split("\n" + text[declared.end() :], declared[1]), _SEPARATORS.get(declared[1], declared[1])
    scores = {mark: _agreement(text[:200_000], mark) for mark in _SEPARATORS}
    mark = max(scores, key=lambda own: scores[own])
    spaced = _agreement(text[:200_000], " ")
    if spaced > scores[mark] + 1 or spaced >= 2 > scores[mark]:
        spaced_rows = _split(text, " ")
        if len(spaced_rows[0][1]) == len(spaced_rows[-1][1]) or scores[mark] < 2:
            return spaced_rows, "space"
    return _split(text, mark), _SEPARATORS[mark]


def _agreement(text: str, mark: str) -> int:
    """How many lines this separator cuts into the same number of cells."""
    try:
        widths = Counter(len(row) for _, row in _split(text, mark, strict=False) if len(row) > 1)
    except InputError:
        return 0
    return max(widths.values(), default=0)


def _split(text: str, mark: str, strict: bool = True) -> CellRows:
    if mark == " ":
        text = "\n".join(line.strip() for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True)
    grid, start = [], 1
    try:
        for row in reader:
            if strict and len(row) > limits.COLUMNS.most and any(row[limits.COLUMNS.most :]):
                limits.COLUMNS.check(len(row))
            if strict and reader.line_num > start and _swallows_lines(row, mark):
                raise InputError(
                    f"line {start} opens a quotation that swallows the lines after it; close it",
                    code="open-quotation",
                    line=start,
                )
            if any(cleaned := [_cleaned(cell) for cell in row]):
                grid.append((start, cleaned))
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"line {start} cannot be read ({error}); is a quotation left open?", code="unreadable-line", line=start
        ) from None
    return grid


def _swallows_lines(row: list[str], mark: str) -> bool:
    """Whether a cell of several lines holds as many separators as a whole row."""
    return len(row) > 1 and any("\n" in cell and cell.count(mark) >= len(row) - 1 for cell in row)


def _cleaned(cell: str) -> str:
    cell = cell.strip() if cell.isascii() else re.sub("[\u200b-\u200f\u2060\ufeff]", "", cell).strip()
    # Excel's own ways of keeping a cell as text.
    if cell[:2] == '="' and cell[-1] == '"':
        return cell[2:-1]
    return cell[1:] if cell[:1] == "'" and cell[1:2] in tuple("=+-@") else cell


def sheet_grid(content: bytes, sheet: str | None) -> tuple[CellRows, str]:
    """The named sheet, or the only one with anything in it."""
    from python_calamine import CalamineError, CalamineWorkbook

    sizes.check_workbook(content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        if sheet is not None:
            names = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
            if not names:
                raise unknown("sheet", sheet, book.sheet_names)
        grids = {name: _sheet_rows(book.get_sheet_by_name(name)) for name in names}
    except BaseException as error:
        # The reader is native code, whose failures on a damaged file are not Exceptions.
        if not isinstance(error, CalamineError | OSError) and type(error).__name__ != "PanicException":
            raise
        raise sizes.damaged_workbook(error) from None
    filled = [name for name, grid in grids.items() if grid] or names[:1]
    if len(filled) != 1:
        raise InputError(
            f"it has several sheets ({listing(filled)}). Choose one with ",
            option("sheet"),
            code="several-sheets",
            sheets=filled,
        )
    return grids[filled[0]], filled[0]


def _sheet_rows(sheet: Any) -> CellRows:
    def cell(value: Any) -> str:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        return Stored(f"{value:.15g}") if is_number else _cleaned(str(value))

    limits.SHEET.check((sheet.total_height + 1) * (sheet.total_width + 1))
    rows = sheet.to_python(skip_empty_area=False)
    grid = ((number, [cell(value) for value in row]) for number, row in enumerate(rows, 1))
    return [(number, row) for number, row in grid if any(row)]
