import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import coretie
from calibrate.prepare.depth_shifts import Log, match_runs
from calibrate.prepare.log_tie import log_at, smoothed

DEPTH = np.arange(1000, 1100, 0.05)
OPERATOR = {"A": [1.6, 0, 0.6, 0.8, -0.2, 0, 0.2], "BT2": [0.6, -1.1, -1.4, -2.0]}


def beds(random):
    rock = gaussian_filter1d(random.standard_normal(len(DEPTH)), 5)
    return rock / rock.std()


def matched(random, shift, related=True):
    """Synthetic: plugs see the beds with noise, and the log sees them blurred."""
    rock, plugs = beds(random), np.arange(1040, 1058, 0.3)
    seen = gaussian_filter1d(rock if related else beds(random), 4) + 0.2 * random.standard_normal(len(DEPTH))
    core = np.interp(plugs + shift, DEPTH, rock) + 0.5 * random.standard_normal(len(plugs))
    return match_runs(np.full(len(plugs), "1", dtype=object), plugs, core, Log(DEPTH[::3], seen[::3], 1), {})[0]


def test_known_shifts_are_found():
    random = np.random.default_rng(0)
    found = [(shift, matched(random, shift)) for shift in random.uniform(-4, 4, 40)]
    assert sum(run.accepted for _, run in found) >= 36
    assert max(abs(run.shift - shift) for shift, run in found if run.accepted) < 0.2


@pytest.mark.slow
def test_unrelated_logs_are_seldom_accepted():
    random = np.random.default_rng(1)
    runs = [matched(random, 0, related=False) for _ in range(150)]
    assert sum(run.accepted for run in runs) <= 3
    assert all(run.shift == 0 and run.reason for run in runs if not run.accepted)


@pytest.mark.slow
def test_white_noise_is_seldom_accepted():
    random, plugs = np.random.default_rng(2), np.arange(1040, 1058, 0.3)
    labels = np.full(len(plugs), "1", dtype=object)
    logs = (Log(DEPTH[::3], random.standard_normal(len(DEPTH[::3]))) for _ in range(100))
    assert sum(match_runs(labels, plugs, random.standard_normal(len(plugs)), log, {})[0].accepted for log in logs) <= 2


def test_runs_are_kept_in_order():
    rock, plugs = beds(np.random.default_rng(3)), np.arange(1030, 1060, 0.3)
    labels = np.where(plugs < 1048, "1", "2").astype(object)
    core = np.interp(plugs + np.where(labels == "1", 3, -3), DEPTH, rock)
    upper, lower = match_runs(labels, plugs, core, Log(DEPTH, rock, 1), {})
    assert (upper.shift, lower.shift, lower.reason) == (3, 0, "its best shift would run into core 1")
    assert lower.outcome == "runs-into-neighbour"
    upper, lower = match_runs(labels, plugs, core, Log(DEPTH, rock, 1), {"2": -3})
    assert (upper.accepted, lower.shift) == (False, -3)


@pytest.mark.parametrize(("curve", "least"), [("RHOB", 7), ("PHIF", 7), ("NPHI", 0), ("DT", 0), ("GR", 0)])
def test_volve_against_the_operator(volve, curve, least):
    misses = []
    for well, shifts in OPERATOR.items():
        runs = coretie.match(
            volve / f"core/15-9-19-{well}_RCA.xls", volve / f"logs/15-9-19-{well}.las", curve
        ).to_dict()["runs"]
        misses += [abs(run["shift"] - shift) for run, shift in zip(runs, shifts, strict=True) if run["accepted"]]
    assert len(misses) >= least and max(misses, default=0) <= 0.6


def test_a_log_is_not_read_across_a_gap():
    depth, values = np.array([0, 0.2, 0.4, 0.6, 5, 5.2, 5.4]), np.array([0, 2, np.nan, 6, 50, 52, 54])
    wanted = np.array([-1, 0.1, 0.2, 0.3, 2, 5.1, 6])
    assert log_at(wanted, depth, values) == pytest.approx([np.nan, 1, 2, np.nan, np.nan, 51, np.nan], nan_ok=True)


def test_smoothing_halves_the_weight_at_half_the_resolution():
    assert smoothed(np.array([0, 0.3]), np.array([0, 3.0]), 0.6) == pytest.approx([1, 2])
    assert smoothed(np.array([0, 0.3]), np.array([1, 1000.0]), 0.6, geometric=True) == pytest.approx([10, 100])
