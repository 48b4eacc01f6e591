"""A remedy as a key of a project file, or of a request."""

import json
import re

from transforms.notes import Remedy, as_flag

_COMMAND_LINE_ONLY = ("data", "force", "salvage", "scheduler", "jobs", "allow_host", "token", "port")


_TABLES = {
    **dict.fromkeys(("survey", "logs", "tests"), "wells.NAME."),
    **dict.fromkeys(("match", "shifts", "smooth"), "wells.NAME.core."),
}
_OF_A_FILE = ("sheet", "decimal", "encoding")


def as_project_key(*remedies: Remedy) -> str:
    return " and ".join(map(_key, remedies))


def _key(remedy: Remedy) -> str:
    if remedy.option == "well":
        return "[wells.NAME]"
    if remedy.option in _OF_A_FILE:
        return f'{{ file = "FILE", {remedy.option} = {_toml(remedy.value or "VALUE")} }}'
    if remedy.option in _COMMAND_LINE_ONLY:
        return as_flag(remedy)
    if not remedy.key and not remedy.value:
        return f"the key {remedy.option}"
    name = _TABLES.get(remedy.option, "") + remedy.option
    if remedy.key:
        name += "." + (remedy.key if re.fullmatch(r"[\w.]+", remedy.key, re.ASCII) else _toml(remedy.key))
    value = remedy.value or "VALUE"
    is_number = remedy.option == "fix" and re.fullmatch(r"-?[\d.]+", str(value))
    return f"{name} = {value if is_number else _toml(value)}"


def _toml(value: str | bool) -> str:
    return json.dumps(value, ensure_ascii=False)
