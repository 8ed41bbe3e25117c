"""Python's values as the text that the library reads."""

import json
import math
import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._errors import DICT, InputError

PathName = str | os.PathLike[str]
_DEEPEST_TABLE = 20


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _plain(value: object) -> object:
    """Turn what NumPy, pandas and pathlib have into what Python has."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _toml_value(value: object, key: str, depth: int = 0) -> str:
    value = _plain(value)
    if depth > _DEEPEST_TABLE:
        raise InputError("tables and lists are nested too deep", DICT, key=key)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Real):
        if not math.isfinite(value):
            raise InputError("the number must be finite", key=key)
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, str):
        return _quoted(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(_toml_members(value, f"{key}.", depth)) + "}"
    if isinstance(value, list | tuple | range):
        items = (_toml_value(item, f"{key}[{n}]", depth + 1) for n, item in enumerate(value, 1))
        return "[" + ", ".join(items) + "]"
    raise InputError(
        f"{value!r} has no meaning here. Give a number, a text, a list or a dict", key=key
    )


def _toml_members(table: Mapping[Any, Any], path: str, depth: int) -> list[str]:
    return [
        f"{_quoted(str(name))} = {_toml_value(value, f'{path}{name}', depth + 1)}"
        for name, value in table.items()
    ]


def to_toml(tables: Mapping[str, Any]) -> bytes:
    """Write a dict as the case file with the same keys, in the same order."""
    return "\n".join(_toml_members(tables, "", 0)).encode(errors="replace")


def as_dict(values: Any, key: str) -> dict[str, Any]:
    """Take a dict, or anything like one, such as a row of a DataFrame."""
    if not hasattr(values, "items"):
        raise InputError('give a dict by name, as in {"x1": 9}', key=key)
    return {str(name): value for name, value in values.items()}


def to_settings(values: Any, prefix: str = "") -> list[tuple[str, str]]:
    """Write each value as `--set` takes it."""
    return [
        (prefix + name, value if isinstance(value, str) else _toml_value(value, name))
        for name, value in as_dict({} if values is None else values, "values").items()
    ]


def to_folder(out: PathName | None) -> Path | None:
    """Fix the folder now, since another thread may change the working directory."""
    return Path(out).absolute() if out else None
