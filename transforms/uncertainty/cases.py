"""Named cases as deZabala and Gidman build them: shift parameters by their errors, rescale K in chosen zones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from transforms.arrays import Array, Vector
from transforms.chain.evaluation import Scenario
from transforms.chain.steps import Step
from transforms.errors import InputError
from transforms.record import Transform
from transforms.roles import role


@dataclass(frozen=True)
class Shift:
    transform: str  # its name or its kind; '' when the parameter is a setting with a stated error
    parameter: str
    count: float
    measure: str  # "stderr" or "deviation"

    def applies_to(self, transform: Transform) -> bool:
        return self.transform in (transform.name, transform.ref, transform.kind)


class Shifted(Scenario):
    """One case in one zone."""

    def __init__(self, shifts: Sequence[Shift], rescalings: Sequence[Callable[[Array], Array]]) -> None:
        self.shifts, self.rescalings = shifts, rescalings

    def params(self, transform: Transform) -> dict[str, Vector]:
        params = super().params(transform)
        for shift in (shift for shift in self.shifts if shift.applies_to(transform)):
            transform.model.parameter(shift.parameter)
            sizes = np.array([[getattr(g.params[shift.parameter], shift.measure)] for g in transform.groups.values()])
            if np.isnan(sizes).all():
                raise InputError(
                    f"{shift.parameter} of {transform.ref} has no {shift.measure} to be shifted by",
                    code="nothing-to-shift-by",
                    ref=transform.ref,
                )
            params[shift.parameter] = params[shift.parameter] + shift.count * sizes
        return params

    def adjust(self, step: Step, values: Array) -> Array:
        if step.name == "PERM" or (step.name == "k" and step.given):
            for rescale in self.rescalings:
                values = rescale(values)
        for shift in self.shifts:
            if not shift.transform and shift.parameter == step.name and step.error > 0:
                moved = step.usual.moved(values, shift.count) if step.usual else values + shift.count * step.error
                values = np.clip(moved, role(step.name).low, role(step.name).high)
        return values
