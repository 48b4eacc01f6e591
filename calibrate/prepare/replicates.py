"""Finds the rows that are measurements of one plug: by two methods, at several stresses, or repeated."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from transforms.arrays import Vector

SAME_DEPTH = 0.06  # m; a named plug's depth may be rounded differently from row to row
ALIKE = 0.35  # of the usual difference between neighbouring plugs
ALIKE_BY_CHANCE = 0.25  # the share of different plugs that are as alike, at most

Rows = list[int]


@dataclass(frozen=True)
class Clues:
    """What a table says of each row."""

    family: Sequence[tuple[Hashable, ...]]  # its well, core run and direction; a plug has but one of each
    names: Vector
    depth: Vector
    measured: Sequence[Vector]  # the quantities that were measured on the plug itself
    conditions: Sequence[Vector]  # labels such as the method or the stress


def repeated_plugs(clues: Clues) -> list[Rows]:
    """The rows of each plug that has several."""
    rows = range(len(clues.names))
    names, has_depth = _names_carried_down(clues), np.isfinite(clues.depth)
    plugs, namesakes = [], []
    for group in sharing((row for row in rows if names[row]), list(zip(clues.family, names, strict=True))):
        if has_depth[group].any():
            plugs += _at_each_depth(group, clues.depth)
        else:
            namesakes.append(group)
    place = list(zip(clues.family, np.round(clues.depth, 4).tolist(), strict=True))
    level = sharing((row for row in rows if has_depth[row] and not names[row]), place)
    # Numbering may restart and rounded depths coincide, so a name or a depth alone is not enough.
    plugs += _borne_out(namesakes, clues) + _borne_out(level, clues)
    if not plugs:
        # The names may only number the rows.
        level = sharing((row for row in rows if has_depth[row]), place)
        if _differ_in_a_condition(level, clues) and _are_alike(level, clues):
            return level
    return plugs


def plugs_across(clues: Clues, sources: Vector, is_likely: bool) -> bool:
    """Whether several sources hold the same plugs. Two wells may share names and depths, but not values too."""
    groups = [rows for rows in repeated_plugs(clues) if len(set(sources[rows].tolist())) > 1]
    return len(groups) > 2 and (is_likely or _are_alike(groups, clues))


def are_offset(groups: Sequence[Rows], clues: Clues) -> bool:
    """Whether, in some quantity, the plugs' last rows lie to one side of their first too often for mere repeats."""
    from scipy.special import bdtr

    first, last = np.array([(rows[0], rows[-1]) for rows in groups]).T
    for values in clues.measured:
        lower, higher = int(np.sum(values[last] < values[first])), int(np.sum(values[last] > values[first]))
        if lower + higher and bdtr(min(lower, higher), lower + higher, 0.5) < 5e-3:
            return True
    return False


def _names_carried_down(clues: Clues) -> list[str]:
    """A sheet may name a plug on its first row only. The next is then at the same depth, or in another condition."""
    names = [name.casefold() for name in clues.names.tolist()]
    for row in range(1, len(names)):
        if names[row] or clues.family[row] != clues.family[row - 1]:
            continue
        is_continued = np.isnan(clues.depth[row]) and any(own[row] != own[row - 1] for own in clues.conditions)
        if is_continued or clues.depth[row] == clues.depth[row - 1]:
            names[row] = names[row - 1]
    return names


def sharing(rows: Iterable[int], keys: Sequence[Hashable]) -> list[Rows]:
    groups: dict[Hashable, Rows] = {}
    for row in rows:
        groups.setdefault(keys[row], []).append(row)
    return [group for group in groups.values() if len(group) > 1]


def _at_each_depth(namesakes: Rows, depth: Vector) -> list[Rows]:
    """A row without a depth has that of the row before it."""
    plugs: dict[float, Rows] = {}
    level = next(depth[row] for row in namesakes if np.isfinite(depth[row]))
    for row in namesakes:
        if np.isfinite(depth[row]):
            level = next((known for known in plugs if abs(known - depth[row]) <= SAME_DEPTH), depth[row])
        plugs.setdefault(level, []).append(row)
    return [rows for rows in plugs.values() if len(rows) > 1]


def _borne_out(groups: list[Rows], clues: Clues) -> list[Rows]:
    if _differ_in_a_condition(groups, clues) or _are_alike(groups, clues):
        return groups
    if len(clues.measured) < 2:
        return []
    readings = list(zip(*(values.tolist() for values in clues.measured), strict=True))
    return [copies for group in groups for copies in sharing(group, readings)]


def share_told_apart(groups: Sequence[Rows], labels: Vector) -> float:
    """The share of the groups whose rows do not all have one label."""
    return float(np.mean([len(set(labels[rows].tolist())) > 1 for rows in groups]))


def _differ_in_a_condition(groups: list[Rows], clues: Clues) -> bool:
    return len(groups) > 2 and any(share_told_apart(groups, labels) >= 0.9 for labels in clues.conditions)


def _are_alike(groups: list[Rows], clues: Clues) -> bool:
    """Whether, in some quantity, a group's rows agree far better than neighbouring plugs do."""
    if not groups:
        return False
    from scipy.special import bdtrc

    one, other = np.array([pair for rows in groups for pair in pairwise(rows)]).T
    group_of = np.arange(len(clues.names))
    for rows in groups:
        group_of[rows] = rows[0]
    order = np.lexsort((group_of, clues.depth))
    for values in clues.measured:
        # Ranks put permeability and porosity on one footing.
        ranks = np.where(np.isfinite(values), np.searchsorted(np.sort(values), values), np.nan)
        between = np.abs(np.diff(ranks[order]))[np.diff(group_of[order]) != 0]
        within = np.abs(ranks[one] - ranks[other])
        between, within = between[np.isfinite(between)], within[np.isfinite(within)]
        if len(between) and len(within):
            alike = int(np.sum(within < ALIKE * np.median(between)))
            if alike >= len(within) / 2 and bdtrc(alike - 1, len(within), ALIKE_BY_CHANCE) < 1e-3:
                return True
    return False
