"""What a chain is made of, and what it asks of the data."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from transforms.arrays import Array, Vector
from transforms.record import Transform


@dataclass(frozen=True)
class Given:
    """An input. It is loaded only when needed, so a fault in an unused column stops nothing."""

    load: Callable[[], Array]  # a number or a value for each row, in the standard unit
    explicit: bool  # the user named or set it
    curve: str | None = None  # the user named a computed curve instead
    beds: Callable[[], Vector] | None = None  # the values are standard errors, each drawn once for a bed


class Inputs(Protocol):
    def find(self, name: str) -> Given | None: ...
    def option(self, name: str) -> str | None: ...
    def error(self, name: str) -> float: ...
    def labels(self, name: str) -> Vector | None: ...
    def predictor(self, name: str, fitted: Mapping[str, Any], unit: str) -> Given | None: ...
    def of_beds(self, name: str) -> Given: ...


@dataclass(frozen=True, eq=False)
class Step:
    name: str
    needs: tuple["Step", ...] = ()
    equation: Callable[..., Array] | None = None  # of the values of `needs`
    given: Given | None = None
    transform: Transform | None = None
    labels: Vector | None = None  # which of the transform's groups each row belongs to
    classes: "Step | None" = None  # the same where it is computed, as an index of the groups
    error: float = math.nan  # stated standard error, common to all rows
    note: str = ""
    caveat: str = ""

    def walk(self) -> Iterator["Step"]:
        for need in (*self.needs, *filter(None, [self.classes])):
            yield from need.walk()
        yield self

    def transforms(self) -> list[Transform]:
        return list(dict.fromkeys(step.transform for step in self.walk() if step.transform))


class Missing(Exception):
    """A step lacks inputs. Not an error until somebody wants its result."""

    def __init__(self, *names: str) -> None:
        self.names = tuple(dict.fromkeys(names))
        super().__init__(", ".join(self.names))
