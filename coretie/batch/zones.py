"""Goes through a file's zones: best estimate, cases and realisations, for the bands and the zone statistics."""

from collections.abc import Iterator

import numpy as np

from coretie.batch.curves import Curves
from coretie.samples.plan import Plan
from transforms.arrays import Vector
from transforms.chain.evaluation import Segment
from transforms.chain.needs import VERTICAL_DEPTH, Missing, Need
from transforms.chain.steps import Step
from transforms.errors import InputError, listing
from transforms.notes import column, serious, setting, warning
from transforms.uncertainty.draws import error_sources, has_parameter_errors
from transforms.uncertainty.percentile_curves import percentile_curves
from transforms.uncertainty.percentiles import PERCENTILES
from transforms.volumetrics.propagation import (
    Sampling,
    Statistics,
    Summing,
    Sums,
    drawn_statistics,
    plan_summing,
    propagate,
    tornado,
)
from transforms.volumetrics.totals import BEST, DRAWN, ZoneResult, centre_means_of_k
from transforms.volumetrics.zone_sums import vertical_thickness

WHOLE_WELL = "all"
SUMMARY = "zone summary"
_NO_CUTOFFS = warning(
    "no-cutoffs", "no cutoff is set, so shale too counts as net and pay; set phi_cutoff, vsh_cutoff or sw_cutoff"
)
Carried = dict[tuple[str, str], Sums]  # by well and zone


def extent_of(plan: Plan) -> tuple[Vector, bool]:
    """What each row stands for: a cell's volume, or else a true vertical thickness. Raises Missing without either."""
    if (volume := plan.optional("volume")) is not None:
        return volume, True
    if plan.dataset.table.is_partial:
        raise Missing(Need("volume", (column("volume"), ", as a table of this size is taken for cells")))
    vertical = plan.optional("tvd")
    vertical = plan.optional("tvdss") if vertical is None else vertical
    if vertical is None:
        raise Missing(Need("tvd", ("true vertical depth: a TVD or TVDSS curve, or ", *VERTICAL_DEPTH.how)))
    depth = vertical if plan.dataset.depth_if_known is None else plan.dataset.depth
    extent = np.full(len(depth), np.nan)
    for rows in plan.dataset.wells.values():
        rows = rows[np.argsort(depth[rows], kind="stable")]
        extent[rows] = vertical_thickness(depth[rows], vertical[rows])
    return extent, False


def run_zones(curves: Curves, earlier: Carried | None = None) -> list[ZoneResult]:
    """Adds the bands to `curves`, and returns the statistics, which take in the sums of a table's earlier parts."""
    has_zones = any(segment.zone for _, segment in (curves.like or curves).segments)
    extent, steps = _extent_if_known(curves), curves.all_steps()
    results: list[ZoneResult] = []
    for well, segment in curves.segments:
        sums: Sums = {} if earlier is None else earlier.setdefault((well, segment.zone), {})
        summing, best = None, dict[str, dict[str, Vector]]()
        if extent and (segment.zone or not has_zones):
            summing, best = _best(curves, segment, sums, *extent)
        if curves.options.realizations:
            _add_bands(curves, segment, _sampling(curves, well))
        if extent and summing:
            steps += [step for own in summing.steps.values() for step in own.values()]
            results += _zone_results(curves, well, segment, summing, sums, best, is_cells=extent[1])
    if curves.options.realizations and not curves.like:
        _note_what_the_bands_hold(curves, steps)
    return results


def _sampling(curves: Curves, well: str) -> Sampling:
    options, dataset = curves.options, curves.dataset
    place = well or dataset.table.name
    return Sampling(options.realizations, options.seed, place, dataset.depth_if_known, dataset.table.part)


def _zone_results(
    curves: Curves, well: str, segment: Segment, summing: Summing, sums: Sums, best: Statistics, is_cells: bool
) -> Iterator[ZoneResult]:
    estimates, bars = {BEST: best}, {}
    for case in curves.options.cases:
        estimates[f"case {case.name}"] = propagate(segment, summing, sums, case.suffix, case.scenario(segment.zone))
    if curves.options.realizations:
        estimates[DRAWN] = drawn_statistics(segment, summing, sums, _sampling(curves, well))
        bars = tornado(segment, summing, sums, _sampling(curves, well))
    for curve in best:
        own = {name: statistics[curve] for name, statistics in estimates.items() if curve in statistics}
        centre_means_of_k(own)
        name = curves.plan.roles.origins.get("sw", {}).get("column", curve) if curve == "sw" else curve
        yield ZoneResult(well, segment.zone or WHOLE_WELL, name, own, is_cells, bars.get(curve, []))


def _note_what_the_bands_hold(curves: Curves, steps: list[Step]) -> None:
    exact = [name for name in curves.units if f"{name}_MID" not in curves.values and not curves.class_names(name)]
    if exact:
        text = f"no error is known for {listing(exact)}, so no band is given; state one, as in "
        curves.notes.add(warning("no-band", text, setting("rw", "0.05+-0.005"), curves=exact))
    if sources := [source.label for source in error_sources(steps)]:
        text = f"the bands hold these errors and no others: {listing(sources, 30)}"
        curves.notes.add(warning("errors-in-bands", text, sources=sources))


def _extent_if_known(curves: Curves) -> tuple[Vector, bool] | None:
    try:
        return extent_of(curves.plan)
    except (Missing, InputError) as cause:
        _skip_summary(curves, cause)
        return None


def _skip_summary(curves: Curves, cause: Missing | InputError) -> None:
    why = curves.skipped[SUMMARY] = cause.note.within("needs ") if isinstance(cause, Missing) else cause.note
    if any(key.endswith(("_cutoff", "area")) for key in curves.dataset.source.settings):
        curves.notes.add(warning("no-summary", "no zone summary: ", why))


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
        text = f"part of {segment.zone or 'the data'} has no {lacks}, and is left out of the summary"
        curves.notes.add(serious("summary-incomplete", text, zone=segment.zone))
    names = {name for steps in summing.steps.values() for name in steps}
    if "sw" in names and not cells and not any(name.endswith("_cutoff") for name in names):
        curves.notes.add(_NO_CUTOFFS)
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
        ref, groups = transform.ref, transform.groups.values()
        if transform.method == "defined":
            if not any(group.rmse > 0 for group in groups):
                curves.notes.add(
                    warning("no-scatter", f"{ref} states no scatter, so the bands leave that out", ref=ref)
                )
        elif has_parameter_errors(transform) and any(group.covariance is None for group in groups):
            text = f"{ref} has a fit without errors, so the bands that depend on it are missing"
            curves.notes.add(warning("no-errors", text, ref=ref))
