"""Goes through a file's wells piece by piece: adds the bands, and adds each piece to its zones and to the total."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from coretie.batch import summary_notes
from coretie.batch.bands import add_bands, note_what_the_bands_hold, sampling_of
from coretie.batch.curves import Curves
from coretie.batch.extents import Extents
from transforms.arrays import Vector
from transforms.chain.evaluation import Evaluation, Segment
from transforms.chain.needs import Missing
from transforms.chain.steps import Step
from transforms.errors import InputError
from transforms.notes import serious, warning
from transforms.volumetrics.propagation import Summing, known_rows, net_rows, plan_summing, summed
from transforms.volumetrics.tally import PieceSums, WellTally
from transforms.volumetrics.totals import ZoneResult
from transforms.volumetrics.zone_sums import CUTOFFS
from transforms.volumetrics.zoning import narrowest, zones_of

WHOLE_WELL = "all"
SUMMARY = "zone summary"
_NO_CUTOFFS = warning(
    "no-cutoffs", "no cutoff is set, so shale too counts as net and pay; set phi_cutoff, vsh_cutoff or sw_cutoff"
)
Carried = dict[str, WellTally]


def run_zones(curves: Curves, earlier: Carried | None = None) -> list[ZoneResult]:
    """Adds the bands to `curves`, and returns the statistics, which take in the sums of a table's earlier parts."""
    summary = _Summary(curves)
    wells: Carried = {} if earlier is None else earlier
    to_come = Counter((well, zone) for well, segment in curves.segments for zone in summary.zones_summed(segment))
    for well, segment in curves.segments:
        if curves.options.realizations:
            add_bands(curves, segment, sampling_of(curves, well))
        zones = summary.zones_summed(segment)
        if zones and (piece := summary.of_piece(well, segment)):
            wells.setdefault(well, WellTally(well, summary.is_cells)).add(zones, piece)
        for zone in zones:
            to_come[well, zone] -= 1
            if earlier is None and not to_come[well, zone] and well in wells:
                wells[well].close(zone)
    results = [zone for tally in wells.values() for zone in tally.results()]
    if not curves.like:
        summary.finish(results)
    return results


