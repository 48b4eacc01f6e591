"""Carries versions and their labels from one store to another. A clash is refused, never settled."""

import json
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from calibrate.versions import rows
from calibrate.versions.database import is_intact
from calibrate.versions.rows import MOVE_KEYS, Move
from calibrate.versions.store import Store, check_name
from transforms.errors import InputError
from transforms.record import Transform

EXPORT_FORMAT = 1
_WAY_OUT = "Nothing was imported. Export that name alone (export NAME --all), and import it with --name OTHER"


@dataclass(frozen=True)
class Parcel:
    """Besides what it carries, it knows the rest of each name's history, by which a namesake is told apart."""

    transforms: Sequence[Transform]
    labels: Sequence[Move]
    other_versions: Mapping[str, str] = field(default_factory=dict)  # from NAME@VERSION to its fingerprint
    other_labels: Sequence[Move] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "coretie_export": EXPORT_FORMAT,
            "transforms": [transform.to_record() for transform in self.transforms],
            "fingerprints": [transform.fingerprint for transform in self.transforms],
            "labels": list(self.labels),
            "other_versions": dict(self.other_versions),
            "other_labels": list(self.other_labels),
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Parcel":
        if data["coretie_export"] > EXPORT_FORMAT:
            raise InputError(
                f"it has format {data['coretie_export']}, from a newer coretie. Upgrade coretie to open it"
            )
        transforms = [Transform.from_record(entry) for entry in data["transforms"]]
        if [transform.fingerprint for transform in transforms] != data["fingerprints"]:
            raise InputError("it was changed after it was exported. To store other coefficients, use define")
        parcel = cls(transforms, data["labels"], dict(data.get("other_versions", {})), data.get("other_labels", []))
        versions = {(transform.name, transform.version) for transform in transforms}
        valid = all(isinstance(name, str) and type(number) is int and 0 < number < 1e9 for name, number in versions)
        valid &= all(isinstance(text, str) for own in transforms for text in (own.note, own.created, own.author))
        moves = (*parcel.labels, *parcel.other_labels)
        valid &= all({key: type(value) for key, value in move.items()} == MOVE_KEYS for move in moves)
        if not valid or not all((move["name"], move["version"]) in versions for move in parcel.labels):
            raise InputError("its names, versions or labels are not valid")
        return parcel


def packed(store: Store, ref: str | None = None, every_version: bool = False) -> Parcel:
    """Without a `ref`, the whole store."""
    chosen = None if ref is None else store.get(ref)
    with store.database.transaction() as db:
        names = [str(chosen.name)] if chosen else rows.names(db)
        history = {(name, number): own for name in names for number, own in rows.fingerprints(db, name).items()}
        transforms = [chosen] if chosen and not every_version else [rows.load(db, *key) for key in history]
        moves = [move for name in names for move in rows.moves(db, name)]
    carried = {(transform.name, transform.version) for transform in transforms}
    current = {(move["name"], move["label"]): (move["name"], move["version"]) for move in moves}

    def is_carried(move: Move) -> bool:
        # A label that has moved on to a version which stays behind must not seem to point at an earlier one.
        return {(move["name"], move["version"]), current[move["name"], move["label"]]} <= carried

    others = {f"{name}@{number}": own for (name, number), own in history.items() if (name, number) not in carried}
    return Parcel(transforms, list(filter(is_carried, moves)), others, [m for m in moves if not is_carried(m)])


@dataclass(frozen=True)
class Imported:
    """`transforms` as they now stand in the store; `warnings` tells of labels that moved, and of what was there."""

    transforms: list[Transform]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        found = [{"name": own.name, "version": own.version, "kind": own.kind} for own in self.transforms]
        return {"transforms": found, "warnings": self.warnings}


