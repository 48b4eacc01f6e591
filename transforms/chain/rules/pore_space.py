"""Shale volume, porosity, rock classes, and the CO2 that shows between two porosities."""

import numpy as np

from transforms.arrays import Array
from transforms.chain.rules.rule import Rule, fraction, same
from transforms.equations import co2, porosity, rock_types, shale
from transforms.notes import assumption, warning
from transforms.units import FOOT

_SHALE_POROSITIES = ("phid_shale", "nphi_shale")
_UNCORRECTED = warning(
    "no-shale-porosities",
    "no shale porosities are set (phid_shale, nphi_shale), so density and neutron are taken as shale-corrected",
)
_CO2 = warning(
    "co2-lower-bound",
    "S_CO2 is a lower bound. It holds only without free hydrocarbon gas, with neutron and density on one matrix",
)
_NMR = assumption("nmr-for-neutron", "NMR porosity takes the place of the neutron's")
_SPAN_WAGNER = assumption("co2-density", "rho_co2 is from the Span-Wagner equation")
_INCH = FOOT / 12


def _true_porosity(gives: str, option: str) -> tuple[Rule, ...]:
    """The ways to the porosity of rock with a light fluid in it."""
    pair = "phid_clean nphi_clean"
    return (
        Rule(gives, f"{pair} density_weight", porosity.weighted_porosity, (option, "dasgupta"), ("density_weight",)),
        Rule(gives, pair, porosity.dasgupta_porosity, (option, "dasgupta")),
        Rule(gives, pair, porosity.gaymard_porosity, (option, "gaymard")),
        Rule(gives, "phid_clean rho_matrix rho_fluid", porosity.hilchie_porosity, (option, "hilchie")),
    )


def _co2_beside_water(phi_true: Array, phin: Array, sw: Array) -> Array:
    """No more than the water leaves room for, in the rows that have an Sw."""
    return np.minimum(co2.galindo_co2(phi_true, phin), np.where(np.isnan(sw), 1, 1 - sw))


def _invasion_in_inches(di: Array, hole: Array) -> Array:
    return co2.invasion_depth(di, hole) / _INCH


def _is_invaded(inches: Array, limit: Array) -> Array:
    return np.heaviside(inches * _INCH - limit, 0)


RULES = (
    Rule("gamma_index", "gr gr_clean gr_shale", shale.shale_index),
    Rule("density_index", "rhob rho_clean rho_shale", shale.shale_index),
    Rule("VSH_CALC", "gamma_index", same, ("vsh_method", "linear")),
    Rule("VSH_CALC", "gamma_index", shale.larionov_old, ("vsh_method", "larionov-old")),
    Rule("VSH_CALC", "gamma_index", shale.larionov_tertiary, ("vsh_method", "larionov-tertiary")),
    Rule("VSH_CALC", "gamma_index", shale.steiber, ("vsh_method", "steiber")),
    Rule("VSH_CALC", "density_index", same, ("vsh_method", "density")),
    Rule("VSH_CALC", "gamma_index density_index", shale.claws_shale, ("vsh_method", "claws")),
    Rule("phid", "rhob rho_matrix rho_fluid", porosity.density_porosity),
    Rule("phis", "dt dt_matrix dt_fluid", porosity.sonic_porosity),
    # Density and neutron are compared, so either both are corrected or neither is. NMR needs no correction.
    Rule("phid_clean", "phid vsh phid_shale", porosity.shale_corrected, with_any=_SHALE_POROSITIES),
    Rule("phid_clean", "phid", same, caveat=_UNCORRECTED),
    Rule("nphi_clean", "nmr", same, if_named="nmr"),
    Rule("nphi_clean", "neutron_clean", same),
    Rule("nphi_clean", "nmr", same, caveat=_NMR),
    Rule("neutron_clean", "nphi vsh nphi_shale", porosity.shale_corrected, with_any=_SHALE_POROSITIES),
    Rule("neutron_clean", "nphi", same),
    Rule("log_phi", "phid vsh phid_shale", porosity.shale_corrected, ("phi_method", "density"), ("phid_shale",)),
    Rule("log_phi", "phid", same, ("phi_method", "density")),
    Rule("log_phi", "phis vsh phis_shale", porosity.shale_corrected, ("phi_method", "sonic"), ("phis_shale",)),
    Rule("log_phi", "phis", same, ("phi_method", "sonic")),
    *_true_porosity("log_phi", "phi_method"),
    Rule("uncorrected_phi", "log_phi", fraction),
    Rule(
        "PHI_CALC",
        "uncorrected_phi SXO",
        porosity.hydrocarbon_corrected,
        ("hydrocarbon_correction", "true"),
        ("hydrocarbon_correction",),
    ),
    Rule("PHI_CALC", "uncorrected_phi", same),
    *_true_porosity("true_phi", "co2_method"),
    Rule("S_CO2", "true_phi nphi_clean sw", _co2_beside_water, if_clear="sw", caveat=_CO2),
    Rule("S_CO2", "true_phi nphi_clean", co2.galindo_co2, caveat=_CO2),
    Rule("INVASION", "di hole", _invasion_in_inches),
    Rule("INVADED", "INVASION invasion_limit", _is_invaded),
    Rule("rho_co2", "pressure temperature", co2.span_wagner_density, caveat=_SPAN_WAGNER),
    Rule("co2_volume", "co2_mole pressure temperature z_factor rho_co2", co2.volume_fraction),
    Rule("S_CO2_PVT", "co2_volume sw", co2.saturation_from_pvt),
    Rule("FZI", "k phi", rock_types.flow_zone_indicator),
    Rule("R35", "k phi", rock_types.winland_r35),
    Rule("FZI_CLASS", "FZI fzi_limits", rock_types.class_number),
    Rule("R35_CLASS", "R35 r35_limits", rock_types.class_number),
)
