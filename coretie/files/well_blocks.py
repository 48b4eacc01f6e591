"""A table of several wells, in which a title line starts each well's rows."""

from dataclasses import replace

from coretie.files import cells
from coretie.files.grids import CellRows, count_filled, first_filled
from coretie.files.lab_header import Heading, LabHeader
from coretie.files.purposes import role_of
from coretie.files.titles import key_of, read_titles
from transforms.errors import InputError


def with_well_column(header: LabHeader, body: CellRows) -> tuple[LabHeader, CellRows]:
    """As they are, unless titles among the rows name further wells."""
    if not any(_names_well(row) for _, row in body) or any(role_of(own.name) == "well" for own in header.headings):
        return header, body
    first = read_titles(header.titles)
    well, width = first.well, len(header.headings)
    titles: list[str] = []
    rows: CellRows = []
    for number, row in body:
        if _names_well(row) or (titles and not _is_data(row)):
            _check_same_columns(number, row, header)
            titles.append("\t".join(filter(None, row)))
            continue
        if titles:
            own = read_titles(titles)
            if own.unit and own.unit != first.unit:
                raise _other_columns(number)
            well, titles = own.well, []
        rows.append((number, [*row[:width], *[""] * (width - len(row)), well if _is_data(row) else "", *row[width:]]))
    if not rows:
        return header, body
    return replace(header, headings=[*header.headings, Heading("Well", "Well")], has_blocks=True), rows


def _names_well(row: list[str]) -> bool:
    first = first_filled(row)
    if first[0].isdigit() or (":" not in first and count_filled(row) != 2):
        return False
    return key_of(first.partition(":")[0]) in ("well", "wellbore") and bool(read_titles(["\t".join(row)]).well)


def _is_data(row: list[str]) -> bool:
    first = first_filled(row)
    return any(map(cells.is_number, row)) and ":" not in first and first[0] != "#" and not key_of(first)


def _check_same_columns(number: int, row: list[str], header: LabHeader) -> None:
    """A later well's header or units must be the first one's."""
    written = [heading.written for heading in header.headings]
    filled = [cell for cell in row if cell]
    if count_filled(row) > 1 and not _names_well(row) and any(role_of(cell) == "depth" for cell in filled):
        if filled != list(filter(None, written)) and ":" not in filled[0]:
            raise _other_columns(number)
        return
    pairs = zip(row, header.headings, strict=False)
    if any({cell.strip("()[]").lower(), own.unit.lower()} == {"m", "ft"} for cell, own in pairs):
        raise _other_columns(number)


def _other_columns(line: int) -> InputError:
    text = f"the well at line {line} has other columns or units than the first. Give each well a file of its own"
    return InputError(text, code="columns-change", line=line)
