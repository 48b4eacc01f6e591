"""Carries errors through the chain of one zone to its statistics, and finds what each source of error adds."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from transforms import limits
from transforms.arrays import Vector
from transforms.chain.evaluation import BEST, CHECKPOINT, Evaluation, Scenario, Segment, blocks
from transforms.chain.planning import Chain
from transforms.chain.steps import Step
from transforms.curves import SW_CURVES
from transforms.errors import InputError
from transforms.uncertainty.draws import Draws, ErrorSource, SampleDraws, error_sources
from transforms.uncertainty.percentiles import percentiles
from transforms.volumetrics.totals import DRAWN
from transforms.volumetrics.zone_sums import NET_WHEN, ROLES_SUMMED, ZoneSums

TORNADO_REALIZATIONS = 400
Statistics = dict[str, dict[str, Vector]]  # by Sw curve and statistic, a value for each realisation
Sums = dict[Hashable, ZoneSums]  # of one zone, kept while further rows of it may come


@dataclass(frozen=True)
class Sampling:
    realizations: int
    seed: int
    well: str
    depth: Vector | None
    part: int = 0  # of a table that is read in parts; each has its own scatter

    def for_samples(self, segment: Segment) -> SampleDraws:
        return SampleDraws(self.realizations, self.seed, f"{self.well}/{segment.zone}")

    def draws(self, segment: Segment, only: ErrorSource | None = None) -> Draws:
        size = min(self.realizations, TORNADO_REALIZATIONS) if only else self.realizations
        length = float(Evaluation(segment.rows[:1]).column(segment.chain.step("scatter_length"))[0])
        place = f"{self.well}/{segment.zone}"
        if self.part:
            place += f" {self.part}"
        return Draws(size, self.seed, place, self.depth, length, only)


@dataclass(frozen=True)
class Summing:
    """What a zone's statistics are made of: each row's thickness or volume, and the steps for each Sw curve."""

    extent: Vector
    steps: Mapping[str, Mapping[str, Step]]


def plan_summing(segment: Segment, curves: Mapping[str, Step], extent: Vector, cells: bool) -> Summing:
    """One set of statistics for each Sw curve. Raises Missing without porosity."""
    common = _common_steps(segment.chain, cells)
    if co2 := curves.get("S_CO2") or curves.get("S_CO2_PVT"):
        common["s_co2"] = co2
    saturations = {name: step for name, step in curves.items() if name in SW_CURVES}
    chosen = segment.chain.optional("sw")
    if chosen and any(step.given and (step.given.explicit or not saturations) for step in (chosen, *chosen.needs)):
        saturations["sw"] = chosen
    steps = {}
    for name, step in saturations.items():
        steps[name] = common | {"sw": step}
        if chosen and step in chosen.walk():
            steps[name]["sw"] = chosen  # the role's own step carries a stated error of sw
            if "SO_MOVABLE" in curves:
                steps[name]["so_movable"] = curves["SO_MOVABLE"]
    return Summing(extent, steps or {"": common})


def _common_steps(chain: Chain, cells: bool) -> dict[str, Step]:
    common = {"phi": chain.step("phi")}
    for name in ROLES_SUMMED:
        if (cells or name != "ntg") and (step := chain.optional(name)):
            common[name] = step
    if "vsh_cutoff" not in common:
        common.pop("vsh", None)
    for name in ("vsh", "k"):
        if f"{name}_cutoff" in common:
            common[name] = chain.step(name)
    if cells:
        common["area"] = Step("area", equation=lambda: 1.0)
    return common


def propagate(segment: Segment, summing: Summing, sums: Sums, key: Hashable, scenario: Scenario = BEST) -> Statistics:
    """Adds the segment's rows to the sums under `key`, and gives the statistics of all that these hold."""
    own = {curve: sums.setdefault((key, curve), ZoneSums(scenario.size)) for curve in summing.steps}
    varies = _varying(segment.rows, summing) if scenario.is_random else np.ones(len(segment.rows), dtype=bool)
    for rows, how in ((segment.rows[varies], scenario), (segment.rows[~varies], BEST)):
        for block in blocks(rows, how.size):
            CHECKPOINT.get()()
            evaluation = Evaluation(block, how)
            for curve, steps in summing.steps.items():
                own[curve].add(summing.extent[block], {role: evaluation.value(step) for role, step in steps.items()})
    return {curve: zone.result() for curve, zone in own.items()}


