"""Every kind of transform. Commands, plots, the chain and the reference page are driven by these declarations."""

from transforms.errors import unknown
from transforms.kinds import capillary, contacts, electrical, families, fractured, logs, regression, rock
from transforms.kinds.model import Kind

_FAMILIES = (rock, electrical, logs, contacts, capillary, families, fractured, regression)
KINDS = {entry.name: entry for family in _FAMILIES for entry in family.KINDS}


def find_kind(name: str) -> Kind:
    if name not in KINDS:
        raise unknown("kind", name, KINDS)
    return KINDS[name]
