"""Ranks candidate fits by their error on samples that they have not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from calibrate.fit import scores
from calibrate.fit.fitters import fitter_of
from calibrate.fit.fitting import FitOptions, make_recipe, screen
from calibrate.fit.recipe import Recipe
from calibrate.prepare.samples import Samples
from transforms.arrays import Values, Vector
from transforms.errors import InputError
from transforms.kinds import natures
from transforms.kinds.model import Kind, Model


@dataclass(frozen=True)
class Candidate:
    """All candidates have the same rows. `scored_on` holds the inputs that it will be given when it is applied."""

    kind: Kind
    model: Model
    samples: Samples
    options: FitOptions
    scored_on: Values

    @property
    def is_fed_as_fitted(self) -> bool:
        return all(values is self.samples.values[name] for name, values in self.scored_on.items())


def held_out_scores(candidates: Sequence[Candidate]) -> list[dict[str, Any]]:
    """Each candidate's score on the rows that all of them can use, in the same folds and on one scale."""
    if len({candidate.model.target for candidate in candidates}) > 1:
        raise InputError(
            "only transforms that predict the same quantity can be ranked together", code="different-targets"
        )
    if not all(candidate.kind.can(natures.SCORE) for candidate in candidates):
        raise InputError("a classifier is not ranked; its fit gives its held-out accuracy", code="cannot-be-ranked")
    recipes, usable = [], []
    for candidate in candidates:
        samples = replace(candidate.samples, labels=dict(candidate.samples.labels))
        fitter = fitter_of(candidate.kind, candidate.model)
        recipes.append(make_recipe(candidate.kind, candidate.model, samples, candidate.options, fitter))
        screen(samples, recipes[-1], None)
        usable += [samples.used, *map(np.isfinite, candidate.scored_on.values())]
    common = np.all(usable, axis=0)
    if not common.any():
        raise InputError(
            "no row has the inputs of every candidate, so they cannot be compared on the same samples",
            code="no-common-rows",
        )
    return [
        _held_out_score(candidate, recipe, common) | {"method": recipe.method}
        for candidate, recipe in zip(candidates, recipes, strict=True)
    ]


def _held_out_score(candidate: Candidate, recipe: Recipe, rows: Vector) -> dict[str, Any]:
    scored_on = {name: values[rows] for name, values in candidate.scored_on.items()}
    try:
        group = fitter_of(candidate.kind, candidate.model)(recipe, candidate.samples.take(rows))
        score = group.held_out(group.solution().params, scored_on, in_target=True)
    except InputError as error:
        return _no_score(str(error))
    if not score:
        return _no_score("too few samples")
    failures = [fold["failure"] for fold in score["folds"] if "failure" in fold]
    return _no_score(failures[0]) if failures else score


def _no_score(failure: str) -> dict[str, Any]:
    return {**scores.score(np.array([])), "failure": failure}
