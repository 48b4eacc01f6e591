"""Zone sums and averages, for the best estimate or for many realisations at once."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from transforms.arrays import Array, Vector
from transforms.volumetrics.median import WeightedMedian


@dataclass(frozen=True)
class Statistic:
    label: str
    dimension: str  # "extent" is a thickness in a well and a volume in a table of cells
    low_case_is_high: bool = False  # P90, the low case for oil, is this quantity's 90th percentile


STATISTICS = {
    "gross": Statistic("Gross", "extent"),
    "unknown": Statistic("Without data", "extent", True),
    "net": Statistic("Net", "extent"),
    "pay": Statistic("Pay", "extent"),
    "phi": Statistic("Porosity", "fraction"),
    "k_arithmetic": Statistic("K, arithmetic mean", "permeability"),
    "k_geometric": Statistic("K, geometric mean", "permeability"),
    "k_harmonic": Statistic("K, harmonic mean", "permeability"),
    "k_median": Statistic("K, median", "permeability"),
    "sw": Statistic("Sw", "fraction", True),
    "so_movable": Statistic("Movable oil", "fraction"),
    "s_co2": Statistic("S_CO2", "fraction", True),
    "hcpt": Statistic("Hydrocarbon pore thickness", "extent"),
    "hcpt_less_co2": Statistic("The same, less CO2", "extent"),
    "hcpt_gas": Statistic("The part of it in the gas cap", "extent"),
    "oil": Statistic("Oil in place", "volume"),
    "oil_less_co2": Statistic("The same, less CO2", "volume"),
}
ROLES_SUMMED = ("phi", "vsh", "k", "phi_cutoff", "vsh_cutoff", "k_cutoff", "sw_cutoff", "area", "bo", "ntg", "gas_cap")
NET_WHEN = {"phi": np.greater_equal, "vsh": np.less_equal, "k": np.greater_equal}


def vertical_thickness(depth: Vector, vertical: Vector) -> Vector:
    """The true vertical thickness that each sample stands for: half the way to each neighbour, but not across a gap."""
    if not np.isfinite(np.diff(depth)).any():
        return np.full(len(depth), np.nan)
    steps, drops = np.abs(np.diff(depth)), np.abs(np.diff(vertical))
    usual = np.nanmedian(steps)
    with np.errstate(all="ignore"):
        drops = np.where(steps > 5 * usual, drops * usual / steps, drops)
    above, below = np.append(np.nan, drops), np.append(drops, np.nan)
    return (np.where(np.isnan(above), below, above) + np.where(np.isnan(below), above, below)) / 2


class ZoneSums:
    """Takes a zone's rows block by block. Averages are over net rock; hydrocarbon is summed over pay."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.sums: dict[str, Vector] = defaultdict(lambda: np.zeros(size))
        self.median: WeightedMedian | None = None

    def add(self, extent: Vector, values: Mapping[str, Array]) -> None:
        """`values` holds those of ROLES_SUMMED, sw, s_co2 and so_movable that exist."""
        with np.errstate(all="ignore"):
            self._add(extent[:, None], values)

    def _sum(self, name: str, values: Array) -> None:
        self.sums[name] += np.where(np.isnan(values), 0, values).sum(axis=0)

    def _mean(self, name: str, weight: Array, values: Array) -> None:
        self._sum(name, np.where(weight > 0, weight * values, 0))
        self._sum(f"{name} weight", np.where(np.isnan(values), 0, weight))

    def _add(self, extent: Vector, values: Mapping[str, Array]) -> None:
        phi, sw = values["phi"], values.get("sw")
        fails, undecided = np.False_, np.isnan(phi)
        for name, passes in NET_WHEN.items():
            if f"{name}_cutoff" in values:
                absent = np.isnan(values[name])
                fails = fails | (~absent & ~passes(values[name], values[f"{name}_cutoff"]))
                undecided = undecided | absent
        net = extent * (~fails & ~undecided) * values.get("ntg", 1)
        undecided = undecided | np.isnan(values.get("ntg", 1)) | (np.isnan(sw) if sw is not None else False)
        self._sum("gross", extent)
        self._sum("unknown", extent * (undecided & ~fails))
        self._sum("judged", extent * (fails | ~np.isnan(phi)))
        self._sum("net", net)
        self._mean("phi", net, phi)
        if "k" in values:
            self._add_permeability(net, values["k"])
        for name in ("sw", "so_movable", "s_co2"):
            if name in values:
                self._mean(name, net * phi, values[name])
        if sw is not None:
            pay = net * (sw <= values.get("sw_cutoff", 1))
            self._sum("pay", pay * (sw < 1))
            self._add_hydrocarbon("", pay * phi * (1 - sw), values)
            if "s_co2" in values:
                self._add_hydrocarbon("_less_co2", pay * phi * np.maximum(1 - sw - values["s_co2"], 0), values)
                self._sum("hcpt without s_co2", pay * phi * (1 - sw) * np.isnan(values["s_co2"]))

    def _add_permeability(self, net: Array, k: Array) -> None:
        self._mean("k_arithmetic", net, k)
        self._mean("k_geometric", net, np.log(k))
        self._mean("k_harmonic", net, 1 / k)
        self.median = self.median or WeightedMedian(self.size)
        self.median.add(k, net)

    def _add_hydrocarbon(self, suffix: str, pores: Array, values: Mapping[str, Array]) -> None:
        self._sum(f"hcpt{suffix}", pores)
        if "gas_cap" in values and not suffix:
            self._sum("hcpt_gas", pores * values["gas_cap"])
        if "bo" in values and "area" in values:
            self._sum(f"oil{suffix}", pores * (1 - values.get("gas_cap", 0)) * values["area"] / values["bo"])

    def result(self) -> dict[str, Vector]:
        sums = dict(self.sums)
        with np.errstate(all="ignore"):
            found = {name: sums[name] / sums.get(f"{name} weight", 1) for name in STATISTICS if name in sums}
            if "k_geometric" in found:
                found["k_geometric"], found["k_harmonic"] = np.exp(found["k_geometric"]), 1 / found["k_harmonic"]
        if self.median:
            found["k_median"] = self.median.result()
        no_data = sums["unknown"] >= sums["gross"] * (1 - 1e-9)
        no_co2 = no_data | (sums.get("hcpt without s_co2", 0) > 0.01 * sums.get("hcpt", 0))
        absent = {"net": (sums["judged"] == 0) | (no_data & (sums["net"] == 0)), "pay": no_data, "hcpt": no_data}
        absent |= {"oil": no_data, "hcpt_gas": no_data, "hcpt_less_co2": no_co2, "oil_less_co2": no_co2}
        return {name: np.where(absent.get(name, False), np.nan, found[name]) for name in STATISTICS if name in found}
