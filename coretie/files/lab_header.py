"""The top of a lab's sheet: its titles, its header row, and the rows that go on with names and units."""

from dataclasses import dataclass
from itertools import pairwise

from coretie.files import cells
from coretie.files.footers import is_summary_label
from coretie.files.grids import CellRows, count_filled, first_filled
from coretie.files.naming import split_heading, squeezed, usual_role
from coretie.files.purposes import role_of
from coretie.files.spaced import FIRST_WORDS
from coretie.files.titles import key_of
from transforms import units
from transforms.errors import InputError


@dataclass(frozen=True)
class Heading:
    written: str = ""  # the cell of the header row
    name: str = ""  # with the words below it
    unit: str = ""


@dataclass(frozen=True)
class LabHeader:
    headings: list[Heading]
    line: int
    units_line: int | None  # the last of the rows that continue it
    titles: list[str]  # the lines above it, with tabs between their cells
    has_blocks: bool = False  # further titles among the rows name other wells


def split_header(grid: CellRows) -> tuple[LabHeader, CellRows]:
    """The header, and the rows below it."""
    top = _header_row(grid)
    line, row = grid[top]
    written, body = [row[0].lstrip("# "), *row[1:]], grid[top + 1 :]
    names = _with_first_words(written, grid[top - 1][1]) if top else written
    headings = [Heading(cell, *split_heading(name)) for cell, name in zip(written, names, strict=True)]
    units_line = None
    while len(body) > 1 and _continues_header(body[0][1], body[1:201], written):
        units_line, row = body.pop(0)
        for place, cell in enumerate(row[: len(headings)]):
            headings[place] = _continued(headings[place], cell)
    if not body:
        raise InputError(f"it has a header on line {line}, but no rows", code="no-rows", line=line)
    titles = ["\t".join(filter(None, row)) for _, row in grid[:top]]
    return LabHeader(headings, line, units_line, titles), body


def _header_row(grid: CellRows) -> int:
    """The fullest row of words near the top, with known names counting extra."""
    rows = [row for _, row in grid[: max(1, min(60, len(grid) - 1))]]
    full = max(max(map(count_filled, rows)) * 0.6, 3)
    scores: list[int] = []
    for row, following in zip(rows, [*rows[1:], []], strict=True):
        is_title = _is_keys_and_values(row) or _is_comment_on(row, following)
        score = 0 if is_title else _header_score(row)
        if score == 0 and not is_title and count_filled(row) >= full and _holds_header(rows, scores):
            break  # a row of words below the data is a footer, however full
        scores.append(score)
    if max(scores) <= 0:
        raise InputError(
            "no row names the columns. Add a header row, such as: depth (m), porosity (%), k (mD)", code="no-header-row"
        )
    return scores.index(max(scores))


def _holds_header(rows: list[list[str]], scores: list[int]) -> bool:
    """Whether the header is among the rows scored so far, rather than below a title block that holds numbers."""
    if max(scores, default=0) <= 1:
        return False
    if _known_names(rows[scores.index(max(scores))]):
        return True
    return not any(_header_score(row) and _known_names(row) > 1 for row in rows[len(scores) :])


def _is_keys_and_values(row: list[str]) -> bool:
    """As in a report's title block: 'Well:', 'A-1', 'KB', '25'."""
    filled = [cell for cell in row if cell]
    if len(filled) < 2 or all(cell.endswith(":") for cell in filled):
        return False
    if filled[0].endswith(":") or any(": " in cell and key_of(cell.partition(":")[0]) for cell in filled):
        return True
    return _has_bare_keys(filled)


def _has_bare_keys(filled: list[str]) -> bool:
    if any(key_of(key) in ("kb", "zero") and cells.is_number(value) for key, value in pairwise(filled)):
        return True
    keys, values = filled[::2], filled[1::2]
    if any(role_of(cell) not in ("", "well") for cell in filled) or any(map(key_of, values)):
        return False
    return sum(bool(key_of(key)) for key in keys) > 1


def _is_comment_on(row: list[str], following: list[str]) -> bool:
    """Prose that the separator has cut up, above the row that names the columns."""
    if not row[0].startswith("# ") or not following or following[0].startswith("#"):
        return False
    return _known_names(following) > _known_names(row) and not any(map(cells.is_number, following))


def _known_names(row: list[str]) -> int:
    return sum(bool(role_of(cell)) for cell in row if cell and not units.dimension_of(cell))


def _with_first_words(written: list[str], above: list[str]) -> list[str]:
    """Names on two lines, as 'Measured' over 'Depth'."""
    names = list(written)
    for place, cell in enumerate(above[: len(names)]):
        if FIRST_WORDS.fullmatch(cell.removeprefix("True ")) and role_of(names[place]) == "depth":
            names[place] = f"{cell} {names[place]}"
    return names


def _header_score(row: list[str]) -> int:
    words = [cell for cell in row if cell and not cells.is_number(cell)]
    numbers = count_filled(row) - len(words)
    known = sum(usual_role(split_heading(word)[0]) is not None for word in words)
    if numbers and (known < 2 or numbers >= len(words)):
        return 0
    return len(words) + known - sum(units.dimension_of(word) is not None for word in words)


def _continues_header(row: list[str], below: CellRows, header: list[str]) -> bool:
    """Words that stand over numbers, in a row without numbers. A bare 1 may be a number or the unit of a fraction."""
    if any(cells.is_number(cell) and cell != "1" for cell in row) or is_summary_label(first_filled(row)):
        return False
    over_numbers = [cell for place, cell in enumerate(row) if cell and _has_number_at(place, below)]
    if any(map(_states_unit, over_numbers)):
        return True
    if row == header or _is_remark(row) or _recurs(row, below, header):
        return False
    words = [cell for cell in over_numbers if not cells.is_no_value(cell)]
    return bool(words) and "1" not in words


def _has_number_at(place: int, rows: CellRows) -> bool:
    return any(cells.is_number(row[place]) for _, row in rows if place < len(row))


def _states_unit(cell: str) -> bool:
    return cell != "1" and bool(units.dimension_of(split_heading(cell)[1] or cell))


def _is_remark(row: list[str]) -> bool:
    return count_filled(row) == 1 and (bool(row[0]) or " " in first_filled(row))


def _recurs(row: list[str], below: CellRows, header: list[str]) -> bool:
    """Whether one of its cells comes again in its column, as a well's name or a code does."""
    others = (other for _, other in below if other != header)
    return any(cell and cell == own for other in others for cell, own in zip(row, other, strict=False))


def _continued(heading: Heading, cell: str) -> Heading:
    """With the cell below it, which holds more of the name, a unit, or both."""
    words, unit = split_heading(cell)
    is_word = squeezed(cell) in ("no", "nr", "number", "name", "id") or not heading.name
    if not unit and not is_word and (not heading.unit or units.dimension_of(cell)):
        words, unit = "", cell
    if unit and heading.unit and squeezed(unit) != squeezed(heading.unit):
        # The two disagree and neither can be trusted, or else the earlier one was a word of the name.
        if units.dimension_of(heading.unit):
            unit = f"{heading.unit} or {unit}"
        else:
            words = f"{heading.unit} {words}"
    return Heading(heading.written, f"{heading.name} {words}".strip(), unit or heading.unit)
