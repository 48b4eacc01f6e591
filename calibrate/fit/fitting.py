"""From prepared samples to a Transform."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from calibrate.fit.derived import with_derived
from calibrate.fit.estimators import ESTIMATORS, SYNONYMS
from calibrate.fit.group_fit import GroupFit, Recipe
from calibrate.fit.solver import FitError
from calibrate.prepare.samples import Samples
from transforms import units
from transforms.arrays import distinct, plain, texts
from transforms.errors import InputError, counted, listing, unknown
from transforms.history import BELOW_DETECTION, reason
from transforms.kinds.model import Kind, Model
from transforms.record import ALL, Group, Transform
from transforms.roles import role

ERRORS = ("auto", "independent", "plug", "depth")


@dataclass(frozen=True)
class FitOptions:
    """How to fit. Every field has the meaning of the command line flag of the same name."""

    form: str | None = None
    method: str | None = None
    fix: Mapping[str, float] = field(default_factory=dict)
    free: Collection[str] = ()
    by: str | None = None
    errors: str = "auto"
    bootstrap: bool = False
    seed: int = 0
    preserve_mean: bool = False
    validate: bool = True
    units: Mapping[str, str] = field(default_factory=dict)


def choose_method(kind: Kind, method: str | None) -> str:
    own = {name for name in ("joint", "two-step") if name not in kind.methods}
    known = [name for name in ESTIMATORS if name not in own]
    chosen = SYNONYMS.get(method or "", method) or "ols"
    if chosen not in known:
        raise unknown("method", chosen, [*known, *SYNONYMS], of=kind.name)
    return kind.methods[0] if kind.methods and chosen in ("ols", "nls") else chosen


def equation_units(kind: Kind, model: Model, chosen: Mapping[str, str]) -> dict[str, str]:
    """The unit of each role in the equation: the standard one unless another is chosen."""
    found = {name: role(name).unit for name in model.roles}
    for given, unit in chosen.items():
        name = kind.pressure if kind.pressure and given in ("pc", "pe") else given
        if name not in found:
            raise unknown("role", name, found, of=kind.name)
        if (
            role(name).dimension != "any"
            and units.factor(unit, role(name).dimension) != 1
            and name not in kind.unit_roles
        ):
            raise InputError(f"the equation of {kind.name} holds only with {name} in {found[name] or 'no unit'}")
        found[name] = unit
    return found


def check_value(model: Model, name: str, value: float) -> None:
    parameter = model.parameter(name)
    if not math.isfinite(value) or not parameter.low <= value <= parameter.high or (parameter.log and value <= 0):
        allowed = "above 0" if parameter.log else f"a number between {parameter.low:g} and {parameter.high:g}"
        raise InputError(f"{name} cannot be {value:g}: it must be {allowed}")


def make_recipe(kind: Kind, model: Model, samples: Samples, options: FitOptions) -> Recipe:
    method = choose_method(kind, options.method)
    if ESTIMATORS[method].linear_only and model.guess:
        raise InputError(f"the method {method} is for straight lines, and this {kind.name} is not one")
    if options.errors not in ERRORS:
        raise unknown("kind of errors", options.errors, ERRORS)
    if options.preserve_mean and model.target != "k":
        raise InputError("only permeability has a mean to preserve")
    for name in options.free:
        if model.parameter(name).name in options.fix:
            raise InputError(f"{name} is both fixed and freed")
    fixed = {p.name: p.held for p in model.params if p.held is not None and p.name not in options.free} | dict(
        options.fix
    )
    for name, value in fixed.items():
        check_value(model, name, value)
    if len(fixed) == len(model.params):
        raise InputError("every parameter is fixed, so there is nothing to fit. Use define to store given coefficients")
    has_plugs = any(samples.labels["plug"])
    dependence = options.errors
    if dependence == "auto":
        dependence = "plug" if kind.by_plug and has_plugs else "depth" if samples.from_logs else "independent"
        dependence = "curve" if options.by == "plug" and kind.by_plug else dependence
    if method == "two-step":
        dependence = "plug"
    if not has_plugs and (dependence == "plug" or kind.methods):
        raise InputError("no column says which plug each point belongs to. Name it with --col plug=COLUMN")
    model = model.on_linear_scale() if method == "nls" else model
    return Recipe(
        kind, model, method, fixed, dependence, options.bootstrap, options.seed, options.preserve_mean, options.validate
    )


def screen(samples: Samples, recipe: Recipe, by: str | None) -> None:
    """Gives every row that cannot be fitted its reason."""
    model = recipe.model
    for name in (*model.roles, *ESTIMATORS[recipe.method].needs):
        samples.leave_out(~np.isfinite(samples.values[name]), reason("missing", role=name))
    if recipe.method != "censored":
        samples.leave_out(samples.censored, reason(BELOW_DETECTION, role=model.target))
    for name in model.positive:
        if name != model.target or recipe.method != "nls":
            samples.leave_out(samples.values[name] <= 0, reason("not-positive", role=name))
    if model.no_information:
        samples.leave_out(model.no_information[1](samples.values), reason("not-usable", why=model.no_information[0]))
    if model.target == "sor":
        samples.leave_out(samples.values["sor"] > samples.values["soi"], reason("not-usable", why="sor is above soi"))
    samples.leave_out(
        ~np.isfinite(model.response(samples.values)), reason("not-positive", role=model.y.label or model.y.name)
    )
    if recipe.dependence == "plug" or recipe.kind.methods:
        samples.leave_out(samples.labels["plug"] == "", reason("missing", role="plug"))
    if by:
        samples.leave_out(samples.labels["group"] == "", reason("missing", role=by))
    else:
        samples.labels["group"] = texts(ALL, len(samples))


def left_out(reasons: Collection[str]) -> str:
    return "; ".join(f"{count}: {text}" for text, count in Counter(filter(None, reasons)).most_common())


def fit_samples(kind: Kind, form: str, samples: Samples, options: FitOptions) -> Transform:
    """`samples` holds standard units, except for a regression, whose own units are in `options.units`."""
    model = kind.model(form, sum(name.startswith("x") for name in samples.values))
    recipe = make_recipe(kind, model, samples, options)
    blank = Transform(kind.name, form, {}, equation_units(kind, model, options.units), recipe.method, options.by)
    samples = replace(
        samples, values={**samples.values, **blank.in_own_units(samples.values)}, labels=dict(samples.labels)
    )
    screen(samples, recipe, options.by)
    if not samples.used.any():
        zones = f". The zones are {listing(named, 40)}" if (named := distinct(samples.labels["zone"])) else ""
        raise InputError(
            f"none of the {counted(len(samples), 'row')} can be fitted ({left_out(samples.labels['reason'])}){zones}"
        )
    groups: dict[str, Group] = {}
    warnings: list[str] = []
    names = distinct(samples.labels["group"][samples.used])
    others = f" (rows left out: {found})" if (found := left_out(samples.labels["reason"])) else ""
    for name in names:
        rows = samples.used & (samples.labels["group"] == name)
        prefix = f"{options.by} {name}: " if options.by else ""
        try:
            group_fit = GroupFit(recipe, samples.take(rows))
            groups[name] = group_fit.result()
            warnings += [prefix + text for text in group_fit.warnings]
        except FitError as error:
            if len(names) == 1:
                raise FitError(f"{prefix}{error}{others}") from error
            warnings.append(f"{prefix}not fitted: {error}")
            samples.leave_out(rows, reason("group-not-fitted", by=options.by))
    if not groups:
        raise FitError("; ".join(warnings) + others)
    warnings += _advice(recipe, samples, groups, all(role(name).dimension != "fraction" for name in options.units))
    recorded = {"fix": recipe.fixed, "errors": recipe.dependence, "bootstrap": options.bootstrap}
    recorded |= {"seed": options.seed} if options.bootstrap else {}
    recorded |= {"preserve_mean": True} if options.preserve_mean else {}
    correlated = [group for group in groups.values() if "depth_correlation" in group.details]
    scatter = max(correlated, key=lambda group: group.n).details["depth_correlation"] if correlated else {}
    return replace(
        blank,
        groups=with_derived(model, groups),
        scatter=scatter,
        options=plain(recorded),
        samples=samples.to_columns(),
        warnings=warnings,
    )


def _advice(recipe: Recipe, samples: Samples, groups: Mapping[str, Group], is_standard: bool) -> list[str]:
    warnings = []
    if below := int(np.sum(samples.labels["cause"] == BELOW_DETECTION)):
        warnings.append(f"left out as below detection: {counted(below, 'sample')}; --method censored uses them")
    if recipe.kind.water_when_zero and not recipe.model.guess:
        wet = int(np.sum(samples.values["sw"][samples.used] >= 1))
        if wet:
            warnings.append(f"{counted(wet, 'sample')} at Sw = 1 bend the line; --where 'sw < 1' leaves them out")
    if recipe.kind.by_plug and recipe.dependence == "independent" and not any(samples.labels["plug"]):
        warnings.append(
            "no plug column was found, so the errors take every point as independent; see --col plug=COLUMN"
        )
    for name, group in groups.items():
        if recipe.model.doubt and is_standard and (doubt := recipe.model.doubt(group.values)):
            warnings.append(str(doubt) if name == ALL else f"{name}: {doubt}")
        for parameter in recipe.kind.supplies:
            if parameter in group.params and not role(parameter).low <= group.values[parameter] <= role(parameter).high:
                warnings.append(
                    f"{parameter} = {group.values[parameter]:.4g} in {name} is not physical; check the columns"
                )
    return warnings