def unpack(parcel: Parcel, store: Store, rename: str | None = None) -> Imported:
    """All or nothing. Versions keep their numbers, unless they are renamed."""
    if rename is not None and len({transform.name for transform in parcel.transforms}) > 1:
        raise InputError("it holds several names, which cannot all take one; export them one by one")
    for transform in parcel.transforms:
        check_name(str(transform.name) if rename is None else rename)
    for move in parcel.labels:
        check_name(move["label"], "label")
    stored, warnings = {}, list[str]()
    with store.database.transaction(write=True) as db:
        for name in dict.fromkeys(str(transform.name) for transform in parcel.transforms) if rename is None else ():
            _check_one_history(db, parcel, name)
        for transform in parcel.transforms:
            own = stored[transform.ref] = rows.add(db, replace(transform, name=rename or transform.name), not rename)
            if (own.note, own.author, own.created) != (transform.note, transform.author, transform.created):
                warnings.append(
                    f"the very fit of {transform.ref} is here already as {own.ref}, which keeps its own author, time "
                    f"and note; the file's are {transform.author}, {transform.created} and '{transform.note}'"
                )
        warnings += _take_labels(db, parcel, stored)
    return Imported(list(stored.values()), warnings)


def _check_one_history(db: sqlite3.Connection, parcel: Parcel, name: str) -> None:
    theirs = {**parcel.other_versions, **{transform.ref: transform.fingerprint for transform in parcel.transforms}}
    ours = {f"{name}@{number}": own for number, own in rows.fingerprints(db, name).items()}
    if clashes := [ref for ref, own in ours.items() if theirs.get(ref, own) != own]:
        raise InputError(f"{clashes[0]} exists here with other content. {_WAY_OUT}")
    carried = {own.fingerprint for own in parcel.transforms if own.name == name and own.ref not in ours}
    if ours and (not ours.keys() & theirs.keys() or carried & set(ours.values())):
        raise InputError(f"'{name}' exists here with another history. {_WAY_OUT}")


def _take_labels(db: sqlite3.Connection, parcel: Parcel, stored: Mapping[str, Transform]) -> Iterator[str]:
    coming: dict[tuple[str, str], list[Move]] = {}
    for move in parcel.labels:
        target = stored[f"{move['name']}@{move['version']}"]
        own = {**move, "name": target.name, "version": target.version}
        coming.setdefault((str(target.name), move["label"]), []).append(own)
    for (name, label), theirs in coming.items():
        ours = [move for move in rows.moves(db, name) if move["label"] == label]
        before, after = ours[-1]["version"] if ours else None, theirs[-1]["version"]
        if all(theirs.count(move) <= ours.count(move) for move in theirs):
            yield from [f"{name}@{label} has since moved on here to version {before}, and stays"] * (before != after)
            continue
        if before != after and any(move not in (*theirs, *parcel.other_labels) for move in ours):
            raise InputError(f"{name}@{label} is version {before} here, and {after} in the file. {_WAY_OUT}")
        for move in theirs:
            if move in ours:
                ours.remove(move)
            else:
                rows.add_move(db, move)
        yield from [f"{name}@{label} has moved from version {before} to {after}"] * (before not in (None, after))


def salvaged(store: Store) -> Parcel:
    """The versions of a damaged store that are as they were saved, and the labels whose whole history is."""
    found: dict[str, list[Any]] = {"versions": [], "labels": []}
    are_labels_whole = False
    for table, kept in found.items():
        with suppress(InputError), store.database.transaction(check=False) as db:
            db.text_factory = lambda text: text.decode(errors="replace")
            for place in range(1, (db.execute(f"SELECT max(rowid) FROM {table}").fetchone()[0] or 0) + 1):
                kept.append(None)
                with suppress(sqlite3.DatabaseError):
                    row = db.execute(f"SELECT * FROM {table} WHERE rowid = ?", (place,)).fetchone()
                    kept[-1] = row if row and is_intact(row) else None
            are_labels_whole = table == "labels" and all(kept)
    transforms = []
    for row in filter(None, found["versions"]):
        with suppress(ValueError):
            if (transform := Transform.from_record(json.loads(row[6]))).fingerprint == row[3]:
                transforms.append(transform)
    moves = [dict(zip(MOVE_KEYS, row[1:], strict=False)) for row in found["labels"]] if are_labels_whole else []
    carried = {(own.name, own.version) for own in transforms}
    lost = {(move["name"], move["label"]) for move in moves if (move["name"], move["version"]) not in carried}
    return Parcel(transforms, [move for move in moves if (move["name"], move["label"]) not in lost])
