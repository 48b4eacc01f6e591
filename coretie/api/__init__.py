"""The Python front end: the operations, with errors that speak of keyword arguments."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from transforms.errors import InputError
from transforms.notes import Remedy, as_flag

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_OF_A_SOURCE = ("well", "sheet", "decimal", "encoding", "tops", "survey", "logs", "shifts", "match", "smooth", "core")
_KEYWORDS = {"export_format": "format"}


def as_keyword(*remedies: Remedy) -> str:
    values: dict[str, Any] = {}
    for remedy in remedies:
        keyword = _KEYWORDS.get(remedy.option, remedy.option)
        if remedy.key:
            values.setdefault(keyword, {})[remedy.key] = remedy.value or "VALUE"
        else:
            values[keyword] = remedy.value
    return ", ".join(_argument(keyword, value) for keyword, value in values.items())


def _argument(keyword: str, value: object) -> str:
    argument = f"{keyword}={value!r}" if value else f"{keyword}=..."
    return f"Source(..., {argument})" if keyword in _OF_A_SOURCE else argument


def public(operation: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    @wraps(operation)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        try:
            return operation(*arguments, **keywords)
        except InputError as error:
            if error.wording is as_flag:  # a project's are in its own terms
                error.wording = as_keyword
            raise

    # So that a process pool finds it by its public name.
    call.__module__ = "coretie"
    return call
