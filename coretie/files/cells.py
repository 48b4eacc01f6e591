"""From cells to a Column: number spellings, detection limits, and codes for no measurement."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from coretie.files.packed import Packed
from coretie.files.table import Column
from transforms import units
from transforms.arrays import Vector
from transforms.errors import InputError, counted, listing

USUAL_NULLS = (-999.25, -999.0, -9999.0, -9999.25, -999.99, -9999.99, -99999.0, -999999.0, 1e30, -1e30)
_NO_VALUE = re.compile(r"(?i)[-–—*.?/]*|n[./]?[adm]\.?|nmp|npp|[-+]?(nan|inf)|\(?null\)?|none|err|#.*|-?1\.#.*")
_NUMBER = re.compile(
    r"(?P<limit><=?|≤)?\s*(?P<sign>[-+])?\s*"
    r"(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)(?P<power>[eEdD][-+]?\d+)?\s*(?P<unit>.*)",
    re.ASCII,
)
_GROUPED = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(,\d\d)*(,\d{3})+)(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?"),
}
_PLAIN = re.compile(r"[-+0-9.eE\n]*")


class Stored(str):
    """A number that a workbook holds as a number, and that so has no locale."""


@dataclass(frozen=True)
class _Spelt:
    sign: str
    digits: str
    power: str
    is_limit: bool
    unit: str
    marks: str  # the decimal marks with which it can be read

    def plain(self, mark: str) -> str:
        return self.sign + self.digits.replace("." if mark == "," else ",", "").replace(",", ".") + self.power


def _spelt(cell: str) -> _Spelt | None:
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell.replace("²", "^2")).replace("−", "-")
    if not (match := _NUMBER.fullmatch(text.replace("–", "-").lstrip("'"))):
        return None
    digits, unit = re.sub(r"[ '’]", "", match["digits"]), match["unit"]
    marks = "".join(mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(digits))
    # "12D" and "7f" are names of samples more often than darcies and feet.
    if not marks or (unit and not (units.dimension_of(unit) and (len(unit) > 1 or unit in "%m"))):
        return None
    power = (match["power"] or "").replace("d", "e").replace("D", "E")
    marks = "." if isinstance(cell, Stored) else marks
    if power and len(marks) == 2 and not digits.isdigit():
        marks = "," if "," in digits else "."
    return _Spelt("-" if match["sign"] == "-" else "", digits, power, bool(match["limit"]), unit, marks)


def is_number(cell: str) -> bool:
    return _spelt(cell) is not None


def is_no_value(cell: str) -> bool:
    return _NO_VALUE.fullmatch(cell) is not None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that these cells prove to be decimal: '0,12' does, '1,234' does not."""
    typed = (_spelt(cell) for cell in set(cells) if not isinstance(cell, Stored))
    return {spelt.marks for spelt in typed if spelt and len(spelt.marks) == 1}


def check_decimal(decimal: str | None) -> None:
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark is '.' or ',', not '{decimal}'")


def read_column(
    name: str, unit: str, cells: Sequence[str], lines: Vector, file_marks: set[str], grouping: bool = True
) -> Column:
    """`file_marks` settles what the column's own cells leave open. Without `grouping`, any mark is a decimal one."""
    if isinstance(cells, Packed):
        if "," not in file_marks and (numbers := cells.numbers()) is not None:
            return Column(name, unit, numbers, cells)
        cells = list(cells)
    if "," not in file_marks and _PLAIN.fullmatch("\n".join(cells)):
        try:
            values = np.array([cell or "nan" for cell in cells] if "" in cells else cells, dtype=float)
            if not np.isinf(values).any():
                return Column(name, unit, values, cells)
        except ValueError:
            pass
    has_stored = Stored in set(map(type, cells))
    found = {(cell, isinstance(cell, Stored)): None for cell in (cells if has_stored else dict.fromkeys(cells))}
    spellings = {key: spelt for key in found if (spelt := _spelt(key[0]))}
    words = {cell for cell, stored in found if (cell, stored) not in spellings and not is_no_value(cell)}
    if words and (not spellings or (len(words) > 3 and sum(cell in words for cell in cells) > len(cells) / 2)):
        row = next(row for row, cell in enumerate(cells) if cell in words)
        problem = f"it holds text, such as '{cells[row]}' on line {lines[row]}"
        return Column(name, unit, np.full(len(cells), np.nan), cells, True, problem=problem)
    marks = decimal_marks(cells) or file_marks
    values, limits, tidy, problem = np.full(len(cells), np.nan), np.full(len(cells), np.nan), list(cells), ""
    for row, cell in enumerate(cells):
        if not (spelt := spellings.get((cell, isinstance(cell, Stored)))):
            continue
        if not (mark := _mark(spelt, marks, grouping)):
            problem = problem or (
                f"'{cell}' on line {lines[row]} may hold a decimal mark or a thousands separator. "
                "Say which mark is decimal: --decimal . or --decimal ,"
            )
        elif np.isfinite(value := float(plain := spelt.plain(mark))):
            (limits if spelt.is_limit else values)[row] = value
            tidy[row] = "<" * spelt.is_limit + plain
    column = Column(name, unit, values, tidy, limits=limits if np.isfinite(limits).any() else None, problem=problem)
    return _with_code_warning(_with_cell_unit(column, cells, list(spellings.values())), lines)


