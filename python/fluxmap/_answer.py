"""What evaluations and results share: the keys of the JSON, as attributes and as items."""

import html
import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ._errors import without_dict_lines

_NUMERIC_KEYS = {"outputs", "errors", "gradient", "corners", "path"}


def _with_arrays(value: Any, is_numeric: bool = False) -> Any:
    if isinstance(value, dict):
        return {
            key: _with_arrays(item, is_numeric or key in _NUMERIC_KEYS)
            for key, item in value.items()
        }
    if isinstance(value, list):
        return np.array(value, dtype=float) if is_numeric else [_with_arrays(v) for v in value]
    return value


def parse_answer(text: str) -> dict[str, Any]:
    """Read the library's JSON, with each list of numbers as an array."""
    keys: dict[str, Any] = _with_arrays(json.loads(without_dict_lines(text)))
    return keys


def format_value(value: Any) -> str:
    """Show a number or an array to six digits."""
    return np.array2string(
        np.asarray(value), separator=", ", threshold=12, formatter={"float": "{:.6g}".format}
    )


def html_table(rows: Iterable[Iterable[str]]) -> str:
    """Show rows of text, the first as the heading."""
    lines = [
        "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
        for number, row in enumerate(rows)
        for tag in ["td" if number else "th"]
    ]
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


class Answer(Mapping[str, Any]):
    """The keys of one JSON document."""

    outputs: dict[str, Any]
    """Each output by name: a float, or an array if it is a list."""
    errors: dict[str, Any]
    """The estimated absolute error of each output, where the model has one."""
    corners: dict[str, Any]
    """Each output's value at each corner."""
    warnings: list[str]
    """What you should know before you trust the outputs. Nothing prints them."""
    seconds: float
    """The time that it took."""

    def __init__(self, keys: dict[str, Any]) -> None:
        self._keys = list(keys)
        self.errors, self.corners = {}, {}
        vars(self).update(keys)

    def __getitem__(self, key: str) -> Any:
        if key not in self._keys:
            raise KeyError(key)
        return getattr(self, key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def _outputs_html(self) -> str:
        rows = [
            (name, format_value(value), f"{np.max(self.errors[name]):.1e}")
            if np.any(self.errors.get(name, 0))
            else (name, format_value(value), "")
            for name, value in self.outputs.items()
        ]
        notes = "".join(f"<p>Warning: {html.escape(text)}</p>" for text in self.warnings)
        return html_table([("Output", "Value", "Estimated error"), *rows]) + notes
