"""How large an input may be. Each limit is far above real use, and keeps a faulty file from exhausting the machine."""

from dataclasses import dataclass

from transforms.errors import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    unit: str
    of: str
    way_out: str

    def check(self, size: float) -> None:
        if size > self.most:
            raise InputError(
                f"{self.of} can have at most {self.most:,} {self.unit}. {self.way_out}",
                code="too-large",
                most=self.most,
                unit=self.unit,
            )


_SPLIT = "Split it; apply takes CSV and Parquet tables of cells of any length"
FILE_SIZE = Limit(500_000_000, "bytes", "a file that is read whole", _SPLIT)
ROWS = Limit(5_000_000, "rows", "a file that is read whole", _SPLIT)
VALUES = Limit(40_000_000, "values", "a file that is read whole", _SPLIT)
COLUMNS = Limit(2_000, "columns", "a table or a log", "Leave out those that are not needed")
LINE = Limit(1_000_000, "characters", "a line of text", "Is it a table with one row a line?")
UNPACKED = Limit(500_000_000, "bytes", "a workbook or a Parquet file, unpacked,", "Save the table as CSV")
SHEET = Limit(10_000_000, "cells", "a sheet, from A1 to its last filled cell,", "Delete stray cells, or save it as CSV")
PROJECT = Limit(2_000_000, "bytes", "a project file", "Is this the right file?")
CONDITION = Limit(2_000, "characters", "a condition or a formula", "Give several, or use a column")
REALIZATIONS = Limit(100_000, "realisations", "a run", "1,000 is usual")
LIMITS = (FILE_SIZE, ROWS, VALUES, COLUMNS, LINE, UNPACKED, SHEET, PROJECT, CONDITION, REALIZATIONS)
