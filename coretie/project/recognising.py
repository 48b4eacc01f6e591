"""Tells what each of a user's files is, and which well it belongs to."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from coretie.files.las_header import Header
from coretie.project.wording import as_project_key
from coretie.samples.columns import Columns
from coretie.samples.dataset import Dataset
from coretie.samples.source import Source
from coretie.samples.well_names import well_key
from transforms import units
from transforms.arrays import distinct
from transforms.errors import InputError
from transforms.kinds import find_kind
from transforms.notes import Note
from transforms.roles import ROLES, role

# The sets of columns, any one of which makes a table fit for a kind.
LAB_KINDS = {
    "perm-porosity": ["k phi"],
    "archie-m": ["phi ff", "phi ro rw"],
    "archie-n": ["sw ri", "sw rt ro"],
    "m-trend": ["m k", "m phi"],
    "n-trend": ["n k", "n phi"],
    "brooks-corey": ["plug pc sw k"],
    "entry-perm": ["pe k"],
    "swirr-perm": ["swirr k"],
    "land": ["soi sor"],
}
_ASKED_FOR = ("phi", "k", "rt", "gr", "rhob", "nphi", "vsh", "pc", "sw", "ff", "ri", "soi", "sor", "pe")


@dataclass(eq=False)
class Found:
    path: Path
    what: str  # logs, core, lab, tops, survey or other
    cause: str = ""  # why it is "other"
    wells: list[str] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    kinds: list[str] = field(default_factory=list)
    unitless: set[str] = field(default_factory=set)
    open_columns: dict[str, tuple[str, str]] = field(default_factory=dict)  # an example, and what the user must settle
    kb: str = ""

    def wells_named(self, known: Collection[str]) -> list[str]:
        """By the names in it, or else by the longest well's name that is in its file's name."""
        if self.wells:
            return [name for name in known if well_key(name) in set(map(well_key, self.wells))]
        stem = "|".join(("", *well_key(self.path.stem), ""))
        inside = [name for name in known if "|".join(("", *well_key(name), "")) in stem]
        return sorted(inside, key=lambda name: -len(well_key(name)))[:1]


def look_at(path: Path) -> Found:
    try:
        dataset = Dataset(Source(path))
        columns = dataset.columns
        found = Found(path, "other", f"{path.name}: its columns fit no kind", distinct(dataset.well_labels))
        found.roles = {name: usual[0].name for name in ROLES if (usual := columns.usual(name))}
        is_log = dataset.is_log
    except InputError as error:
        return Found(path, "other", error.note.worded(as_project_key))
    _tell_what_it_is(found, is_log, dataset.table.indexed)
    if found.what != "other":
        found.cause = ""
        _note_open_columns(found, dataset.columns)
        found.kb = _rig_floor(dataset.table.header)
    return found


def _tell_what_it_is(found: Found, is_log: bool, is_indexed: bool) -> None:
    has, path = found.roles.keys(), found.path
    kinds = [kind for kind, sets in LAB_KINDS.items() if any(set(needed.split()) <= has for needed in sets)]
    if {"inc", "azi", "depth"} <= has and not is_indexed:
        found.what = "survey"
    elif is_log or ({"depth", "gr"} <= has and "k" not in has):
        found.what = "logs"
    elif kinds:
        # A table of capillary pressure repeats each plug's K and porosity on every row.
        found.kinds = [kind for kind in kinds if kind != "perm-porosity" or not {"pc", "ri"} & has]
        found.what = "core" if "perm-porosity" in found.kinds and "depth" in has else "lab"
    elif "zone" in has and {"depth", "tvdss", "tvd"} & has and "pc" not in has:
        found.what = "tops"
    elif find_kind("pressure-gradient").model("two-fluids").target in has:
        found.cause = f"{path.name}: for formation pressures, add a calibration of the kind pressure-gradient"


def _note_open_columns(found: Found, columns: Columns) -> None:
    needed = {name for kind in found.kinds for names in LAB_KINDS[kind] for name in names.split()}
    for name in found.roles:
        is_used = name in _ASKED_FOR and (found.what == "logs" or name in needed)
        try:
            if is_used or name == "depth":
                columns.reading(name)
        except InputError as error:
            _note_open(found, name, error.note)


def _note_open(found: Found, name: str, error: Note) -> None:
    dimension = role(name).dimension
    if error.code == "no-unit" and dimension in ("length", "pressure"):
        if found.what != "lab" or name != "depth":
            found.unitless.add("depth" if dimension == "length" else dimension)
        return
    example = next((str(remedy.value) for remedy in error.remedies if remedy.option == "columns"), found.roles[name])
    found.open_columns[name] = (example, error.worded(as_project_key))


def _rig_floor(header: Header | None) -> str:
    for name in ("EKB", "EDF", "KB", "APD"):
        item = header.find("PW", name) if header else None
        is_length = item and re.fullmatch(r"\d+\.?\d*", item.value) and units.find_factor(item.unit, "length")
        if item and is_length and float(item.value):
            return f"{float(item.value):g}{item.unit.lower()}"
    return ""


def wells_of(files: list[Found]) -> dict[str, list[Found]]:
    """Each well that has logs or core, with the files that are of it alone; the fullest logs come first."""
    names: dict[tuple[str, ...], str] = {}
    for found in sorted(files, key=lambda found: found.what != "logs"):
        if found.what == "logs" and not found.wells and not found.wells_named(names.values()):
            found.wells = [found.path.stem]
        if found.what in ("logs", "core") and len(found.wells) == 1:
            names.setdefault(well_key(found.wells[0]), found.wells[0])
    wells: dict[str, list[Found]] = {name: [] for name in names.values()}
    for found in sorted(
        files, key=lambda found: (-len({"rt", "rhob", "gr"} & found.roles.keys()), not found.wells, -len(found.roles))
    ):
        own = found.wells_named(wells) or (list(wells) if len(wells) == 1 and not found.wells else [])
        if found.what == "core" or (found.what in ("logs", "tops", "survey") and len(found.wells) <= 1):
            for name in own:
                wells[name].append(found)
    return wells
