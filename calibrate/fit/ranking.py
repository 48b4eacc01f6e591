"""Ranks candidate fits by their error on samples that they have not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from calibrate.fit import scores
from calibrate.fit.fitting import FitOptions, make_recipe, screen
from calibrate.fit.group_fit import GroupFit
from calibrate.prepare.samples import Samples
from transforms.arrays import Values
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
        raise InputError("only transforms that predict the same quantity can be ranked together")
    if not all(candidate.kind.can(natures.SCORE) for candidate in candidates):
        raise InputError("a classifier is not ranked; its fit gives its held-out accuracy")
    recipes, usable = [], []
    for candidate in candidates:
        samples = replace(candidate.samples, labels=dict(candidate.samples.labels))
        recipes.append(make_recipe(candidate.kind, candidate.model, samples, candidate.options))
        screen(samples, recipes[-1], None)
        usable += [samples.used, *map(np.isfinite, candidate.scored_on.values())]
    common = np.all(usable, axis=0)
    if not common.any():
        raise InputError("no row has the inputs of every candidate, so they cannot be compared on the same samples")
    found = []
    for candidate, recipe in zip(candidates, recipes, strict=True):
        scored_on = {name: values[common] for name, values in candidate.scored_on.items()}
        try:
            group = GroupFit(recipe, candidate.samples.take(common))
            score = group.held_out(group.solution().params, scored_on, in_target=True)
            failures = [fold["failure"] for fold in (score or {}).get("folds", ()) if "failure" in fold]
        except InputError as error:
            score, failures = None, [str(error)]
        if not score or failures:
            score = {**scores.score(np.array([])), "failure": failures[0] if failures else "too few samples"}
        found.append({**score, "method": recipe.method})
    return found
