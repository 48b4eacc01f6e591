"""Capillary pressure curves fitted plug by plug, and the trends of their parameters with permeability."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, to_hex
from matplotlib.figure import Figure

from coretie.plots.fit_axes import FitAxes, scale_axes, shown
from coretie.plots.panels import needs_panels, panels
from coretie.plots.style import BLUE, GREY, INK, RED, legend, log_scale, new_figure
from transforms.arrays import Values
from transforms.equations import capillary, trends
from transforms.record import Group, Transform


def capillary_plot(transform: Transform) -> Figure:
    """For each group: the curves, the two trends with K, and the residuals."""
    if needs_panels(transform):
        return panels([transform])
    figure, view = new_figure(9.6, 5.6 * len(transform.groups)), FitAxes(transform)
    parts = figure.subfigures(len(transform.groups), squeeze=False)[:, 0]
    for part, (name, group) in zip(parts, transform.groups.items(), strict=True):
        axes = part.subplot_mosaic([["curves", key] for key in ("pe", "swirr", "residuals")], width_ratios=(1.5, 1))
        curves, residuals = axes["curves"], axes["residuals"]
        values = transform.sample_values(transform.used(name))
        norm = LogNorm(values["k"].min() / 1.01, values["k"].max() * 1.01)
        points = curves.scatter(*view.at(values), 20 if group.n < 500 else 5, values["k"], norm=norm, lw=0)
        bar = part.colorbar(points, ax=curves, label=f"Permeability ({transform.units['k']})", pad=0.01, aspect=40)
        log_scale(bar.ax, "y")
        if _has_trend(group):
            _typical_curves(curves, residuals, view, group, values, norm)
        else:
            _only_plug(curves, residuals, view, group, values)
        view.finish(curves)
        curves.set_title(f"{transform.by} {name}" if transform.by else "Sw = Swirr + (1 − Swirr) min(1, Pe/Pc)^λ")
        legend(curves)
        _trends(axes["pe"], axes["swirr"], view, group)
        view.finish_residuals(residuals)
        residuals.set(title="", ylabel="Residual Sw (v/v)")
    return figure


def _has_trend(group: Group) -> bool:
    return bool(np.isfinite(list(group.values.values())).all())


def _typical_curves(curves: Axes, residuals: Axes, view: FitAxes, group: Group, values: Values, norm: LogNorm) -> None:
    """At a low, a middling and a high permeability; only the middle one has its prediction band."""
    typical = np.unique(np.quantile(np.unique(values["k"]), (0.1, 0.5, 0.9), method="nearest"))
    for place, k in enumerate(typical):
        along = view.along(group.ranges["pc"], {"pc": 1, "sw": 1, "k": k})
        view.line(curves, group, along, to_hex(colormaps["viridis"](norm(k))), f"K = {k:.4g}", prediction=place == 1)
    misfit = values["sw"] - view.model.fitted(values, group.values)
    residuals.scatter(view.x.of(values), misfit, 6, values["k"], norm=norm, lw=0)


def _only_plug(curves: Axes, residuals: Axes, view: FitAxes, group: Group, values: Values) -> None:
    own = {key: entry["value"] for key, entry in group.details["plugs"][0]["params"].items()}
    pc = np.geomspace(values["pc"].min(), values["pc"].max(), 200)
    curves.plot(*view.at({"pc": pc, "sw": capillary.brooks_corey(pc, **own)}), color=INK)
    residuals.scatter(view.x.of(values), values["sw"] - capillary.brooks_corey(values["pc"], **own), 12, BLUE)


def _trends(entry: Axes, irreducible: Axes, view: FitAxes, group: Group) -> None:
    k_axis, params = shown(view.transform, view.model.x[1]), group.values
    plugs = [plug for plug in group.details["plugs"] if "params" in plug]
    grid = np.geomspace(min(group.ranges["k"]), max(group.ranges["k"]), 100)
    lines = {
        "pe": trends.log_log_line(grid, params["pe_a"], params["pe_b"]),
        "swirr": np.clip(trends.log_line(grid, params["swirr_a"], params["swirr_b"]), 0, 1),
    }
    sides = ((entry, "pe", view.x.scale, "a plug's own curve"), (irreducible, "swirr", 1.0, None))
    for axes, name, scale, fitted_label in sides:
        for status, colour, label in (("fitted", BLUE, fitted_label), ("at-bound", RED, "at its bound")):
            if own := [plug for plug in plugs if plug["params"][name]["status"] == status]:
                across = [plug["k"] * k_axis.scale for plug in own]
                up = [plug["params"][name]["value"] * scale for plug in own]
                axes.scatter(across, up, s=14, color=colour, label=label)
        if _has_trend(group):
            axes.plot(grid * k_axis.scale, lines[name] * scale, color=GREY, lw=1.5, zorder=0.9)
        axes.set_xlabel(k_axis.label)
        scale_axes(axes, k_axis)
        legend(axes)
    entry.set_ylabel(f"Pe ({view.x.unit})")
    irreducible.set_ylabel("Swirr (v/v)")
    log_scale(entry, "y")
