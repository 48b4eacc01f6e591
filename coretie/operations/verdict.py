"""What changed between versions, and by how much, in plain words."""

from collections.abc import Mapping, Sequence
from typing import Any

from calibrate.versions.comparison import Comparison
from coretie.digits import number
from transforms.errors import counted, listing
from transforms.roles import role


def verdict(
    pairs: Sequence[Comparison], only_old: Sequence[str], only_new: Sequence[str], zones: Sequence[Mapping[str, Any]]
) -> str:
    sides = [
        " and ".join(side.ref for side in versions)
        for versions in zip(*((pair.old, pair.new) for pair in pairs), strict=True)
    ]
    oil = _oil(zones) and f"From {sides[0]} to {sides[1]}, {_oil(zones)}"
    sentences = [oil, *(" ".join(filter(None, (_prediction(pair), _accuracy(pair), _reality(pair)))) for pair in pairs)]
    sentences += [
        f"Only the {side} set has {listing(refs)}." for side, refs in (("old", only_old), ("new", only_new)) if refs
    ]
    return " ".join(filter(None, (sentence.strip() for sentence in sentences)))


def _oil(zones: Sequence[Mapping[str, Any]]) -> str:
    """Of the widest total, by the Sw curve that changes most."""
    quantity = "oil" if any(row["quantity"] == "oil" for row in zones) else "hcpt"
    rows = (row for row in zones if row["quantity"] == quantity and (row["old"] or row["new"]))
    last = {
        (row["curve"], quantity == "hcpt" and row["well"]): row for row in rows
    }  # thicknesses of wells do not add up
    if not last:
        return ""
    row = max(last.values(), key=lambda row: abs(row["change"]) / max(row["old"], row["new"]))
    what = "oil in place" if quantity == "oil" else "hydrocarbon pore thickness"
    if not row["change"]:
        return f"{what} does not change."
    place = ", ".join(
        part
        for part in (row["well"].replace("All wells", "all wells"), row["zone"])
        if part not in ("", "Total", "all")
    )
    share = f" by {abs(row['change']) / row['old']:.1%}," if row["old"] else ""
    text = (
        f"{what}{f' in {place}' * bool(place)} {'rises' if row['change'] > 0 else 'falls'}{share} "
        f"from {number(row['old'])} to {number(row['new'])} {row['unit']} ({row['curve']})"
    )
    spread = row["p10"] - row["p90"]
    text += f", which is {abs(row['change']) / spread:.0%} of the range from P90 to P10." if spread > 0 else "."
    is_uneven = any(abs(other["unknown_change"]) > 1e-6 for other in zones if other["curve"] == row["curve"])
    return text + " Part of that is rock for which only one of them gives a result." * is_uneven


def _prediction(pair: Comparison) -> str:
    old, new, scores = pair.old.ref, pair.new.ref, pair.scores
    if pair.old.fingerprint == pair.new.fingerprint:
        return f"{old} and {new} are the same fit."
    counts = [
        f"{counted(pair.samples[key], 'sample')} {key}" for key in ("added", "dropped", "changed") if pair.samples[key]
    ]
    both_fitted = pair.samples["old"] and pair.samples["new"]
    with_samples = f", with {' and '.join(counts)}" if counts and both_fitted else ""
    if not scores:
        return f"{new} and {old} have no samples on which both can be tried."
    change, target = scores["mean_change"], pair.new.model.target
    label = pair.new.inputs.get("y", {}).get("column") or role(target).label[0].lower() + role(target).label[1:]
    size = (
        f"{abs(10**change - 1):.1%}" if scores["unit"] == "decades" else f"{abs(change):.2g} {scores['unit']}".strip()
    )
    if abs(change) < 0.05 * scores["rms_change"] or not change:
        typical = f"{scores['rms_change']:.2g} {scores['unit']}".strip()
        return (
            f"{new} predicts {label} neither higher nor lower than {old} on average, but differs by {typical} from "
            f"sample to sample{with_samples}."
        )
    return (
        f"{new} predicts {label} {size} {'higher' if change > 0 else 'lower'} than {old} on average "
        f"over their samples{with_samples}."
    )


def _accuracy(pair: Comparison) -> str:
    old, new = (side["rmse"] for side in pair.scores["all"].values()) if pair.scores else (0, 0)
    return f"Its error on them is {new:.2g}, against {old:.2g}." if abs(new - old) > 0.05 * max(new, old) + 1e-9 else ""


def _reality(pair: Comparison) -> str:
    if pair.old.fingerprint == pair.new.fingerprint:
        return ""
    if not pair.is_same_equation:
        return "Their equations or units differ, so their coefficients cannot be compared."
    changes = {
        name + f" in {group}" * bool(pair.new.by): entry
        for group, found in pair.groups.items()
        for name, entry in found["params"].items()
    }
    tested = {name: entry for name, entry in changes.items() if entry["ratio"] is not None}
    if not tested:
        if pair.samples["shared"] and not pair.samples["added"] + pair.samples["dropped"]:
            causes = [f"the {'grouping' if key == 'by' else key}" for key in pair.settings if key != "files"]
            causes += ["changed values"] * bool(pair.samples["changed"])
            return (
                f"Both rest on the same samples, so this is not chance: it comes from {listing(causes) or 'rounding'}."
            )
        return "The change has no error to be judged by."
    name = max(tested, key=lambda key: abs(tested[key]["ratio"]))
    judged = "more than chance explains" if tested[name]["significant"] else "which chance can explain"
    size = f"The largest change, in {name}, is {abs(tested[name]['ratio']):.1f} times its standard error"
    causes = ["the shared samples' values"] * bool(pair.samples["changed"])
    causes += [f"the {key}" for key in pair.settings if key == "method" or key.startswith("fixed")]
    if causes and pair.samples["shared"]:
        return f"{size}; that error is of sampling alone, and {' and '.join(causes)} changed too."
    return f"{size}, {judged}."
