"""The step by which a transform gives a curve or a role, with what it needs and what is to be said of it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from transforms import units
from transforms.arrays import Array
from transforms.chain.rules.rule import same
from transforms.chain.steps import Missing, Step
from transforms.errors import InputError, listing
from transforms.record import Transform
from transforms.roles import ROLES, role

if TYPE_CHECKING:
    from transforms.chain.planning import Chain

MERCURY_ONLY = 100  # bar; no porous plate, centrifuge or reservoir reaches this


def transform_step(chain: "Chain", name: str, transform: Transform) -> Step:
    kind = transform.declaration
    if all(np.isnan(list(group.values.values())).any() for group in transform.groups.values()):
        raise InputError(f"{transform.ref} cannot be applied, since some of its parameters are undetermined")
    field = transform.options.get("belongs_to")
    caveats = [f"{transform.ref} was published for {field}, and need not hold elsewhere"] if field else []
    step = _with_groups(chain, Step(name, transform=transform, caveat="".join(caveats)), transform)
    if name in transform.model.names:
        return step
    if kind.many_predictors:
        return replace(
            step, needs=tuple(_predictor(chain, transform, predictor) for predictor in transform.model.inputs)
        )
    names = transform.needs
    if transform.has_pressure and "tension" not in names:
        caveats.append(unknown_fluids(transform))
    needs = chain.steps(names)
    caveats += [_unlike_the_fit(chain, transform, *pair) for pair in zip(names, needs, strict=True)]
    step = replace(step, needs=needs, caveat="; ".join(filter(None, caveats)))
    if not kind.ignores_height(transform.form):
        return step
    caveat = f"{name} knows no transition zone, so it holds only high above the free water level"
    height = chain.optional("height")
    return (
        Step(name, (step, height), _wet_below_contact, caveat=caveat)
        if height
        else Step(name, (step,), same, caveat=caveat)
    )


def _with_groups(chain: "Chain", step: Step, transform: Transform) -> Step:
    """Groups come from a classifier in use, or else from the data, or else are computed."""
    if not (by := transform.by):
        return step
    for name, other in chain.suppliers.items():
        if other.gives_groups_of.casefold() == by.casefold():
            limits = {
                own.options.get("settings", {}).get(by.lower().replace("_class", "_limits"))
                for own in (transform, other)
            }
            if len(limits) > 1:
                raise InputError(
                    f"{transform.ref} and {other.ref} were fitted with different limits of {by}; refit one"
                )
            return replace(step, classes=_as_index(chain.step(name), other.class_numbers, transform))
    if (labels := chain.inputs.labels(by)) is not None:
        return replace(step, labels=labels)
    if by in ROLES and role(by).dimension == "number":
        if computed := chain.optional(by):
            key = by.replace("_class", "_limits")
            if key in ROLES and (
                fitted := transform.options.get("settings", {}).get(key, role(key).default)
            ) != chain.option(key):
                raise InputError(f'{transform.ref} was fitted with other classes. Give --set "{key}={fitted}"')
            return replace(step, classes=_as_index(computed, transform.class_numbers, transform))
        raise Missing(f"{by} (the groups of {transform.ref}; without core a rock-type transform gives it)")
    raise Missing(f"{by} (the groups of {transform.ref})")


def _as_index(classes: Step, numbers: Mapping[str, float], transform: Transform) -> Step:
    by_name = {name.casefold(): number for name, number in numbers.items()}
    wanted = [by_name.get(name.casefold(), math.nan) for name in transform.groups]

    def index(values: Array) -> Array:
        return np.select([values == number for number in wanted], list(range(len(wanted))), -1)

    return Step("group", (classes,), index)


def _predictor(chain: "Chain", transform: Transform, name: str) -> Step:
    """A regression's x: the column the user names, else the role that its fitted column had, else that column."""
    fitted, unit = transform.inputs.get(name, {}), transform.units[name]
    given = chain.inputs.predictor(name, fitted, unit)
    usual = fitted.get("role") or (fitted.get("column") if fitted.get("column") in ROLES else None)
    if given and given.curve:
        step, source = chain.step(given.curve), chain.unit(given.curve)
    elif not (given and given.explicit) and usual and (found := chain.optional(usual)):
        step, source = found, role(usual).unit
    elif given:
        return Step(name, given=given)
    else:
        raise Missing(f"{name} ({fitted.get('column') or 'the predictor'} of {transform.ref})")
    return Step(name, (step,), lambda values: units.convert(values, source, unit or source))


def _unlike_the_fit(chain: "Chain", transform: Transform, name: str, need: Step) -> str:
    """A transform that was fitted to a computed curve holds for that curve, computed that way."""
    fitted, feeding = transform.inputs.get(name, {}), need.transforms()
    if fitted.get("transforms") and fitted["transforms"] != [source.fingerprint for source in feeding]:
        now = listing(source.ref for source in feeding) or "the data"
        return f"{transform.ref} was fitted with {name} from another transform than {now}, which gives it here"
    is_computed = any(step.name == "VSH_CALC" for step in need.walk())
    if fitted.get("method") and is_computed and fitted["method"] != chain.option("vsh_method"):
        return f"{transform.ref} was fitted with vsh_method = {fitted['method']}, not {chain.option('vsh_method')}"
    return ""


def _wet_below_contact(sw: Array, height: Array) -> Array:
    return np.where(np.isnan(sw + height), np.nan, np.where(height > 0, sw, 1))


def unknown_fluids(transform: Transform) -> str:
    name = transform.declaration.pressure or ""
    highest = max(group.ranges.get(name, [0, 0])[1] for group in transform.groups.values()) * transform.unit_size(name)
    if highest > MERCURY_ONLY:
        raise InputError(
            f"{transform.ref} reaches {highest:.0f} bar, as only mercury does, and records no fluid system. "
            "Fit it again with --set fluids=mercury-air"
        )
    return f"{transform.ref} records no fluid system, so its pressures are taken as the reservoir's, unconverted"
