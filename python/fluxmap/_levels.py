"""Python functions as levels."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from . import _native
from ._errors import InputError
from ._result import OnStep, Result, step_listener, unless_stopped

ModelFunction = Callable[[dict[str, Any]], Mapping[str, Any]]
ModelOfCase = tuple[_native.Case, str]
_Outputs = list[tuple[str, list[float], bool]]


@dataclasses.dataclass(frozen=True)
class Function:
    """A function whose outputs are not exact, as those of a mesh or a measurement are not."""

    function: ModelFunction
    accuracy: float = 0
    """The relative error of its outputs, which becomes the run's default tolerance."""
    noise: float | None = None
    """How much they jitter between nearby designs. The default is a tenth of `accuracy`."""

    def __post_init__(self) -> None:
        for key, value, most in (("accuracy", self.accuracy, 0.5), ("noise", self.noise, 0.1)):
            if not 0 <= (value or 0) <= most:
                raise InputError(f"give a number from 0 to {most}", key=key)

    def __call__(self, design: dict[str, Any]) -> Mapping[str, Any]:
        return self.function(design)


def _read_outputs(answer: Any, design: dict[str, float], key: str) -> _Outputs | str:
    if not hasattr(answer, "items"):
        raise InputError(
            f'the function returned {answer!r}. Return a dict of outputs, as in {{"f": 1.5}}',
            key=key,
        )
    outputs = []
    for name, value in answer.items():
        if name in design:
            if np.array_equal(value, design[name]):
                continue
            raise InputError(f"the output '{name}' has a variable's name. Rename it", key=key)
        values = np.asarray(value)
        if values.dtype.kind not in "biuf" or values.ndim > 1 or values.size == 0:
            return f"the output '{name}' is {value!r}, and not a real number or a list of them"
        outputs.append((str(name), values.astype(float).ravel().tolist(), values.ndim == 1))
    return outputs


def _as_model(
    function: ModelFunction, variables: Sequence[_native.Variable], key: str
) -> tuple[Callable[[list[float]], _Outputs | str], float, float]:
    if not callable(function):
        raise InputError(f"{function!r} is no level. Give a Case or a function", key=key)
    level = function if isinstance(function, Function) else Function(function)

    def evaluate(design: list[float]) -> _Outputs | str:
        named = {
            variable.name: round(value) if variable.integer else value
            for variable, value in zip(variables, design, strict=True)
        }
        try:
            answer = level(dict(named))
        except Exception as error:
            return f"{type(error).__name__}: {error}".encode(errors="replace").decode()
        return _read_outputs(answer, named, key)

    return evaluate, level.accuracy, level.accuracy / 10 if level.noise is None else level.noise


def solve(
    problem: _native.Problem, levels: Sequence[ModelOfCase | ModelFunction], on_step: OnStep | None
) -> Result:
    """Optimise on any mixture of cases' models and functions."""
    variables = problem.variables()
    models = [
        level if isinstance(level, tuple) else _as_model(level, variables, f"levels[{index}]")
        for index, level in enumerate(levels)
    ]
    result, exception = problem.solve(models, step_listener(on_step, variables))
    return unless_stopped(Result(result, variables), exception)
