"""The quick version of benchmarks/coverage.py. Its limits are three binomial deviations."""

import pandas as pd
import pytest

from benchmarks import further_scenarios, scenarios
from benchmarks.coverage import trial

TRIALS = 60


@pytest.fixture(scope="module")
def shares():
    names = [name for name in scenarios.SCENARIOS if name not in ("perm-unheeded", "bc", "bc-two-step")]
    return pd.DataFrame({name: pd.DataFrame(trial(name, seed, 100) for seed in range(TRIALS)).mean() for name in names})


@pytest.mark.slow
def test_intervals_and_ranges_hold_the_truth_as_often_as_they_say(shares):
    intervals, zones = shares.drop("zone").mean(), shares.loc["zone"].dropna()
    assert intervals.min() > 0.9 - 3 * (0.09 / TRIALS) ** 0.5, intervals
    assert zones.between(0.8 - 3 * (0.16 / TRIALS) ** 0.5, 0.8 + 3 * (0.16 / TRIALS) ** 0.5).all(), zones
    assert (intervals.mean(), zones.mean()) == (pytest.approx(0.9, abs=0.03), pytest.approx(0.8, abs=0.04))


@pytest.mark.slow
def test_the_further_kinds_together():
    held = [found for name in further_scenarios.SCENARIOS for seed in range(10) for found in trial(name, seed).values()]
    assert sum(held) / len(held) == pytest.approx(0.9, abs=0.06)


def test_intervals_hold_in_wells_that_differ():
    held = [trial(name, seed, between=1.0) for name in ("claws", "land", "m-trend") for seed in range(50)]
    assert pd.DataFrame(held).mean().mean() == pytest.approx(0.9, abs=0.06)
