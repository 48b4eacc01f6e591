"""A small crossplot for each group, when there are too many for one."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from coretie.plots.fit_axes import FitAxes
from coretie.plots.style import BLUE, COLOURS, GREY, RED, new_figure
from transforms.record import Transform

PER_ROW = 6
MOST = 60


def needs_panels(transform: Transform) -> bool:
    return len(transform.groups) > len(COLOURS)


def panels(versions: Sequence[Transform]) -> Figure:
    """The samples are the last version's."""
    last = versions[-1]
    names, view = list(last.groups)[:MOST], FitAxes(last)
    height = -(-len(names) // PER_ROW)
    figure = new_figure(11, 0.8 + 1.7 * height)
    grid = figure.subplots(height, PER_ROW, sharex=True, sharey=True, squeeze=False).ravel()
    for axes, name in zip(grid, names, strict=False):
        medians = view.medians(last.used(name))
        across, up = view.at(view.moved(last.sample_values(last.used(name)), last.groups[name], medians))
        axes.scatter(across, up, 14, GREY, lw=0, zorder=3)
        for transform, colour in zip(versions[::-1], (BLUE, RED), strict=False):
            if (group := transform.groups.get(name)) and np.isfinite(list(group.values.values())).all():
                own = FitAxes(transform)
                along = own.along(group.ranges[own.x.axis.name], own.medians(transform.used(name)))
                own.line(axes, group, along, colour, f"{transform.ref} ({transform.form})", prediction=False)
        axes.set_title(f"{last.by} {name}", fontsize=8, pad=2)
        axes.tick_params(labelsize=7)
    for axes in grid[len(names) :]:
        axes.set_visible(False)
    view.finish(grid[0])
    figure.supxlabel(grid[0].get_xlabel(), fontsize=9)
    figure.supylabel(grid[0].get_ylabel(), fontsize=9)
    grid[0].set(xlabel="", ylabel="")
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
