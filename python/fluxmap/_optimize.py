"""A problem stated in Python."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _native
from ._case import Case, Values
from ._errors import DICT, InputError
from ._input import as_dict, to_toml
from ._levels import ModelFunction, ModelOfCase, solve
from ._result import OnStep, Result

Level = Case | tuple[Case, str] | ModelFunction


def _variable_table(name: str, variable: Any) -> Any:
    if hasattr(variable, "items"):
        return variable
    if np.ndim(variable) != 1 or len(variable) not in (2, 3):
        cause = "give (min, max), (min, max, start), or a dict with the keys of a case file"
        raise InputError(cause, key=f"variables.{name}")
    return dict(zip(("min", "max", "start"), variable, strict=False))


def _unwrapped(level: Any) -> ModelOfCase | ModelFunction:
    match level:
        case Case():
            return level._native, ""
        case (Case() as case, str() as model):
            return case._native, model
        case _ if callable(level):
            function: ModelFunction = level
            return function
    raise InputError(f"{level!r} is no level. Give a Case or a function", key="levels")


def optimize(
    variables: Values,
    levels: Sequence[Level] | Level,
    *,
    minimize: str | Sequence[str] | None = None,
    maximize: str | Sequence[str] | None = None,
    match: Values | None = None,
    subject_to: str | Sequence[str] = (),
    parameters: Values | None = None,
    on_step: OnStep | None = None,
    **options: Any,
) -> Result:
    """Find the optimum of the first level, with the help of the cheaper ones after it.

    Each variable is `(min, max)`, `(min, max, start)`, or a dict with the keys of a case file. A
    level is a `Case`, a pair of a case and the name of one of its models, or a function from a dict
    of variables to a dict of outputs. A function that raises has failed at that design, and the run
    goes on. The goal is written as in a case file, in formulas of the variables, the outputs and
    the `parameters`. `on_step` and `options` are as for `Case.run`.
    """
    aims = {"minimize": minimize, "maximize": maximize, "match": match}
    goal = {key: aim for key, aim in aims.items() if aim is not None}
    bounds = as_dict(variables, "variables")
    tables = {
        "variables": {name: _variable_table(name, item) for name, item in bounds.items()},
        "parameters": parameters or {},
        "goal": goal | {"subject_to": [subject_to] if isinstance(subject_to, str) else subject_to},
        "solve": {key: value for key, value in options.items() if value is not None},
    }
    chosen = levels if isinstance(levels, Sequence) and not isinstance(levels, str) else [levels]
    problem = _native.Problem(to_toml(tables), DICT)
    return solve(problem, [_unwrapped(level) for level in chosen], on_step)