def _varying(rows: Vector, summing: Summing) -> Vector:
    """Where all that has an error is missing, every realisation is the best estimate."""
    best, varies = Evaluation(rows), np.zeros(len(rows), dtype=bool)
    for step in {step for steps in summing.steps.values() for step in steps.values() if error_sources([step])}:
        varies |= np.isfinite(best.column(step))
    return varies


def behind(statistic: str, steps: Mapping[str, Step]) -> dict[str, Step]:
    """The steps on which a statistic can depend."""
    wanted = {"s_co2" if statistic.endswith("co2") else statistic}
    if statistic.startswith("k_") or "k_cutoff" in steps:
        wanted.add("k")
    if statistic.startswith("oil"):
        wanted |= {"area", "bo"}
    if statistic.startswith(("oil", "hcpt", "pay")):
        wanted |= {"sw", "sw_cutoff"}
    optional = ("k", "s_co2", "so_movable", "area", "bo", "sw", "sw_cutoff")
    return {name: step for name, step in steps.items() if name in wanted or name not in optional}


def drawn_statistics(segment: Segment, summing: Summing, sums: Sums, sampling: Sampling) -> Statistics:
    """Only those that rest on a known error: equal P90 and P10 would claim that a statistic is exact."""
    uncertain = {name: steps for name, steps in summing.steps.items() if error_sources(list(steps.values()))}
    found = propagate(segment, Summing(summing.extent, uncertain), sums, DRAWN, sampling.draws(segment))
    return {
        curve: {
            name: values
            for name, values in statistics.items()
            if error_sources(list(behind(name, summing.steps[curve]).values()))
        }
        for curve, statistics in found.items()
    }


def net_rows(chain: Chain, rows: Vector) -> Vector:
    """Those that pass the cut-offs."""
    evaluation, passes = Evaluation(rows), np.ones(len(rows), dtype=bool)
    for name, test in NET_WHEN.items():
        if cutoff := chain.optional(f"{name}_cutoff"):
            passes &= test(evaluation.column(chain.step(name)), evaluation.column(cutoff))
    return rows[passes]


def tornado(segment: Segment, summing: Summing, sums: Sums, sampling: Sampling) -> dict[str, list[dict[str, object]]]:
    """For each Sw curve, the P90 and P10 of the oil when only one source varies, widest first."""
    bars: dict[str, list[dict[str, object]]] = {}
    for curve, steps in summing.steps.items():
        needed = behind("oil", steps)
        sources = error_sources(list(needed.values())) if "sw" in needed else []
        swings = []
        for source in sources:
            alone = Summing(summing.extent, {curve: needed})
            found = propagate(segment, alone, sums, source, sampling.draws(segment, source))[curve]
            quantity = "oil" if "oil" in found else "hcpt"
            low, _, high = percentiles(found[quantity]).tolist()
            if high - low > 1e-9 * abs(high):
                bar = {
                    "source": source.label,
                    "quantity": quantity,
                    "p90": low,
                    "p10": high,
                    "measure": source.measurement,
                }
                swings.append((high - low, bar))
        bars[curve] = [bar for _, bar in sorted(swings, key=lambda swing: -swing[0])]
    return bars


def check_realizations(count: int) -> None:
    limits.REALIZATIONS.check(count)
    if count and count < 10:
        raise InputError(
            f"realizations must be at least 10, not {count}. 1,000 is usual",
            code="too-few-realizations",
            given=str(count),
        )
