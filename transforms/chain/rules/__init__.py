"""What can be computed from what. A name that is neither a role nor a curve is a step on the way."""

from transforms.chain.rules import conditions, fractured, pore_space, saturation
from transforms.chain.rules.rule import Rule

RULES: dict[str, list[Rule]] = {}
for _rule in (*conditions.RULES, *pore_space.RULES, *saturation.RULES, *fractured.RULES):
    RULES.setdefault(_rule.gives, []).append(_rule)

# These change a role's value, wherever it came from. The value as given is the equation's first argument.
ADJUSTMENTS = {rule.gives: rule for rule in conditions.ADJUSTMENTS}

# Pairs of inputs of which the first must be the smaller; swapped, they would give a plausible wrong curve.
ORDERED = (
    ("gr_clean", "gr_shale"),
    ("rho_fluid", "rho_matrix"),
    ("dt_matrix", "dt_fluid"),
    ("goc", "fwl"),
    ("drho", "drho_gas"),
)
