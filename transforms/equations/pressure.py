"""Formation pressure [bar] against TVDSS [m], with fluid densities in g/cm3."""

import numpy as np

from transforms.arrays import Array
from transforms.units import BAR_PER_METRE


def two_legs(tvdss: Array, fwl: Array, at_fwl: Array, rho_water: Array, drho: Array) -> Array:
    """Formation pressure [bar] with water below the free water level, and a lighter fluid above it.

    Parameters
    ----------
    tvdss, fwl : depth, and that of the free water level [m TVDSS]
    at_fwl : pressure at the free water level [bar]
    rho_water : density of the water [g/cm3]
    drho : density of water less that of the hydrocarbon [g/cm3]

    References
    ----------
    The trade's usual form for fluids at rest.
    """
    height = fwl - tvdss
    return at_fwl - BAR_PER_METRE * (rho_water * height - drho * np.maximum(height, 0))


def three_legs(
    tvdss: Array, fwl: Array, at_fwl: Array, rho_water: Array, drho: Array, goc: Array, drho_gas: Array
) -> Array:
    """`two_legs` with a gas cap.

    Parameters
    ----------
    tvdss, fwl : depth, and that of the free water level [m TVDSS]
    at_fwl : pressure at the free water level [bar]
    rho_water : density of the water [g/cm3]
    drho, drho_gas : density of water less that of the oil, and less that of the gas [g/cm3]
    goc : gas-oil contact [m TVDSS]

    References
    ----------
    The trade's usual form for fluids at rest.
    """
    gas_leg = np.maximum(goc - tvdss, 0)
    return two_legs(tvdss, fwl, at_fwl, rho_water, drho) + BAR_PER_METRE * (drho_gas - drho) * gas_leg
