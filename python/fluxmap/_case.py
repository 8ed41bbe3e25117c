"""A case: a device, its models and its goal."""

import copyreg
import dataclasses
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import DICT, InputError
from ._evaluation import Evaluation, evaluate
from ._input import PathName, as_dict, to_folder, to_settings, to_toml
from ._levels import ModelFunction, solve
from ._result import OnStep, Result, step_listener, unless_stopped
from ._sweep import sweep

if TYPE_CHECKING:
    import pandas

Values = Mapping[str, Any]

copyreg.pickle(_native.Case, lambda case: (_native.Case, case.arguments()))


@dataclasses.dataclass(frozen=True)
class Variable:
    """What the optimiser may change."""

    min: float
    max: float
    start: float
    integer: bool
    """Whether it takes whole numbers only."""
    values: tuple[float, ...]
    """If there are any, it takes only these."""
    unit: str


class Case:
    """A case, read and checked. `load` gives one from a file.

    `Case(tables)` takes a dict with the keys of a case file. The files that it names are looked for
    in `folder`. A case can be pickled, and threads may share one.
    """

    def __init__(self, tables: Values, folder: PathName = ".") -> None:
        if isinstance(tables, str | os.PathLike):
            raise InputError("give a dict. A name or a file goes to fluxmap.load", key="tables")
        text = to_toml({"format": 1} | as_dict(tables, "tables"))
        self._native = _native.Case(text, Path(folder).absolute() / DICT, [])

    @property
    def title(self) -> str:
        """One line that says what the case is."""
        return self._native.title()

    @property
    def variables(self) -> dict[str, Variable]:
        """The variables by name, in the case's order."""
        return {
            v.name: Variable(v.min, v.max, v.start, v.integer, tuple(v.values), v.unit)
            for v in self._native.variables()
        }

    @property
    def levels(self) -> list[str]:
        """The names of the models that a run uses, finest first."""
        return self._native.levels()

    def set(self, values: Values) -> None:
        """Change variables' starts, parameters, or dotted keys such as `models.fine.accuracy`.

        A value is a number or a formula. If this raises, the case stays as it was.
        """
        self._native = self._native.with_settings(to_settings(values))

    def eval(
        self,
        values: Values | None = None,
        gradient: bool = False,
        *,
        model: str | None = None,
        field: bool = False,
        out: PathName | None = None,
    ) -> Evaluation:
        """Evaluate one model, by default the finest, at one design.

        `values` are as for `set`, but hold for this call alone; what they leave out stays at its
        start. `field` keeps this solve's fields, waveforms and pictures, and `out` writes them to a
        folder. A design that makes no device raises InputError, and a solver that fails raises
        SimulationError.
        """
        settings, folder = to_settings(values), to_folder(out)
        return evaluate(
            self._native,
            settings,
            model or "",
            gradient=bool(gradient),
            out=folder,
            keeps_files=field,
        )

    def sweep(
        self, grid: Values, *, model: str | None = None, out: PathName | None = None
    ) -> "pandas.DataFrame":
        """Evaluate at every combination of some variables' or parameters' values.

        The last name runs fastest. The columns are those names, the outputs, `error(NAME)` where
        the model estimates it, `failure` and `warnings`. A point that fails has NaN for its
        outputs. `out` is a folder for the table and the journal; the same one again resumes.
        """
        return sweep(self._native, as_dict(grid, "grid"), model or "", to_folder(out))

    def run(
        self,
        out: PathName | None = None,
        *,
        levels: Sequence[str | ModelFunction] | None = None,
        on_step: OnStep | None = None,
        **options: Any,
    ) -> Result:
        """Optimise, and return the result whether or not it has converged.

        `out` is a folder for the result, the report and the journal; the same one again resumes.
        `levels` are names of the case's models, or functions, finest first. `on_step` gets each
        entry of the history as it comes. `options` are keys of `[solve]`, such as `method`,
        `tolerance` and `max_fine`. Ctrl-C raises KeyboardInterrupt once the folder is written.
        """
        given = {key: value for key, value in options.items() if value is not None}
        case = self._native.with_settings(to_settings(given, "solve.")) if given else self._native
        chosen = [levels] if isinstance(levels, str) else levels or []
        names = [level for level in chosen if isinstance(level, str)]
        if len(names) < len(chosen):
            if out:
                cause = "a journal cannot tell when a function has changed. Leave the folder out"
                raise InputError(cause, key="out")
            mixed: list[Any] = [
                (case, level) if isinstance(level, str) else level for level in chosen
            ]
            return solve(_native.Problem(case), mixed, on_step)
        folder = to_folder(out)
        result, exception = case.run(names, folder, step_listener(on_step, case.variables()))
        page = None if folder is None else (folder / "report.html").read_text("utf-8", "replace")
        return unless_stopped(Result(result, case.variables(), case, page), exception)

    def __repr__(self) -> str:
        return f"<Case {self.title or self._native.arguments()[1]}>"


def _wrapping(native: _native.Case) -> Case:
    case = Case.__new__(Case)
    case._native = native
    return case


def load(name: PathName, values: Values | None = None) -> Case:
    """Read a shipped case by its name, a folder that holds a case.toml, or a file.

    `values` are as for `Case.set`.
    """
    file = _native.find_case(os.fspath(name)).absolute()
    return _wrapping(_native.Case.load(file, to_settings(values)))


def loads(text: str, folder: PathName = ".") -> Case:
    """Read the text of a case file. The files that it names are looked for in `folder`."""
    return _wrapping(_native.Case(text.encode(), Path(folder).absolute() / "<text>", []))
