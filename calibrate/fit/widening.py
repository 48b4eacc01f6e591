"""Widens a fit's errors for what its samples have in common: their well, and their neighbours along depth."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from calibrate.fit import dependence
from calibrate.fit.between_wells import WellMeans, kept_along_depth, kept_by_plugs, well_spread
from calibrate.fit.solver import FitError
from calibrate.fit.standard_errors import StandardErrors, with_reach
from transforms.arrays import Vector, plain
from transforms.notes import option, warning
from transforms.record import Group
from transforms.uncertainty.bands import reach
from transforms.well_spread import LEAST_WELLS, WellSpread


class Widening:
    """The standard errors of one well's plugs stay a spreadsheet's; intervals, bands and realisations do not."""

    def __init__(self, errors: StandardErrors) -> None:
        self.errors, self.recipe, self.solution, self.problem = errors, errors.recipe, errors.solution, errors.problem
        self.model = self.recipe.model
        self.wells = WellMeans.of(errors.samples.labels["well"], self.solution.residuals)
        self.along = errors.along
        if self.along and len(self.wells.names) >= LEAST_WELLS:
            self.along = (self.along[0], self.wells.along_depth(self.solution.design, self.along[0]))

    def of(self, group: Group) -> Group:
        """What it finds is added to the errors' details and notes."""
        if group.covariance is None or self.recipe.dependence == "curve":
            return group
        details, stored = self.errors.details, np.array(group.covariance)
        spread = self._spread(group)
        drawn = self._along_depth() or (stored, group.dof, self.errors.clusters)
        covariance, dof, clusters = drawn
        if spread and spread.covariance is not None:
            covariance = covariance * self.wells.share_within(clusters)
            stored = stored * self.wells.share_within(self.errors.clusters) + np.array(spread.covariance)
        if spread:
            details["wells"] = vars(spread)
        if spread and self.along and "depth_correlation" in details:
            details["depth_correlation"] = self.along[1]
        if np.array_equal(covariance, stored):
            return group
        details["within_wells"] = {"covariance": covariance.tolist(), "dof": dof}
        return self._with_intervals(replace(group, covariance=stored.tolist()), plain(details))

    def _spread(self, group: Group) -> WellSpread | None:
        if len(self.wells.names) < LEAST_WELLS and self.recipe.well_deviation is None:
            return None
        design = self.model.jacobian(self.problem.values, self.solution.params, self.model.names)
        design = design * [estimate.status == "fitted" for estimate in group.params.values()]
        if self.along:
            kept = kept_along_depth(self.wells, *self.along)
        else:
            kept = kept_by_plugs(self.wells, self.errors.clusters)
        pulls = None
        if self.solution.penalty is not None:
            pulls = np.zeros(design.T.shape)
            pulls[np.isin(self.model.names, self.problem.free)] = self.solution.pulls
        spread = well_spread(self.wells, design, kept, self.recipe.well_deviation, pulls)
        if spread and not (self.recipe.widens or spread.is_stated):
            return replace(spread, covariance=None)
        return spread

    def _along_depth(self) -> tuple[Vector, float, Vector] | None:
        """Of plugs that were taken as independent and are not: the covariance, its dof and its clusters."""
        if not self.along or self.recipe.is_serial:
            return None
        lag_one, chance = self.along[1].lag_one, 1 / np.sqrt(len(self.along[0]))
        found = None
        if self.recipe.widens and lag_one > 2 * chance:
            blocks, free = dependence.depth_blocks(*self.along), self.problem.free
            with suppress(FitError):
                covariance, dof = dependence.clustered(self.solution, free, blocks, self.along)
                index, full = [self.model.names.index(name) for name in free], np.zeros((len(self.model.names),) * 2)
                full[np.ix_(index, index)] = covariance
                found = (full, dof, blocks)
        if lag_one > max(0.3, 3 * chance):
            text = f"the residuals of neighbouring samples correlate at {lag_one:.2f}, so these errors are too small "
            text += "for the rock between and beyond them; "
            way = option("errors", "depth")
            end = " allows for it, as the intervals and ranges do already" if found else " allows for it"
            self.errors.notes.append(warning("correlated-residuals", text, way, end, correlation=lag_one))
        return found

    def _with_intervals(self, group: Group, details: dict[str, Any]) -> Group:
        assert group.covariance is not None
        widths = reach(replace(group, details=details), np.eye(len(group.params)), 0.95)
        params = dict(group.params)
        for place, (name, estimate) in enumerate(params.items()):
            if estimate.status == "fitted":
                stderr = float(np.sqrt(group.covariance[place][place]))
                params[name] = with_reach(self.model, name, replace(estimate, stderr=stderr), widths[place])
        return replace(group, params=params)
