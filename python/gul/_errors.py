"""Exceptions and warnings. The native module calls `error_of` and `warn`."""

import importlib
import sys
import warnings
from collections import Counter
from dataclasses import dataclass
from types import FrameType
from typing import Any


@dataclass(frozen=True)
class Diagnostic:
    """What is the matter, and where. `text` has all of it, laid out as in the command."""

    text: str
    message: str
    help: str | None = None
    file: str | None = None
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return self.text


class Error(Exception):
    """A failure. Its message, help and place are those of the first of its diagnostics."""

    diagnostics: tuple[Diagnostic, ...] = ()
    message: str = ""
    help: str | None = None
    file: str | None = None
    line: int | None = None
    column: int | None = None


class InvalidError(Error):
    """A program, a file or a call is wrong, or a file is out of reach."""


class GaveUpError(Error):
    """A limit was reached, or a loop was seen to cycle."""


class BusyError(Error):
    """A database is locked by another writer. A later try may succeed."""


class OutsideSchemaError(Error):
    """A graph does not belong to the schema that it must, or to any."""


class GulWarning(UserWarning):
    """Something is probably a slip, or a conversion cannot hold it."""


def error_of(kind: type[Error], fields: list[tuple[Any, ...]]) -> Error:
    diagnostics = tuple(Diagnostic(*each) for each in fields)
    error, first = kind("\n".join(map(str, diagnostics))), diagnostics[0]
    error.diagnostics, error.message, error.help = diagnostics, first.message, first.help
    error.file, error.line, error.column = first.file, first.line, first.column
    return error


def invalid(message: str) -> Error:
    return error_of(InvalidError, [(f"error: {message}", message)])


def warn(text: str) -> None:
    """Warns at the line that called into the package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__package__") == "gul":
        level, frame = level + 1, frame.f_back
    warnings.warn(text.removeprefix("warning: "), GulWarning, stacklevel=level)


def warn_of(losses: Counter[str]) -> None:
    for loss, count in losses.items():
        warn(f"{loss}: {count}")


def require(module: str, extra: str) -> None:
    try:
        importlib.import_module(module)
    except ImportError as cause:
        message = f"this needs {module}, which comes with Gul's extra `{extra}`"
        raise ImportError(message, name=module) from cause
