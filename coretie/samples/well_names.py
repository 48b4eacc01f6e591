"""Matches the spellings of a well's name. A sidetrack's letters are part of it, so it never matches its parent."""

import re
from collections.abc import Collection

import numpy as np

from coretie.samples.columns import Columns
from transforms.arrays import Vector, distinct, relabelled
from transforms.errors import InputError, listing
from transforms.notes import Notes, assumption, option

_PREFIXES = ("no", "well")


def well_key(name: str) -> tuple[str, ...]:
    """'NO 15/9-19 A' and '15_9-19A' both give 15, 9, 19, a."""
    parts = [part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", name.casefold())]
    while len(parts) > 2 and parts[0] in _PREFIXES:
        parts.pop(0)
    return tuple(parts) or (name,)


def one_spelling(labels: Vector, notes: Notes) -> Vector:
    first: dict[tuple[str, ...], str] = {}
    spelling = {"": ""} | {name: first.setdefault(well_key(name), name) for name in distinct(labels)}
    for name, kept in spelling.items():
        if name != kept:
            notes.add(assumption("well-spelling", f"'{name}' is taken as the well '{kept}'", well=kept))
    return relabelled(labels.tolist(), spelling)


def match_well(well: str, known: Collection[str], where: str, notes: Notes) -> str:
    """The one among `known` that is this well. A lone candidate is taken when either has no name."""
    if len(known) == 1 and not (well and next(iter(known))):
        return next(iter(known))
    found = next((name for name in known if well and well_key(name) == well_key(well)), None)
    if found is None:
        wanted = f"no well '{well}'" if well else "several wells, and the data names none"
        raise InputError(
            f"{where} has {wanted}; it has {listing(known)}. Give the well's name with ",
            option("well"),
            code="unknown-well",
            file=where,
            well=well,
        )
    if found != well:
        notes.add(
            assumption("well-spelling", f"'{found}' in {where} is taken as the well '{well}'", file=where, well=well)
        )
    return found


def rows_of_well(columns: Columns, well: str) -> Vector:
    """The data rows that belong to a well, in a table that may hold many."""
    table, labels = columns.table, columns.labels("well")
    rows = np.ones(len(table), dtype=bool)
    if labels is not None:
        labels = one_spelling(filled_down(labels), Notes())
        rows = labels == match_well(well, distinct(labels), table.name, columns.notes)
    rows[list(table.not_data)] = False
    return np.flatnonzero(rows)


def filled_down(labels: Vector) -> Vector:
    """A sheet often names a well or a core run once, on its first row."""
    return labels[np.maximum.accumulate(np.where(labels != "", np.arange(len(labels)), 0))]