def _mark(spelt: _Spelt, proven: set[str], grouping: bool) -> str | None:
    if len(spelt.marks) == 1 or spelt.digits.isdigit():
        return spelt.marks[0]
    own = "," if "," in spelt.digits else "."
    if not grouping or (not proven and own == "."):
        return own
    return next(iter(proven)) if len(proven) == 1 else None


def _with_cell_unit(column: Column, cells: Sequence[str], spellings: list[_Spelt]) -> Column:
    """Cells may carry the unit, as in '12.5%', if they all agree."""
    found = {spelt.unit for spelt in spellings if spelt.unit or not spelt.is_limit}
    if not any(found):
        return column
    stated = {unit or column.unit for unit in found} | ({column.unit} - {""})
    sizes = {(kind := units.dimension_of(unit), kind and units.find_factor(unit, kind)) for unit in stated}
    if len(sizes) > 1:
        problem = f"its cells are in different units ({listing(unit or 'none' for unit in sorted(stated))})"
        return replace(column, values=column.values * np.nan, cells=cells, problem=problem)
    return replace(column, unit=column.unit or max(found))


def _with_code_warning(column: Column, lines: Vector) -> Column:
    cells, warnings = column.text(), []
    empty = np.isnan(column.values) & (True if column.limits is None else np.isnan(column.limits))
    if (rows := [row for row in np.flatnonzero(empty).tolist() if cells[row]]) and not column.problem:
        warnings.append(
            f"{column.name}: {counted(len(rows), 'cell')} without a number read as missing "
            f"({listing(dict.fromkeys(cells[row] for row in rows), 5)}; first on line {lines[rows[0]]})"
        )
    if column.limits is not None:
        warnings.append(f"{column.name}: {counted(int(np.isfinite(column.limits).sum()), 'value')} below detection")
    return replace(column, notes=tuple(warnings))


def without_nulls(column: Column, declared: float = np.nan) -> Column:
    """Blanks the declared null and the usual ones, unless one lies among the readings, as a subsea depth may."""
    values, warnings = column.values, list(column.notes)
    null = values == declared
    usual = (np.abs(values) >= 999) & ~null
    usual[usual] = (values[usual, None] == USUAL_NULLS).any(axis=1)
    for value in sorted(set(values[usual].tolist())):
        here, others = values == value, values[~usual & ~null & ~np.isnan(values)]
        is_among = len(others) and others.min() - 5 < value < others.max() and np.mean(others < 0) > 0.2
        if not (is_among and here.sum() == 1):
            null |= here
            warnings.append(
                f"{column.name}: {value:g} is not declared as the null, but is read as missing "
                f"({counted(int(here.sum()), 'time')})"
            )
    return replace(blanked(column, null), notes=tuple(warnings))


def blanked(column: Column, rows: Vector) -> Column:
    if not rows.any():
        return column
    cells = column.cells
    if isinstance(cells, Packed):
        cells = cells.blanked(rows)
    elif cells is not None:
        cells = np.where(rows, "", np.array(cells, dtype=object)).tolist()
    return replace(column, values=np.where(rows, np.nan, column.values), cells=cells)
