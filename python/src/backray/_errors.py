"""What a call raises, and what it warns of."""

import sys
import warnings
from pathlib import Path
from types import FrameType


class Error(Exception):
    """Whatever Backray refuses or fails to do, apart from a MemoryError."""


class ArgumentError(Error, ValueError):
    """An argument or option cannot be used. The message starts with its name."""

    @property
    def argument(self) -> str:
        return str(self).partition(": ")[0]


class NumericalError(Error, ArithmeticError):
    """The arithmetic broke down."""


class FileError(Error, OSError):
    """A file cannot be read or written, or does not hold what it should."""


class BackrayWarning(UserWarning):
    """The result may not be what was meant. `id` is stable, such as 'backray:fbp:range'."""

    def __init__(self, message: str, id: str = "") -> None:
        super().__init__(message)
        self.id = id


def warn(id: str, message: str) -> None:
    """Blames the first caller outside the package."""
    package = Path(__file__).parent
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and Path(frame.f_code.co_filename).parent == package:
        frame = frame.f_back
        level += 1
    warnings.warn(BackrayWarning(message, id), stacklevel=level)
