"""A fit's crossplot with its bands, and its residuals."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, to_hex
from matplotlib.figure import Figure

from coretie.plots.classes import class_plot
from coretie.plots.fit_axes import FitAxes, ShownAxis, scale_axes, shown
from coretie.plots.panels import panels
from coretie.plots.style import BLUE, COLOURS, GREY, INK, MARKERS, RED, legend, log_scale, new_figure
from transforms.arrays import Vector, distinct, texts
from transforms.equations import capillary, trends
from transforms.errors import InputError
from transforms.record import Group, Transform


def crossplot(transform: Transform) -> Figure:
    if not transform.samples:
        raise InputError(f"{transform.ref} has no samples to plot, since its coefficients were given")
    if transform.gives_groups_of:
        return class_plot(transform)
    if len(transform.groups) > len(COLOURS):
        return panels([transform])
    if any("plugs" in group.details for group in transform.groups.values()):
        return _capillary_figure(transform)
    figure, view = new_figure(9.6, 4.3), FitAxes(transform)
    main, side = figure.subplots(1, 2, width_ratios=(1.5, 1))
    medians = view.medians(transform.used())
    for place, (name, group) in enumerate(transform.groups.items()):
        colour = COLOURS[place % len(COLOURS)] if transform.by else INK
        own = view.medians(transform.used(name)) | {axis.name: medians[axis.name] for axis in view.model.x[1:]}
        view.line(main, group, view.along(group.ranges[view.x.axis.name], own), colour)
        for number, (label, rows) in enumerate(_series(transform, name), place):
            style = {"color": COLOURS[number % len(COLOURS)], "marker": MARKERS[number % len(MARKERS)]}
            _points(main, side, view, group, rows, medians, label, style)
    _mark_left_out(main, view, medians)
    view.finish(main)
    main.set_title(
        transform.model.formula.partition(";")[0]
        + (f"\nsamples moved to {held}" if (held := view.held(medians)) else "")
    )
    legend(main)
    _finish_residuals(side, transform, view.x)
    return figure


def _series(transform: Transform, group: str) -> list[tuple[str, Vector]]:
    used = transform.used(group)
    labels = transform.sample_column("well") if "well" in transform.samples else texts("", len(used))
    if transform.by or len(distinct(labels[used])) < 2:
        return [(f"{group if transform.by else 'used'} ({used.sum()})", used)]
    return [
        (f"{well or 'no well'} ({np.sum(used & (labels == well))})", used & (labels == well))
        for well in dict.fromkeys(labels[used])
    ]


def _points(
    main: Axes,
    side: Axes,
    view: FitAxes,
    group: Group,
    rows: Vector,
    medians: dict[str, float],
    label: str,
    style: dict[str, str],
) -> None:
    transform, values = view.transform, view.transform.sample_values(rows)
    moved = view.moved(values, group, medians)
    x = view.x.of(moved)
    residuals = view.model.response(values) - view.model.fitted(values, group.values)
    is_limit = transform.sample_column("limit")[rows] != "" if "limit" in transform.samples else np.zeros(len(x), bool)
    size = 22 if transform.used().sum() < 100 else 9
    for axes, (across, up) in ((main, view.at(moved)), (side, (x, residuals))):
        axes.scatter(
            across[~is_limit], up[~is_limit], size, style["color"], marker=style["marker"], alpha=0.7, lw=0, label=label
        )
        if is_limit.any():
            axes.scatter(
                across[is_limit], up[is_limit], 30, "none", marker="v", edgecolors=INK, label="below detection"
            )
    if transform.options.get("errors") != "plug":
        names = (
            transform.sample_column("sample")
            if "sample" in transform.samples
            else "line " + transform.sample_column("line")
        )
        for entry in group.details.get("influential", ())[:4]:
            for row in np.flatnonzero(names[rows] == entry["sample"])[:1]:
                side.annotate(
                    entry["sample"], (x[row], residuals[row]), (4, 3), textcoords="offset points", fontsize=7.5
                )


def _mark_left_out(axes: Axes, view: FitAxes, medians: dict[str, float]) -> None:
    """Only the samples that the user took out; those of other zones would bury the fit."""
    transform = view.transform
    rows = np.array([reason.startswith("excluded") for reason in transform.samples["reason"]])
    if rows.any():
        values = view.moved(transform.sample_values(rows), next(iter(transform.groups.values())), medians)
        axes.scatter(*view.at(values), 34, INK, marker="x", lw=1.2, label=f"excluded ({rows.sum()})")


def _finish_residuals(axes: Axes, transform: Transform, x: ShownAxis) -> None:
    axis = transform.model.y
    unit = "decades" if axis.log else transform.units.get(axis.name) or "-"
    axes.axhline(0, color=INK, lw=1)
    axes.set(xlabel=x.label, ylabel=f"Measured less fitted ({unit})", title="Residuals")
    scale_axes(axes, x)


def _capillary_figure(transform: Transform) -> Figure:
    """For each group: the curves, the two trends with K, and the residuals."""
    figure, view = new_figure(9.6, 5.6 * len(transform.groups)), FitAxes(transform)
    parts = figure.subfigures(len(transform.groups), squeeze=False)[:, 0]
    for part, (name, group) in zip(parts, transform.groups.items(), strict=True):
        axes = part.subplot_mosaic([["curves", key] for key in ("pe", "swirr", "residuals")], width_ratios=(1.5, 1))
        values = transform.sample_values(transform.used(name))
        norm = LogNorm(values["k"].min() / 1.01, values["k"].max() * 1.01)
        points = axes["curves"].scatter(*view.at(values), 20 if group.n < 500 else 5, values["k"], norm=norm, lw=0)
        bar = part.colorbar(
            points, ax=axes["curves"], label=f"Permeability ({transform.units['k']})", pad=0.01, aspect=40
        )
        log_scale(bar.ax, "y")
        has_trend = bool(np.isfinite(list(group.values.values())).all())
        if has_trend:
            for place, k in enumerate(
                np.unique(np.quantile(np.unique(values["k"]), (0.1, 0.5, 0.9), method="nearest"))
            ):
                along = view.along(group.ranges["pc"], {"pc": 1, "sw": 1, "k": k})
                view.line(
                    axes["curves"], group, along, to_hex(colormaps["viridis"](norm(k))), f"K = {k:.4g}", place == 1
                )
            residuals = values["sw"] - view.model.fitted(values, group.values)
            axes["residuals"].scatter(view.x.of(values), residuals, 6, values["k"], norm=norm, lw=0)
        else:
            own = {key: entry["value"] for key, entry in group.details["plugs"][0]["params"].items()}
            pc = np.geomspace(values["pc"].min(), values["pc"].max(), 200)
            axes["curves"].plot(*view.at({"pc": pc, "sw": capillary.brooks_corey(pc, **own)}), color=INK)
            axes["residuals"].scatter(
                view.x.of(values), values["sw"] - capillary.brooks_corey(values["pc"], **own), 12, BLUE
            )
        view.finish(axes["curves"])
        axes["curves"].set_title(
            f"{transform.by} {name}" if transform.by else "Sw = Swirr + (1 − Swirr) min(1, Pe/Pc)^λ"
        )
        legend(axes["curves"])
        _trends(axes["pe"], axes["swirr"], view, group, has_trend)
        _finish_residuals(axes["residuals"], transform, view.x)
        axes["residuals"].set(title="", ylabel="Residual Sw (v/v)")
    return figure


def _trends(entry: Axes, irreducible: Axes, view: FitAxes, group: Group, has_trend: bool) -> None:
    k_axis, params = shown(view.transform, view.model.x[1]), group.values
    plugs = [plug for plug in group.details["plugs"] if "params" in plug]
    grid = np.geomspace(min(group.ranges["k"]), max(group.ranges["k"]), 100)
    lines = {
        "pe": trends.log_log_line(grid, params["pe_a"], params["pe_b"]),
        "swirr": np.clip(trends.log_line(grid, params["swirr_a"], params["swirr_b"]), 0, 1),
    }
    for axes, name, scale in ((entry, "pe", view.x.scale), (irreducible, "swirr", 1.0)):
        for status, colour, label in (("fitted", BLUE, "a plug's own curve"), ("at-bound", RED, "at its bound")):
            own = [
                (plug["k"] * k_axis.scale, plug["params"][name]["value"] * scale)
                for plug in plugs
                if plug["params"][name]["status"] == status
            ]
            if own:
                axes.scatter(
                    [k for k, _ in own],
                    [y for _, y in own],
                    s=14,
                    color=colour,
                    label=label if name == "pe" or status != "fitted" else None,
                )
        if has_trend:
            axes.plot(grid * k_axis.scale, lines[name] * scale, color=GREY, lw=1.5, zorder=0.9)
        axes.set_xlabel(k_axis.label)
        scale_axes(axes, k_axis)
        legend(axes)
    entry.set_ylabel("Pe (" + view.x.label.rpartition("(")[2])
    irreducible.set_ylabel("Swirr (v/v)")
    log_scale(entry, "y")
