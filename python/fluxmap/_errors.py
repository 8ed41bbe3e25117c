"""The exceptions, and the library's messages in the terms of Python."""

import re

# It stands for the file of input that was given as Python objects, and so has no lines.
DICT = "<dict>"


def without_dict_lines(message: str) -> str:
    """Remove the line numbers of the TOML that a dict was turned into."""
    return re.sub(rf"{DICT}:\d+", DICT, message)


class InputError(ValueError):
    """Something in the input that you have to mend.

    `file`, `line` and `key` say where it is, and `cause` says what to do. A part that is not known
    is empty, or 0.
    """

    __module__ = "fluxmap"

    def __init__(self, cause: str, file: str = "", line: int = 0, key: str = "") -> None:
        place = f"{file}:{line}" if line else file
        super().__init__(": ".join(part for part in (place, key, cause) if part))
        self.cause = cause
        self.file = file
        self.line = line
        self.key = key

    def __reduce__(self) -> tuple[type["InputError"], tuple[str, str, int, str]]:
        return type(self), (self.cause, self.file, self.line, self.key)


class SimulationError(RuntimeError):
    """A model has no answer at one design. Other designs may still have one."""

    __module__ = "fluxmap"


def from_library(cause: str, file: str, line: int, key: str) -> InputError:
    """Name an argument where the library names a flag of the command line."""
    key = "grid" if key == "--vary" else re.sub(r"^--(set solve\.|set |vary )?", "", key)
    return InputError(without_dict_lines(cause), file, 0 if file.endswith(DICT) else line, key)
