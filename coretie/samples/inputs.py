"""Answers the chain's question, where does this role come from, for the rows of a Dataset."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from calibrate.prepare.datums import contact_depth, downwards
from coretie.files.naming import unit_in_name, usual_role
from coretie.files.table import Column, base_name
from coretie.samples.conversion import Reading
from coretie.samples.dataset import Dataset
from transforms import notes as remedies
from transforms import units
from transforms.arrays import Array, Vector, as_labels, texts
from transforms.chain.steps import Given
from transforms.curves import CURVES
from transforms.errors import InputError
from transforms.notes import assumed
from transforms.roles import ROLES, role

CONTACTS = ("fwl", "goc")
_PLACE = ("depth", "base", "tvd", "tvdss")


@dataclass(frozen=True)
class OwnUnits:
    """A column as a regression or a condition takes it."""

    name: str
    values: Vector
    unit: str
    role: str | None = None


def is_curve(spec: str) -> bool:
    return spec in CURVES or spec.endswith("_FIT")


class Roles:
    """Each role's column, in the table itself or in its logs. It records what was used."""

    def __init__(self, dataset: Dataset, is_fitted: bool, like: "Roles | None" = None) -> None:
        self.like = like
        self.dataset, self.columns, self.is_fitted = dataset, dataset.columns, is_fitted
        self.origins: dict[str, dict[str, Any]] = {}
        self.settings_used: dict[str, str] = {}
        self.readings: dict[str, Reading] = {}  # of the roles read from the table itself
        self.given = cache(self._given)
        self.beds: Callable[[], Mapping[str, Vector]] = dict  # the Plan's, since the inversion needs every zone
        for name, spec in self.columns.named.items():
            if math.isfinite(dataset.settings.value(name)):
                raise InputError(
                    f"{name} is given both as a column and as a setting; keep one", code="given-twice", given=name
                )
            if not self.exists(spec) and not is_curve(spec) and not (role(name).dimension == "any" and spec in ROLES):
                in_logs = [f"log.{column.name}" for logs in dataset.logs.values() for column in logs.table.columns]
                raise self.columns.unknown(spec, [*in_logs, *CURVES])

    def exists(self, spec: str) -> bool:
        return self._is_own(spec) or any(self._in_logs(logs, spec) for logs in self.dataset.logs.values())

    def _is_own(self, spec: str) -> bool:
        return self.columns.lookup(spec) is not None

    def _in_logs(self, logs: Dataset, spec: str) -> tuple[Column, str] | None:
        return logs.columns.lookup(spec.removeprefix("log."))

    def _given(self, name: str, spec: str | None = None) -> Given | None:
        spec, source = spec or self.columns.named.get(name), self.dataset.source
        if spec and not self.exists(spec):
            return Given(lambda: np.nan, True, spec)
        if source.survey is not None and not spec and name in ("tvd", "tvdss", "kb"):
            return self._from_survey(name)
        if name == "pc" and not spec and (usual := self.columns.usual(name)):
            # A laboratory's pressures are what is fitted. In a well, a column named pressure is the formation's.
            if self.is_fitted and not self.dataset.is_log:
                return Given(cache(lambda: self._own(name, None)), True)
            if usual == self.columns.usual("pressure"):
                return None
        load: Callable[[], Vector]
        if self._is_own(spec) if spec else self.columns.usual(name):
            load = cache(lambda: self._own(name, spec))
        elif spec or any(logs.columns.has(name) for logs in self.dataset.logs.values()):
            load = cache(lambda: self.dataset.from_logs(lambda logs: self._log(logs, name, spec)))
        else:
            return None
        return Given(load, spec is not None)

    def _from_survey(self, name: str) -> Given | None:
        tvd, datum = self.dataset.surveyed
        if name == "tvd":
            self.origins[name] = {"column": "survey", "unit": "m"}
            return Given(lambda: tvd, True)
        if name == "kb" and np.isfinite(datum).any():
            self.origins[name] = {"column": "survey's TVD less its TVDSS", "unit": "m"}
            return Given(lambda: datum, False)
        has_datum = np.isfinite(datum).any() or self.dataset.settings.find("kb") or "kb" in self.columns.named
        return (
            Given(cache(lambda: self._own(name, None)), False) if not has_datum and self.columns.usual(name) else None
        )

    def _own(self, name: str, spec: str | None) -> Vector:
        reading = self.readings[name] = self.columns.reading(name, spec)
        self.origins[name] = {"column": reading.column.name, "unit": reading.unit}
        if self.like and name in ("tvd", "tvdss"):
            is_turned = np.nansum(self.like._own(name, spec) * self.like.readings[name].values) < 0
            return -reading.values if is_turned else reading.values
        return self.dataset.depth if name == "depth" else self._downwards(self.dataset, name, reading)

    def _log(self, logs: Dataset, name: str, spec: str | None) -> Vector | None:
        if not (self._in_logs(logs, spec) if spec else logs.columns.has(name)):
            return None
        reading = logs.columns.reading(name, spec and spec.removeprefix("log."))
        self.origins[name] = {"column": f"log.{reading.column.name}", "unit": reading.unit}
        return self._downwards(logs, name, reading)

    def _downwards(self, dataset: Dataset, name: str, reading: Reading) -> Vector:
        if name not in ("tvd", "tvdss"):
            return reading.values
        stated = dataset.settings.option("tvdss_sign") if name == "tvdss" else None
        depth = dataset.depth_if_known if len(dataset.wells) == 1 else None
        values, note = downwards(reading.values, depth, stated, f"{dataset.table.name}: {reading.column.name}")
        if note:
            self.origins[name]["sign"] = "up"
        dataset.notes.add(note)
        return values

    def contact(self, name: str, level: Array) -> Array:
        """A contact's TVDSS, whichever sign it was given with."""
        if self.like:
            return self.like.contact(name, level)
        tvdss, settings = self.given("tvdss"), self.dataset.settings
        rock: Array = -np.asarray(tvdss.load()) if tvdss and not tvdss.curve else []
        highest = float(np.nanmax([0, settings.value("kb"), *rock]))
        turned = "sign" in self.origins.get("tvdss", {})
        usual = float(np.nanmedian(level)) if np.isfinite(level).any() else 1e4
        depth, note = contact_depth(usual, settings.option("tvdss_sign"), highest, turned, name)
        self.dataset.notes.add(note)
        return level if depth == usual else -level

    def own_units(self, spec: str) -> OwnUnits:
        if self._is_own(spec):
            return _own_units(self.dataset, spec)
        found = {
            logs: _own_units(logs, spec.removeprefix("log."))
            for logs in self.dataset.logs.values()
            if self._in_logs(logs, spec)
        }
        first = next(iter(found.values()))
        converted = {logs: units.convert(own.values, own.unit, first.unit) for logs, own in found.items()}
        return OwnUnits(f"log.{first.name}", self.dataset.from_logs(converted.get), first.unit, first.role)


