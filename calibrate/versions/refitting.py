"""Fits a stored version again from its own samples, and says where the two differ."""

from collections.abc import Iterator

import numpy as np

from calibrate.fit.fitters import fitted
from calibrate.fit.fitting import FitOptions
from calibrate.versions.pairing import standard_samples
from transforms.errors import InputError, listing
from transforms.record import Group, Transform

TOLERANCE = 1e-3  # of a coefficient's standard error, and of any other number's own size


def options_of(transform: Transform) -> FitOptions:
    recorded, model = transform.options, transform.model
    if "errors" not in recorded:  # its fitter takes no options
        return FitOptions(units=transform.units)
    return FitOptions(
        transform.form,
        transform.method,
        recorded["fix"],
        [entry.name for entry in model.params if entry.held is not None and entry.name not in recorded["fix"]],
        transform.by,
        recorded["errors"].replace("curve", "auto"),
        **{
            key: recorded[key]
            for key in ("bootstrap", "seed", "preserve_mean", "widens", "well_deviation", "monotonic")
            if key in recorded
        },
        validate=False,
        units=transform.units,
    )


def refitted(transform: Transform) -> Transform:
    return fitted(transform.declaration, transform.form, standard_samples(transform), options_of(transform))


def refit_differences(stored: Transform) -> list[str]:
    try:
        again = refitted(stored)
    except (InputError, KeyError) as error:
        return [f"its samples cannot be fitted again: {error}"]
    if set(stored.groups) != set(again.groups):
        return [f"its groups are {listing(stored.groups)}, and on refitting {listing(again.groups)}"]
    found = []
    for name, group in stored.groups.items():
        prefix = f"{name}: " if len(stored.groups) > 1 else ""
        found += [prefix + text for text in _differences(group, again.groups[name])]
    return found


def _differences(stored: Group, again: Group) -> Iterator[str]:
    numbers = {}  # each one's two values, and the scale on which they are judged
    for name, own in stored.params.items():
        scale = abs(own.value) if np.isnan(own.stderr) else own.stderr + 1e-5 * abs(own.value)
        numbers[name] = (own.value, again.params[name].value, scale)
        numbers[f"the error of {name}"] = (own.stderr, again.params[name].stderr, scale)
    for name in ("n", "dof", "rmse", "factor", "factor_with_scatter"):
        size = 1 if name == "n" else abs(getattr(stored, name)) + 1e-9
        numbers[name] = (getattr(stored, name), getattr(again, name), size)
    for name, ends in stored.ranges.items():
        for word, one, other in zip(("lowest", "highest"), ends, again.ranges.get(name, [np.nan] * 2), strict=True):
            numbers[f"the {word} {name}"] = (one, other, abs(one))
    for name, (one, other, scale) in numbers.items():
        if not (abs(one - other) <= TOLERANCE * scale or (np.isnan(one) and np.isnan(other))):
            yield f"{name} is {one:.7g}, and on refitting {other:.7g}"
    if stored.covariance is not None and again.covariance is not None:
        errors = np.sqrt(np.diag(stored.covariance)) + 1e-5 * np.abs(list(stored.values.values()))
        if (np.abs(np.subtract(stored.covariance, again.covariance)) > 3 * TOLERANCE * np.outer(errors, errors)).any():
            yield "the covariance differs"
