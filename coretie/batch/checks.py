"""Holds the new curves against what was measured: core, the logs' own saturation, and well tests."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from calibrate.fit.scores import is_scored_in_decades, score, target_error
from calibrate.prepare.log_tie import log_at
from coretie.batch.curves import Curves
from coretie.batch.zones import WHOLE_WELL, extent_of
from coretie.samples.columns import Notes
from coretie.samples.dataset import Dataset
from coretie.samples.source import as_list, companion
from coretie.samples.well_names import well_key
from transforms import units
from transforms.arrays import Vector
from transforms.chain.evaluation import Evaluation
from transforms.chain.steps import Missing
from transforms.curves import CURVES, SW_CURVES
from transforms.equations.capillary import rathmell_residual
from transforms.errors import InputError
from transforms.volumetrics.zone_sums import NET_WHEN, ZoneSums

Points = dict[str, tuple[Vector, Vector]]  # for each role, log depths [m] and values


@dataclass(frozen=True)
class Measured:
    core: Points
    tests: list[tuple[float, float, float]]  # top, base and permeability


def _companions(dataset: Dataset, prefix: str, well: str) -> Iterator[tuple[Dataset, Vector]]:
    """The tables that hold this well, and its rows in them."""
    for data in as_list(getattr(dataset.source, prefix)):
        source = companion(dataset.source, prefix, data)
        if source.match and source.logs is None:
            source = replace(source, logs=replace(dataset.source, data=dataset.table, keep=(), core=None, tests=None))
        other = Dataset(source, Notes(), f"{prefix}.")
        mine = [name for name in other.wells if not name or not well or well_key(name) == well_key(well)]
        if len(mine) == 1:
            yield other, other.wells[mine[0]]
            dataset.sources += other.table.sources
        else:
            dataset.notes.add(f"{other.table.name} has nothing of the well '{well}'")


def measured_in(dataset: Dataset, well: str) -> Measured:
    core: Points = {}
    for plugs, rows in _companions(dataset, "core", well):
        if not plugs.source.shifts and not plugs.source.match:
            dataset.notes.add(f"{plugs.table.name}: its plugs are compared at their own depths, unshifted")
        columns, depth = plugs.columns.own_only(), plugs.depth[rows]
        for name in filter(columns.has, ("phi", "k", "sw", "so")):
            try:
                found = (depth, columns.numbers(name)[rows])
            except InputError as error:
                dataset.notes.add(f"core {name} is not shown: {error}")
                continue
            before = core.get(name, (np.empty(0), np.empty(0)))
            core[name] = (np.append(before[0], found[0]), np.append(before[1], found[1]))
    if (oil := core.pop("so", None)) and np.isfinite(bo := dataset.settings.value("bo")):
        core["sor"] = (oil[0], rathmell_residual(oil[1], bo))
    tests = []
    for table, rows in _companions(dataset, "tests", well):
        tests += np.column_stack([table.depth, table.columns.numbers("base"), table.columns.numbers("k")])[
            rows
        ].tolist()
    return Measured(core, tests)


def check_rows(curves: Curves, well: str, measured: Measured) -> list[dict[str, Any]]:
    """Bias is the curve less the measurement."""
    dataset, rows = curves.dataset, curves.dataset.wells[well]
    logs = _log_saturations(curves)
    found = []
    for segment in (segment for owner, segment in curves.segments if owner == well):
        in_zone = np.isin(rows, segment.rows)
        for name in curves.steps[segment.zone]:
            target = "sor" if name == "SORW" else CURVES[name].role if name in CURVES else None
            values = curves.values[name]
            errors = {}
            if target in measured.core:
                depth, core = measured.core[target]
                at_plugs = log_at(depth, dataset.depth[rows], np.where(in_zone, values[rows], np.nan))
                errors["core"] = target_error(target, at_plugs, core)
            if name.startswith("SWH_") and (net := _net(curves, segment.zone, segment.rows)) is not None:
                errors |= {other: (values - log)[net] for other, log in logs.items()}
            if name == "S_CO2" and "S_CO2_PVT" in curves.values:
                errors["S_CO2_PVT"] = (values - curves.values["S_CO2_PVT"])[segment.rows]
            if name == "SW_THINBED" and "SW_CLAWS" in curves.values:
                errors["SW_CLAWS"] = (values - curves.values["SW_CLAWS"] + 0 * curves.values.get("RT_SAND", 0))[
                    segment.rows
                ]
            unit = "decades" if is_scored_in_decades(target or "") else "v/v"
            place = {"well": well, "zone": segment.zone or WHOLE_WELL, "curve": name}
            found += [{**place, "against": other, **score(error), "unit": unit} for other, error in errors.items()]
    return [row for row in found if row["n"]]


def _log_saturations(curves: Curves) -> dict[str, Vector]:
    found = {name: curves.values[name] for name in SW_CURVES if name in curves.values and name.startswith("SW_")}
    found.pop("SW_CLAWS", None)
    columns = curves.dataset.columns.own_only()
    if any(name.startswith("SWH_") for name in curves.units) and columns.has("sw"):
        try:
            found[columns.reading("sw").column.name] = columns.numbers("sw")
        except InputError as error:
            curves.notes.add(f"the file's own Sw is not compared: {error}")
    return found


def _net(curves: Curves, zone: str, rows: Vector) -> Vector | None:
    """The rows that pass the cut-offs, since a log's Sw means little in shale."""
    chain, evaluation, passes = curves.plan.chains[zone], Evaluation(rows), np.ones(len(rows), dtype=bool)
    try:
        for name, test in NET_WHEN.items():
            if cutoff := chain.optional(f"{name}_cutoff"):
                passes &= test(evaluation.column(chain.step(name)), evaluation.column(cutoff))
    except (Missing, InputError):
        return None
    return rows[passes]


def well_test_rows(curves: Curves, well: str, measured: Measured) -> list[dict[str, Any]]:
    """Mean permeability of the net rock in each tested interval."""
    if not measured.tests:
        return []
    dataset, found = curves.dataset, []
    try:
        extent, k = (
            extent_of(curves.plan)[0],
            curves.values["PERM"] if "PERM" in curves.values else curves.plan.values("k"),
        )
    except Missing as missing:
        raise dataset.columns.error(f"comparing with well tests needs {missing}") from None
    nets = [_net(curves, segment.zone, segment.rows) for owner, segment in curves.segments if owner == well]
    net = np.concatenate([np.empty(0, dtype=int), *(rows for rows in nets if rows is not None)])
    size = units.factor(dataset.depth_unit, "length")
    for top, base, tested in measured.tests:
        rows = net[(dataset.depth[net] >= top) & (dataset.depth[net] < base) & np.isfinite(k[net])]
        sums = ZoneSums(1)
        sums.add(extent[rows], {"phi": np.ones((len(rows), 1)), "k": k[rows, None]})
        means = {key: float(values[0]) for key, values in sums.result().items() if key.startswith("k_")}
        place = {"well": well, "top": top / size, "base": base / size, "net": float(np.nansum(extent[rows])) / size}
        ratio = means["k_arithmetic"] / tested if tested > 0 else None
        found.append({**place, "depth_unit": dataset.depth_unit, "k_test": tested, **means, "ratio": ratio})
    return found
