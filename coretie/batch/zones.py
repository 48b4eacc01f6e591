"""Goes through a file's zones: best estimate, cases and realisations, for the bands and the zone statistics."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from coretie.batch.curves import Curves
from coretie.samples.plan import Plan
from transforms.arrays import Vector
from transforms.chain.evaluation import Segment
from transforms.chain.steps import Missing
from transforms.errors import InputError, listing
from transforms.uncertainty.draws import error_sources
from transforms.uncertainty.percentile_curves import percentile_curves
from transforms.uncertainty.percentiles import PERCENTILES
from transforms.volumetrics.propagation import (
    Sampling,
    Statistics,
    Summing,
    Sums,
    behind,
    plan_summing,
    propagate,
    tornado,
)
from transforms.volumetrics.zone_sums import vertical_thickness

BEST, DRAWN = "best", "realizations"
WHOLE_WELL = "all"
NO_CUTOFFS = "no cutoff is set, so shale too counts as net and pay; set phi_cutoff, vsh_cutoff or sw_cutoff"
Carried = dict[tuple[str, str], Sums]  # by well and zone


@dataclass(frozen=True)
class ZoneResult:
    """One zone by one Sw curve. Each estimate (BEST, DRAWN or a case) has each statistic in standard units."""

    well: str
    zone: str
    curve: str
    estimates: dict[str, dict[str, Vector]]
    is_cells: bool
    tornado: list[dict[str, Any]] = field(default_factory=list)


def extent_of(plan: Plan) -> tuple[Vector, bool]:
    """What each row stands for: a cell's volume, or else a true vertical thickness. Raises Missing without either."""
    if (volume := plan.optional("volume")) is not None:
        return volume, True
    if plan.dataset.table.is_partial:
        raise Missing("a volume column, as a table of this size is taken for cells")
    vertical = plan.optional("tvd")
    vertical = plan.optional("tvdss") if vertical is None else vertical
    if vertical is None:
        raise Missing("true vertical depth (a TVD or TVDSS curve, --survey, or --set vertical=true)")
    depth = vertical if plan.dataset.depth_if_known is None else plan.dataset.depth
    extent = np.full(len(depth), np.nan)
    for rows in plan.dataset.wells.values():
        rows = rows[np.argsort(depth[rows], kind="stable")]
        extent[rows] = vertical_thickness(depth[rows], vertical[rows])
    return extent, False


def run_zones(curves: Curves, earlier: Carried | None = None) -> list[ZoneResult]:
    """Adds the bands to `curves`, and returns the statistics, which take in the sums of a table's earlier parts."""
    options, notes, results = curves.options, curves.notes, []
    has_zones = any(segment.zone for _, segment in (curves.like or curves).segments)
    extent, steps = _extent_if_known(curves), curves.all_steps()
    for well, segment in curves.segments:
        is_summed = extent is not None and (bool(segment.zone) or not has_zones)
        sums: Sums = {} if earlier is None else earlier.setdefault((well, segment.zone), {})
        summing, best = _best(curves, segment, sums, *extent) if extent and is_summed else (None, {})
        estimates = {BEST: best}
        steps += [step for own in summing.steps.values() for step in own.values()] if summing else []
        for case in options.cases if summing else ():
            assert summing
            estimates[f"case {case.name}"] = propagate(segment, summing, sums, case.suffix, case.scenario(segment.zone))
        bars: dict[str, list[dict[str, Any]]] = {}
        if options.realizations:
            dataset = curves.dataset
            place = well or dataset.table.name
            sampling = Sampling(options.realizations, options.seed, place, dataset.depth_if_known, dataset.table.part)
            _add_bands(curves, segment, sampling)
            if summing:
                estimates[DRAWN] = _drawn_statistics(segment, summing, sums, sampling)
                bars = tornado(segment, summing, sums, sampling)
        for curve in best:
            own = {name: statistics[curve] for name, statistics in estimates.items() if curve in statistics}
            _centre_means_of_k(own)
            name = curves.plan.roles.origins.get("sw", {}).get("column", curve) if curve == "sw" else curve
            results.append(
                ZoneResult(well, segment.zone or WHOLE_WELL, name, own, bool(extent and extent[1]), bars.get(curve, []))
            )
    if options.realizations and not curves.like:
        if exact := [
            name for name in curves.units if f"{name}_MID" not in curves.values and not curves.class_names(name)
        ]:
            notes.add(
                f"no error is known for {listing(exact)}, so no band is given; state one, as in --set rw=0.05+-0.005"
            )
        if sources := error_sources(steps):
            notes.add(f"the bands hold these errors and no others: {listing((source.label for source in sources), 30)}")
    return results


