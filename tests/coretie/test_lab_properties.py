"""A clean synthetic core table, dressed in a random mixture of laboratories' habits, still gives its own fit."""

import csv
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coretie

NAMES = {
    "sample": ["Sample", "Plug No.", "Sample ID", "Plug"],
    "depth": ["Depth", "Core depth", "DEPTH", "Глубина"],
    "phi": ["Porosity", "He porosity", "CPOR", "porosity_measured", "Пористость"],
    "k": ["Permeability", "k_max", "PermRCA", "permeability_measured", "Проницаемость"],
}
# Each unit's size, in v/v and mD.
UNITS = {"depth": {"m": 1}, "phi": {"%": 0.01, "v/v": 1, "frac": 1}, "k": {"mD": 1, "D": 1000, "µm²": 1013.25}}
TITLES = [[["Routine core analysis"]], [["Well:", "A-1"], ["Field", "Synthetic"], []], [["Well: A-1"], ["Job: 4711"]]]
MARKS = ["¹", "*", " (1)", " [a]", "†"]
SUMMARIES = {"Average": np.mean, "Core 1 average": np.mean, "Mittelwert": np.mean, "Max": np.max, "n": len, "": np.mean}
HABITS = ["title", "units row", "blocks", "summary", "mark", "gap", "failed plug", "remarks", "range", "limit", "twice"]


@dataclass
class Report:
    habits: set
    rng: np.random.Generator
    rows: list = field(default_factory=list)
    footnotes: list = field(default_factory=list)

    def __post_init__(self):
        self.names = {role: self.any_of(names) for role, names in NAMES.items()}

    def any_of(self, items):
        return list(items)[self.rng.integers(len(items))]

    def add_block(self, plugs):
        self.order = ["sample", *self.rng.permutation(["depth", "phi", "k"])]
        self.units = {role: self.any_of(units) for role, units in UNITS.items()}
        self.add_header()
        for plug in plugs:
            self.add_plug(plug)
        if "summary" in self.habits:
            label = self.any_of(SUMMARIES)
            values = {role: SUMMARIES[label]([self.number(plug, role) for plug in plugs]) for role in ("phi", "k")}
            self.add({"sample": label} | {role: float(f"{value:.4g}") for role, value in values.items()})

    def add_header(self):
        remarks = {"remarks": "Remarks"}
        if "units row" in self.habits:
            self.add(self.names | remarks)
            self.add(self.units)
        else:
            self.add(self.names | remarks | {role: f"{self.names[role]} ({own})" for role, own in self.units.items()})

    def number(self, plug, role):
        return float(f"{plug[role] / UNITS[role][self.units[role]]:.9g}")

    def add_plug(self, plug):
        cells = {"sample": plug["sample"]} | {role: self.number(plug, role) for role in UNITS}
        if self.now_and_then("range"):
            cells["depth"] = f"{plug['depth'] - 0.05:.2f}-{plug['depth'] + 0.05:.2f}"
        if self.now_and_then("mark") and "e" not in str(cells["k"]):
            mark = self.any_of(MARKS)
            cells["k"] = f"{cells['k']}{mark}"
            self.footnotes.append([f"{mark.strip()} chipped plug"])
        if self.now_and_then("remarks"):
            cells["remarks"] = self.any_of(["average grain size", "total loss of mud", "laminated"])
        self.add(cells)
        if "twice" in self.habits:
            self.add(cells)
        if self.now_and_then("gap"):
            self.rows.append([])
        for habit, shift, k in (("failed plug", 0.1, self.any_of(["NMP", "-", ""])), ("limit", 0.2, "<0.01")):
            if self.now_and_then(habit):
                other = {"sample": f"{plug['sample']}{habit[0].upper()}", "depth": round(plug["depth"] + shift, 2)}
                self.add(other | {"phi": self.number(plug, "phi"), "k": k})

    def now_and_then(self, habit):
        return habit in self.habits and self.rng.random() < 0.15

    def add(self, cells):
        order = [*self.order, "remarks"] if "remarks" in self.habits else self.order
        self.rows.append([cells.get(role, "") for role in order])


def dressed(plugs, habits, rng):
    report = Report(habits, rng)
    if "title" in habits:
        report.rows += report.any_of(TITLES)
    for block in (plugs[:9], plugs[9:]) if "blocks" in habits else (plugs,):
        report.add_block(block)
    return [*report.rows, [], *report.footnotes]


def saved(rows, saving):
    if saving == "workbook":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save("core.xlsx")
        return "core.xlsx"
    if saving == "decimal comma":
        rows = [
            [str(cell).replace(".", ",") if str(cell)[:1] in "<0123456789" else cell for cell in row] for row in rows
        ]
    with Path("core.csv").open("w", newline="", encoding="utf-16" if saving == "tabs" else "utf-8") as file:
        csv.writer(file, delimiter={"commas": ",", "tabs": "\t", "decimal comma": ";"}[saving]).writerows(rows)
    return "core.csv"


@settings(max_examples=80)
@given(
    st.sets(st.sampled_from(HABITS)),
    st.sampled_from(["commas", "tabs", "decimal comma", "workbook"]),
    st.integers(0, 9999),
)
def test_habits_do_not_change_the_fit(habits, saving, seed):
    rng = np.random.default_rng(seed)
    phi = rng.uniform(0.06, 0.3, 16).round(3)
    k = (10 ** (-2 + 18 * phi + rng.normal(0, 0.3, 16))).round(2) + 0.01
    plugs = [{"sample": n + 1, "depth": 2345 + 0.5 * n, "phi": phi[n], "k": k[n]} for n in range(16)]
    fit = coretie.fit("perm-porosity", saved(dressed(plugs, habits, rng), saving))
    (group,) = fit.to_dict()["groups"].values()
    truth = np.polyfit(phi, np.log10(k), 1)
    assert [group["params"][name]["value"] for name in "ba"] == pytest.approx(truth, rel=1e-4)
