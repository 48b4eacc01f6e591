"""A transform, and a ranking of transforms, as blocks."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from calibrate.fit.estimators import ESTIMATORS
from coretie import plots
from coretie.digits import fixed, number, percent, plus_minus
from coretie.present.blocks import Block, Grid, Heading, Picture, Text, Warnings, facts, without_empty_columns
from transforms.errors import counted, listing
from transforms.record import ALL, Estimate, Transform

if TYPE_CHECKING:
    from coretie.operations.ranking import Ranked

_ERRORS = {
    "independent": "samples taken as independent",
    "plug": "errors by plug",
    "curve": "errors allow for correlation along each curve",
    "depth": "errors allow for correlation along depth",
}
_METHODS = {"defined": "published coefficients", "logistic": "multinomial logistic regression"}
_BANDS = "Dark band: 95% confidence in the line. Light band: where 80% of new samples should fall."
_CLASSES = "The classes on the first two predictors, and what held-out samples were taken for."
MOST_ROWS = 300


def transform_blocks(transform: Transform) -> Iterator[Block]:
    title = transform.declaration.title
    yield Heading(f"{transform.ref}: {title}" if transform.name else f"{title} (not stored)", 3)
    yield _facts(transform)
    if transform.samples:
        yield Picture(lambda: plots.crossplot(transform), _CLASSES if transform.gives_groups_of else _BANDS)
    yield _coefficients(transform)
    yield _classes(transform) if transform.gives_groups_of else _quality(transform)
    yield from _details(transform)
    yield _plugs(transform)
    yield Grid(("Rows", "Left out because"), [(str(count), reason) for reason, count in transform.left_out.items()])
    yield _left_out_rows(transform)
    yield Warnings(transform.warnings)


def _facts(transform: Transform) -> Grid:
    options = transform.options
    method = _METHODS.get(transform.method) or ESTIMATORS[transform.method].title
    errors = [_ERRORS.get(options.get("errors", ""), ""), "bootstrap" * options.get("bootstrap", False)]
    columns = ((name, entry.get("column") or entry.get("computed")) for name, entry in transform.inputs.items())
    shifts = [step for step in transform.preparation if " shifted" in step]
    steps = [step for step in transform.preparation if step not in shifts]
    if shifts:
        steps.insert(
            0,
            f"{sum(' shifted by' in step for step in shifts)} of "
            f"{counted(len(shifts), 'core run')} shifted to log depth",
        )
    return facts(
        ("Equation", transform.model.formula),
        ("Belongs to", options.get("belongs_to", "")),
        ("Units", ", ".join(f"{name} in {unit}" for name, unit in transform.units.items() if unit)),
        ("Fluids", f"σ cos θ = {transform.tension:.4g} mN/m" if transform.tension > 0 else ""),
        ("Method", "; ".join(filter(None, (method, *errors)))),
        ("Files", listing(source["file"] for source in transform.sources)),
        ("Columns", "; ".join(f"{name} = {column}" for name, column in columns if column)),
        ("Settings", ", ".join(f"{key} = {value}" for key, value in options.get("settings", {}).items())),
        ("Uses", ", ".join(options.get("use", ()))),
        ("Where", "; ".join(options.get("where", ()))),
        ("Preparation", "; ".join(steps)),
        (
            "Saved",
            " by ".join(filter(None, (transform.created, transform.author)))
            + (f", after version {transform.parent}" if transform.parent else ""),
        ),
        ("Note", transform.note),
    )


def _interval(estimate: Estimate) -> str:
    digits = 6 if estimate.stderr < 1e-3 * abs(estimate.value) else 4
    return f"{number(estimate.low, digits)} to {number(estimate.high, digits)}" if estimate.low <= estimate.high else ""


def _coefficients(transform: Transform) -> Grid:
    if transform.by and len(transform.groups) > 6:
        cells = [
            (name, *(plus_minus(e.value, e.stderr) for e in group.params.values()))
            for name, group in transform.groups.items()
        ]
        return Grid((transform.by, *transform.model.names), cells, "Coefficients ± standard errors")
    rows = [
        (
            group_name * (group_name != ALL),
            name,
            number(estimate.value, 6),
            number(estimate.stderr, 5) if estimate.stderr >= 0 else "none" * (estimate.status != "fixed"),
            _interval(estimate),
            "" if transform.model.parameter(name).log else number(estimate.deviation),
            "" if estimate.status in ("fitted", "defined") else estimate.status,
        )
        for group_name, group in transform.groups.items()
        for name, estimate in group.params.items()
    ]
    rows += [
        (
            group_name * (group_name != ALL),
            label,
            number(entry["value"], 6),
            number(entry["stderr"], 5),
            "",
            "",
            "derived",
        )
        for group_name, group in transform.groups.items()
        for label, entry in group.details.get("derived", {}).items()
    ]
    header = (transform.by or "", "Parameter", "Value", "Std. error", "95% interval", "Deviation between samples", "")
    is_detail = bool(transform.gives_groups_of)
    return without_empty_columns(Grid(header, rows, "Each class's coefficients" * is_detail, is_detail))


def _classes(transform: Transform) -> Grid:
    held_out = next(iter(transform.groups.values())).details["classification"]
    rows = [(name, str(group.n), *map(str, group.details["held_out_as"])) for name, group in transform.groups.items()]
    caption = (
        f"{percent(held_out['accuracy'])} of samples are classed right, {held_out['scheme']}; "
        f"always naming the commonest class would give {percent(held_out['commonest'])}."
    )
    return Grid(("Class", "n", *(f"as {name}" for name in transform.groups)), rows, caption)


def _quality(transform: Transform) -> Grid:
    axis, rows = transform.model.y, []
    for name, group in transform.groups.items():
        held_out = group.details.get("validation") or {}
        ranges = "; ".join(f"{key} {low:.4g} to {high:.4g}" for key, (low, high) in group.ranges.items())
        quality = (str(group.n or ""), fixed(group.r2, 3), number(group.rmse, 3), number(held_out.get("rmse"), 3))
        rows.append((name * bool(transform.by), *quality, percent(held_out.get("inside_80")), ranges))
    scale = "decades" if axis.log else transform.units.get(axis.name) or axis.name
    header = (transform.by or "", "n", "R²", f"Scatter ({scale})", "Held-out error", "In 80% band", "Calibrated range")
    grid = without_empty_columns(Grid(header, rows))
    return grid if len(grid.header) > bool(transform.by) else Grid((), [])


def _details(transform: Transform) -> Iterator[Block]:
    lines, folds = [], []
    for name, group in transform.groups.items():
        where = f" in {name}" * bool(transform.by)
        if held_out := group.details.get("validation"):
            lines.append(("Held out", f"{held_out['scheme']}{where}"))
            folds += [
                (fold["fold"] + where, str(fold["n"]), number(fold["rmse"], 3), number(fold["bias"], 3, True))
                for fold in held_out["folds"]
            ]
        if ratio := group.details.get("mean_ratio"):
            action = "and are scaled to it" if group.factor != 1 else "(--preserve-mean corrects that)"
            lines.append(
                ("Mean K", f"the samples' arithmetic mean is {ratio:.3g} times the predictions'{where} {action}")
            )
        if influential := group.details.get("influential"):
            lines.append(("Influential", listing((entry["sample"] for entry in influential), 6) + f"{where} (kept)"))
    yield facts(*lines)
    yield Grid(("Held out", "n", "Error", "Bias"), folds, "Held-out error, fold by fold", folded=True)
    yield Grid(("Step",), [(step,) for step in transform.preparation], "Preparation, step by step", folded=True)


def _plugs(transform: Transform) -> Grid:
    rows = []
    for plug in (plug for group in transform.groups.values() for plug in group.details.get("plugs", ())):
        params = [
            plus_minus(entry["value"], entry["stderr"]) + " (bound)" * (entry["status"] == "at-bound")
            for entry in plug.get("params", {}).values()
        ]
        rows.append(
            (plug["plug"], number(plug["k"]), str(plug["n"]), *(params or [""] * 3), number(plug.get("rmse"), 2))
        )
    units = transform.units
    header = ("Plug", f"K ({units.get('k')})", "n", f"Pe ({units.get('pc')})", "Swirr", "λ", "Sw error")
    return Grid(header, rows, "Each plug's own curve", folded=len(rows) > 20)


def _left_out_rows(transform: Transform) -> Grid:
    keys = ("source", "line", "sample", "reason")
    columns = [transform.samples.get(key, [""] * len(transform.samples.get("reason", ()))) for key in keys]
    rows = sorted((row for row in zip(*columns, strict=True) if row[-1]), key=lambda row: transform.left_out[row[-1]])
    caption = "Rows left out" + (
        f" ({MOST_ROWS} of {len(rows)}; show --samples lists all)" if len(rows) > MOST_ROWS else ""
    )
    return Grid(("File", "Line", "Sample", "Reason"), rows[:MOST_ROWS], caption, folded=True)


def sample_grid(transform: Transform) -> Grid:
    def cell(value: object) -> str:
        return value if isinstance(value, str) else "" if value is None else f"{value:.6g}"

    keys = sorted(transform.samples, key=lambda key: key == "reason")
    return Grid(
        keys, [list(map(cell, row)) for row in zip(*(transform.samples[key] for key in keys), strict=True)], "Samples"
    )


def ranking_blocks(ranked: "Ranked") -> Iterator[Block]:
    first = ranked.candidates[0]
    yield Text(
        f"Every candidate is scored on the same {first['n']} samples, {first['scheme']}; on "
        "log inputs where there are any."
    )
    rows = [
        (
            str(entry["rank"]),
            f"{entry['kind']} ({entry['form']})",
            "; ".join(f"{name} = {column}" for name, column in entry["columns"].items()),
            entry["method"],
            number(entry["rmse"], 3),
            fixed(entry["bias"], 3, True),
            percent(entry.get("inside_80")),
            entry.get("failure", ""),
        )
        for entry in ranked.candidates
    ]
    header = ("Rank", "Kind", "Fitted to", "Method", f"Error ({ranked.unit or '-'})", "Bias", "In 80% band", "")
    yield without_empty_columns(Grid(header, rows))
    yield Warnings(ranked.warnings)
