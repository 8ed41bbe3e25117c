"""One model's answer at one design, with its fields, waveforms and pictures."""

import functools
import io
import shutil
import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._answer import Answer, format_value, parse_answer
from ._errors import InputError
from ._field import Field, read_field

if TYPE_CHECKING:
    import pandas

# A notebook does not solve again, just for a picture, what has taken longer.
_MAX_SECONDS_FOR_A_PICTURE = 10
_MAX_PICTURES_SHOWN = 4


class Evaluation(Answer):
    """What `Case.eval` returns. Its attributes are the keys of `fluxmap eval --json`.

    Unless it was made with `field=True`, the first use of its fields, waveforms or pictures solves
    the design once more.
    """

    gradient: dict[str, dict[str, Any]]
    """With `gradient=True`, the derivatives by output and then by variable."""
    statistics: dict[str, int]
    """Counts of the work, such as `unknowns`."""

    def __init__(
        self,
        keys: dict[str, Any],
        source: tuple[_native.Case, list[tuple[str, str]], str],
        files: dict[str, bytes] | None,
    ) -> None:
        self.gradient, self.statistics = {}, {}
        super().__init__(keys)
        self._case, self._settings, self._model = source
        self._files = files

    def _files_ending(self, suffix: str) -> dict[str, bytes]:
        if self._files is None:
            again = evaluate(self._case.copy(), self._settings, self._model, keeps_files=True)
            self._files = again._files
        return {
            name.removesuffix(suffix): content
            for name, content in (self._files or {}).items()
            if name.endswith(suffix)
        }

    @functools.cached_property
    def fields(self) -> list[Field]:
        """The field at each point of the model's sweep, or at each frame of a transient."""
        return [read_field(text) for text in self._files_ending(".vtu").values()]

    @property
    def field(self) -> Field:
        """The mesh and the values of a model that solves one field."""
        if len(self.fields) != 1:
            remedy = "Choose one from `fields`" if self.fields else "Choose a model of kind fem"
            raise InputError(f"the model has {len(self.fields)} fields. {remedy}", key="field")
        return self.fields[0]

    @functools.cached_property
    def waveforms(self) -> "dict[str, pandas.DataFrame]":
        """The tables of a circuit or a transient, by the names that `out` gives their files."""
        import pandas

        tables = self._files_ending(".csv")
        return {name: pandas.read_csv(io.BytesIO(text)) for name, text in tables.items()}

    @property
    def pictures(self) -> dict[str, str]:
        """The SVG text of each picture, by the name that `out` gives its file."""
        files = self._files_ending(".svg")
        return {name: text.decode(errors="replace") for name, text in files.items()}

    def _shown_pictures(self) -> list[str]:
        is_affordable = self._files is not None or self.seconds < _MAX_SECONDS_FOR_A_PICTURE
        if not is_affordable or not self._case.has_pictures(self._model):
            return []
        return list(self.pictures.values())[:_MAX_PICTURES_SHOWN]

    def _repr_svg_(self) -> str | None:
        return next(iter(self._shown_pictures()), None)

    def _repr_html_(self) -> str:
        figures = (f'<div style="max-width:40em">{svg}</div>' for svg in self._shown_pictures())
        return self._outputs_html() + "".join(figures)

    def __repr__(self) -> str:
        parts = [f"{name} = {format_value(value)}" for name, value in self.outputs.items()]
        parts += [f"warning: {text}" for text in self.warnings]
        return f"<Evaluation {', '.join(parts)}>"


def evaluate(
    case: _native.Case,
    settings: list[tuple[str, str]],
    model: str,
    *,
    gradient: bool = False,
    out: Path | None = None,
    keeps_files: bool = False,
) -> Evaluation:
    """Solve one design, and keep in memory, if asked, the files that this solve writes."""

    def solve(folder: Path | None) -> dict[str, Any]:
        started = time.perf_counter()
        keys = parse_answer(case.evaluate(settings, model, gradient, folder))
        return keys | {"seconds": time.perf_counter() - started}

    if not keeps_files:
        return Evaluation(solve(out), (case, settings, model), None)
    with tempfile.TemporaryDirectory(prefix="fluxmap-") as name:
        keys = solve(Path(name))
        paths = sorted(path for path in Path(name).rglob("*") if path.is_file())
        files = {str(path.relative_to(name)): path.read_bytes() for path in paths}
        if out is not None:
            shutil.copytree(name, out, dirs_exist_ok=True)
    return Evaluation(keys, (case, settings, model), files)
