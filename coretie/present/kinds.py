"""The kinds and roles, from their declarations."""

from collections.abc import Iterator
from typing import Any

from coretie.present.blocks import Block, Grid, Heading, facts
from transforms.arrays import plain
from transforms.kinds import KINDS
from transforms.kinds.model import Kind
from transforms.mnemonics import MNEMONICS
from transforms.roles import ROLES, role, usual_error_text


def described(kind: Kind) -> dict[str, Any]:
    forms = {
        name: {
            "formula": model.formula,
            "roles": {key: role(key).unit for key in model.roles},
            "params": model.names,
            "smooth": bool(model.splines),
            "held": {entry.name: entry.held for entry in model.params if entry.held is not None},
        }
        for name, model in kind.forms.items()
    }
    gives = [kind.curve.format(y="<Y>")] if kind.curve else list(kind.supplies)
    return {
        "name": kind.name,
        "title": kind.title,
        "gives": gives,
        "forms": forms,
        "methods": list(kind.methods),
        "assumes": kind.assumes,
        "source": kind.source,
    }


def described_roles() -> dict[str, Any]:
    return {"roles": [plain(entry) | {"unit": entry.unit} for entry in ROLES.values()]}


def overview() -> Iterator[Block]:
    rows = [(kind.name, ", ".join(described(kind)["gives"]), kind.title) for kind in KINDS.values()]
    yield Grid(
        ("Kind", "Gives", ""), rows, "coretie kinds KIND describes one; coretie roles lists the columns and settings."
    )


def kind_blocks(kind: Kind) -> Iterator[Block]:
    found = described(kind)
    yield Heading(f"{kind.name}: {kind.title}")
    rows = [
        (
            name,
            form["formula"],
            ", ".join(f"{key} ({unit})" if unit else key for key, unit in form["roles"].items()),
            ", ".join(
                f"{key} (held at {form['held'][key]:g})" if key in form["held"] else key for key in form["params"]
            ),
        )
        for name, form in found["forms"].items()
    ]
    yield Grid(("Form", "Equation", "Roles", "Parameters"), rows)
    chosen_by = "; ".join(f"naming {name} selects the {form} form" for name, form in kind.form_with.items())
    yield facts(
        ("Gives", ", ".join(found["gives"]) or "its parameters only"),
        ("Form", chosen_by),
        ("Own methods", ", ".join(kind.methods)),
        ("Assumes", kind.assumes),
        ("Source", kind.source),
    )


def _default(value: float | str | None) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else f"{value:g}"


def role_blocks() -> Iterator[Block]:
    rows = [
        (
            entry.name,
            entry.unit,
            entry.label + (f": {', '.join(entry.choices)}" if entry.choices else ""),
            _default(entry.default),
            usual_error_text(entry.name),
            ", ".join(f"{entry.usual} {MNEMONICS.get(entry.name, '')}".replace("|", "").split()),
        )
        for entry in ROLES.values()
    ]
    yield Grid(("Role", "Unit", "Meaning", "Default", "Usual error", "Usual column names"), rows)
