"""Log plots: depth down, K and resistivity on logarithmic scales, zones and contacts marked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from coretie.batch.tracks import Tracks
from coretie.plots.style import BLUE, COLOURS, GREEN, GREY, INK, RED, SKY, new_figure
from transforms import units
from transforms.arrays import Vector
from transforms.curves import CURVES, SW_CURVES


@dataclass(frozen=True)
class Line:
    name: str
    values: Vector
    colour: str
    band: tuple[Vector, Vector] | None = None


@dataclass(frozen=True)
class Track:
    label: str
    lines: Sequence[Line]
    limits: tuple[float, float] | None = None  # left and right
    log: bool = False
    core: tuple[Vector, Vector] | None = None
    tests: Sequence[tuple[float, float, float]] = field(default_factory=list)


def log_plot(well: Tracks) -> Figure:
    return _figure(well, layout(well))


def layout(well: Tracks) -> list[Track]:
    logged, computed, core = partial(_logged, well), partial(_computed, well), well.measured.core
    tracks = [
        Track("Gamma ray\n(API)", logged("gr", GREEN), (0, 150)),
        Track(
            "Resistivity\n(ohm.m)", logged("rxo", GREY) + logged("rt", RED) + computed("RT_SAND"), (0.2, 2000), log=True
        ),
        Track("Shale\n(v/v)", logged("vsh", GREY) + computed("VSH_CALC"), (0, 1)),
        Track(
            "Porosity\n(v/v)",
            (logged("nphi", SKY) or logged("nmr", SKY))
            + logged("phi", GREY)
            + computed("PHI_CALC", "PHI_MATRIX", "PHI_SEC"),
            (0.45, 0),
            core=core.get("phi"),
        ),
        Track(
            "Permeability\n(mD)",
            logged("k", GREY) + computed("PERM", "PERM_SYSTEM", "PERM_WHOLE"),
            (0.01, 1e5),
            True,
            core.get("k"),
            well.measured.tests,
        ),
        *_saturation_tracks(well),
        Track("Oil\n(v/v)", computed("SO_MOVABLE", "SORW"), (0, 1), core=core.get("sor")),
        Track("CO2\n(v/v)", computed("S_CO2", "S_CO2_PVT", "INVADED"), (0, 1.02)),
        Track("Exponent\n(-)", computed("M_SYSTEM", "M_MATRIX", "N_SYSTEM"), (1, 4)),
        Track("Class", computed("FZI_CLASS", "R35_CLASS")),
        *(Track("", computed(name)) for name in well.curves if name.endswith("_FIT")),
    ]
    return [track for track in tracks if track.lines]


def _saturation_tracks(well: Tracks) -> list[Track]:
    """Sw from the logs, then bed by bed, then each saturation-height curve beside an Sw from the logs."""

    def track(lines: list[Line]) -> Track:
        return Track("Sw\n(v/v)", lines, (1.02, 0), core=well.measured.core.get("sw"))

    by_bed = ("SW_THINBED", "SW_CLAWS") if "SW_THINBED" in well.curves else ()
    from_logs = [name for name in SW_CURVES if not name.startswith("SWH_") and name not in by_bed]
    by_height = [name for name in SW_CURVES if name.startswith("SWH_") and name in well.curves]
    given, computed = _logged(well, "sw", GREY), _computed(well, *from_logs)
    reference = given or [Line(line.name, line.values, GREY) for line in computed[:1]]
    tracks = []
    if computed or not by_height:  # or else it would only repeat the reference
        tracks.append(track(given + _computed(well, *from_logs, "SXO")))
    tracks.append(track(_computed(well, *by_bed)))
    return tracks + [track(reference + _computed(well, name)) for name in by_height]


def _logged(well: Tracks, name: str, colour: str) -> list[Line]:
    return [Line(*well.logs[name], colour)] if name in well.logs else []


def _computed(well: Tracks, *names: str) -> list[Line]:
    present = [name for name in names if name in well.curves]
    return [_line(well, name, colour) for name, colour in zip(present, COLOURS, strict=False)]


def _line(well: Tracks, name: str, colour: str) -> Line:
    has_band = f"{name}_LO" in well.curves
    return Line(
        name, well.curves[name], colour, (well.curves[f"{name}_LO"], well.curves[f"{name}_HI"]) if has_band else None
    )


def differing(old: Tracks, new: Tracks, renamed: Mapping[str, str]) -> list[tuple[str, str]]:
    pairs = [(name, renamed.get(name, name)) for name in old.curves if name in CURVES or name.endswith("_FIT")]
    return [
        (before, after)
        for before, after in pairs
        if after in new.curves
        and np.array_equal(old.depth, new.depth)
        and not np.array_equal(old.curves[before], new.curves[after], equal_nan=True)
    ]


def difference_plot(old: Tracks, new: Tracks, renamed: Mapping[str, str]) -> Figure:
    tracks = []
    for before, after in differing(old, new, renamed)[:4]:
        one, other, is_k = old.curves[before], new.curves[after], after == "PERM"
        unit = CURVES[after].unit if after in CURVES else "its own unit"
        limits = _limits(after)
        tracks.append(
            Track(f"({unit})", [Line(f"old {before}", one, RED), Line(f"new {after}", other, BLUE)], limits, is_k)
        )
        with np.errstate(all="ignore"):
            change = np.log10(other / one) if is_k else other - one
        reach = 1.1 * float(np.nanmax(np.abs(np.append(change[np.isfinite(change)], 1e-9))))
        tracks.append(Track(f"({'decades' if is_k else unit})", [Line("new − old", change, INK)], (-reach, reach)))
    return _figure(new, tracks, 6.5)


def _limits(curve: str) -> tuple[float, float] | None:
    if curve == "PERM":
        return 0.01, 1e5
    if curve in SW_CURVES:
        return 1.02, 0
    return None


def _figure(well: Tracks, tracks: Sequence[Track], height: float = 9.5) -> Figure:
    figure, size = new_figure(1.2 + min(1.7 * len(tracks), 10.8), height), units.factor(well.depth_unit, "length")
    zones, *panels = figure.subplots(
        1, len(tracks) + 1, sharey=True, width_ratios=[0.25] + [1] * len(tracks), squeeze=False
    )[0]
    depth = well.depth / size
    zones.set(ylim=(depth[-1], depth[0]), ylabel=f"{well.depth_label} ({well.depth_unit})", xticks=[])
    zones.grid(visible=False)
    for axes, track in zip(panels, tracks, strict=True):
        _track(axes, track, depth, size)
    starts = np.append(0, np.flatnonzero(well.zones[1:] != well.zones[:-1]) + 1)
    for number, (start, end) in enumerate(zip(starts, np.append(starts[1:], len(depth) - 1), strict=True)):
        name = well.zones[start]
        zones.axhspan(depth[start], depth[end], color=("#e6eaee", "#f6f1e3")[number % 2] if name else "white")
        if (depth[end] - depth[start]) / np.ptp(depth) * height > 0.075 * len(name):
            zones.text(0.55, (depth[start] + depth[end]) / 2, name, rotation=90, ha="center", va="center", fontsize=8)
        if start:
            for axes in panels:
                axes.axhline(depth[start], color=INK, lw=0.6)
    for name, level in well.contacts:
        for axes in panels:
            axes.axhline(level / size, color=BLUE, lw=1.2, ls="--")
        box = {"facecolor": "white", "edgecolor": BLUE, "pad": 1.5}
        panels[0].text(
            0.95,
            level / size,
            name,
            color=BLUE,
            ha="right",
            va="center",
            bbox=box,
            fontsize=8,
            transform=panels[0].get_yaxis_transform(),
        )
    return figure


def _track(axes: Axes, track: Track, depth: Vector, size: float) -> None:
    for place, line in enumerate(track.lines):
        if line.band:
            axes.fill_betweenx(depth, *line.band, color=line.colour, alpha=0.25, lw=0)
        axes.plot(line.values, depth, color=line.colour, lw=0.8)
        offset = (0, 44 + 10 * place)
        axes.annotate(
            line.name,
            (0.5, 1),
            offset,
            "axes fraction",
            "offset points",
            color=line.colour,
            ha="center",
            fontsize=8,
            weight="bold",
        )
    if track.core:
        axes.scatter(track.core[1], track.core[0] / size, 5, INK, lw=0, zorder=4)
    for top, base, k in track.tests:
        axes.plot([k, k], [top / size, base / size], color=RED, lw=2.5, solid_capstyle="butt", zorder=5)
    if track.log:
        axes.set_xscale("log")
        axes.xaxis.set(major_locator=LogLocator(base=100), minor_locator=NullLocator())
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda value, _: f"{value:g}" if value < 1e4 else f"{value / 1e3:g}k")
        )
    else:
        axes.locator_params(axis="x", nbins=3, steps=[1, 2, 5, 10])
        axes.xaxis.set_major_formatter("{x:g}")
        if track.limits and track.limits[0] == -track.limits[1]:  # a difference, whose labels are long
            axes.set_xticks([float(f"{share * track.limits[1]:.1g}") for share in (-0.6, 0, 0.6)])
    axes.set_xlim(track.limits)
    axes.set_xlabel(track.label if "\n" in track.label else f"\n{track.label}", fontsize=8)
    axes.xaxis.set(label_position="top", ticks_position="top")
    axes.tick_params(axis="x", labelsize=7)
    axes.tick_params(axis="y", length=0)
