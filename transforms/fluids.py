"""The fluid in which a formation pressure was measured, as people write it and as a fit's samples keep it."""

import math
import re
import unicodedata

import numpy as np

from transforms.arrays import Values, Vector

ROLE = "fluid_type"
# Numbered from the top down. Versions store these numbers.
GAS, HYDROCARBON, OIL, WATER = 1.0, 1.5, 2.0, 3.0
NAMES = {GAS: "gas", HYDROCARBON: "hydrocarbon", OIL: "oil", WATER: "water"}
_CLEARANCE = 1e-3  # m between a contact and a test, so that the test stays in its own leg

_WORDS = {
    GAS: "g gas gascap gaz gass condensate cond condensat gc methane co2 ch4 газ газовыи конденсат 气 气层",
    HYDROCARBON: "hc hydrocarbon hydrocarbons",
    OIL: "o oil crude olje olie ol huile petrole petroleo oleo aceite crudo olio minyak нефть нефтянои 油 油层",
    WATER: "w water wat wtr fw h2o brine aquifer saltwater freshwater vann vand wasser eau agua acqua вода водныи "
    "水 水层",
}
_FLUID_OF = {word: fluid for fluid, words in _WORDS.items() for word in words.split()}
# These leave a fluid what it is. Any other word may not: "no oil", "oil-based mud", "water filtrate".
_HARMLESS = re.compile(
    r"leg|zone|column|cap|rim|bearing|gradient|line|phase|sampled?|formation|fm|reservoir|free|mobile|in|dry|wet|rich|"
    r"lean|sour|sweet|light|medium|heavy|black|volatile|live|retrograde|salt|saline|fresh|upper|lower|main|sand|"
    r"confirmed|pvt|lfa|dfa|natural|\d+"
)


def fluid_named(label: str) -> float:
    """NaN unless the label names one fluid, and without a doubt."""
    if "?" in label:
        return math.nan
    letters = "".join(own for own in unicodedata.normalize("NFKD", label.casefold()) if not unicodedata.combining(own))
    words = re.findall(r"co2|ch4|h2o|[^\W\d_]+|\d+", letters)
    named = {_FLUID_OF.get(word, math.nan) for word in words if not _HARMLESS.fullmatch(word)}
    return named.pop() if len(named) == 1 else math.nan


def fluids_of(values: Values) -> Vector:
    return np.asarray(values.get(ROLE, np.full(len(values["tvdss"]), np.nan)))


def labelled(values: Values) -> list[str]:
    """The fluids that the tests are said to be in, from the top down."""
    found = set(fluids_of(values).tolist())
    if found & {GAS, OIL}:
        found.discard(HYDROCARBON)
    return [name for fluid, name in NAMES.items() if fluid in found]


def sides(values: Values, contact: str) -> tuple[Vector, Vector]:
    """The tests that their labels put above the fwl or the goc, and those below."""
    fluids = fluids_of(values)
    if contact == "goc":
        return fluids == GAS, fluids >= OIL
    return fluids < WATER, fluids == WATER


def contact_gaps(values: Values) -> dict[str, tuple[float, float]]:
    """For each contact with labelled tests on both sides, the depths between which it must lie."""
    gaps = {}
    for contact in ("goc", "fwl"):
        above, below = (np.sort(values["tvdss"][side]) for side in sides(values, contact))
        if len(above) and len(below):
            gaps[contact] = _gap(above, below)
    return gaps


def _gap(above: Vector, below: Vector) -> tuple[float, float]:
    """Where the labels overlap, the gaps that leave the fewest tests on the wrong side."""
    depths = np.unique(np.concatenate([above, below]))
    if len(depths) == 1:
        return depths[0] - _CLEARANCE, depths[0] + _CLEARANCE
    halfway = (depths[:-1] + depths[1:]) / 2
    wrong = len(above) - np.searchsorted(above, halfway) + np.searchsorted(below, halfway)
    best = np.flatnonzero(wrong == wrong.min())
    top, base = float(depths[best[0]]), float(depths[best[-1] + 1])
    clearance = min(_CLEARANCE, (base - top) / 4)
    return top + clearance, base - clearance
