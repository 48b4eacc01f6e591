"""Zone statistics as tables in the user's units, with totals and P90, P50, P10."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from coretie.batch.zones import BEST, DRAWN, ZoneResult
from transforms import units
from transforms.arrays import Vector, plain
from transforms.uncertainty.percentiles import percentiles
from transforms.volumetrics.zone_sums import STATISTICS, total

TOTAL = "Total"
ALL_WELLS = "All wells"


@dataclass(frozen=True)
class ShownUnits:
    """The units of a summary: metres and cubic metres, or feet and barrels."""

    length: str

    @classmethod
    def of(cls, depth_units: Iterable[str]) -> "ShownUnits":
        return cls("ft" if set(depth_units) == {"ft"} else "m")

    @property
    def volume(self) -> str:
        return "m3" if self.length == "m" else "bbl"

    def unit(self, statistic: str, is_cells: bool) -> tuple[str, float]:
        dimension = STATISTICS[statistic].dimension
        if dimension == "volume" or (dimension == "extent" and is_cells):
            return self.volume, units.factor(self.volume, "volume")
        if dimension == "extent":
            return self.length, units.factor(self.length, "length")
        return units.DIMENSIONS[dimension].standard, 1.0


def with_totals(zones: Sequence[ZoneResult]) -> list[ZoneResult]:
    """After each well's zones their total; after several wells the total of their oil."""
    results, totals = list[ZoneResult](), dict[str, list[ZoneResult]]()
    by_curve, by_well = dict[tuple[str, str], list[ZoneResult]](), dict[str, set[str]]()
    for zone in zones:
        by_curve.setdefault((zone.well, zone.curve), []).append(zone)
        by_well.setdefault(zone.well, set()).add(zone.zone)
    for (well, curve), own in by_curve.items():
        names = [zone.zone for zone in own]
        is_whole = by_well[well] <= set(names)
        totals.setdefault(curve, []).append(whole := _total(own, well, TOTAL if is_whole else " + ".join(names)))
        results += own + [whole] * (len(own) > 1)
    for wells in totals.values():
        covered = " + ".join(dict.fromkeys(part.zone for part in wells))
        is_everywhere = len(wells) == len(by_well)
        field = _total(wells, ALL_WELLS if is_everywhere else " + ".join(part.well for part in wells), covered)
        oil = {
            name: {key: found[key] for key in found if key.startswith("oil")} for name, found in field.estimates.items()
        }
        if len(wells) > 1 and oil[BEST]:
            results.append(replace(field, estimates=oil))
    return results


def _total(parts: Sequence[ZoneResult], well: str, zone: str) -> ZoneResult:
    names = dict.fromkeys(name for part in parts for name in part.estimates)
    estimates = {}
    for name in names:
        summed = total([part.estimates[BEST] | part.estimates.get(name, {}) for part in parts])
        estimates[name] = {
            key: values for key, values in summed.items() if any(key in part.estimates.get(name, {}) for part in parts)
        }
    return ZoneResult(well, zone, parts[0].curve, estimates, parts[0].is_cells)


def _estimates(zone: ZoneResult) -> Iterator[tuple[str, Mapping[str, float]]]:
    for name, statistics in zone.estimates.items():
        if name != DRAWN:
            yield name, {key: float(values[0]) for key, values in statistics.items()}
    spread = {key: _low_to_high_case(key, values) for key, values in zone.estimates.get(DRAWN, {}).items()}
    for place, name in enumerate(("P90", "P50", "P10") if spread else ()):
        yield name, {key: float(values[place]) for key, values in spread.items()}


def _low_to_high_case(statistic: str, values: Vector) -> Vector:
    # An average does not exist in a realisation without net rock; a few of those do not void the others.
    is_average = STATISTICS[statistic].dimension not in ("extent", "volume")
    known = values[np.isfinite(values)] if is_average and np.isfinite(values).mean() >= 0.9 else values
    return percentiles(known)[:: -1 if STATISTICS[statistic].low_case_is_high else 1]


def summary_rows(zones: Sequence[ZoneResult], shown: ShownUnits) -> list[dict[str, Any]]:
    results, rows = with_totals(zones), []
    present = [key for key in STATISTICS if any(key in zone.estimates[BEST] for zone in results)]
    for zone in results:
        for name, values in _estimates(zone):
            row: dict[str, Any] = {"well": zone.well, "zone": zone.zone, "curve": zone.curve, "estimate": name}
            row |= {key: values[key] / shown.unit(key, zone.is_cells)[1] if key in values else None for key in present}
            rows.append(row | {"extent_unit": shown.unit("gross", zone.is_cells)[0], "oil_unit": shown.volume})
    result: list[dict[str, Any]] = plain(rows)
    return result


def tornado_rows(zones: Sequence[ZoneResult], shown: ShownUnits) -> list[dict[str, Any]]:
    rows = []
    for zone in zones:
        for bar in zone.tornado:
            unit, size = shown.unit(bar["quantity"], zone.is_cells)
            numbers = {"best": zone.estimates[BEST][bar["quantity"]][0], "p90": bar["p90"], "p10": bar["p10"]}
            place = {"well": zone.well, "zone": zone.zone, "curve": zone.curve, "source": bar["source"]}
            scaled = {key: float(value / size) for key, value in numbers.items()}
            rows.append({**place, "quantity": bar["quantity"], "unit": unit, **scaled, "measure": bar["measure"]})
    return rows