class _Summary:
    def __init__(self, curves: Curves) -> None:
        self.curves, self.notes, self.dataset = curves, curves.notes, curves.dataset
        self.has_zones = any(segment.zone for _, segment in (curves.like or curves).segments)
        self.steps: list[Step] = curves.all_steps()
        self.zero_k: list[int] = []
        self.extents: Extents | None = None
        try:
            self.extents = Extents(curves.plan)
        except (Missing, InputError) as cause:
            self._skip(cause)

    @property
    def is_cells(self) -> bool:
        return bool(self.extents and self.extents.is_cells)

    def zones_summed(self, segment: Segment) -> list[str]:
        """The widest first."""
        if not self.has_zones:
            return [WHOLE_WELL]
        chosen = {zone.casefold() for zone in self.curves.options.zones}
        return [zone for zone in zones_of(segment.zone)[::-1] if not chosen or zone.casefold() in chosen]

    def _skip(self, cause: Missing | InputError) -> None:
        why = self.curves.skipped[SUMMARY] = cause.note.within("needs ") if isinstance(cause, Missing) else cause.note
        if any(key.endswith(("_cutoff", "area")) for key in self.dataset.source.settings):
            self.notes.add(warning("no-summary", "no zone summary: ", why))

    def of_piece(self, well: str, segment: Segment) -> dict[str, PieceSums]:
        """A fault in a column that only the summary needs does not stop the curves."""
        if not self.extents:
            return {}
        options = self.curves.options
        try:
            summing = plan_summing(segment, self.curves.steps[segment.zone], self.extents.values, self.is_cells)
            self.extents.count_once(well, segment.rows, lambda: self._known(segment, summing))
            self._record_cover(segment, summing)
        except (Missing, InputError) as cause:
            self._skip(cause)
            return {}
        names = {curve: self._name_of(curve, segment) for curve in summing.steps}
        if options.cover is not None:
            summing = _within_cover(summing, segment, {curve: options.cover.get(name) for curve, name in names.items()})
        cases = {f"case {case.name}": case.scenario(segment.zone) for case in options.cases}
        sampling = sampling_of(self.curves, well) if options.realizations else None
        found = summed(segment, summing, cases, sampling)
        self._note_piece(segment, summing)
        for curve, piece in found.items():
            piece.rests_on = dict(self._rests_on(segment, summing.steps[curve]))
        return {names[curve]: piece for curve, piece in found.items()}

    def _known(self, segment: Segment, summing: Summing) -> Vector:
        return np.asarray(np.any([known_rows(segment.rows, steps) for steps in summing.steps.values()], axis=0))

    def _record_cover(self, segment: Segment, summing: Summing) -> None:
        for curve, steps in summing.steps.items():
            known = known_rows(segment.rows, steps)
            rows = self.curves.known.setdefault(self._name_of(curve, segment), np.zeros(len(summing.extent), bool))
            rows[segment.rows] = known

    def _name_of(self, curve: str, segment: Segment) -> str:
        """The file's own Sw goes by its column's name."""
        return self._origin("sw", segment.chain.step("sw")) if curve == "sw" else curve

    def _origin(self, role: str, step: Step) -> str:
        if curve := next((own.curve for own in step.walk() if own.name == role and own.curve), None):
            return curve
        Evaluation(np.zeros(1, dtype=int)).value(step)  # a column's origin is recorded when it is loaded
        return str(self.curves.plan.roles.origins.get(role, {}).get("column", role))

    def _rests_on(self, segment: Segment, steps: Mapping[str, Step]) -> Iterator[tuple[str, str]]:
        yield "phi", self._origin("phi", steps["phi"])
        if co2 := steps.get("s_co2"):
            method = f"logs, {segment.chain.option('co2_method')}" if co2.name == "S_CO2" else "composition"
            yield "co2", f"{co2.name} ({method})"

    def _note_piece(self, segment: Segment, summing: Summing) -> None:
        steps = {name: step for own in summing.steps.values() for name, step in own.items()}
        if np.isnan(summing.extent[segment.rows]).any():
            zone, lacks = narrowest(segment.zone), "volume" if self.is_cells else "vertical depth"
            text = f"part of {zone or 'the data'} has no {lacks}, and is left out of the summary"
            self.notes.add(serious("summary-incomplete", text, zone=zone))
        if "sw" in steps and not self.is_cells and not steps.keys() & set(CUTOFFS):
            self.notes.add(_NO_CUTOFFS)
        if "sw" in steps and "gas_cap" not in steps and segment.chain.optional("goc"):
            self._note_unplaced_gas_cap(segment)
        if "k" in steps and (zero := segment.rows[Evaluation(segment.rows).column(steps["k"]) == 0]).size:
            self.zero_k += net_rows(segment.chain, zero).tolist()
        for step in dict.fromkeys(step for own in summing.steps.values() for step in own.values()):
            self.curves.plan.record(segment, step)
            self.steps.append(step)

    def _note_unplaced_gas_cap(self, segment: Segment) -> None:
        try:
            segment.chain.step("gas_cap")
        except Missing as missing:
            text = "oil and gas in place are not given, since placing the gas-oil contact needs "
            self.notes.add(warning("gas-cap-unplaced", text, missing))

    def finish(self, results: list[ZoneResult]) -> None:
        curves, unit = self.curves, self.dataset.depth_unit
        if not curves.units and not results:
            raise curves.nothing_computed()
        if set(curves.units) == {"TVDSS_CALC"} and not results and curves.options.wants_all:
            self.notes.add(warning("only-depths", curves.nothing_computed("no curve but TVDSS")))
        if curves.options.realizations:
            note_what_the_bands_hold(curves, self.steps)
        if not self.extents or self.dataset.table.is_partial:
            return
        if any(len(self.zones_summed(segment)) > 1 for _, segment in curves.segments):
            self.notes.add(summary_notes.OVERLAP)
        if self.zero_k:
            self.notes.add(summary_notes.zero_permeability(self.dataset.table.lines[self.zero_k]))
        self.notes.add(*self.extents.notes(unit), *summary_notes.unknown_rock(results, unit))
        for well in dict.fromkeys(zone.well for zone in results):
            zones = [zone.zone for zone in results if zone.well == well]
            self.notes.add(*summary_notes.partly_logged(curves.plan, well, zones))


def _within_cover(summing: Summing, segment: Segment, cover: Mapping[str, Vector | None]) -> Summing:
    """Without the curves that have none of the piece's rows."""
    kept = {curve: rows for curve, rows in cover.items() if rows is not None and rows[segment.rows].any()}
    return replace(summing, steps={curve: summing.steps[curve] for curve in kept}, cover=kept)
