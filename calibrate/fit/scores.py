"""How far predictions lie from measurements."""

from typing import Any

import numpy as np

from transforms.arrays import Vector
from transforms.roles import role


def is_scored_in_decades(target: str) -> bool:
    return target in ("k", "k_whole", "pe", "ff", "ri", "rt")


def target_error(target: str, predicted: Vector, measured: Vector) -> Vector:
    """Prediction less measurement, with the prediction kept physical as it is when applied."""
    predicted = np.clip(predicted, role(target).low, role(target).high)
    with np.errstate(all="ignore"):
        return np.log10(predicted / measured) if is_scored_in_decades(target) else predicted - measured


def score(errors: Vector) -> dict[str, Any]:
    errors = errors[np.isfinite(errors)]
    if not len(errors):
        return {"n": 0, "rmse": None, "bias": None}
    return {"n": len(errors), "rmse": float(np.sqrt(np.mean(errors**2))), "bias": float(errors.mean())}
