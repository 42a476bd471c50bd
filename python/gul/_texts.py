"""Programs and schemas, and what a schema says of a program."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from gul import _native
from gul._deadline import Deadline
from gul._errors import Diagnostic
from gul._values import parameters

Path: TypeAlias = str | os.PathLike[str]


class Program:
    """A checked program, which can run on any graph. `str` gives its text."""

    def __init__(self, text: str) -> None:
        self._native = _native.Program(text)

    @staticmethod
    def parse(text: str) -> Program:
        """Parses and checks the text."""
        return Program(text)

    @staticmethod
    def load(path: Path) -> Program:
        """Reads a `.gul` file."""
        program = Program.__new__(Program)
        program._native = _native.Program.load(os.fsdecode(path))
        return program

    def __str__(self) -> str:
        return self._native.text()

    def __repr__(self) -> str:
        return f"gul.Program({str(self)!r})"

    def _repr_svg_(self) -> str:
        return self._native.svg()


class Schema:
    """What the graphs of one kind may hold. `str` gives its text."""

    def __init__(self, text: str) -> None:
        self._native = _native.Schema(text)

    @staticmethod
    def parse(text: str) -> Schema:
        """Parses and checks the text."""
        return Schema(text)

    @staticmethod
    def load(path: Path) -> Schema:
        """Reads a `.schema` file, or the schema that a `.guldb` file holds."""
        return wrap_schema(_native.Schema.load(os.fsdecode(path), None))

    def __str__(self) -> str:
        return self._native.text()

    def __repr__(self) -> str:
        return f"gul.Schema({str(self)!r})"

    def _repr_svg_(self) -> str:
        return self._native.svg()


@dataclass(frozen=True)
class Report:
    """The answer of `validate` or `check`. It is true exactly when all is well."""

    verdict: str
    diagnostics: tuple[Diagnostic, ...]

    @property
    def messages(self) -> list[str]:
        """What is the matter, a line for each diagnostic."""
        return [diagnostic.message for diagnostic in self.diagnostics]

    def __bool__(self) -> bool:
        return self.verdict in ("valid", "well-typed")

    def __str__(self) -> str:
        return "\n".join([*map(str, self.diagnostics), self.verdict])

    def __repr__(self) -> str:
        return f"<gul.Report: {'; '.join([self.verdict, *self.messages])}>"


def check(
    program: Program | Path,
    schema: Schema | Path,
    *,
    params: Mapping[str, object] | None = None,
    timeout: float | None = None,
) -> Report:
    """Whether the program keeps every graph of the schema in it. No data is read."""
    deadline, values = Deadline(timeout), parameters(params)
    held, checked = native_schema(schema, deadline.left()), native_program(program)
    verdict, complaints = held.check(checked, _native.Options(values, timeout=deadline.left()))
    return Report(verdict, tuple(Diagnostic(*fields) for fields in complaints))


def wrap_schema(native: _native.Schema) -> Schema:
    schema = Schema.__new__(Schema)
    schema._native = native
    return schema


def native_program(program: Program | Path) -> _native.Program:
    # No program lacks both blanks and brackets, so that names a file even if it is missing.
    if isinstance(program, str) and not (
        program.endswith(".gul")
        and (os.path.isfile(program) or not re.search(r"[\s(]|^//", program))
    ):
        return _native.Program(program)
    return (program if isinstance(program, Program) else Program.load(program))._native


def native_schema(schema: Schema | Path, timeout: float | None = None) -> _native.Schema:
    """The file of a schema may be a database, and so may be busy."""
    # One word declares nothing, so it is the name of a file even if that is missing.
    if isinstance(schema, str) and len(schema.split()) != 1 and not os.path.isfile(schema):
        return _native.Schema(schema)
    if isinstance(schema, Schema):
        return schema._native
    return _native.Schema.load(os.fsdecode(schema), timeout)