def _own_units(dataset: Dataset, spec: str) -> OwnUnits:
    columns = dataset.columns
    column, unit = columns.find("x", spec)
    if column.problem:
        raise columns.error(f"{column.name} cannot be used as numbers: ", column.problem)
    columns.note(*column.notes)
    name = usual_role(base_name(column))
    if name and role(name).dimension in units.DIMENSIONS and role(name).dimension != "number" and name not in _PLACE:
        try:
            reading = columns.reading(name, spec)
            return OwnUnits(column.name, np.where(reading.impossible, np.nan, column.values), reading.unit, name)
        except InputError:
            pass  # the name is a coincidence, or the unit unclear; a regression needs neither
    in_name = (unit_in_name(column.name, dimension)[1] for dimension in ("pressure", "fraction"))
    return OwnUnits(column.name, column.values, unit or column.unit or next(filter(None, in_name), ""))


class ZoneInputs:
    """The chain's Inputs in one zone: its settings first, then the columns."""

    def __init__(self, roles: Roles, zone: str, zones: Vector | None) -> None:
        self.roles, self.dataset, self.zone, self.zones = roles, roles.dataset, zone, zones

    def _record(self, name: str) -> None:
        if found := self.dataset.settings.find(name, self.zone):
            self.roles.settings_used[found[0]] = found[1].typed
            self.dataset.notes.add(found[1].assumption)

    def find(self, name: str) -> Given | None:
        found = self.dataset.settings.find(name, self.zone)
        if found and math.isfinite(value := found[1].value):

            def constant() -> float:
                self._record(name)
                return -value if name == "tvdss" and self.option("tvdss_sign") == "up" else value

            given: Given | None = Given(constant, True)
        else:
            given = self.roles.given(name)
        if name in CONTACTS and given and not given.curve:
            load = given.load
            return Given(lambda: self.roles.contact(name, load()), given.explicit)
        return given

    def option(self, name: str) -> str | None:
        self._record(name)
        return self.dataset.settings.option(name, self.zone)

    def error(self, name: str) -> float:
        found = self.dataset.settings.find(name, self.zone)
        if not found or not found[1].error > 0:
            return math.nan
        self._record(name)
        return found[1].error

    def labels(self, name: str) -> Vector | None:
        """`name` is a role or a column."""
        if name == "zone":
            return self.zones if self.zones is not None and any(self.zones) else None
        if name == "well":
            return self.dataset.well_labels if any(self.dataset.well_labels) else None
        if name in ROLES and (stated := self.option(name)):
            return texts(stated, len(self.dataset.table))
        columns = self.dataset.columns
        if name not in columns.named and (found := columns.lookup(name)):
            return found[0].labels()
        if (
            name in ROLES
            and columns.has(name)
            and columns.lookup(columns.named.get(name) or columns.usual(name)[0].name)
        ):
            return columns.labels(name)
        if self.roles.exists(spec := columns.named.get(name, name)):
            # Between two different classes lies neither, nor the one numbered between them.
            low = self.dataset.from_logs(lambda logs: self._class(logs, spec))
            high = self.dataset.from_logs(lambda logs: self._class(logs, spec) ** 2)
            return as_labels(np.where(np.abs(high - low**2) < 1e-9, np.round(low, 9), np.nan))
        return None

    def _class(self, logs: Dataset, spec: str) -> Vector:
        return logs.columns.find("x", spec.removeprefix("log."))[0].values

    def of_beds(self, name: str) -> Given:
        numbers = (lambda: np.nan_to_num(self.roles.beds()["bed_number"], nan=-1)) if name == "bed_noise" else None
        return Given(lambda: self.roles.beds()[name], False, beds=numbers)

    def predictor(self, name: str, fitted: Mapping[str, Any], unit: str) -> Given | None:
        if (found := self.dataset.settings.find(name, self.zone)) and math.isfinite(found[1].value):
            self._record(name)
            value = units.convert(found[1].value, found[1].unit or unit, unit)
            return Given(lambda: value, True)
        named = self.dataset.columns.named.get(name)
        spec = named or fitted.get("column", name).removeprefix("log.")
        if not self.roles.exists(spec):
            return Given(lambda: np.nan, bool(named), spec) if is_curve(spec) else None

        def load() -> Vector:
            own = self.roles.own_units(spec)
            self.roles.origins[name] = {"column": own.name, "unit": own.unit}
            kind = units.dimension_of(unit)
            if units.is_blank(own.unit) != units.is_blank(unit) and (not kind or units.DIMENSIONS[kind].usual):
                what = f"that {own.name} is in the unit it was fitted in ({unit or 'none'})"
                self.dataset.notes.add(assumed("unit-as-fitted", what, column=own.name))
                return own.values
            try:
                return np.asarray(units.convert(own.values, own.unit, unit))
            except InputError as error:
                remedy = remedies.column(name, f"{own.name}:UNIT")
                raise self.dataset.columns.error(f"{own.name}: ", error, ". Use ", remedy) from None

        return Given(cache(load), bool(named))
