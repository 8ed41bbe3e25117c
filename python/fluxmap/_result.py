"""The end of a run, and its report."""

import html
import math
from collections.abc import Callable, Sequence
from typing import Any

from . import _native
from ._answer import Answer, format_value, html_table, parse_answer

OnStep = Callable[[dict[str, Any]], object]


class Result(Answer):
    """What `Case.run` and `optimize` return. Its attributes are the keys of `fluxmap run --json`.

    A run that has not converged raises nothing, so look at `status`.
    """

    status: str
    """One of converged, budget, stalled, infeasible and failed."""
    reason: str
    """Why the run stopped, and what a claim of convergence rests on."""
    feasible: bool
    """Whether the finest model meets every constraint at `design`."""
    cost: float
    """What the finest model gives at `design`; NaN if no evaluation succeeded."""
    design: dict[str, float]
    """Each variable's final value."""
    constraints: list[dict[str, Any]]
    """For each its `text`, its `violation`, and whether it is `satisfied`."""
    evaluations: dict[str, int]
    """The count for each level."""
    equivalent_evaluations: float
    """Those counts weighted by their times, in fine evaluations."""
    history: list[dict[str, Any]]
    """Each fine evaluation's `design`, and its `cost` and `violation` or its `failure`."""
    recalled: int
    """How many fine evaluations came from the journal."""
    front: list[dict[str, Any]]
    """With several `objectives`, each point's `objectives`, `design` and `outputs`."""
    objectives: list[str]
    disciplines: dict[str, int]
    iterations: int | None
    path: dict[str, Any]
    derived: dict[str, Any] | None
    interrupted: bool
    method: str
    tolerance: float

    def __init__(
        self,
        result: _native.Result,
        variables: Sequence[_native.Variable],
        case: _native.Case | None = None,
        page: str | None = None,
    ) -> None:
        self.front, self.objectives, self.disciplines, self.path = [], [], {}, {}
        self.iterations, self.derived, self.interrupted = None, None, False
        keys = parse_answer(result.to_json(variables))
        super().__init__(keys | {"cost": math.nan if keys["cost"] is None else keys["cost"]})
        self._source = (case, result) if case is not None else None
        self._page = page

    def report(self) -> str:
        """Return the report as one HTML page.

        If the run had no folder, the first call solves what its pictures need. Without a case, as
        with a function for a level or after pickling, the page has only tables.
        """
        if self._page is None and self._source is not None:
            self._page = self._source[0].report(self._source[1])
        return self._page or self._tables_html()

    def _tables_html(self) -> str:
        verdict = f"{self.status}: {self.reason}. Cost {self.cost:.6g}"
        points = self.front or [{"objectives": [], "design": self.design}]
        designs = [map(format_value, [*p["objectives"], *p["design"].values()]) for p in points]
        constraints = [(c["text"], "yes" if c["satisfied"] else "no") for c in self.constraints]
        counts = [(level, str(count)) for level, count in self.evaluations.items()]
        return (
            f"<p>{html.escape(verdict)}</p>"
            + html_table([[*self.objectives, *self.design], *designs])
            + (html_table([("Constraint", "Satisfied"), *constraints]) if constraints else "")
            + self._outputs_html()
            + html_table([("Level", "Evaluations"), *counts])
        )

    def _repr_html_(self) -> str:
        page = self.report()
        if self._page is None:
            return page
        # In a frame, the page's style does not reach the notebook.
        escaped = page.replace("&", "&amp;").replace('"', "&quot;")
        return f'<iframe srcdoc="{escaped}" style="width:100%;height:45em;border:0"></iframe>'

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_source": None}

    def __repr__(self) -> str:
        parts = [f"{self.status}: {self.reason}", f"cost = {self.cost:.6g}"]
        parts += [f"{name} = {value:.6g}" for name, value in self.design.items()]
        parts += [f"warning: {text}" for text in self.warnings]
        return "<Result " + "\n  ".join(parts) + ">"


def step_listener(
    on_step: OnStep | None, variables: Sequence[_native.Variable]
) -> Callable[..., None] | None:
    """Make what the library calls, so that `on_step` gets each entry of the history as it comes."""
    if on_step is None:
        return None
    callback, names = on_step, [variable.name for variable in variables]

    def listener(
        number: int, design: list[float], cost: float, violation: float, time: float, failure: str
    ) -> None:
        outcome: dict[str, Any] = {"cost": cost, "violation": violation}
        if failure:
            outcome = {"failure": failure}
        named = dict(zip(names, design, strict=True))
        callback({"evaluation": number, "design": named, **outcome, "seconds": time})

    return listener


def unless_stopped(result: Result, exception: BaseException | None) -> Result:
    """Raise what has stopped a run, with the best design so far as its attribute `result`."""
    if exception is None:
        return result
    vars(exception).setdefault("result", result)
    raise exception
