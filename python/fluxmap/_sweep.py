"""A sweep as a table."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._answer import parse_answer
from ._errors import InputError, SimulationError, without_dict_lines

if TYPE_CHECKING:
    import pandas


def _axis(name: str, values: Any) -> list[float]:
    array = np.atleast_1d(values)
    if array.ndim > 1 or array.dtype.kind not in "iuf":
        raise InputError("give a list of numbers, as in [8, 9, 10]", key=name)
    return [float(value) for value in array]


def _columns(values: dict[str, Any]) -> dict[str, float]:
    """Give each entry of a list a column, as the command line's CSV does."""
    columns: dict[str, float] = {}
    for name, value in values.items():
        if isinstance(value, np.ndarray):
            columns |= {f"{name}[{entry}]": number for entry, number in enumerate(value, 1)}
        else:
            columns[name] = value
    return columns


def sweep(
    case: _native.Case, grid: dict[str, Any], model: str, out: Path | None
) -> "pandas.DataFrame":
    """Evaluate on a grid, and return one row for each point."""
    import pandas

    points = case.sweep([(name, _axis(name, values)) for name, values in grid.items()], model, out)
    failures = [without_dict_lines(failure) for _, failure, _ in points]
    if all(failures):
        raise SimulationError(f"every point of the sweep failed. The first: {failures[0]}")
    answers = [parse_answer(text) for _, _, text in points]
    parts = [
        pandas.DataFrame([values for values, _, _ in points], columns=list(grid)),
        pandas.DataFrame([_columns(answer["outputs"]) for answer in answers]),
        pandas.DataFrame([_columns(answer.get("errors", {})) for answer in answers]).rename(
            columns="error({})".format
        ),
        pandas.DataFrame(
            {"failure": failures, "warnings": ["\n".join(a["warnings"]) for a in answers]}
        ),
    ]
    return pandas.concat(parts, axis="columns")
