"""Brooks-Corey as deZabala and Gidman fit it: a curve for each plug, then the trends of their parameters with K."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibrate.fit.solver import FitError, Problem, Solution, least_squares, pseudo_inverse
from transforms.arrays import Vector, distinct
from transforms.errors import counted, listing
from transforms.kinds.capillary import PLUG_CURVE


@dataclass(frozen=True)
class PlugFit:
    name: str
    k: float
    count: int
    solution: Solution | None
    failure: str = ""

    def to_dict(self, fixed: Mapping[str, float]) -> dict[str, Any]:
        entry: dict[str, Any] = {"plug": self.name, "k": self.k, "n": self.count, "failure": self.failure}
        if solution := self.solution:
            free = [name for name in solution.params if name not in fixed]
            errors = (
                {}
                if solution.covariance is None
                else dict(zip(free, np.sqrt(np.diag(solution.covariance)), strict=True))
            )
            entry["rmse"] = float(np.sqrt(np.mean(solution.residuals**2)))
            entry["params"] = {
                name: {
                    "value": value,
                    "stderr": None if name in solution.at_bound else errors.get(name),
                    "status": "at-bound" if name in solution.at_bound else "fixed" if name in fixed else "fitted",
                }
                for name, value in solution.params.items()
            }
        return entry


def fit_plugs(problem: Problem, plugs: Vector) -> dict[str, PlugFit]:
    fixed = {name: value for name, value in problem.fixed.items() if name in PLUG_CURVE.names}
    fits = {}
    for name in distinct(plugs):
        values = problem.take(plugs == name).values
        k, count = float(np.median(values["k"])), len(values["k"])
        try:
            fits[name] = PlugFit(name, k, count, least_squares(Problem(PLUG_CURVE, values, fixed, linear=False)))
        except FitError as error:
            fits[name] = PlugFit(name, k, count, None, str(error))
    return fits


def plug_warnings(fits: list[PlugFit]) -> list[str]:
    warnings = [f"plug {fit.name} has no curve of its own: {fit.failure}" for fit in fits if fit.failure]
    warnings += [f"plug {fit.name}: {text}" for fit in fits if fit.solution for text in fit.solution.warnings]
    for name in PLUG_CURVE.names:
        bound = {fit.name: fit.solution.params[name] for fit in fits if fit.solution and name in fit.solution.at_bound}
        if bound:
            limits = " or ".join(f"{value:g}" for value in set(bound.values()))
            warnings.append(
                f"{name} is at its bound {limits}, and has no error, in the own curve of "
                f"{counted(len(bound), 'plug')}: {listing(bound)}"
            )
    return warnings


def two_step(problem: Problem, fits: list[PlugFit]) -> Solution:
    """The three regressions share their plugs, so their errors are correlated; the covariance keeps that."""
    curves = [(fit.k, fit.solution.params) for fit in fits if fit.solution and not fit.solution.warnings]
    log_k, one = np.log10([k for k, _ in curves]), np.ones(len(curves))
    trends = (
        (np.log10([params["pe"] for _, params in curves]), {"pe_a": one, "pe_b": log_k}),
        (np.array([params["swirr"] for _, params in curves]), {"swirr_a": one, "swirr_b": log_k}),
        (np.array([params["lam"] for _, params in curves]), {"lam": one}),
    )
    params, inverses, scatters = dict(problem.fixed), [], []
    for response, terms in trends:
        free = [name for name in terms if name not in problem.fixed]
        if len(curves) < max(len(free), 1):
            raise FitError(f"{counted(len(curves), 'plug')} with a curve cannot give a trend with K")
        if free:
            rest = response - sum(problem.fixed.get(name, 0) * term for name, term in terms.items())
            design = np.column_stack([terms[name] for name in free])
            inverse = pseudo_inverse(design, free)
            params |= dict(zip(free, (inverse @ rest).tolist(), strict=True))
            dof = len(curves) - len(free)
            inverses.append(inverse)
            scatters += [(rest - design @ inverse @ rest) / np.sqrt(dof) if dof else one * np.nan] * len(free)
    stacked, scatter = np.vstack(inverses), np.array(scatters)
    covariance = (stacked @ stacked.T) * (scatter @ scatter.T)
    params = {name: params[name] for name in problem.model.names}
    residuals = problem.residuals(params)
    design = problem.model.jacobian(problem.values, params, problem.free)
    rmse = float(np.sqrt(residuals @ residuals / max(len(residuals) - len(problem.free), 1)))
    return Solution(params, residuals, design, covariance if np.isfinite(covariance).all() else None, design * 0, rmse)
