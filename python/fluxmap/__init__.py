"""Evaluate, sweep and optimise electromagnetic actuators and their circuits.

>>> import fluxmap
>>> case = fluxmap.load("epe3b")
>>> round(case.eval({"x1": 9}).outputs["coil_grams"])
11
>>> case.run().status
'converged'
"""

from . import _native
from ._case import Case, Variable, load, loads
from ._errors import InputError, SimulationError
from ._evaluation import Evaluation
from ._field import Field
from ._levels import Function
from ._optimize import optimize
from ._result import Result

__all__ = [
    "Case",
    "Evaluation",
    "Field",
    "Function",
    "InputError",
    "Result",
    "SimulationError",
    "Variable",
    "load",
    "loads",
    "optimize",
    "set_jobs",
]
__version__ = _native.version


def set_jobs(jobs: int) -> None:
    """Set how many simulations the whole process runs at once. The default is one for each core."""
    if not isinstance(jobs, int) or not 1 <= jobs <= 4096:
        raise InputError("give a whole number from 1 to 4096", key="jobs")
    _native.set_jobs(jobs)
