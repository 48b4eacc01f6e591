"""Dataset: an opened Source, with each row's well, depth and zone."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from calibrate.prepare.depth_shifts import WINDOW
from calibrate.prepare.log_tie import log_at
from coretie.files.parts import MOST_LABELS
from coretie.samples.columns import Columns
from coretie.samples.depth_columns import AXES
from coretie.samples.identity import Identity, Register, best_match, has_identifiers, unknown_well
from coretie.samples.joining import joined
from coretie.samples.references import WORDS, axes_of, read_downwards, rig_floor_in, settle_references, stated_rig_floor
from coretie.samples.shifting import Matching, match_wells, row_shifts
from coretie.samples.source import ANY_WELL, DATA_FIELDS, Source, as_list, as_source, companion
from coretie.samples.survey import Surveys, check_pace
from coretie.samples.tops import Tops
from coretie.samples.well import Well
from coretie.samples.well_names import filled_down, one_spelling, well_key
from transforms import units
from transforms.arrays import Vector, relabelled, texts
from transforms.errors import InputError
from transforms.notes import Note, Notes, column, warning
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
        self._intervals: dict[str, list[Interval]] = {}

    @cached_property
    def well_labels(self) -> Vector:
        stated = self.source.well or self.settings.option("well")
        if not stated and self._register:
            return self._register.labels()
        labels = None if stated else self.labels_if_clear("well")
        if labels is None:
            return texts(stated or self.table.well, len(self.table))
        if self.like:
            return self.spelt_as(labels, self.like.well_labels, well_key)
        return one_spelling(labels if self.table.is_partial else filled_down(labels), self.notes)

    @cached_property
    def _register(self) -> Register | None:
        """Where columns tell its wells apart by more than a name."""
        is_clear = "well" in self.columns.named or len(self.columns.usual("well")) < 2
        return (
            Register(self.columns) if is_clear and not self.table.is_partial and has_identifiers(self.table) else None
        )

    def identity(self, well: str) -> Identity:
        """What the table itself, and the user, say of one of its wells."""
        own = Identity.of(self.table.well, self.table.stated)
        if self._register and len(rows := self.wells[well]):
            own = self._register.at(rows[0])
        if self.source.well or self.settings.option("well"):
            return replace(own, name=well, is_given=True)
        return own if self._register else replace(own, name=well)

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
    def axes(self) -> list[str]:
        """The references that it has a column in, measured depth first."""
        return axes_of(self.columns.own_only())

    @cached_property
    def depth(self) -> Vector:
        """Log depth along the hole [m]."""
        has_path = self.source.survey is not None or self.is_vertical
        if has_path and not self.columns.has("depth") and (found := self.converted("depth")) is not None:
            return found
        return np.asarray(self.columns.numbers("depth") + row_shifts(self.matchings, self.wells, len(self.table)))

    @property
    def is_vertical(self) -> bool:
        return self.settings.option("vertical") == "true"

    def vertical(self, axis: str, spec: str | None = None) -> tuple[Vector, Note | None]:
        """A column of TVD or TVDSS [m], positive downwards, and a note if it had to be turned over."""
        depth = self.depth_if_known if "depth" in self.axes else None
        values, note = read_downwards(self.columns, axis, spec, depth if len(self.wells) == 1 else None)
        if depth is not None and not self.table.is_partial:
            measured, name = self.columns.numbers("depth"), self.columns.reading(axis, spec).column.name
            for rows in self.wells.values():
                # Rows that are out of order may be those of several wells.
                steps = np.diff(measured[rows])
                if self.table.indexed or not ((steps > 0).any() and (steps < 0).any()):
                    check_pace(self.columns, name, measured[rows], values[rows], axis)
        return values, note

    def own_position(self, axis: str) -> Vector:
        """Its column in one of `axes`."""
        return self.depth if axis == "depth" else self.vertical(axis)[0]

    def converted(self, axis: str) -> Vector | None:
        """Each row's depth [m] in a reference, from the first of its columns that can give it; None if none can."""
        found, is_known = np.full(len(self.table), np.nan), False
        for name, well in self.records.items():
            own = next((own for own in self.axes if well.converts(own, axis)), None)
            if own:
                rows, is_known = self.wells[name], True
                found[rows] = well.convert(self.own_position(own)[rows], own, axis)
        return found if is_known else None

    def is_surveyed(self, axis: str) -> bool:
        """Whether a survey gives its depths in this reference. A table without measured depths keeps its own."""
        if self.source.survey is None or not any(well.trajectory for well in self.records.values()):
            return False
        if not self.axes:
            raise self.columns.lacks("depth")
        return axis != "depth" if "depth" in self.axes else axis == "depth"

    @cached_property
    def depth_if_known(self) -> Vector | None:
        """For what can do without: a depth that states no unit stops only what needs it."""
        if self.like and self.like.depth_if_known is None:
            return None
        if self.source.shifts or self.source.match or "depth" in self.columns.named:
            return self.depth
        try:
            depth = self.depth
        except InputError:
            return None
        # Where a survey places only some of its rows, their own vertical depths are the better order.
        is_short = "depth" not in self.axes and np.isnan(depth[np.isfinite(self.own_position(self.axes[0]))]).any()
        return None if is_short else depth

    @cached_property
    def index(self) -> tuple[str, Vector] | None:
        """The reference in which it is plotted and tied to core, and its rows in that: measured depth, if it can."""
        if self.depth_if_known is not None:
            return "depth", self.depth_if_known
        try:
            return (self.axes[0], self.own_position(self.axes[0])) if self.axes else None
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
            return "ft" if units.factor(unit, "length") == units.FOOT or "in" in unit.casefold() else "m"
        return "m"

    @cached_property
    def is_log(self) -> bool:
        """Rows so close and so regular that they are readings of a log rather than plugs."""
        if self.table.indexed or not self.axes or len(self.table) < 30:
            return self.table.indexed
        try:
            steps = np.abs(np.diff(self.own_position(self.axes[0])))
        except InputError:
            return False
        steps = steps[np.isfinite(steps)]
        return bool(len(steps) and 0 < np.median(steps) <= 0.2 and np.mean(abs(steps - np.median(steps)) < 0.01) > 0.9)

    def _companion(self, prefix: str, data: object) -> tuple[Columns, bool]:
        """And whether it is a whole field's."""
        source = companion(self.source, prefix, data)
        columns = settle_references(Columns.of(source, self.notes, f"{prefix}."), is_deviated=True)
        self.sources += columns.table.sources
        return columns, source.well == ANY_WELL

    @cached_property
    def tops(self) -> Tops | None:
        is_given = self.source.tops is not None and "zone" not in self.columns.named
        return Tops(*self._companion("tops", self.source.tops)) if is_given else None

    @cached_property
    def _surveys(self) -> Surveys | None:
        return None if self.source.survey is None else Surveys(*self._companion("survey", self.source.survey))

    @cached_property
    def records(self) -> dict[str, Well]:
        """Each well, with what all the files at hand say of it."""
        return {name: self._record(name, rows) for name, rows in self.wells.items()}

    def _record(self, name: str, rows: Vector) -> Well:
        tops, surveys, logs = self.tops, self._surveys, self.logs.get(name)
        identity = self.identity(name)
        floors = {"the header": stated_rig_floor(self.columns)}
        if logs:
            identity = identity.completed_by(logs.identity(next(iter(logs.wells))))
            floors["the logs' header"] = stated_rig_floor(logs.columns)
        needs_survey = not self.is_vertical and "tvd" not in self.axes
        trajectory = surveys.trajectory(identity, needs_survey) if surveys else None
        floors["the survey"] = trajectory.kb if trajectory else np.nan
        floors["the tops"] = tops.rig_floor(identity) if tops else np.nan
        floors["its own columns"] = rig_floor_in(self.columns, rows)
        if logs:
            floors["the logs"] = rig_floor_in(logs.columns, np.flatnonzero(logs.is_data))
        known = {origin: level for origin, level in floors.items() if np.isfinite(level)}
        return Well(identity, self.notes, trajectory, known, self.settings.value("kb"), self.is_vertical)

    def logged_path(self, well: str) -> tuple[Vector, Vector, str] | None:
        """Its measured and its vertical depths, and which those are, if it has both."""
        if len(self.axes) < 2 or self.axes[0] != "depth":
            return None
        try:
            return self.depth[self.wells[well]], self.own_position(self.axes[1])[self.wells[well]], self.axes[1]
        except InputError:
            return None  # the fault is reported where the column is needed

    def intervals(self, well: str) -> list[Interval]:
        """A well's zones by the tops."""
        assert self.tops
        if self.like:
            return self.like.intervals(well)
        if well not in self._intervals:
            record = self.records[well].with_path(self.logged_path(well))
            self._intervals[well] = self.tops.intervals(record, self.axes)
        return self._intervals[well]

    @cached_property
    def logs(self) -> dict[str, "Dataset"]:
        """For core, the logs of each of its wells."""
        opened = self._open_logs()
        if len(opened) == 1 and self.source.well:
            return {self.source.well: opened[0]}
        known = [logs.identity(next(iter(logs.wells))) for logs in opened]
        found = {}
        for well in self.wells if opened else ():
            identity = self.identity(well)
            is_unnamed = len(self.wells) == len(known) == 1 and not identity.can_be_told_from(known[0])
            if (place := 0 if is_unnamed else best_match(identity, known, "the logs", self.notes)) is not None:
                found[well] = opened[place]
            elif len(self.wells) == 1:
                raise unknown_well(identity, known, "the logs")
            else:
                self.notes.add(warning("no-logs", f"there are no logs of the well '{well}'", well=well))
        return found

    def _open_logs(self) -> list["Dataset"]:
        by_well: dict[Identity, list[Source]] = {}
        for data in as_list(self.source.logs):
            source = companion(self.source, "log", data)
            table = _open(source, self.notes, "log.").table
            own = Identity(source.well) if source.well else Identity.of(table.well, table.stated)
            own = next((other for other in by_well if other.is_namesake(own) and not other.differs_from(own)), own)
            by_well.setdefault(own, []).append(replace(source, data=table, keep=()))
        merged = (replace(group[0], data=[source.data for source in group]) for group in by_well.values())
        opened = [Dataset(source, self.notes, "log.") for source in merged]
        for logs in opened:
            if len(logs.wells) > 1:
                raise logs.columns.error(
                    "it holds several wells; give the logs of each well as a file of its own", code="several-wells"
                )
            self.sources += logs.sources
        return opened

    def from_logs(self, read: Callable[["Dataset"], Vector | None]) -> Vector:
        """A log curve at the plugs' depths."""
        sampled = np.full(len(self.table), np.nan)
        for well, logs in self.logs.items():
            if (values := read(logs)) is not None:
                axis = (logs.axes or AXES)[0]
                sampled[self.wells[well]] = log_at(self.placed_on(logs, well, axis), logs.own_position(axis), values)
        return sampled

    def placed_on(self, logs: "Dataset", well: str, axis: str) -> Vector:
        """One well's rows in a reference of its logs."""
        rows, axes = self.wells[well], self.axes or ["depth"]
        if axis in axes:
            return self.own_position(axis)[rows]
        record = self.records[well].with_path(logs.logged_path(next(iter(logs.wells))))
        if own := next((own for own in axes if record.converts(own, axis)), None):
            return record.convert(self.own_position(own)[rows], own, axis)
        problem = f"it is in {WORDS[axes[0]]} and {logs.table.name} in {WORDS[axis]}. Give "
        raise self.columns.error(problem, record.lacking(axes[0], axis), code="references-differ")


def _open(source: Source, notes: Notes, prefix: str) -> Columns:
    files = as_list(source.data)
    if not files:
        raise InputError("no data is given", code="no-data")
    own = (
        as_source(data, source.columns, source.settings) if isinstance(data, Source) else replace(source, data=data)
        for data in files
    )
    is_deviated = source.survey is not None
    stands_alone = not prefix and not any(as_list(getattr(source, key)) for key in DATA_FIELDS[1:])
    parts = [settle_references(Columns.of(part, notes, prefix), stands_alone, is_deviated) for part in own]
    table = parts[0].table
    if len(parts) > 1:
        table = joined(parts, bool(source.well))
    elif source.well and len((register := Register(parts[0])).wells) > 1:
        if (rows := register.rows_of(well := Identity(source.well, is_given=True))) is None:
            raise unknown_well(well, register.wells, table.name)
        table = table.take(rows)
    else:
        return parts[0]
    return settle_references(Columns(table, source, notes, prefix), stands_alone, is_deviated)
