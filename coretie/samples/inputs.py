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
from transforms import units
from transforms.arrays import Array, Vector
from transforms.chain.steps import Given
from transforms.curves import CURVES
from transforms.errors import InputError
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
