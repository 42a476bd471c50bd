import datetime
from collections.abc import Sequence
from typing import Any, TypeAlias, final

from typing_extensions import Self

from gul import _arrow_in

__all__ = ["Graph", "Options", "Program", "Schema", "Table", "load"]

_Diagnostic: TypeAlias = tuple[str, str, str | None, str | None, int | None, int | None]
_Buffers: TypeAlias = tuple[str, int, list[bytes | None], list[_Buffers]]
_Sizes: TypeAlias = list[tuple[str, int]]
_Sources: TypeAlias = Sequence[str | tuple[str, bytes] | _arrow_in.Table]

@final
class Options:
    def __new__(
        cls,
        params: dict[str, list[bool | int | float | str | datetime.date]],
        *,
        engine: str | None = None,
        schema: Schema | None = None,
        conform: bool = False,
        threads: int | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        max_rounds: int | None = None,
    ) -> Self: ...

@final
class Program:
    def __new__(cls, text: str) -> Self: ...
    @staticmethod
    def load(path: str) -> Program: ...
    def text(self) -> str: ...
    def svg(self) -> str: ...
    def sql_steps(self, options: Options) -> str: ...

@final
class Schema:
    def __new__(cls, text: str) -> Self: ...
    @staticmethod
    def load(path: str, timeout: float | None) -> Schema: ...
    def text(self) -> str: ...
    def svg(self) -> str: ...
    def check(self, program: Program, options: Options) -> tuple[str, list[_Diagnostic]]: ...

@final
class Table:
    def columns(self) -> list[str]: ...
    def size(self) -> int: ...
    def rows(self, start: int, count: int) -> list[tuple[Any, ...]]: ...
    def cells(self, column: int, start: int, count: int) -> list[Any]: ...
    def buffers(self, column: int) -> _Buffers | None: ...

@final
class Graph:
    def __new__(cls) -> Self: ...
    def run(self, program: Program, options: Options) -> list[Table]: ...
    def copy(self) -> Graph: ...
    def save(
        self, path: str, format: str | None, raw_cells: bool, timeout: float | None
    ) -> None: ...
    def gdm_json(self) -> bytes: ...
    def difference(self, other: Graph) -> str | None: ...
    def validate(self, schema: Schema) -> list[_Diagnostic]: ...
    def infer(self, timeout: float | None) -> Schema: ...
    def summary(self) -> tuple[int, int, int, _Sizes, _Sizes]: ...
    def svg(self) -> str: ...

def load(
    inputs: _Sources,
    nodes: _Sources,
    edges: _Sources,
    *,
    format: str | None = None,
    skip_dangling: bool = False,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    keep_order: bool = False,
    keep_order_of: list[str] = ...,
    nulls: list[str] = ...,
    types: list[tuple[str, str]] = ...,
    no_header: bool = False,
    columns: list[str] | None = None,
    no_quotes: bool = False,
    keep_blanks: bool = False,
    timeout: float | None = None,
) -> tuple[Graph, list[str]]: ...
