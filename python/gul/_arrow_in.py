"""Arrow tables as plain buffers. What their names and values mean is the loader's to say."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from gul._errors import invalid, warn

_PANDAS_INDEX = re.compile(r"__index_level_\d+__")

# Gul's name for the sort, the Arrow type that holds it exactly, and tests for those that fit.
_SORTS = [
    ("bool", pa.bool_(), [pa.types.is_boolean]),
    ("int", pa.int64(), [pa.types.is_integer]),
    ("float", pa.float64(), [pa.types.is_floating]),
    ("date", pa.date32(), [pa.types.is_date]),
    ("string", pa.large_string(), [pa.types.is_string, pa.types.is_large_string]),
    ("string", pa.large_string(), [pa.types.is_string_view, pa.types.is_null]),
]
_LISTS = pa.ListType | pa.LargeListType | pa.FixedSizeListType | pa.ListViewType
_LISTS |= pa.LargeListViewType


@dataclass
class Column:
    """The cells of a column, or the items of its lists end to end."""

    name: str
    sort: str
    is_null: bytes
    """A byte for each."""
    values: bytes
    """Eight bytes for each. Those of strings are offsets into `text`, with one more for its end."""
    text: bytes
    lengths: bytes | None
    """Eight bytes for each list."""


@dataclass
class Table:
    name: str
    rows: int
    columns: list[Column]


def tables(by_name: Mapping[str, object]) -> list[Table]:
    if not (isinstance(by_name, Mapping) and all(isinstance(name, str) for name in by_name)):
        raise TypeError('expected tables by name, as in nodes={"Person": table}')
    return [_table(name, pa.table(source)) for name, source in by_name.items()]


def _table(name: str, table: Any) -> Table:
    columns = []
    for heading, cells in [
        *zip(table.column_names, table.columns, strict=True),
        *_index(name, table),
    ]:
        # These may be of any type.
        if _PANDAS_INDEX.fullmatch(heading) or heading.lower().endswith(":ignore"):
            continue
        try:
            columns.append(_column(heading, cells))
        except (ValueError, pa.ArrowNotImplementedError) as cause:
            raise invalid(f"cannot load the column `{heading}` of `{name}`: {cause}") from None
    return Table(name, table.num_rows, columns)


def _index(name: str, table: Any) -> Iterator[tuple[str, Any]]:
    """The levels of a pandas index that have a name, but no column by that name.

    Arrow only notes the bounds of a range, and renames a level that is called as a column is.
    """
    noted = table.schema.pandas_metadata or {}
    names = {column.get("field_name"): column["name"] for column in noted.get("columns", [])}
    for level in noted.get("index_columns", []):
        if isinstance(level, dict):
            heading = level["name"]
            cells = pa.array(range(level["start"], level["stop"], level["step"]), pa.int64())
        elif _PANDAS_INDEX.fullmatch(level) and level in table.column_names:
            heading, cells = names.get(level), table[level]
        else:
            continue
        if heading is None or _PANDAS_INDEX.fullmatch(heading := str(heading)):
            continue
        cells, left_out = pa.chunked_array(cells), f"the index `{heading}` of `{name}` is left out"
        if heading in table.column_names:
            if table.column(table.column_names.index(heading)).to_pylist() != cells.to_pylist():
                warn(f"{left_out}, since a column has that name; rename one of them")
        elif len(cells) != table.num_rows:
            warn(f"{left_out}, since rows have come or gone; convert with `preserve_index=True`")
        else:
            yield heading, cells


def _column(heading: str, cells: Any) -> Column:
    lengths = None
    if isinstance(cells.type, _LISTS) and not pa.types.is_map(cells.type):
        lengths = _bytes(pc.list_value_length(cells).fill_null(0).cast(pa.int64()))
        cells = pc.list_flatten(cells)
    sort, values = _typed(cells)
    is_null, text = _bytes(values.is_null().cast(pa.uint8())), b""
    if sort == "string":
        values = values.combine_chunks()
        _, offsets, data = values.buffers()
        words = offsets.to_pybytes()[8 * values.offset :] if len(values) else b""
        text = b"" if data is None else data.to_pybytes()
    elif sort == "date":
        words = _bytes(values.cast(pa.int32()).cast(pa.int64()))
    else:
        words = _bytes(values.cast(pa.int64()) if sort == "bool" else values)
    return Column(heading, sort, is_null, words, text, lengths)


def _bytes(numbers: Any) -> bytes:
    width = numbers.type.byte_width
    chunks = (chunk for chunk in numbers.chunks if len(chunk))
    return b"".join(
        each.buffers()[1].slice(width * each.offset, width * len(each)) for each in chunks
    )


def _typed(values: Any) -> tuple[str, Any]:
    if pa.types.is_dictionary(values.type):
        sort, plain = _sort(values.type.value_type)
        # Arrow cannot decode a dictionary of string views in one step.
        values = values.cast(pa.dictionary(values.type.index_type, plain))
    else:
        sort, plain = _sort(values.type)
    return sort, values.cast(plain)


def _sort(kind: Any) -> tuple[str, Any]:
    for sort, plain, tests in _SORTS:
        if any(fits(kind) for fits in tests):
            return sort, plain
    raise ValueError(
        f"Gul has no sort for Arrow's {kind}; cast it to a bool, an int, a float, a string or a"
        " date, or leave it out"
    )
