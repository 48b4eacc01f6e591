"""Finds the table in a lab's sheet: its titles, header, units row and footers."""

import re
from dataclasses import replace

import numpy as np

from coretie.files import cells, sizes
from coretie.files.grids import CellRows
from coretie.files.naming import split_heading, squeezed, usual_role
from coretie.files.table import Column, Table, told_apart
from coretie.files.wide_table import long_form
from transforms import units
from transforms.errors import InputError, listing
from transforms.notes import Count, Note, warning

_SUMMARY = re.compile(
    r"(?i)(?:(?:arith|geo|harm|grand|sub|weighted|core|zone|well)\w*\.? ?)?(?:averages?|avg|ave|mean|median|"
    r"min|minimum|max|maximum|sum|totals?|count|st\.? ?dev|std|standard deviation|"
    r"mittelwert|summe|moyenne|promedio|media|média|gjennomsnitt|среднее|итого)(?:\s*$|[.:]|\s+[(\w])"
)
_WELL_IN_TITLE = re.compile(r"(?i)\bwell(?: name)?\s*[:=]?\s+([^,;]*\d[^,;]*)")


def lab_table(name: str, file_format: str, grid: CellRows, decimal: str | None, separator: str = "") -> Table:
    grid = [(number, row) for number, row in grid if not _is_rule(row)]
    if not grid:
        raise InputError("it is empty", code="empty-file")
    sizes.check_shape(len(grid) - 1, max(len(row) for _, row in grid))
    reading = {}
    if wide := long_form(grid):
        grid, reading["layout"] = wide, "wide (one plug a column)"
    top = _header_row(grid)
    headings, body = grid[top][1], grid[top + 1 :]
    headings = [headings[0].lstrip("# "), *headings[1:]]
    names, unit_cells = map(list, zip(*map(split_heading, headings), strict=True))
    reading["header"] = f"line {grid[top][0]}"
    while len(body) > 1 and _continues_header(body[0][1], body[1:], headings):
        reading["units"] = f"line {body[0][0]}"
        _add_to_header(names, unit_cells, body.pop(0)[1])
    if not body:
        raise InputError(f"it has a header on line {grid[top][0]}, but no rows", code="no-rows", line=grid[top][0])
    width = max(len(names), *(len(row) for _, row in body))
    not_data = {place: what for place, (_, row) in enumerate(body) if (what := _not_data(row, headings, body))}
    warnings = _check_widths([row for place, row in enumerate(body) if place not in not_data], len(names), file_format)
    lines = np.array([number for number, _ in body])
    by_column = [[row[place] if place < len(row) else "" for _, row in body] for place in range(width)]
    data = (
        [["" if row in not_data else cell for row, cell in enumerate(texts)] for texts in by_column]
        if not_data
        else by_column
    )
    has_commas = any("," in "".join(texts) for texts in data)
    marks = {decimal} if decimal else cells.decimal_marks(c for texts in data for c in texts) if has_commas else set()
    if separator == "semicolon" and not marks:
        # Such files come from where the comma is decimal, so 1.585 by itself may be a thousand and more.
        marks = cells.decimal_marks(cell for texts in data for cell in texts) or {".", ","}
    columns = []
    for place, texts in enumerate(data):
        title, unit, heading = (part[place] if place < len(part) else "" for part in (names, unit_cells, headings))
        if title or any(texts):
            column = cells.read_column(title or f"column {place + 1}", unit, texts, lines, marks)
            kept = heading if split_heading(heading)[0] == title else ""
            columns.append(
                _with_footers(replace(cells.without_nulls(column), heading=kept), by_column[place], not_data)
            )
    if not not_data and _ends_without_key(columns) and not _ends_in_bare_summary(columns):
        warnings.append(
            warning(
                "last-row-may-be-summary",
                f"line {lines[-1]}, the last, has no {columns[0].name}; it is read as data, but may be a summary",
                column=columns[0].name,
                line=int(lines[-1]),
            )
        )
    elif not not_data and _ends_without_key(columns):
        not_data[len(body) - 1] = "an unlabelled row of averages or sums"
        columns = [replace(column, values=np.append(column.values[:-1], np.nan)) for column in columns]
    if not_data:
        found = listing((f"line {lines[row]}, {what}" for row, what in not_data.items()), 4)
        warnings.append(warning("rows-not-data", f"not read as data: {found}", lines=lines[list(not_data)].tolist()))
    reading["decimal mark"] = " or ".join(sorted(marks)) or "."
    titles = (_WELL_IN_TITLE.search(" ".join(filter(None, row))) for _, row in grid[:top] if sum(map(bool, row)) < 3)
    well = next((match[1].strip() for match in titles if match), "")
    return Table(name, file_format, told_apart(columns), lines, well, False, not_data, reading, warnings)


def _is_rule(row: list[str]) -> bool:
    return row[0][:3] in ("---", "===", "___") and not "".join(row).strip("-=_ ")


