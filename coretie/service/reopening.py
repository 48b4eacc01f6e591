"""A stored version as the start of the next."""

from typing import Any

import numpy as np

from calibrate.versions.refitting import options_of
from coretie.files.records import records_csv, safe_stem
from coretie.service.uploads import Uploads
from transforms import history
from transforms.errors import InputError
from transforms.kinds import natures
from transforms.record import Transform
from transforms.roles import role


def reopened(transform: Transform, uploads: Uploads) -> dict[str, Any]:
    """A calibration that repeats the version's fit, from a file that holds its samples as they were prepared."""
    if not transform.samples or not transform.declaration.can(natures.WRITE_OUT) or transform.model.reference:
        raise InputError(
            f"{transform.ref} does not hold the samples of a fit that can be taken up again; start from its files"
        )
    samples, options, is_own = transform.samples, options_of(transform), bool(transform.declaration.many_predictors)
    titles = {name: transform.inputs[name]["column"] if is_own else name for name in transform.model.roles}
    headings = {name: f"{titles[name]} ({transform.units[name]})".removesuffix(" ()") for name in titles}
    headings |= {name: name for name in ("sample", "well", "zone", "plug", "weight", "error_ratio") if name in samples}
    headings |= {"depth": "depth (m)"} if "depth" in samples else {}
    headings |= {"group": transform.by} if transform.by and transform.by not in headings else {}
    rows = np.flatnonzero(np.isin(transform.causes, ["", history.EXCLUDED, history.BELOW_DETECTION])).tolist()

    def cell(name: str, row: int) -> str:
        value = samples[name][row]
        limit = samples["limit"][row] if name == transform.model.target and "limit" in samples else ""
        return "" if value is None else f"{limit}{value}"

    name = uploads.add(
        f"{safe_stem(transform.ref)}-samples.csv",
        records_csv([{headings[key]: cell(key, row) for key in headings} for row in rows]),
    )
    reasons = {line: history.stored_reason(samples["reason"][row]) for line, row in enumerate(rows, 2)}
    columns = {"y": titles["y"], "x": [titles[key] for key in transform.model.inputs]} if is_own else titles
    return {
        **{key: getattr(transform, key) for key in ("name", "kind", "form", "method", "by")},
        **{key: getattr(options, key) for key in ("fix", "free", "errors", "bootstrap", "seed", "preserve_mean")},
        "units": {key: unit for key, unit in transform.units.items() if unit != role(key).unit and not is_own},
        "files": [{"file": name}],
        "columns": columns,
        "settings": {"tension": f"{transform.tension!r} mN/m"} if transform.tension > 0 else {},
        "exclude": {
            f"{name}: line {line}": why.facts["why"] for line, why in reasons.items() if why.code == history.EXCLUDED
        },
    }
