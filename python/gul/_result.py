"""The rows of one `return`."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING, Any

from gul import _native
from gul._errors import require

if TYPE_CHECKING:
    import pandas
    import polars
    import pyarrow

# Between two batches Python handles signals and lets other threads run.
_BATCH_ROWS = 10_000
_SHOWN_ROWS = 50


class Result:
    """The table that one `return` gives. Iterating gives its rows."""

    def __init__(self, table: _native.Table) -> None:
        self._table = table
        self._rows: list[tuple[Any, ...]] | None = None

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return self._table.columns()

    @property
    def rows(self) -> list[tuple[Any, ...]]:
        """The rows, each with one cell per column."""
        if self._rows is None:
            starts = range(0, len(self), _BATCH_ROWS)
            self._rows = [row for start in starts for row in self._table.rows(start, _BATCH_ROWS)]
        return self._rows

    def to_arrow(self) -> pyarrow.Table:
        """As an Arrow table. A column of several sorts becomes text, with a warning."""
        require("pyarrow", "arrow")
        import pyarrow

        arrays = [self._array(column, name) for column, name in enumerate(self.columns)]
        return pyarrow.Table.from_arrays(arrays, self.columns)

    def _array(self, column: int, name: str) -> Any:
        from gul._arrow_out import array_of_buffers, array_of_cells

        if buffers := self._table.buffers(column):
            return array_of_buffers(buffers)
        starts = range(0, len(self), _BATCH_ROWS)
        cells = [cell for start in starts for cell in self._table.cells(column, start, _BATCH_ROWS)]
        return array_of_cells(name, cells)

    def to_pandas(self) -> pandas.DataFrame:
        """As a pandas frame. Ints stay exact beside missing values."""
        require("pandas", "pandas")
        return self.to_arrow().to_pandas(integer_object_nulls=True)

    def to_polars(self) -> polars.DataFrame:
        """As a Polars frame."""
        require("polars", "polars")
        import polars

        return polars.DataFrame(self.to_arrow())

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.to_arrow().__arrow_c_stream__(requested_schema)

    def __len__(self) -> int:
        return self._table.size()

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return iter(self.rows)

    def __repr__(self) -> str:
        shown = self._table.rows(0, _SHOWN_ROWS)
        more = f" and {len(self) - len(shown)} more" if len(self) > len(shown) else ""
        return f"<gul.Result columns={self.columns} rows={shown}{more}>"

    def _repr_html_(self) -> str:
        def line(tag: str, cells: list[str] | tuple[Any, ...]) -> str:
            texts = ("" if cell is None else escape(str(cell)) for cell in cells)
            return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

        head = line("th", self.columns)
        body = "".join(line("td", row) for row in self._table.rows(0, _SHOWN_ROWS))
        more = f"<p>{_SHOWN_ROWS} of {len(self)} rows</p>" if len(self) > _SHOWN_ROWS else ""
        return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>{more}"
