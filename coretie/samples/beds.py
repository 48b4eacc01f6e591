"""Runs the thin-bed inversion on whole wells, since a tool sees across zones, and hands its results to the chain."""

from typing import TYPE_CHECKING

import numpy as np

from calibrate.fit.thin_beds import invert, runs_of
from transforms.arrays import Vector
from transforms.equations import induction
from transforms.errors import counted
from transforms.roles import role

if TYPE_CHECKING:
    from coretie.samples.plan import Plan

MARGIN = 10.0  # m above and below the zones that are computed; the tool sees little beyond
POOR_FIT = 0.1


def bed_values(plan: "Plan") -> dict[str, Vector]:
    dataset = plan.dataset
    rt, vsh, phi, rsh, depth = (plan.values(name) for name in ("rt", "vsh", "phi", "rsh", "depth"))
    is_shale, is_corrected = vsh >= plan.values("bed_cutoff"), _option(plan, "skin_effect") == "corrected"
    names = ("bed_number", "bed_is_shale", "bed_intercept", "bed_slope", "bed_noise", "bed_phi_offset")
    found = {name: np.full(len(rt), np.nan) for name in names}
    tool, count, unresolved, misfits = _tool(plan), 0, 0, [np.zeros(0)]
    for well in dataset.wells.values():
        wanted = depth[well][plan.is_computed[well]]
        near = (depth[well] >= np.nanmin(wanted, initial=np.inf) - MARGIN) & (
            depth[well] <= np.nanmax(wanted, initial=-np.inf) + MARGIN
        )
        for rows in (well[run] for run in runs_of(depth[well], near & np.isfinite(rt + vsh + rsh)[well])):
            beds = invert(tool, depth[rows], rt[rows], is_shale[rows], rsh[rows], is_corrected)
            medians = [_median(phi[rows][beds.number == bed]) for bed in range(beds.number.max() + 1)]
            intercept = beds.conductivity - beds.by_shale / rsh[rows]
            own = (
                count + beds.number,
                beds.is_shale,
                intercept,
                beds.by_shale,
                beds.stderr,
                np.take(medians, beds.number) - phi[rows],
            )
            for name, values in zip(names, own, strict=True):
                found[name][rows] = values
            count += len(medians)
            unresolved += len(np.unique(beds.number[~beds.is_shale & np.isnan(beds.conductivity)]))
            misfits.append(beds.misfit)
    if len(misfit := np.concatenate(misfits)):
        size = np.sqrt(np.mean(misfit**2))
        advice = "; that is poor, so check rsh, bed_cutoff and the tool" * bool(size > POOR_FIT)
        dataset.notes.add(f"thin beds: the modelled log differs from the measured by {size:.1%}{advice}")
    if unresolved:
        dataset.notes.add(
            f"thin beds: no Sw in {counted(unresolved, 'sand')} whose conductivity is smaller than its error"
        )
    return found


def _median(values: Vector) -> float:
    return float(np.nanmedian(values)) if np.isfinite(values).any() else np.nan


def _option(plan: "Plan", name: str) -> str:
    stated = next(filter(None, (chain.inputs.option(name) for chain in plan.chains.values())), None)
    if not stated:
        plan.notes.add(f"assumed {name} = {role(name).default}")
    return str(stated or role(name).default)


def _tool(plan: "Plan") -> induction.Tool:
    frequency = _median(plan.values("frequency"))
    if _option(plan, "induction_tool") == "two-coil":
        return induction.two_coil(_median(plan.values("coil_spacing")), frequency)
    return induction.focused_6ff40(frequency)
