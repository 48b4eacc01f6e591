"""inspect: what was read from a file, how, and what looks wrong."""

from typing import Any

import numpy as np

from coretie.files.naming import usual_role
from coretie.files.table import Column, base_name
from coretie.samples.dataset import Dataset
from coretie.samples.source import ColumnNames, Data, SettingValues, as_source
from transforms.arrays import distinct, plain
from transforms.errors import InputError
from transforms.roles import role


def inspect(data: Data, *, columns: ColumnNames | None = None, settings: SettingValues | None = None) -> dict[str, Any]:
    """How a file or DataFrame is understood, as plain data. A list of one well's files is joined first.

    `curves` has the file's own names and units; `roles` says which column each usual name would take.
    """
    dataset = Dataset(as_source(data, columns, settings))
    table, notes = dataset.table, dataset.notes
    notes.add(*(f"{table.name}: {text}" for column in table.columns for text in column.notes))
    notes.add(*(f"{table.name}: {c.name}: {c.problem}" for c in table.columns if c.problem and not c.is_text))
    roles = {}
    usual = (usual_role(base_name(column)) for column in table.columns)
    for name in dict.fromkeys(
        filter(None, [*["depth"] * dataset.columns.has("depth"), *dataset.columns.named, *usual])
    ):
        try:
            if dataset.columns.has(name):
                roles[name] = dataset.columns.find(name)[0].name
                if role(name).dimension not in ("text", "any"):
                    dataset.columns.reading(name)
        except InputError as error:
            notes.add(str(error))
    wells = distinct(dataset.well_labels)
    result: dict[str, Any] = plain(
        {
            "file": table.name,
            "format": table.format,
            "well": wells[0] if len(wells) == 1 else None,
            "wells": wells,
            "rows": int(dataset.is_data.sum()),
            "reading": table.reading,
            "roles": roles,
            "curves": {column.name: _statistics(column, dataset) for column in table.columns},
            "warnings": [text.removeprefix(f"{table.name}: ") for text in notes],
        }
    )
    return result


def _statistics(column: Column, dataset: Dataset) -> dict[str, Any]:
    values = column.values[np.isfinite(column.values)]
    count = int(np.sum((column.labels() != "") & dataset.is_data)) if column.is_text else len(values)
    with np.errstate(over="ignore"):
        numbers = (values.min(), values.max(), values.mean()) if len(values) else (None, None, None)
    return {
        "unit": column.unit,
        "count": count,
        **dict(zip(("min", "max", "mean"), numbers, strict=True)),
        "text": column.is_text,
    }
