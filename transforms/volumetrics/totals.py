"""A zone's statistics as estimates, their totals over zones and wells, and their P90, P50 and P10."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from transforms.arrays import Array, Vector
from transforms.uncertainty.percentiles import percentiles
from transforms.volumetrics.zone_sums import STATISTICS

BEST, DRAWN = "best", "realizations"
TOTAL = "Total"
ALL_WELLS = "All wells"


@dataclass(frozen=True)
class ZoneResult:
    """One zone by one Sw curve. Each estimate (BEST, DRAWN or a case) has each statistic in standard units."""

    well: str
    zone: str
    curve: str
    estimates: dict[str, dict[str, Vector]]
    is_cells: bool
    tornado: list[dict[str, Any]] = field(default_factory=list)


def centre_means_of_k(estimates: dict[str, dict[str, Vector]]) -> None:
    """Lognormal scatter would raise the arithmetic mean far more than plugs bear out: in Volve 4.1 times, not 1.5."""
    for name in {"k_arithmetic", "k_harmonic"} & estimates.get(DRAWN, {}).keys():
        drawn = estimates[DRAWN][name]
        if (drawn > 0).any():
            estimates[DRAWN][name] = drawn * estimates[BEST][name] / np.median(drawn[drawn > 0])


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
        results += [*own, whole] if len(own) > 1 else own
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
        summed = _summed([part.estimates[BEST] | part.estimates.get(name, {}) for part in parts])
        estimates[name] = {
            key: values for key, values in summed.items() if any(key in part.estimates.get(name, {}) for part in parts)
        }
    return ZoneResult(well, zone, parts[0].curve, estimates, parts[0].is_cells)


def named_estimates(zone: ZoneResult) -> Iterator[tuple[str, Mapping[str, float]]]:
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


def _summed(zones: Sequence[Mapping[str, Vector]]) -> dict[str, Vector]:
    """Several zones as one, realisation by realisation. A zone without data adds to `unknown` only."""
    found: dict[str, Array] = {}
    for name, statistic in STATISTICS.items():
        if statistic.dimension in ("extent", "volume") and all(name in zone for zone in zones):
            parts = np.array(np.broadcast_arrays(*(zone[name] for zone in zones)))
            # What is net of CO2 in some zones only is not net of CO2.
            is_absent = np.isnan(parts).any(axis=0) if name.endswith("co2") else np.isnan(parts).all(axis=0)
            found[name] = np.where(is_absent, np.nan, np.nansum(parts, axis=0))
    for name in ("phi", "sw", "so_movable"):
        if all(name in zone for zone in zones):
            weights = [
                np.nan_to_num(z["net"] * (z["phi"] if name != "phi" else 1) * np.isfinite(z[name])) for z in zones
            ]
            with np.errstate(all="ignore"):
                found[name] = sum(w * np.nan_to_num(z[name]) for w, z in zip(weights, zones, strict=True)) / sum(
                    weights
                )
    return {name: found[name] for name in STATISTICS if name in found}
