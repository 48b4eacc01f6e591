"""Dataset: an opened Source, with each row's well, depth and zone."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from calibrate.prepare.depth_shifts import WINDOW
from calibrate.prepare.log_tie import log_at
from coretie.files.parts import MOST_LABELS
from coretie.samples.columns import Columns
from coretie.samples.joining import joined
from coretie.samples.shifting import Matching, match_wells, row_shifts
from coretie.samples.source import Source, as_list, as_source, companion
from coretie.samples.survey import vertical_depth
from coretie.samples.tops import Tops
from coretie.samples.well_names import filled_down, match_well, one_spelling, rows_of_well, well_key
from transforms.arrays import Vector, distinct, relabelled, texts
from transforms.errors import InputError
from transforms.notes import Notes, column, serious, warning
from transforms.volumetrics.zoning import Interval


class Dataset:
    def __init__(self, source: Source, notes: Notes | None = None, prefix: str = "", like: "Dataset | None" = None):
        """`like` is the overview of the table of which this is a part."""
        self.source, self.notes = source, Notes() if notes is None else notes
        self.columns = _open(source, self.notes, prefix)
        self.like, self.columns.like = like, like.columns if like else None
        self.table, self.settings = self.columns.table, self.columns.settings
        self.sources = list(self.table.sources)  # of every file that has had a part
        self.is_data = np.ones(len(self.table), dtype=bool)
        self.is_data[list(self.table.not_data)] = False

    @cached_property
    def well_labels(self) -> Vector:
        stated = self.source.well or self.settings.option("well")
        labels = None if stated else self.labels_if_clear("well")
        if labels is None:
            return texts(stated or self.table.well, len(self.table))
        if self.like:
            return self.spelt_as(labels, self.like.well_labels, well_key)
        return one_spelling(labels if self.table.is_partial else filled_down(labels), self.notes)

    def spelt_as(self, labels: Vector, known: Vector, key: Callable[[str], object]) -> Vector:
        spellings = {key(label): label for label in set(known.tolist())}
        try:
            return relabelled(labels.tolist(), {label: spellings[key(label)] for label in set(labels.tolist())})
        except KeyError:
            raise self.columns.error(
                f"a table of this size can have at most {MOST_LABELS} zones or wells", code="too-large"
            ) from None

    @cached_property
    def wells(self) -> dict[str, Vector]:
        labels = self.well_labels
        return {name: np.flatnonzero((labels == name) & self.is_data) for name in dict.fromkeys(labels[self.is_data])}

    def labels_if_clear(self, name: str) -> Vector | None:
        """Labels that no number depends on by themselves, so that a tie is a warning only."""
        if name not in self.columns.named and len(tied := self.columns.usual(name)) > 1:
            names = [own.name for own in tied]
            text = f"{name} could be any of {', '.join(names)}, so none is used; see "
            self.columns.note(warning("role-ambiguous", text, column(name), role=name, candidates=names))
            return None
        return self.columns.labels(name)

    @cached_property
    def matchings(self) -> list[Matching]:
        """How each well's core runs came by their shifts."""
        return self.matched(WINDOW) if self.source.shifts or self.source.match else []

    def matched(self, window: float) -> list[Matching]:
        logs = {well: (own.columns, own.depth) for well, own in self.logs.items()} if self.source.match else {}
        return match_wells(self.source, self.columns, self.wells, logs, window)

    @cached_property
    def depth(self) -> Vector:
        """Log depth [m]."""
        return np.asarray(self.columns.numbers("depth") + row_shifts(self.matchings, self.wells, len(self.table)))

    @cached_property
    def depth_if_known(self) -> Vector | None:
        """For what can do without: a depth that states no unit stops only what needs it."""
        if self.like and self.like.depth_if_known is None:
            return None
        if self.source.shifts or self.source.match or "depth" in self.columns.named:
            return self.depth
        try:
            return self.depth
        except InputError:
            return None

    @cached_property
    def depth_unit(self) -> str:
        """The unit in which depths are shown."""
        for name in ("depth", "tvdss", "tvd", "height"):
            try:
                unit = self.columns.reading(name).unit
            except InputError:
                continue
            if "in" in unit.casefold():
                unit = self.settings.stated_unit("length") or unit
            return "ft" if unit.casefold().lstrip("( ")[:1] == "f" or "in" in unit.casefold() else "m"
        return "m"

    @cached_property
    def is_log(self) -> bool:
        """Rows so close and so regular that they are readings of a log rather than plugs."""
        if self.table.indexed or self.depth_if_known is None or len(self.table) < 30:
            return self.table.indexed
        steps = np.abs(np.diff(self.depth))
        steps = steps[np.isfinite(steps)]
        return bool(len(steps) and 0 < np.median(steps) <= 0.2 and np.mean(abs(steps - np.median(steps)) < 0.01) > 0.9)

    def _companion(self, prefix: str, data: object) -> Columns:
        columns = Columns.of(companion(self.source, prefix, data), self.notes, f"{prefix}.")
        self.sources += columns.table.sources
        return columns

    @cached_property
    def tops(self) -> Tops | None:
        is_given = self.source.tops is not None and "zone" not in self.columns.named
        return Tops(self._companion("tops", self.source.tops)) if is_given else None

    def intervals(self, well: str) -> list[Interval]:
        """A well's zones by the tops."""
        assert self.tops
        if np.isfinite(kb := self.settings.value("kb")) and abs((datum := self.tops.datum(well)) - kb) > 1:
            text = f"kb is {kb:g} m, but the tops' TVD and TVDSS make it {datum:.1f} m in {well}; check it"
            self.notes.add(serious("rig-floors-differ", text, well=well))
        return self.tops.intervals(well)

    @cached_property
    def surveyed(self) -> tuple[Vector, Vector]:
        """Each row's TVD, and the elevation of its datum where the survey gives that."""
        columns, found = self._companion("survey", self.source.survey), np.full((2, len(self.table)), np.nan)
        for well, rows in self.wells.items():
            found[0, rows], found[1, rows] = vertical_depth(columns, well, self.depth[rows])
        return found[0], found[1]

    @cached_property
    def logs(self) -> dict[str, "Dataset"]:
        """For core, the logs of each of its wells."""
        by_well: dict[tuple[str, ...], list[Source]] = {}
        for data in as_list(self.source.logs):
            source = companion(self.source, "log", data)
            table = _open(source, self.notes, "log.").table
            by_well.setdefault(well_key(source.well or table.well), []).append(replace(source, data=table, keep=()))
        merged = (replace(group[0], data=[source.data for source in group]) for group in by_well.values())
        opened = [Dataset(source, self.notes, "log.") for source in merged]
        for logs in opened:
            if len(logs.wells) > 1:
                raise logs.columns.error(
                    "it holds several wells; give the logs of each well as a file of its own", code="several-wells"
                )
            self.sources += logs.sources
        named = {next(iter(logs.wells)): logs for logs in opened}
        if len(named) == 1 and self.source.well:
            return {self.source.well: opened[0]}
        if len(self.wells) > 1 and named:
            keys = set(map(well_key, named))
            found = [well for well in self.wells if well_key(well) in keys]
            for well in (well for well in self.wells if well not in found):
                self.notes.add(warning("no-logs", f"there are no logs of the well '{well}'", well=well))
        else:
            found = list(self.wells) if named else []
        return {well: named[match_well(well, named, "the logs", self.notes)] for well in found}

    def from_logs(self, read: Callable[["Dataset"], Vector | None]) -> Vector:
        """A log curve at the plugs' depths."""
        sampled = np.full(len(self.table), np.nan)
        for well, logs in self.logs.items():
            if (values := read(logs)) is not None:
                sampled[self.wells[well]] = log_at(self.depth[self.wells[well]], logs.depth, values)
        return sampled


def _open(source: Source, notes: Notes, prefix: str) -> Columns:
    files = as_list(source.data)
    if not files:
        raise InputError("no data is given", code="no-data")
    own = (
        as_source(data, source.columns, source.settings) if isinstance(data, Source) else replace(source, data=data)
        for data in files
    )
    parts = [Columns.of(part, notes, prefix) for part in own]
    if len(parts) > 1:
        return Columns(joined(parts, notes, bool(source.well)), source, notes, prefix)
    labels = parts[0].labels("well") if source.well else None
    if source.well and labels is not None and len({well_key(name) for name in distinct(labels)}) > 1:
        return Columns(parts[0].table.take(rows_of_well(parts[0], source.well)), source, notes, prefix)
    return parts[0]
