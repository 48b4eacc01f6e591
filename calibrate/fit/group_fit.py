"""Fits one group of samples, and works out its errors, diagnostics and held-out error."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from calibrate.fit import dependence, plug_curves, validation
from calibrate.fit.estimators import ESTIMATORS
from calibrate.fit.scores import target_error
from calibrate.fit.solver import FitError, Problem, Solution, first_guess
from calibrate.prepare.samples import Samples
from transforms.arrays import Values, Vector, distinct, plain
from transforms.errors import counted, listing
from transforms.kinds.model import Kind, Model
from transforms.record import Estimate, Group
from transforms.uncertainty.bands import bands, t_multiplier

MOST_REFITS = 60  # plugs; with more, the sandwich is as good as the jackknife


@dataclass(frozen=True)
class Recipe:
    """Everything about a fit but its samples."""

    kind: Kind
    model: Model
    method: str
    fixed: Mapping[str, float]
    dependence: str  # "independent", "plug", "depth", or "curve" for the successive points of a single plug
    bootstrap: bool = False
    seed: int = 0
    preserve_mean: bool = False
    validate: bool = True


class GroupFit:
    def __init__(self, recipe: Recipe, samples: Samples) -> None:
        self.recipe, self.samples, self.model = recipe, samples, recipe.model
        self.plugs = samples.plugs
        self.warnings: list[str] = []
        self.details: dict[str, Any] = {}
        values = {**samples.values, "censored": samples.censored}
        self.problem = Problem(self.model, values, recipe.fixed, not self.model.guess and recipe.method != "nls")
        has_curves = "two-step" in recipe.kind.methods
        self.plug_fits = plug_curves.fit_plugs(self.problem, self.plugs) if has_curves else {}
        self.correlation: dependence.DepthCorrelation | None = None

    def result(self) -> Group:
        if self.plug_fits:
            self.details["plugs"] = [fit.to_dict(self.recipe.fixed) for fit in self.plug_fits.values()]
            self.warnings += plug_curves.plug_warnings(list(self.plug_fits.values()))
            slopes_are_free = {"pe_b", "swirr_b"} - set(self.recipe.fixed)
            if len(self.plug_fits) == 1 and slopes_are_free:
                return self._single_plug()
        solution = self.solution()
        self.warnings += solution.warnings
        self.warnings += [
            f"{name} is at its bound {solution.params[name]:g}, so it has no error" for name in solution.at_bound
        ]
        self._measure_depth_correlation(solution)
        group = self._group(solution, *self._errors(solution))
        self._add_mean_ratio(solution)
        self._point_out_influential(solution)
        # Without the samples at a contact or at an entry pressure, nothing can be said of it.
        is_alone = self.recipe.kind.is_local and len(distinct(self.samples.labels["well"])) < 2
        if self.recipe.validate and not is_alone and self.recipe.dependence != "curve":
            self.details["validation"] = self.held_out(solution.params)
        factor = self.details["mean_ratio"] if self.recipe.preserve_mean else 1.0
        return replace(group, factor=factor, details=plain(self.details))

    def solution(self) -> Solution:
        return self._solve(np.arange(len(self.samples)), self.plugs, self._start())

    def held_out(
        self, start: Values | None = None, scored_on: Values | None = None, in_target: bool = False
    ) -> dict[str, Any] | None:
        """`scored_on` replaces the held-out rows' inputs, as when a fit to core porosity will be fed log porosity.

        Errors are on the scale of the fit, or with `in_target` on one that every model of this target shares.
        """
        scoring = replace(self.problem, values={**self.problem.values, **(scored_on or {})})

        def errors_of(train: Vector, test: Vector) -> tuple[Vector, Vector]:
            solution = self._solve(train, self.plugs[train], start)
            fitted = self._group(solution, solution.covariance, len(train) - len(self.problem.free), complete=False)
            held = scoring.take(test)
            band = bands(self.model, fitted, held.values, 0.8)
            error = np.where(held.values["censored"], np.nan, band.centre - held.response)
            inside = np.where(np.isnan(error + band.prediction), np.nan, np.abs(error) <= band.prediction)
            if in_target:
                predicted = self.model.to_target(band.centre, held.values)
                measured = np.where(held.values["censored"], np.nan, held.values[self.model.target])
                error = target_error(self.model.target, predicted, measured)
            return error, inside

        return validation.cross_validate(*validation.folds(self.samples, self.recipe.kind.by_plug), errors_of)

    def _solve(self, rows: Vector, plugs: Vector, start: Values | None) -> Solution:
        problem = replace(self.problem.take(rows), start=start)
        if self.recipe.method == "two-step":
            firsts = rows[np.sort(np.unique(plugs.astype(str), return_index=True)[1])]
            return plug_curves.two_step(problem, [self.plug_fits[name] for name in self.plugs[firsts]])
        return ESTIMATORS[self.recipe.method].solve(problem)

    def _start(self) -> Values | None:
        """A joint fit has local minima, so it is started from the better of two different guesses."""
        if not self.plug_fits or self.recipe.method == "two-step":
            return None
        starts, found = [first_guess(self.problem)], []
        try:
            starts.append(plug_curves.two_step(self.problem, list(self.plug_fits.values())).params)
        except FitError:
            return starts[0]
        for start in starts:
            try:
                found.append(ESTIMATORS["joint"].solve(replace(self.problem, start=start)))
            except FitError:
                continue
        return min(found, key=lambda solution: solution.rmse).params if found else starts[0]

    def _single_plug(self) -> Group:
        (fit,) = self.plug_fits.values()
        if not fit.solution:
            raise FitError(fit.failure)
        self.warnings.append(
            "there is no trend with K from one plug, so only its own curve is given. To apply it to all rock, "
            "use --fix pe_b=0 --fix swirr_b=0"
        )
        params = {name: Estimate(np.nan, status="undetermined") for name in self.model.names}
        lam = self.details["plugs"][0]["params"]["lam"]
        params["lam"] = Estimate(lam["value"], lam["stderr"] or np.nan, status=lam["status"])
        return Group(params, n=fit.count, rmse=fit.solution.rmse, ranges=self._ranges(), details=plain(self.details))

    @cached_property
    def _position(self) -> Vector:
        """Along the hole; the row number where there is no depth."""
        depth = self.samples.values.get("depth", np.array([np.nan]))
        known = np.isfinite(depth).all() and self.recipe.dependence != "curve"
        return dependence.along_hole(self.samples.labels["well"], depth if known else np.arange(len(self.samples)))

    def _measure_depth_correlation(self, solution: Solution) -> None:
        has_depth = np.isfinite(self.samples.values.get("depth", np.nan)).all()
        along = self.recipe.dependence in ("depth", "curve")
        if along or (has_depth and len(self.samples) >= 30 and self.recipe.dependence == "independent"):
            self.correlation = dependence.depth_correlation(solution.residuals, solution.design, self._position)
            if has_depth and self.recipe.dependence != "curve":
                self.details["depth_correlation"] = self.correlation
            if not along and self.correlation.lag_one > max(0.3, 3 / np.sqrt(len(self.samples))):
                self.warnings.append(
                    f"the residuals of neighbouring samples correlate at {self.correlation.lag_one:.2f}, so these "
                    "errors are too small for the rock between and beyond them; --errors depth allows for it"
                )

    def _errors(self, solution: Solution) -> tuple[Vector | None, float]:
        count, size = solution.design.shape
        if self.recipe.method == "two-step":
            count, size = sum(bool(fit.solution) for fit in self.plug_fits.values()), 2
        if solution.covariance is None:
            if not solution.warnings:
                self.warnings.append(
                    "there are no degrees of freedom left, so the fit has no errors; add samples or --fix"
                )
            return None, np.nan
        along, clusters = None, np.arange(len(self.samples))
        if self.recipe.dependence in ("depth", "curve") and self.correlation:
            along = (self._position, self.correlation)
            clusters = dependence.depth_blocks(*along)
        elif self.recipe.dependence == "plug":
            clusters = np.unique(self.plugs.astype(str), return_inverse=True)[1]
            if clusters.max() == 0:
                self.warnings.append("all points are of one plug, so the errors say nothing of how plugs differ")
                clusters = np.arange(len(self.samples))
        cluster_count = int(clusters.max()) + 1
        try:
            if self.recipe.bootstrap:
                return self._bootstrap(solution, clusters), max(1, min(cluster_count - 1, count - size))
            if along and (self.recipe.kind.is_local or self.recipe.dependence == "curve"):
                return dependence.modelled(solution, self.problem.free, *along), self._scatter_dof(
                    cluster_count, count - size
                )
            if self.recipe.method == "two-step" or (cluster_count == count and not along):
                return solution.covariance, count - size
            if self.model.guess and not along and 3 <= cluster_count <= size:
                return self._jackknife(solution, clusters), cluster_count - 2
            if cluster_count <= size:
                raise FitError(f"{counted(cluster_count, 'plug')} leave no degrees of freedom")
            self.details["clusters"] = cluster_count
            self.details["scatter_dof"] = self._scatter_dof(cluster_count, count - size)
            covariance, dof = dependence.clustered(solution, self.problem.free, clusters, along)
            if self.model.guess and not along and cluster_count <= MOST_REFITS:
                # The sandwich takes the curve as straight, which near an entry pressure makes it 13% too small.
                covariance = self._jackknife(solution, clusters)
            return covariance, dof
        except FitError as error:
            self.warnings.append(f"{error}, so the fit has no errors; --errors independent gives optimistic ones")
            return None, np.nan

    def _scatter_dof(self, clusters: int, most: int) -> float:
        if self.recipe.dependence == "plug" or not self.correlation or not self.correlation.length:
            return min(clusters - 1, most)
        kept = np.mean(np.exp(-2 * np.diff(np.sort(self._position)) / self.correlation.length))
        return float(max(2, most / (1 + 2 * self.correlation.share**2 * kept / max(1 - kept, 1e-9))))

    def _jackknife(self, solution: Solution, clusters: Vector) -> Vector:
        return self._by_refits(
            solution, lambda estimate: dependence.jackknife(lambda rows: estimate(rows, self.plugs[rows]), clusters)
        )

    def _bootstrap(self, solution: Solution, clusters: Vector) -> Vector:
        draws = dependence.BOOTSTRAP_DRAWS if self.problem.linear else dependence.BOOTSTRAP_DRAWS // 4
        return self._by_refits(
            solution, lambda estimate: dependence.bootstrap(estimate, clusters, self.recipe.seed, draws)
        )

    def _by_refits(
        self, solution: Solution, covariance_of: Callable[[Callable[[Vector, Vector], Vector]], Vector]
    ) -> Vector:
        logs = np.array([self.model.parameter(name).log for name in self.problem.free])

        def estimate(rows: Vector, draws: Vector) -> Vector:
            params = self._solve(rows, draws, solution.params).params
            found = np.array([params[name] for name in self.problem.free])
            return np.log(found, where=logs, out=found)

        scales = self.problem.scales(solution.params)
        return np.asarray(covariance_of(estimate) * np.outer(scales, scales))

    def _group(self, solution: Solution, covariance: Vector | None, dof: float, complete: bool = True) -> Group:
        names, full = self.model.names, None
        if covariance is not None:
            inside = np.array([name not in solution.at_bound for name in self.problem.free])
            full = np.zeros((len(names), len(names)))
            index = [names.index(name) for name in self.problem.free]
            full[np.ix_(index, index)] = (covariance + covariance.T) / 2 * np.outer(inside, inside)
        params = {}
        for i, (name, value) in enumerate(solution.params.items()):
            status = "fixed" if name in self.recipe.fixed else "at-bound" if name in solution.at_bound else "fitted"
            stderr = float(np.sqrt(full[i, i])) if full is not None and status == "fitted" else np.nan
            params[name] = with_interval(self.model, name, Estimate(value, stderr, status=status), dof)
        group = Group(params, None if full is None else full.tolist(), len(solution.residuals), dof, rmse=solution.rmse)
        if not complete:
            return group
        if varied := self.recipe.kind.scatter_in:
            lever = np.sqrt(np.mean(self.model.jacobian(self.problem.values, solution.params, [varied]) ** 2))
            params[varied] = replace(params[varied], deviation=float(solution.rmse / lever))
        return replace(group, params=params, r2=self._r2(solution), ranges=self._ranges())

    def _r2(self, solution: Solution) -> float:
        measured = ~self.samples.censored
        response, residuals = self.problem.response[measured], solution.residuals[measured]
        total = np.sum((response - response.mean()) ** 2)
        is_mean = len(self.model.params) == 1 and np.ptp(solution.design) < 1e-9
        if is_mean or not total > 1e-20 * np.sum(response**2) or np.isnan(solution.rmse):
            return np.nan
        return float(1 - residuals @ residuals / total)

    def _ranges(self) -> dict[str, list[float]]:
        columns = {axis.name: axis.of(self.samples.values) for axis in self.model.x}
        columns[self.model.target] = self.samples.values[self.model.target]
        return {name: [float(column.min()), float(column.max())] for name, column in columns.items()}

    def _add_mean_ratio(self, solution: Solution) -> None:
        if self.model.target == "k":
            predicted = self.model.predict(self.problem.values, solution.params)
            self.details["mean_ratio"] = float(self.samples.values["k"].mean() / predicted.mean())

    def _point_out_influential(self, solution: Solution) -> None:
        """Cook's distance: how far leaving a sample or a plug out would move the parameters, against their errors."""
        size = solution.design.shape[1]
        if solution.covariance is None or self.recipe.dependence in ("depth", "curve") or not solution.rmse > 1e-12:
            return
        by_plug = self.recipe.dependence == "plug" and len(distinct(self.plugs)) > size
        labels = self.samples.labels
        is_named = (labels["sample"] != "") & ((labels["sample"] != labels["plug"]) | (not self.recipe.kind.by_plug))
        names = self.plugs if by_plug else np.where(is_named, labels["sample"], "line " + labels["line"])
        member = np.unique(names.astype(str), return_inverse=True)[1] if by_plug else np.arange(len(names))
        basis, upper = np.linalg.qr(solution.design)
        moves, leverage = np.zeros((member.max() + 1, size)), np.zeros((member.max() + 1, size, size))
        np.add.at(moves, member, solution.influence @ upper.T)
        np.add.at(leverage, member, basis[:, :, None] * basis[:, None, :])
        shifts = np.linalg.solve(np.eye(size) * (1 + 1e-9) - leverage, moves[:, :, None])[:, :, 0]
        variance = np.sum(moves**2) / size if by_plug else solution.rmse**2
        distance = np.sum(shifts**2, axis=1) / (size * max(variance, 1e-300))
        limit = max(4 / len(distance), 0.05)
        first = np.unique(member, return_index=True)[1]
        found = [(names[first[i]], float(distance[i])) for i in np.argsort(-distance)[:10] if distance[i] > limit]
        self.details["influential"] = [{"sample": name, "cooks_distance": value} for name, value in found]
        if strong := [name for name, value in found if value > 0.5]:
            named = listing(
                name if name.startswith("line ") else f"{'plug' if by_plug else 'sample'} {name}" for name in strong
            )
            self.warnings.append(f"influential, and kept in the fit (Cook's distance above 0.5): {named}")


def with_interval(model: Model, name: str, estimate: Estimate, dof: float) -> Estimate:
    """Adds the 95% confidence interval, which for a positive factor is symmetric in its logarithm."""
    if np.isnan(estimate.stderr):
        return estimate
    reach = np.array([-1, 1]) * t_multiplier(0.95, dof) * estimate.stderr
    with np.errstate(over="ignore"):
        ends = estimate.value * np.exp(reach / estimate.value) if model.parameter(name).log else estimate.value + reach
    return replace(estimate, low=float(ends[0]), high=float(ends[1]))
