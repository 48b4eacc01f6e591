"""Which of a table's columns are its depths, by what each is measured from."""

from coretie.files.naming import closeness, squeezed
from coretie.files.table import Column, Table, base_name
from transforms import units

DEPTH_ROLES = ("depth", "base", "tvd", "tvdss")


def depth_columns(table: Table, name: str) -> list[Column]:
    """Those with the best claim to one of DEPTH_ROLES; more than one is a tie."""
    tiers = {
        column: tier
        for column in table.columns
        if (tier := closeness(base_name(column), name)) is not None
        and (squeezed(column.name) != "top" or not column.is_text)
        and column.filled().any()
    }
    index = table.columns[0]
    if name == "depth" and table.indexed:
        is_vertical = any(closeness(index.name, other) is not None for other in ("tvd", "tvdss"))
        if index in tiers or (not tiers and not is_vertical and units.dimension_of(index.unit) == "length"):
            return [index]
    return [column for column, tier in tiers.items() if tier == min(tiers.values())]