def _header_row(grid: CellRows) -> int:
    """The fullest row of words near the top, with known names counting extra."""

    def score(row: list[str]) -> int:
        words = [cell for cell in row if cell and not cells.is_number(cell)]
        known = sum(usual_role(split_heading(word)[0]) is not None for word in words)
        if len(words) < sum(map(bool, row)) and (known < 2 or 2 * len(words) <= sum(map(bool, row))):
            return 0
        return len(words) + known - sum(units.dimension_of(word) is not None for word in words)

    scores = [score(row) for _, row in grid[: max(1, min(60, len(grid) - 1))]]
    # A row of words below the data is a footer, however full.
    filled = [sum(map(bool, row)) for _, row in grid[: len(scores)]]
    for place in range(1, len(scores)):
        if not scores[place] and max(scores[:place]) > 0 and filled[place] >= max(max(filled) * 0.6, 3):
            scores = scores[:place]
            break
    if max(scores) <= 0:
        raise InputError(
            "no row names the columns. Add a header row, such as: depth (m), porosity (%), k (mD)", code="no-header-row"
        )
    return scores.index(max(scores))


def _continues_header(row: list[str], below: CellRows, headings: list[str]) -> bool:
    """Words that stand over numbers, in a row without numbers."""
    if any(cells.is_number(cell) and cell != "1" for cell in row) or _SUMMARY.match(next(filter(None, row))):
        return False
    over_numbers = [
        cell
        for place, cell in enumerate(row)
        if cell and any(cells.is_number(other[place]) for _, other in below[:200] if place < len(other))
    ]
    if any(units.dimension_of(split_heading(cell)[1] or cell) for cell in over_numbers if cell != "1"):
        return True
    if any(
        cell and cell == own
        for _, other in below[:200]
        if other != headings
        for cell, own in zip(row, other, strict=False)
    ):
        return False
    words = [cell for cell in over_numbers if not cells.is_no_value(cell)]
    is_note = sum(map(bool, row)) == 1 and (bool(row[0]) or " " in "".join(row))
    return bool(words) and "1" not in words and not is_note and row != headings


def _add_to_header(names: list[str], unit_cells: list[str], row: list[str]) -> None:
    for place, cell in enumerate(row[: len(names)]):
        words, unit = split_heading(cell)
        is_word = squeezed(cell) in ("no", "nr", "number", "name", "id") or not names[place]
        if not unit and not is_word and (not unit_cells[place] or units.dimension_of(cell)):
            words, unit = "", cell
        if unit and unit_cells[place] and squeezed(unit) != squeezed(unit_cells[place]):
            # The earlier one was a word of the name, or else the two disagree and neither can be trusted.
            if units.dimension_of(unit_cells[place]):
                unit = f"{unit_cells[place]} or {unit}"
            else:
                words = f"{unit_cells[place]} {words}"
        names[place], unit_cells[place] = f"{names[place]} {words}".strip(), unit or unit_cells[place]


def _not_data(row: list[str], headings: list[str], body: CellRows) -> str:
    first = next(filter(None, row))
    for place, cell in enumerate(row):
        if cell[:1].isalpha() and cell != first and _SUMMARY.match(cell) and _labels_a_summary(row, place, body):
            return f"a summary row ({cell})"
    if first[0] in "0123456789-.":
        return ""
    if [cell.casefold() for cell in row[:2]] == [cell.casefold() for cell in headings[:2]]:
        return "the header again"
    if first.upper() in ("P10", "P50", "P90") and sum(cells.is_number(other[0]) for _, other in body) > len(body) / 2:
        return f"a summary row ({first})"
    if _SUMMARY.match(first) and not re.search(r"[-/]\d", first):
        return f"a summary row ({first})"
    is_alone = sum(map(bool, row)) == 1 < len(headings) and not cells.is_number(first)
    return "a note" if (first[0] == "#" and not first[1:2].isalnum()) or (is_alone and " " in first) else ""


def may_not_be_data(cell: str, heading: str) -> bool:
    """Whether a cell of text needs cleaning or escaping, or could mark its row as a summary, a note or a header."""
    is_marked = cell[:1] in tuple("#'=+-@_") or cell != cell.strip() or _SUMMARY.match(cell) is not None
    return is_marked or cell.upper() in ("P10", "P50", "P90", heading.upper() or "P10")


def _labels_a_summary(row: list[str], place: int, body: CellRows) -> bool:
    """Elsewhere than first, 'Average' may be a description. It is a label among numbers, or where keys lack."""
    others = [other for _, other in body[:200] if other is not row and len(other) >= len(row)]
    among_numbers = sum(cells.is_number(other[place]) for other in others) > len(others) / 2
    lacks_a_key = any(
        not cell and np.mean([bool(other[at]) for other in others]) > 0.8 for at, cell in enumerate(row) if others
    )
    return among_numbers or (
        lacks_a_key and len(row[place].split()) < 3 and all(other[place] != row[place] for other in others)
    )


def _check_widths(rows: CellRows, width: int, file_format: str) -> list[Note]:
    if file_format != "CSV":
        return []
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


def _with_footers(column: Column, written: list[str], not_data: dict[int, str]) -> Column:
    """Footers hold no values, but keep their text for when the table is written again."""
    if not not_data:
        return column
    return replace(column, cells=[written[row] if row in not_data else cell for row, cell in enumerate(column.text())])


def _ends_in_bare_summary(columns: list[Column]) -> bool:
    lasts = [(column.values[-1], column.values[:-1]) for column in columns if np.isfinite(column.values[-1])]
    matches = [
        np.isfinite(rest).any() and np.isclose(last, [np.nanmean(rest), np.nansum(rest)], rtol=0.003).any()
        for last, rest in lasts
    ]
    return bool(matches) and np.mean(matches) >= 0.5


def _ends_without_key(columns: list[Column]) -> bool:
    keys = columns[0].text()
    return len(keys) >= 4 and not keys[-1] and all(keys[:-1])
