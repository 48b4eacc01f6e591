"""What the names in a condition or a formula mean in a Plan's data."""

import re

import numpy as np

from coretie.samples.inputs import is_curve
from coretie.samples.plan import Plan
from transforms import units
from transforms.arrays import Vector
from transforms.chain.steps import Missing
from transforms.errors import unknown
from transforms.expression import Expression
from transforms.roles import ROLES, role


def holds(plan: Plan, condition: str) -> tuple[Vector, Vector]:
    """Where it is true, and where undecided. A fraction that is compared with a number above 1 is in percent."""

    def lookup(name: str) -> Vector:
        beside = re.findall(
            rf"\b{re.escape(name)}\s*[<>=!]+\s*(\d*\.?\d+)|(\d*\.?\d+)\s*[<>=!]+\s*{re.escape(name)}\b", condition
        )
        if name not in ROLES or role(name).dimension != "fraction" or not beside:
            return named(plan, name)
        in_percent = max(float(after or before) for after, before in beside) > 1
        plan.notes.add(f"in '{condition}', {name} is taken in percent" * in_percent)
        return np.round(100 * _computed(plan, name), 10) if in_percent else _computed(plan, name)

    return Expression(condition, lookup).holds()


def _computed(plan: Plan, name: str) -> Vector:
    try:
        return plan.values(name)
    except Missing as missing:
        raise plan.dataset.columns.error(f"a condition needs {missing}") from None


def named(plan: Plan, name: str) -> Vector:
    """A name in a condition: a column in its own unit, or else a role in its standard one."""
    columns = plan.dataset.columns
    exact = next((column for column in plan.dataset.table.columns if column.name == name), None)
    if (name in ROLES and role(name).dimension == "text") or (
        not exact and name not in ROLES and columns.lookup(name) and columns.find("x", name)[0].is_text
    ):
        if (labels := plan.labels(name)) is None:
            raise columns.error(f"a condition uses {name}, which the data does not give")
        return labels
    if exact and exact.is_text:
        return exact.labels()
    if exact or (name not in ROLES and plan.roles.exists(name)):
        own = plan.roles.own_units(name)
        if (own.role and units.factor(own.unit, role(own.role).dimension) != 1) or (
            name in ROLES and role(name).dimension == "length"
        ):
            plan.notes.add(f"in conditions {name} is the column as the file has it, in {own.unit or 'its own unit'}")
        return own.values
    if name not in ROLES and not is_curve(name):
        known = [*(column.name for column in columns.table.columns), *ROLES]
        raise columns.error(f"{unknown('name', name, known)} Text goes in quotes: '{name}'")
    values = _computed(plan, name)
    unit = plan.roles.origins.get(name, {}).get("unit")
    if unit and role(name).dimension in units.DIMENSIONS and units.factor(unit, role(name).dimension) != 1:
        plan.notes.add(f"in conditions {name} is in {role(name).unit}, though its column is in {unit}")
    return values
