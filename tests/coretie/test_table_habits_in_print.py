"""Synthetic tables with summaries, limits, footnotes and layouts as laboratories print them."""

import csv

import numpy as np
import openpyxl
import pytest
from openpyxl.styles import Font

from coretie.files.reading import read_table

HEADER = ["Sample", "Depth (m)", "Porosity (%)", "K (mD)"]
K = [5.42, 222.71, 1.59, 518.15, 6.69, 15.64, 80.2, 3.3]
ROWS = [[place + 1, 2000 + place / 2, 10.5 + place**1.5 // 1, k] for place, k in enumerate(K)]
PRESSURES = [2, 8, 35, 150]
CURVES = {"A1": (12.5, 14, [70, 50, 34, 24]), "A2": (85, 18, [52, 40, 28, 19]), "A3": (940, 26, [43, 30, 22, 14])}


@pytest.fixture
def read(tmp_path):
    def table(rows):
        with (tmp_path / "core.csv").open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows(rows)
        return read_table(tmp_path / "core.csv")

    return table


def numbers(table, name="K"):
    values = next(column for column in table.columns if column.name == name).values
    return values[np.isfinite(values)].tolist()


def codes(table):
    return {note.code for note in (*table.notes, *(note for column in table.columns for note in column.notes))}


@pytest.mark.parametrize("name", ["Net pay", "Средневзвешенное", ""])
@pytest.mark.parametrize("depths", ["2000.0-2003.5", "2000 to 2002", "1999 – 2010 m"])
def test_a_row_that_spans_plugs_is_a_summary(read, name, depths):
    assert numbers(read([HEADER, *ROWS, [name, depths, 12.3, 150]])) == K


def test_a_summary_with_a_top_and_a_base(read):
    rows = [[name, depth, depth + 0.05, *rest] for name, depth, *rest in ROWS]
    header = ["Sample", "Top (m)", "Bottom (m)", *HEADER[2:]]
    assert numbers(read([header, ["Net pay", 2000, 2004, 12.3, 150], *rows])) == K


@pytest.mark.parametrize(("name", "depths"), [("Whole core", "2000.0-2001.0"), (9, "2000.0-2003.5")])
def test_a_sample_with_a_range_is_kept(read, name, depths):
    assert numbers(read([HEADER, *ROWS, [name, depths, 12.3, 150]])) == [*K, 150]


@pytest.mark.parametrize(("points", "count"), [([55, 40, 28, 19], 12), ([60, 44, 31, 21], 16)])
def test_a_curve_that_is_the_mean_of_the_others(read, points, count):
    curves = {**CURVES, "Composite": (300, 19, points)}
    by_row = [["Sample", "K (mD)", "Porosity (%)", *(f"Sw @ {own} psi" for own in PRESSURES)]]
    by_row += [[name, k, phi, *own] for name, (k, phi, own) in curves.items()]
    by_column = [list(row) for row in zip(*by_row, strict=True)]
    by_column[3:] = [
        ["Pc (psi)", *["Sw (%)"] * 4],
        *([pc, *row[1:]] for pc, row in zip(PRESSURES, by_column[3:], strict=True)),
    ]
    assert len(read(by_row)) == len(read(by_column)) == count


@pytest.mark.parametrize(
    ("written", "k"),
    [
        ("0.125×10² mD", [12.5]),
        ("1.25 x 10^1 mD", [12.5]),
        ("125·10⁻¹ mD", [12.5]),
        ("125*10-1 mD", [12.5]),
        ("1.25 E+01 mD", [12.5]),
        ("10² mD", [100]),
        ("1 250 mD", [1250]),
        (".125 (mD)", [0.125]),
        ("0.125×102 mD", []),
        ("12.5 mD×10⁻³", []),
        ("12 (10-20 psi)", [12]),
    ],
)
def test_a_number_in_a_title_is_read_whole(read, written, k):
    points = [["Pc (psi)", "Sw (%)"], *zip(PRESSURES, CURVES["A1"][2], strict=True)]
    table = read([[f"Plug A1, K = {written}, phi = 14.0 %"], *points, ["Plug A2, K = 85 mD, phi = 18 %"], *points])
    assert numbers(table) == k * 4 + [85] * 4
    assert numbers(table, "phi") == [14] * 4 + [18] * 4


@pytest.mark.parametrize(("heading", "place"), [("Qualifier", 3), ("", 3), ("K flag", 4), ("Remarks", 4), ("Q", 2)])
@pytest.mark.parametrize("sign", ["<", ">", "BDL"])
def test_a_sign_in_its_own_column(read, heading, place, sign):
    added = [heading, "", "", sign, *[""] * 5]
    table = read([[*row[:place], cell, *row[place:]] for row, cell in zip([HEADER, *ROWS], added, strict=True)])
    assert numbers(table) == K[:2] + K[3:]
    assert len(numbers(table, "Porosity")) == 8


@pytest.mark.parametrize(("cell", "kept"), [(9999, []), (99999, []), (999.99, []), (999, [999])])
def test_nines(read, cell, kept):
    assert numbers(read([HEADER, *ROWS, [9, 2005, 12, cell]])) == K + kept


@pytest.mark.parametrize("cell", ["C4", "A4", "D4"])
def test_struck_cells(tmp_path, cell):
    book = openpyxl.Workbook()
    for row in (HEADER, *ROWS):
        book.active.append(row)
    book.active[cell].font = Font(strike=True)
    book.active["D5"].font = Font(strike=False, bold=True)
    book.save(tmp_path / "core.xlsx")
    table = read_table(tmp_path / "core.xlsx")
    assert numbers(table) == (K if cell == "C4" else K[:2] + K[3:])
    assert "struck-through" in codes(table)


@pytest.mark.parametrize("gap", [[], [""]])
@pytest.mark.parametrize("length", [3, 4, 5])
def test_parts_beside_each_other(read, gap, length):
    rows = [[cell for row in ROWS[start::length] for cell in (*row, *gap)] for start in range(length)]
    assert numbers(read([(HEADER + gap) * -(-8 // length), *rows])) == K


def test_parts_that_may_not_belong_together(read):
    rows = [left + right for left, right in zip(ROWS[:4], ROWS[4:], strict=True)]
    assert "parts-not-joined" in codes(read([HEADER + HEADER[:3] + ["K (D)"], *rows]))
    assert "parts-not-joined" in codes(read([["Well A", "", "", "", "Well B"], HEADER * 2, *rows]))
    assert len(read([HEADER * 2, *(row * 2 for row in ROWS)])) == 8


@pytest.mark.parametrize(
    "heading", ["{} psi", "{}", "Кв при {} psi", "Кв при Рк = {} атм", "Sw bei {} bar", "{}MPa下含水饱和度"]
)
def test_a_plug_a_row(read, heading):
    header = ["Sample", "K (mD)", "Porosity (%)", *map(heading.format, PRESSURES)]
    table = read([header, *([name, k, phi, *own] for name, (k, phi, own) in CURVES.items())])
    assert numbers(table, "pc") == PRESSURES * 3
    assert numbers(table, "sw")[:4] == CURVES["A1"][2]


@pytest.mark.parametrize("mark", [" 1)", "^1", "^(1)", "^{1}", "*1", " (note 1)", "^1,2"])
def test_numbered_footnotes(read, mark):
    table = read([HEADER, *ROWS, [9, 2005, 12, f"1.59{mark}"], ["1) fractured"]])
    assert numbers(table) == [*K, 1.59]
    assert "fractured" in table.remarks[8]


@pytest.mark.parametrize(("heading", "cells"), [("TOC", ["BDL"] * 8), ("Colour", ["lt", "dk"] * 4)])
def test_words_that_do_not_qualify_the_permeability(read, heading, cells):
    assert numbers(read([[*row, cell] for row, cell in zip([HEADER, *ROWS], [heading, *cells], strict=True)])) == K
