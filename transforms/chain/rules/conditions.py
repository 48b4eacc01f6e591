"""Depth, height, pressure, temperature and fluids."""

from collections.abc import Callable

import numpy as np

from transforms.arrays import Array
from transforms.chain.rules.rule import Rule, same
from transforms.equations import capillary, resistivity
from transforms.notes import warning
from transforms.roles import FLUID_SYSTEMS

_ALONG_HOLE = warning(
    "temperature-along-hole",
    "temperature is linear in measured depth; in a deviated well set total_tvd in place of total_depth",
)


def _constant(value: float) -> Callable[[], float]:
    return lambda: value


def _above_goc(tvdss: Array, goc: Array, fwl: Array = np.inf) -> Array:
    """`fwl` is among the inputs only to be held against `goc`."""
    return goc - tvdss


def _above_oil_leg(height: Array, fwl: Array, goc: Array) -> Array:
    return height - (fwl - goc)


def _of_each_leg(tension: Array, gas_cap: Array, gas_tension: Array) -> Array:
    return tension + gas_cap * (gas_tension - tension)


RULES = (
    Rule("tvd", "depth", same, ("vertical", "true")),
    Rule("tvd", "tvdss kb", np.add, with_any=("tvdss",)),
    Rule("depth", "tvd", same, ("vertical", "true")),
    Rule("TVDSS_CALC", "tvd kb", np.subtract),
    Rule("HEIGHT", "fwl tvdss", np.subtract),
    Rule("gas_cap", "gas_column", lambda column: np.heaviside(column, 0), with_any=("goc",)),
    Rule("gas_column", "tvdss goc fwl", _above_goc),
    Rule("gas_column", "tvdss goc", _above_goc),
    Rule("gas_column", "height fwl goc", _above_oil_leg),
    Rule("pc", "height drho fwl goc drho_gas", capillary.pressure_under_gas_cap, with_any=("goc",)),
    Rule("pc", "height drho", capillary.buoyancy_pressure),
    Rule("tension", "sigma theta", capillary.adhesion_tension, with_any=("sigma", "theta")),
    *(Rule("tension", "", _constant(value), ("fluids", name)) for name, value in FLUID_SYSTEMS.items()),
    Rule(
        "TEMP_CALC",
        "tvd total_tvd surface_temperature bottom_temperature",
        resistivity.temperature,
        with_any=("total_tvd",),
    ),
    Rule(
        "TEMP_CALC",
        "depth total_depth surface_temperature bottom_temperature",
        resistivity.temperature,
        caveat=_ALONG_HOLE,
    ),
    Rule("RW_CALC", "rw", same, with_any=("rw_temperature",)),
    Rule("RMF_CALC", "rmf", same, with_any=("rmf_temperature",)),
)

ADJUSTMENTS = (
    Rule("rw", "rw_temperature temperature", resistivity.arps, with_any=("rw_temperature",)),
    Rule("rmf", "rmf_temperature temperature", resistivity.arps, with_any=("rmf_temperature",)),
    Rule("tension", "gas_cap gas_tension", _of_each_leg, with_any=("gas_tension",)),
)
