"""How often stated intervals hold the truth, on synthetic data: python -m benchmarks.coverage [TRIALS] [NAME...]"""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from multiprocessing import get_context

import numpy as np
import pandas as pd
from scipy import stats

import coretie
from benchmarks import further_scenarios, scenarios
from benchmarks.scenarios import FIELD
from calibrate.fit.fitting import FitOptions
from coretie.samples.gathering import Preparation
from coretie.samples.pooling import gather
from transforms.kinds import find_kind

SCENARIOS = scenarios.SCENARIOS | further_scenarios.SCENARIOS


def trial(name: str, seed: int, realizations: int = 400) -> dict[str, bool]:
    """Whether each 90% interval, and the zone's P90 to P10, holds the truth."""
    scenario = SCENARIOS[name]
    samples, zone, truth = scenario.draw(np.random.default_rng([list(SCENARIOS).index(name), seed]))
    source = coretie.Source(pd.DataFrame(samples), settings=FIELD, columns=scenario.columns)
    options = FitOptions(validate=False, **scenario.options)
    transform = gather(find_kind(scenario.kind), [source], Preparation(coretie.Store().get), options).fitted()
    group, held = transform.group(), {}
    for key, value in scenario.truth.items():
        found = group.params[key]
        miss = found.value * np.log(found.value / value) if transform.model.parameter(key).log else found.value - value
        held[key] = bool(abs(miss) <= stats.t.ppf(0.95, group.dof) * found.stderr)
    if zone:
        settings = FIELD | scenario.settings
        rows = coretie.apply(
            pd.DataFrame(zone), transform, settings=settings, realizations=realizations, seed=seed
        ).tables["summary"]
        low, high = (next(row[scenario.statistic] for row in rows if row["estimate"] == key) for key in ("P90", "P10"))
        held["zone"] = bool(low <= truth <= high)
    return held


def main(trials: int, names: list[str]) -> None:
    print("| kind | data | 90% intervals that hold the truth | zones within P90 to P10 |\n|---|---|---|---|")
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for name in names or SCENARIOS:
            shares = pd.DataFrame(pool.map(trial, repeat(name), range(trials), chunksize=25)).mean() * 100
            params = ", ".join(f"{key} {share:.1f}%" for key, share in shares.items() if key != "zone")
            zone = f"{shares['zone']:.1f}%" if "zone" in shares else ""
            print(f"| `{SCENARIOS[name].kind}` | {SCENARIOS[name].about} | {params} | {zone} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000, sys.argv[2:])
