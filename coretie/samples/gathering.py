"""Gathers one source's samples for a fit: its roles, corrected, and why any row is to be left out."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from calibrate.prepare.corrections import Measurements, at_lowest_stress, correct, once_for_each_plug
from calibrate.prepare.log_tie import smoothed
from calibrate.prepare.samples import BELOW_LIMIT, Samples
from calibrate.prepare.wetting_phase import rises_with_pressure
from coretie.samples.conditions import named
from coretie.samples.dataset import Dataset
from coretie.samples.exclusions import leave_out_named, leave_out_unmet, leave_out_unread
from coretie.samples.inputs import is_curve
from coretie.samples.plan import Plan, Use
from coretie.samples.pore_systems import mixed_systems
from coretie.samples.settings import length
from coretie.samples.shifting import recorded
from coretie.samples.well_names import filled_down
from transforms import history
from transforms.arrays import Vector, texts
from transforms.chain.gas_cap import OIL_HEIGHT
from transforms.chain.needs import Missing
from transforms.chain.steps import Step
from transforms.equations.capillary import buoyancy_pressure
from transforms.errors import InputError, listing
from transforms.history import reason
from transforms.kinds import KINDS
from transforms.kinds.model import Kind, Model
from transforms.notes import Part, Remedy, assumption, column, option, serious, warning
from transforms.record import Transform
from transforms.roles import FLUID_SYSTEMS, LOG_ROLES, ROLES, role


@dataclass(frozen=True)
class Preparation:
    """What is done to the samples before they are fitted."""

    stored: Callable[[str], Transform]
    where: Sequence[str] = ()
    exclude: Mapping[str, str] = field(default_factory=dict)
    correct: Sequence[str] = ()
    uses: Sequence[Use] = ()


class Gathering:
    def __init__(self, kind: Kind, form: str, model: Model, dataset: Dataset, preparation: Preparation) -> None:
        self.kind, self.model, self.dataset, self.preparation = kind, model, dataset, preparation
        self.form = form
        # An earlier version of this very transform must not supply the measurements.
        self.plan = Plan(
            dataset,
            [use for use in preparation.uses if use.transform.kind != kind.name or kind.many_predictors],
            is_fitted=True,
        )
        self.count, self.notes = len(dataset.table), dataset.notes
        self.inputs: dict[str, dict[str, Any]] = {}
        self.steps = [step for matching in dataset.matchings for step in recorded(matching)]
        self.excluded: dict[str, list[str]] = {}
        self.below = np.zeros(self.count, dtype=bool)
        self.plugs = texts("", self.count)
        self._loaded: dict[str, Vector] = {}

    def samples(self, by: str | None, more_roles: Sequence[str]) -> Samples:
        labels = self._labels(by)
        self.plugs = Samples({"": self.below}, labels).plugs
        data = self._corrected()
        if self.kind.nature.target_is_group:
            labels["group"] = self._classes()
            data.corrected["y"] = np.full(self.count, np.nan)
        values = {name: data[name] for name in (*self.model.roles, *more_roles)}
        if self.kind.pressure in self.model.roles and ("tension" in data.corrected or self._has("tension")):
            values["tension"] = data["tension"]
        if (depth := self.dataset.depth_if_known) is not None:
            values["depth"] = depth
        labels["limit"] = np.where(self.below, BELOW_LIMIT, "").astype(object)
        samples = Samples(values, labels, self.dataset.is_log or bool(self.dataset.source.smooth))
        self._leave_out(samples, data)
        self._check(samples, data)
        self._note_how_it_was_read()
        if self.dataset.source.smooth:
            self._smooth(samples, self.dataset.source.smooth)
        return samples

    def _corrected(self) -> Measurements:
        data = Measurements(self._load, self.plugs)
        if self.model.target == "ri" and not any(map(self.dataset.columns.has, ("ri", "ro"))):
            self._refer_to_full_saturation(data)
        for text in self.preparation.correct:
            made = correct(text, data, self.kind.pressure or "pc", self.preparation.stored)
            self.steps.append(history.step("corrected", correction=made))
        if "height" in self.model.inputs and self._has_pc_for_height():
            data.corrected["height"] = self._height_from_pc(data)
        elif ("height" in self.model.inputs or self.kind.oil_leg_only) and self._has("gas_cap"):
            self._allow_for_gas_cap(data)
        if self.model.reference:
            self._refer_to_lowest_stress(data, self.model.reference)
        return data

    def _check(self, samples: Samples, data: Measurements) -> None:
        for name in {*self.kind.supplies, "lam"} & set(self.model.names):
            if name in ROLES and (typed := self.dataset.settings.option(name)):
                text = f"the setting {name} = {typed} has no part in this fit; "
                self.notes.add(warning("unused-settings", text, Remedy("fix", name), " holds a parameter", role=name))
        if "pc" in self.plan.roles.readings and self.model.target == "sw" and rises_with_pressure(samples, data["pc"]):
            problem = "sw rises with pc, so it is the saturation of mercury or oil. Turn it over: "
            raise self.dataset.columns.error(problem, option("correct", "sw = 1 - sw"), code="non-wetting-saturation")
        if self.kind.by_plug and self.kind.ignores_height(self.form) and self.dataset.columns.has("pc"):
            self._check_one_pressure(samples)

    def _note_how_it_was_read(self) -> None:
        if {"phi", "sw"} <= set(self.model.roles) & (readings := self.plan.roles.readings).keys():
            self.notes.add(mixed_systems(self.dataset.columns, readings["phi"].column, readings["sw"].column))
        if self.kind.depths and (unit := self.dataset.depth_unit) != "m":
            text = f"the data's depths are in {unit}; the version keeps its own in m"
            self.notes.add(assumption("depths-kept-in-metres", text, unit=unit))

    def _has(self, name: str) -> bool:
        steps = self.plan.steps(name).values()
        # Half of a pair, such as sigma without theta, is a mistake rather than an absence.
        half_given = name == "tension" and any(self.dataset.settings.find(part) for part in ("sigma", "theta"))
        return half_given or any(isinstance(step, Step) for step in steps)

    def _labels(self, by: str | None) -> dict[str, Vector]:
        dataset = self.dataset
        labels = {
            "source": texts(dataset.table.name, self.count),
            "line": dataset.table.lines.astype(str).astype(object),
            "well": dataset.well_labels,
            "zone": self.plan.zones,
        }
        for name in ("sample", "plug"):
            strict = name == "plug" and self.kind.by_plug
            found = dataset.columns.labels(name) if strict else dataset.labels_if_clear(name)
            if found is not None and (name == "sample" or strict or name in dataset.columns.named):
                labels[name] = found
        if "plug" in labels and self.kind.by_plug:
            labels["plug"] = filled_down(labels["plug"])
            labels.setdefault("sample", labels["plug"])
        if by:
            labels["group"] = self._groups(by)
        return labels

    def _groups(self, by: str) -> Vector:
        if by == "zone" and self.plan.has_overlaps:
            self.notes.add(warning("narrowest-zone", "zones overlap, so each sample is fitted in its narrowest one"))
        if (groups := self.plan.labels(by)) is not None:
            return groups
        if by not in ("zone", "well"):
            raise self.dataset.columns.unknown(by, ["zone", "well"])
        ways: list[Part] = [column(by), ", or ", option("tops")] if by == "zone" else [column(by)]
        raise self.dataset.columns.error(f"it has no {by}s to fit by. Give ", ways, code="no-column", role=by)

    def _load(self, name: str) -> Vector:
        if name not in self._loaded:
            if name not in ROLES and not re.fullmatch(r"x\d+", name):
                self._loaded[name] = named(self.plan, name)
            else:
                self._loaded[name] = self._in_own_units(name) if role(name).dimension == "any" else self._role(name)
            if name in ("k", "phi") and name != self.model.target:
                self._loaded[name] = once_for_each_plug(self._loaded[name], self.plugs)
        return self._loaded[name]

    def _role(self, name: str) -> Vector:
        try:
            values = self.plan.values(name)
        except Missing as missing:
            raise self._lacks(name, missing) from None
        origin = self.inputs[name] = self._origin(name)
        if name != self.model.target:
            return values
        readings, columns = self.plan.roles.readings, self.dataset.columns
        is_measured = name in readings or name in columns.named or name in LOG_ROLES
        if not is_measured and self.dataset.logs and (origin.get("column") or origin.get("computed")):
            raise columns.lacks(name)
        if origin.get("computed"):
            text = f"{name} is the computed {origin['computed']}, taken as exact: its own errors are not in this fit's"
            self.notes.add(warning("target-computed", text, role=name))
        return self._with_limits(values, readings[name].limits) if name in readings else values

    def _origin(self, name: str) -> dict[str, Any]:
        """Where a role came from, as the version records it."""
        step = next(step for step in self.plan.steps(name).values() if isinstance(step, Step))
        origin = dict(self.plan.roles.origins.get(name, {}))
        if not origin and (curves := [part.name for part in step.walk() if is_curve(part.name)]):
            is_the_curve = step.curve or name not in ("pc", "ff", "ri")
            origin["computed"] = curves[-1] if is_the_curve else f"from {curves[-1]}"
        if transforms := step.transforms():
            origin["transforms"] = [transform.fingerprint for transform in transforms]
        if name == "vsh" and origin.get("computed"):
            origin["method"] = self.dataset.settings.option("vsh_method") or role("vsh_method").default
        return origin

    def _lacks(self, name: str, missing: Missing) -> InputError:
        columns = self.dataset.columns
        parts: list[Part] = [f"{self.kind.name} needs {name}. Give ", *missing.needs[0].how]
        computed_from = [need.name for need in missing.needs[0].instead]
        if computed_from and (name != self.model.target or name in ("ff", "ri")):
            if missing.needs[0] in missing.to_supply:
                parts.append(f", or what it follows from: {listing(computed_from)}")
            else:
                parts += [", or to compute it: ", *missing.note.parts]
        parts.append(f". Its columns are {columns.names()}")
        forms = [form for form, model in self.kind.forms.items() if name not in model.roles]
        if forms and name in self.model.roles:
            parts += [". Or use a ", option("form"), f" without {name}: {', '.join(forms)}"]
        for own in self.kind.supplies:
            if f"{own}-trend" in KINDS.keys() - {self.kind.name} and columns.has(own):
                parts += [f". To fit the plugs' own {own}, use {own}-trend; with ", Remedy("fix", "b", "0")]
                parts.append(" that gives their mean")
        return columns.error(parts, code="missing-input", role=name)

    def _with_limits(self, values: Vector, limits: Vector) -> Vector:
        if self.model.target == "k" and (values == 0).any() and (values > 0).any():
            least = float(values[values > 0].min())
            limits = np.where(values == 0, least, limits)
            text = f"k = 0 is taken as below detection, that is below {least:g} mD, the smallest other value"
            self.notes.add(warning("zero-as-limit", text, limit=least))
        self.below = np.isfinite(limits)
        return np.where(self.below, limits, values)

    def _in_own_units(self, name: str) -> Vector:
        columns, plan = self.dataset.columns, self.plan
        spec = columns.named.get(name) or columns.find(name)[0].name
        if plan.roles.exists(spec):
            own = plan.roles.own_units(spec)
            self.inputs[name] = {"column": own.name, "unit": own.unit, "role": own.role}
            limits = found[0].limits if (found := columns.lookup(spec)) else None
            return self._with_limits(own.values, limits) if name == "y" and limits is not None else own.values
        values = self._role(spec) if spec in ROLES else named(plan, spec)
        unit = role(spec).unit if spec in ROLES else next(iter(plan.chains.values())).unit(spec)
        self.inputs[name] = self.inputs.pop(spec, {}) | {
            "column": spec,
            "unit": unit,
            "role": spec if spec in ROLES else None,
        }
        return values

    def _classes(self) -> Vector:
        spec = self.dataset.columns.named.get("y") or self.dataset.columns.find("y")[0].name
        if (classes := self.plan.labels(spec)) is None:
            raise self.dataset.columns.unknown(spec, ["fzi_class", "r35_class"])
        self.inputs["y"] = {"column": spec, "unit": ""}
        return classes

    def _refer_to_lowest_stress(self, data: Measurements, reference: str) -> None:
        stress = np.where(np.isnan(data[self.model.target]), np.nan, data["stress"])
        if not any(data.plugs) and len(np.unique(stress[np.isfinite(stress)])) < np.isfinite(stress).sum():
            raise self.dataset.columns.error(
                "stresses repeat, so there are several plugs. Name them with ",
                column("plug"),
                code="no-column",
                role="plug",
            )
        for name, values in ((reference, data[self.model.target]), ("stress0", stress)):
            data.corrected[name] = at_lowest_stress(values, stress, data.plugs)

    def _refer_to_full_saturation(self, data: Measurements) -> None:
        if self.dataset.columns.has("rt") and not self.dataset.settings.find("ro") and (data["sw"] == 1).any():
            data["ri"] = data["rt"] / once_for_each_plug(
                np.where(data["sw"] == 1, data["rt"], np.nan), self.plugs, True
            )
            self.steps.append(history.step("corrected", correction="ri = rt over the plug's rt at sw = 1"))

    def _check_one_pressure(self, samples: Samples) -> None:
        pc = self._load("pc")[samples.used]
        if np.isfinite(pc).any() and np.nanmax(pc) > 1.05 * np.nanmin(pc):
            raise InputError(
                "this form holds at one pressure, and the samples have several. Choose with ",
                option("where"),
                ", or use ",
                option("form", "curve"),
                code="several-pressures",
            )

    def _has_pc_for_height(self) -> bool:
        columns = self.dataset.columns
        return columns.has("pc") and not columns.has("height") and not self.dataset.table.indexed

    def _height_from_pc(self, data: Measurements) -> Vector:
        fluids = self.dataset.settings.option("fluids")
        if "tension" not in data.corrected and fluids in FLUID_SYSTEMS and not fluids.startswith("reservoir"):
            raise InputError(
                f"height follows from the reservoir's pc, and these are {fluids} pressures. Convert them, as in ",
                option("correct", "pc to reservoir-oil-brine"),
                code="laboratory-fluids",
            )
        if "tension" not in data.corrected and not fluids:
            text = "pc is taken as the reservoir's; for a laboratory's, set fluids and "
            self.notes.add(serious("no-fluids", text, option("correct", "pc to FLUIDS")))
        self.steps.append(history.step("corrected", correction="height = pc / (g drho)"))
        return np.asarray(data["pc"] / buoyancy_pressure(1.0, data["drho"]))

    def _allow_for_gas_cap(self, data: Measurements) -> None:
        in_gas = self.plan.values("gas_cap") == 1
        if not in_gas.any():
            return
        if self.kind.oil_leg_only:
            data.corrected["tvdss"] = np.where(in_gas, np.nan, data["tvdss"])
            correction = "no tvdss above goc, since the equation holds in the oil leg"
        else:
            measured = self._load("height")
            data.corrected["height"] = data["height"] + np.where(in_gas, self.plan.values(OIL_HEIGHT) - measured, 0)
            correction = "height above goc = that of oil at the same pc / (σ cos θ)"
        self.steps.append(history.step("corrected", correction=correction))

    def _leave_out(self, samples: Samples, data: Measurements) -> None:
        self.excluded = leave_out_named(samples, self.plan, self.preparation.exclude)
        undecided = leave_out_unmet(samples, self.plan, self.preparation.where)
        for name, reading in self.plan.roles.readings.items():
            if name in self._loaded:
                leave_out_unread(samples, name, reading, self._loaded[name], is_target=name == self.model.target)
        for rows, why in undecided:
            samples.leave_out(rows, why)
        for name, values in data.corrected.items():
            if name in self._loaded:
                samples.leave_out(
                    np.isnan(values) & np.isfinite(self._loaded[name]), reason("corrected-away", role=name)
                )
        if self.dataset.settings.find("pc_max"):
            # The cut-off is in the pressures as measured, before any conversion.
            samples.leave_out(self._load("pc") > self._load("pc_max") * (1 + 1e-9), reason("above-cutoff"))
            self.steps.append(history.step("cut-off", pressure=self.dataset.settings.option("pc_max")))

    def _smooth(self, samples: Samples, typed: str) -> None:
        resolution = length(typed, "the resolution to smooth to")
        if not resolution > 0:
            raise InputError(
                f"the resolution to smooth to must be above 0, not {typed}", code="impossible-value", given=typed
            )
        own = [
            name for name in self.model.roles if not self.inputs.get(name, {}).get("column", "log.").startswith("log.")
        ]
        for name in own:
            values = samples.values[name] = np.array(samples.values[name])
            for rows in self.dataset.wells.values():
                rows = rows[samples.used[rows] & ~self.below[rows]]
                values[rows] = smoothed(self.dataset.depth[rows], values[rows], resolution, geometric=name == "k")
        self.steps.append(history.step("smoothed", roles=", ".join(own), length=typed))
