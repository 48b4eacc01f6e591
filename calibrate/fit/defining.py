"""Transforms from published coefficients."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from calibrate.fit.derived import with_derived
from calibrate.fit.fitting import check_value, equation_units
from calibrate.fit.group_fit import with_interval
from transforms.errors import InputError, listing
from transforms.kinds import natures
from transforms.kinds.model import Kind, Model
from transforms.record import ALL, Estimate, Group, Transform
from transforms.roles import role
from transforms.units import Quantity, parse_quantity


def define_transform(
    kind: Kind,
    params: Mapping[str, str | float],
    form: str | None,
    units: Mapping[str, str],
    by: str,
    scatter: Mapping[str, float],
    correlations: Mapping[str, float],
) -> Transform:
    """Keys may start with `GROUP:`; those that do not hold for every group."""
    if not kind.can(natures.DEFINE):
        raise InputError(f"{kind.name} can only be fitted")
    names = {key.rpartition(":")[2] for key in params}
    predictors = sum(name[:1] == "b" and name[1:].isdigit() for name in names)
    fitting = [option for option, model in kind.forms.items() if names <= set(model.names)]
    form = kind.form_for(form or (fitting[0] if fitting else None))
    model = kind.model(form, predictors)
    group_names = list(dict.fromkeys(key.rpartition(":")[0] for key in params if ":" in key))
    groups = {}
    for name in group_names or [ALL]:
        typed = {key: parse_quantity(value) for key, value in _for_group(params, name).items()}
        rmse = _for_group(scatter, name).get("", np.nan)
        groups[name] = _group(kind, model, typed, float(rmse), _for_group(correlations, name))
    in_fractions = all(role(name).dimension != "fraction" for name in units)
    warnings = list(
        map(str, filter(None, (model.doubt(g.values) for g in groups.values() if model.doubt and in_fractions)))
    )
    if not correlations and any(np.count_nonzero(group.covariance or 0) > 1 for group in groups.values()):
        warnings.append(
            "the errors are taken as uncorrelated, which for an intercept and a slope gives bands that are too wide; "
            "give --correlation a,b=R if it is known"
        )
    return Transform(
        kind.name,
        form,
        with_derived(model, groups),
        equation_units(kind, model, units),
        "defined",
        by if group_names else None,
        warnings=warnings,
    )


def _for_group(entries: Mapping[str, Any], group: str) -> dict[str, Any]:
    parts = [(*key.rpartition(":")[::2], value) for key, value in entries.items()]
    return {name: value for scope in ("", group) for owner, name, value in parts if owner == scope}


def _group(
    kind: Kind, model: Model, typed: Mapping[str, Quantity], rmse: float, correlations: Mapping[str, float]
) -> Group:
    for name, quantity in typed.items():
        check_value(model, name, quantity.value)
        if quantity.unit:
            raise InputError(f"the parameter {name} takes no unit ('{quantity.unit}'). Use --unit ROLE=UNIT")
    if lacking := [entry.name for entry in model.params if entry.name not in typed and entry.held is None]:
        raise InputError(f"{model.formula} also needs --param for {listing(lacking)}")
    if rmse < 0:
        raise InputError(f"the scatter is a standard deviation and cannot be {rmse:g}")
    params = {
        entry.name: with_interval(model, entry.name, Estimate(given.value, given.error, status="defined"), np.nan)
        if (given := typed.get(entry.name))
        else Estimate(float(entry.held or 0), status="fixed")
        for entry in model.params
    }
    if varied := kind.scatter_in:
        size = params[varied].value * np.log(10) if model.parameter(varied).log else 1
        params[varied] = replace(params[varied], deviation=float(rmse * size))
    errors = np.nan_to_num([estimate.stderr for estimate in params.values()])
    matrix = np.eye(len(errors))
    for pair, value in correlations.items():
        index = [model.names.index(model.parameter(name.strip()).name) for name in pair.split(",")]
        if len(set(index)) != 2 or len(index) != 2:
            raise InputError(f"a correlation is between two parameters, as in a,b=-0.94, not '{pair}'")
        matrix[index[0], index[1]] = matrix[index[1], index[0]] = value
    if not np.isfinite(matrix).all() or np.linalg.eigvalsh(matrix)[0] < -1e-12:
        raise InputError("these correlations are impossible: each lies between -1 and 1, and they must agree")
    return Group(params, (matrix * np.outer(errors, errors)).tolist() if errors.any() else None, rmse=rmse)