def _centre_means_of_k(estimates: dict[str, dict[str, Vector]]) -> None:
    """Lognormal scatter would raise the arithmetic mean far more than plugs bear out: in Volve 4.1 times, not 1.5."""
    for name in {"k_arithmetic", "k_harmonic"} & estimates.get(DRAWN, {}).keys():
        drawn = estimates[DRAWN][name]
        if (drawn > 0).any():
            estimates[DRAWN][name] = drawn * estimates[BEST][name] / np.median(drawn[drawn > 0])


def _extent_if_known(curves: Curves) -> tuple[Vector, bool] | None:
    try:
        return extent_of(curves.plan)
    except (Missing, InputError) as cause:
        _skip_summary(curves, cause)
        return None


def _skip_summary(curves: Curves, cause: Exception) -> None:
    why = curves.skipped["zone summary"] = f"needs {cause}" if isinstance(cause, Missing) else str(cause)
    if any(key.endswith(("_cutoff", "area")) for key in curves.dataset.source.settings):
        curves.notes.add(f"no zone summary: {why}")


def _best(
    curves: Curves, segment: Segment, sums: Sums, extent: Vector, cells: bool
) -> tuple[Summing | None, Statistics]:
    """A fault in a column that only the summary needs does not stop the curves."""
    try:
        summing = plan_summing(segment, curves.steps[segment.zone], extent, cells)
        statistics = propagate(segment, summing, sums, BEST)
    except (Missing, InputError) as cause:
        _skip_summary(curves, cause)
        return None, {}
    if np.isnan(extent[segment.rows]).any():
        lacks = "volume" if cells else "vertical depth"
        curves.notes.add(f"part of {segment.zone or 'the data'} has no {lacks}, and is left out of the summary")
    names = {name for steps in summing.steps.values() for name in steps}
    if "sw" in names and not cells and not any(name.endswith("_cutoff") for name in names):
        curves.notes.add(NO_CUTOFFS)
    for step in (step for steps in summing.steps.values() for step in steps.values()):
        curves.plan.record(segment, step)
    return summing, statistics


def _add_bands(curves: Curves, segment: Segment, sampling: Sampling) -> None:
    uncertain = curves.uncertain(segment.zone)
    found = percentile_curves(segment.rows, uncertain, sampling.for_samples(segment), curves.options.threads)
    for name, band in found.items():
        for key, values in zip(PERCENTILES, band.T, strict=True):
            curves.put(f"{name}_{key}", segment.rows, values)
    for transform in dict.fromkeys(transform for step in uncertain.values() for transform in step.transforms()):
        if transform.method not in ("defined", "logistic") and any(
            group.covariance is None for group in transform.groups.values()
        ):
            curves.notes.add(f"{transform.ref} has a fit without errors, so the bands that depend on it are missing")
        if transform.method == "defined" and not any(group.rmse > 0 for group in transform.groups.values()):
            curves.notes.add(f"{transform.ref} states no scatter, so the bands leave that out")


def _drawn_statistics(segment: Segment, summing: Summing, sums: Sums, sampling: Sampling) -> Statistics:
    uncertain = {name: steps for name, steps in summing.steps.items() if error_sources(list(steps.values()))}
    found = propagate(segment, Summing(summing.extent, uncertain), sums, DRAWN, sampling.draws(segment))
    # Equal P90 and P10 would claim that a statistic is exact when its errors are only unknown.
    return {
        curve: {
            name: values
            for name, values in statistics.items()
            if error_sources(list(behind(name, summing.steps[curve]).values()))
        }
        for curve, statistics in found.items()
    }
