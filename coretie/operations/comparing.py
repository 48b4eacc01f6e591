"""compare: what changed between two versions or two sets of them, and whether it matters."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from calibrate.versions.comparison import Comparison
from coretie.batch.differences import Differences, Swap, differences
from coretie.batch.outputs import output_paths, refuse_overwriting, with_records
from coretie.batch.result import notes_of
from coretie.files.ownership import keep_if_edited, refuse_foreign
from coretie.files.records import write_records
from coretie.files.writing import write_table
from coretie.operations.applying import apply_options
from coretie.operations.references import References, StoreLike, as_store, uses_of
from coretie.operations.verdict import verdict
from coretie.samples.plan import Use
from coretie.samples.source import ColumnNames, Data, SettingValues, as_list, as_source
from transforms.arrays import plain
from transforms.curves import SW_CURVES
from transforms.errors import InputError
from transforms.notes import Note, listed, texts_of, warning


@dataclass(frozen=True)
class Compared:
    """`summary` says in plain words what changed; `to_dict` has every number."""

    pairs: list[Comparison]
    only_old: list[str]
    only_new: list[str]
    wells: Differences | None

    @property
    def summary(self) -> str:
        return verdict(self.pairs, self.only_old, self.only_new, self.wells.zones if self.wells else [])

    @property
    def notes(self) -> list[Note]:
        """Those of the wells; one that holds on one side only says on which."""
        found = [note for pair in self.pairs for note in (*pair.old.doubts, *pair.new.doubts)]
        if not self.wells:
            return found
        if not self.wells.is_all_common:
            text = "one side has a result where the other has none, so they are compared on the rock that both cover"
            found.append(warning("unequal-cover", text))
        if self.wells.one_sided:
            places = "; ".join(", ".join(filter(None, key)) for key in self.wells.one_sided)
            found.append(warning("one-sided", f"left out of the totals, since only one side computes them: {places}"))
        old, new = ([note for note in notes_of(side) if note not in found] for side in (self.wells.old, self.wells.new))
        found += [note if note in new else note.within("old: ", side="old") for note in old]
        return found + [note.within("new: ", side="new") for note in new if note not in old]

    @property
    def warnings(self) -> list[str]:
        return texts_of(self.notes)

    def to_dict(self) -> dict[str, Any]:
        return {
            "summary": self.summary,
            "transforms": [pair.to_dict() for pair in self.pairs],
            "only_old": self.only_old,
            "only_new": self.only_new,
            "zones": plain(self.wells.zones) if self.wells else [],
            "warnings": self.warnings,
            "notes": plain(listed(self.notes)),
        }


def compare(
    old: References,
    new: References,
    data: Data = None,
    *,
    store: StoreLike = None,
    use: References = (),
    out: str | PathLike[str] | None = None,
    format: str | None = None,
    columns: ColumnNames | None = None,
    settings: SettingValues | None = None,
    zones: str | Sequence[str] = (),
    realizations: int = 0,
    seed: int = 0,
    force: bool = False,
) -> Compared:
    """Compare two versions, or two lists of them. With `data`, also their curves and zone summaries there.

    Parameters
    ----------
    use : the other transforms that the curves need, the same on both sides
    out, format : where to write the difference curves
    realizations, seed : set each change beside the new version's P90 to P10

    The other arguments are those of `apply`.
    """
    versions = as_store(store)
    swaps, same = _what_differs(_paired(uses_of(old, versions), uses_of(new, versions)))
    wells = None
    if sources := [as_source(entry, columns, settings) for entry in as_list(data)]:
        others = _not_compared([*uses_of(use, versions), *same], swaps)
        options = apply_options(others, versions, zones=zones, realizations=realizations, seed=seed)
        wells = differences(sources, options, swaps)
        if out is not None:
            _write(wells, output_paths(sources, Path(out), format, "_diff"), sources, force)
    elif out is not None:
        raise InputError("difference curves need wells; give their files too", code="no-data")
    return Compared(
        [Comparison(one.transform, other.transform) for one, other in swaps if one and other],
        [one.transform.ref for one, other in swaps if one and not other],
        [other.transform.ref for one, other in swaps if other and not one],
        wells,
    )


def _what_differs(swaps: list[Swap]) -> tuple[list[Swap], list[Use]]:
    """And the versions that are in both sets, which are only used."""
    both = [(one, other) for one, other in swaps if one and other]
    if not both:
        raise InputError("these transforms give different things, so there is nothing to compare", code="incomparable")
    if len(swaps) == 1:
        return swaps, []
    same = [one for one, other in both if one.transform.fingerprint == other.transform.fingerprint]
    return [swap for swap in swaps if swap[0] not in same] or swaps, same


def _not_compared(uses: list[Use], swaps: list[Swap]) -> list[Use]:
    compared = {(side.zone, name) for swap in swaps for side in swap if side for name in side.transform.gives}
    return [use for use in uses if not compared & {(use.zone, name) for name in use.transform.gives}]


def _paired(old: list[Use], new: list[Use]) -> list[Swap]:
    """By name, then by what they give, then as two ways to Sw."""
    swaps: list[Swap] = []
    old, new = list(old), list(new)
    for key in (
        lambda t: (t.name, t.gives),
        lambda t: t.gives,
        lambda t: t.curve in SW_CURVES or t.gives,
        lambda t: t.kind,
    ):
        for one in list(old):
            matches = (
                use
                for use in new
                if use.zone.casefold() == one.zone.casefold() and key(use.transform) == key(one.transform)
            )
            if other := next(matches, None):
                swaps.append((one, other))
                old.remove(one)
                new.remove(other)
    return [*swaps, *((one, None) for one in old), *((None, other) for other in new)]


def _write(wells: Differences, paths: Sequence[Path], sources: Data, force: bool) -> None:
    changes = paths[0].with_name("zone_changes.csv")
    refuse_overwriting([*paths, changes], sources)
    refuse_foreign([*with_records(paths), changes], force)
    for (table, provenance), path in zip(wells.tables(), paths, strict=True):
        if not force:
            keep_if_edited(path)
        write_table(table, path, provenance)
    if wells.zones:
        write_records(
            changes,
            [{key: row[key] for key in row if key != "by_transform"} | row["by_transform"] for row in wells.zones],
        )
