"""A transform's own axes: its samples and its line with bands, in the units of the user's files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes

from coretie.plots.style import INK, log_scale
from transforms import units
from transforms.arrays import Values, Vector
from transforms.kinds.model import Axis
from transforms.record import Group, Transform
from transforms.roles import role
from transforms.uncertainty.bands import bands


@dataclass(frozen=True)
class ShownAxis:
    axis: Axis
    label: str
    scale: float
    unit: str = ""

    def of(self, values: Values) -> Vector:
        with np.errstate(all="ignore"):
            found = np.asarray(self.axis.of(values) * self.scale, dtype=float)
        return np.where(np.isfinite(found) & ((found > 0) | (not self.axis.log)), found, np.nan)


def shown(transform: Transform, axis: Axis) -> ShownAxis:
    if axis.compute:
        return ShownAxis(axis, axis.label or axis.name, 1.0)
    entry, own, origin = role(axis.name), transform.units[axis.name], transform.inputs.get(axis.name, {})
    if entry.dimension == "any":
        return ShownAxis(axis, f"{origin.get('column', axis.name)} ({own or '-'})", 1.0)
    unit = origin.get("unit") or own
    if units.is_conductivity(unit):
        unit = own
    scale = units.factor(own, entry.dimension) / units.factor(unit, entry.dimension)
    label = entry.label
    source = origin.get("computed") or origin.get("column", "")
    if source.startswith("log.") or "computed" in origin:
        label += f", {source}"
    if scale == 1 and own:
        unit = own
    return ShownAxis(axis, f"{label} ({unit or '-'})", scale, unit or "-")


class FitAxes:
    """With several predictors, samples are moved along the fit to the others' medians, so that one line serves all."""

    def __init__(self, transform: Transform, along: int = 0) -> None:
        """`along` is the place of the predictor to plot against."""
        axes = transform.model.x
        self.transform = transform
        self.model = replace(transform.model, x=(axes[along], *axes[:along], *axes[along + 1 :]))
        self.x, self.y = shown(transform, self.model.x[0]), shown(transform, self.model.plotted or self.model.y)

    @property
    def is_sideways(self) -> bool:
        """The trade draws capillary pressure, height, depth and a Pickett plot's porosity up the page."""
        x, y = self.x.axis, self.y.axis
        if x.name == "phi" and x.log and y.name == "rt":
            return True
        return x.name in ("pc", "j", "height", "depth", "tvdss")

    def placed(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return (y, x) if self.is_sideways else (x, y)

    def at(self, values: Values) -> tuple[Vector, Vector]:
        return self.placed(self.x.of(values), self.y.of(values))

    def medians(self, rows: Vector) -> dict[str, float]:
        return {name: float(np.median(column)) for name, column in self.transform.sample_values(rows).items()}

    def held(self, medians: Values) -> str:
        others = [shown(self.transform, axis) for axis in self.model.x[1:]]
        others = [
            other
            for other in others
            if not self.transform.samples or np.ptp(other.of(self.transform.sample_values(self.transform.used()))) > 0
        ]
        return ", ".join(f"{other.label} = {float(other.of(medians)):.3g}" for other in others)

    def moved(self, values: Values, group: Group, medians: Values) -> Values:
        if len(self.model.x) == 1:
            return values
        there = {**values, **{axis.name: medians[axis.name] for axis in self.model.x[1:]}}
        with np.errstate(all="ignore"):
            residual = self.model.response(values) - self.model.fitted(values, group.values)
            return {
                **there,
                self.model.target: self.model.to_target(self.model.fitted(there, group.values) + residual, there),
            }

    def along(self, ends: Sequence[float], medians: Values) -> dict[str, Vector]:
        """Inputs that take the x axis from `low` to `high`; a computed axis is proportional to the first input."""
        axis, first = self.model.x[0], self.model.inputs[0]
        grid = (np.geomspace if axis.log else np.linspace)(ends[0], ends[1], 200)
        values = {name: np.full(len(grid), value) for name, value in medians.items()}
        if axis.compute:
            return values | {first: grid * medians[first] / axis.of(medians)}
        return values | {axis.name: grid}

    def curves(self, group: Group, values: Values) -> dict[str, tuple[Vector, Vector]]:
        """The line against x, and the lower and upper edges of its 95% confidence and 80% prediction bands."""

        def height(response: Vector) -> Vector:
            target, limits = self.model.to_target(response, values), role(self.model.target)
            size = self.transform.unit_size(self.model.target)
            is_free = self.model.y.log and self.model.target != "sw"
            physical = target if is_free else np.clip(target, limits.low / size, limits.high / size)
            return self.y.of({**values, self.model.target: physical})

        line, sample = bands(self.model, group, values, 0.95), bands(self.model, group, values, 0.8)
        return {
            "line": (self.x.of(values), height(line.centre)),
            "confidence": (height(line.centre - line.confidence), height(line.centre + line.confidence)),
            "prediction": (height(line.centre - sample.prediction), height(line.centre + sample.prediction)),
        }

    def line(
        self, axes: Axes, group: Group, values: Values, colour: str, label: str = "", prediction: bool = True
    ) -> None:
        curves, fill = self.curves(group, values), axes.fill_betweenx if self.is_sideways else axes.fill_between
        if prediction:
            fill(curves["line"][0], *curves["prediction"], color=colour, alpha=0.12, lw=0)
        fill(curves["line"][0], *curves["confidence"], color=colour, alpha=0.3, lw=0)
        axes.plot(*self.placed(*curves["line"]), color=colour, lw=1.5, label=label or None, zorder=4)

    def finish(self, axes: Axes) -> None:
        across, up = (self.y, self.x) if self.is_sideways else (self.x, self.y)
        axes.set(xlabel=across.label, ylabel=up.label)
        scale_axes(axes, across, up)
        if up.axis.name in ("depth", "tvdss"):
            axes.invert_yaxis()

    def finish_residuals(self, axes: Axes) -> None:
        response = self.model.y
        unit = "decades" if response.log else self.transform.units.get(response.name) or "-"
        axes.axhline(0, color=INK, lw=1)
        axes.set(xlabel=self.x.label, ylabel=f"Measured less fitted ({unit})", title="Residuals")
        scale_axes(axes, self.x)


def scale_axes(axes: Axes, x: ShownAxis, y: ShownAxis | None = None) -> None:
    for which, side in (("x", x), ("y", y)):
        if side and side.axis.log:
            log_scale(axes, which)
