"""SciPy's SLSQP finds the lightest voice coil, with fluxmap's field and its exact gradients."""

import functools
from typing import Any

import numpy as np
from scipy.optimize import minimize

import fluxmap

case = fluxmap.load("epe3b")
names = list(case.variables)


@functools.cache
def evaluate(*design: float) -> fluxmap.Evaluation:
    return case.eval(dict(zip(names, design, strict=True)), gradient=True)


def value(x: Any, output: str, factor: float, offset: float) -> float:
    return float(factor * evaluate(*x).outputs[output] + offset)


def gradient(x: Any, output: str, factor: float, offset: float) -> Any:
    return factor * np.array([evaluate(*x).gradient[output][name] for name in names])


def constraint(kind: str, output: str, limit: float) -> dict[str, Any]:
    """The output is at most, or exactly, the limit."""
    return {"type": kind, "fun": value, "jac": gradient, "args": (output, -1 / limit, 1)}


found = minimize(
    value,
    [variable.start for variable in case.variables.values()],
    args=("grams", 0.1, 0),
    jac=gradient,
    method="SLSQP",
    bounds=[(variable.min, variable.max) for variable in case.variables.values()],
    constraints=[
        constraint("eq", "force", 5),
        constraint("eq", "coil_grams", 10),
        *(constraint("ineq", output, 1) for output in ("B_pole", "B_base", "B_wall")),
        # The coil covers the pole over its whole stroke.
        {"type": "ineq", "fun": lambda x: [x[2] - x[5] - 8.25, x[0] + x[5] - 0.25 - x[2]]},
    ],
    tol=1e-4,
)
grams = evaluate(*found.x).outputs["grams"]
print(f"{found.message}: {grams:.2f} g, in {evaluate.cache_info().misses} evaluations")
