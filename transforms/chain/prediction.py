"""Into a transform's equation and out again: between standard units and reservoir fluids, and the fit's own."""

from functools import reduce

import numpy as np

from transforms.arrays import Array, Values
from transforms.record import Transform
from transforms.roles import role


def into_equation(transform: Transform, needs: Values) -> dict[str, Array]:
    values, pressure = dict(needs), transform.declaration.pressure
    if pressure in values and "tension" in transform.needs:
        values[pressure] = values[pressure] * (transform.tension / values["tension"])
    return transform.in_own_units(values)


def out_of_equation(transform: Transform, result: Array, needs: Values) -> Array:
    target = transform.model.target
    if (size := transform.unit_size(target)) != 1:
        result = result * size
    if transform.declaration.pressure == target and "tension" in transform.needs:
        result = result / (transform.tension / needs["tension"])
    if transform.declaration.water_when_zero:
        result = np.where(is_water(transform, needs), 1.0, result)
    return np.clip(result, role(target).low, role(target).high)


def is_water(transform: Transform, values: Values) -> Array:
    return reduce(
        np.logical_or,
        (values[name] <= 0 for name in transform.declaration.water_when_zero if name in values),
        np.False_,
    )


def is_beyond(x: Array, low: Array, high: Array) -> Array:
    """Outside a calibrated range. Its own ends, though rounded in a conversion, are inside."""
    return np.logical_or(x < low - 1e-9 * abs(low), x > high + 1e-9 * abs(high))
