"""From references such as `perm@3`, `Upper:perm` and `@approved` to transforms."""

from collections.abc import Sequence
from os import PathLike
from typing import TypeAlias

from calibrate.versions.store import DEFAULT_STORE, Store
from coretie.samples.plan import Use
from coretie.samples.source import as_list
from transforms.errors import InputError
from transforms.record import Transform

StoreLike: TypeAlias = Store | str | PathLike[str] | None
Reference: TypeAlias = str | Transform | tuple[str, str | Transform]  # the pair is a zone and its transform
References: TypeAlias = str | Transform | Sequence[Reference | Use]


def as_store(store: StoreLike) -> Store:
    return store if isinstance(store, Store) else Store(DEFAULT_STORE if store is None else store)


def uses_of(references: References, store: Store) -> list[Use]:
    """`@label` stands for every transform that has the label."""
    uses = []
    for reference in as_list(references):
        if isinstance(reference, Use):
            uses.append(reference)
            continue
        zone, what = _zone_and_rest(reference)
        if isinstance(what, Transform):
            uses.append(Use(what, zone))
        elif what.startswith("@"):
            names = [entry["name"] for entry in store.catalogue() if what[1:] in entry["labels"]]
            if not names:
                raise InputError(
                    f"no transform in {store.path} has the label '{what[1:]}'", code="unknown-label", given=what
                )
            uses += [Use(store.get(name + what), zone) for name in names]
        else:
            uses.append(Use(store.get(what), zone))
    return uses


def _zone_and_rest(reference: object) -> tuple[str, str | Transform]:
    match reference:
        case str():
            zone, _, rest = reference.rpartition(":")
            return zone.strip(), rest.strip()
        case Transform():
            return "", reference
        case (str(zone), str() | Transform() as what):
            return zone, what
    raise InputError(
        f"a transform is given as 'NAME@VERSION', as a Transform, or as (zone, either), not as {reference!r}",
        code="bad-reference",
    )
