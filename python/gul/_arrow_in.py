"""Arrow tables as CSV with a type on each column, so that one reader knows what headers mean."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from gul import _native
from gul._arrow_ends import Columns, objects_at_ends
from gul._errors import invalid

_ROLE = re.compile(
    r"(?i:~(id|label|from|to)|.*:(id|start_id|end_id|ignore)(\(.*\))?|:(label|type))"
    r"|.*:(LABEL|TYPE)"
)
_NAMED_ID = re.compile(r"(.+)(:id(?:\(.*\))?)", re.IGNORECASE)
_TYPED = re.compile(
    r"(.*):(int|integer|long|short|byte|float|double|boolean|bool|date|string|char|datetime"
    r"|localdatetime|time|localtime|duration|point)(\[\])?",
    re.IGNORECASE,
)
# The headings that give the classes of objects, and those that give the label of edges.
_NAMING = {
    ":LABEL": re.compile(r"(?i:[~:]label)|.*:LABEL"),
    ":TYPE": re.compile(r"(?i:[~:]label|:type|label:\w+)|.*:(LABEL|TYPE)"),
}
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


def read(
    nodes: Mapping[str, object], edges: Mapping[str, object], skip_dangling: bool
) -> tuple[_native.Graph, list[str]]:
    if not (isinstance(nodes, Mapping) and isinstance(edges, Mapping)):
        raise TypeError('expected tables by name, as in nodes={"Person": table}')
    links = [(name, _table(name, table, ":TYPE")) for name, table in edges.items()]
    given = nodes.items() or [("Node", t) for t in objects_at_ends(each for _, each in links)]
    return _native.load(
        [],
        [_file(name, _table(name, table, ":LABEL")) for name, table in given],
        [_file(name, columns) for name, columns in links],
        skip_dangling=skip_dangling,
        encoding="utf-8",
        separator=",",
        decimal=".",
        header_line=1,
    )


def is_plain(name: str) -> bool:
    """Whether a header takes this for the name of an attribute and no more."""
    return not (_ROLE.fullmatch(name) or _TYPED.fullmatch(name))


def _table(name: str, source: object, name_heading: str) -> Columns:
    table = pa.table(source)
    columns: Columns = []
    for heading, column in zip(table.column_names, table.columns, strict=True):
        try:
            columns += _columns(heading, column)
        except (ValueError, pa.ArrowNotImplementedError) as cause:
            raise invalid(f"cannot load the column `{heading}` of `{name}`: {cause}") from None
    # Of a file's name only the part after the last slash counts.
    if re.search(r"[/\\]", name) and not any(map(_NAMING[name_heading].fullmatch, dict(columns))):
        columns.append((name_heading, pa.repeat(name, table.num_rows)))
    # Without it a row of nulls would be passed over as blank.
    return [*columns, (":IGNORE", pa.repeat(0, table.num_rows))]


def _file(name: str, columns: Columns) -> tuple[str, bytes]:
    headings, arrays = zip(*columns, strict=True)
    out = pa.BufferOutputStream()
    pyarrow.csv.write_csv(pa.Table.from_arrays(list(arrays), list(headings)), out)
    return f"{name}.csv", out.getvalue().to_pybytes()


def _columns(heading: str, column: Any) -> Iterator[tuple[str, Any]]:
    if _PANDAS_INDEX.fullmatch(heading) or heading.lower().endswith(":ignore"):
        return
    is_list = isinstance(column.type, _LISTS) and not pa.types.is_map(column.type)
    sort, values = _typed(pc.list_flatten(column) if is_list else column)
    if named := _NAMED_ID.fullmatch(heading):
        # An id takes no type, so its attribute gets a column of its own.
        yield named[2], _typed(column)[1]
        heading = named[1]
    if _ROLE.fullmatch(heading):
        yield heading, _joined(column, values)[0] if is_list else values
        return
    typed = _TYPED.fullmatch(heading)
    single = f"{typed[1]}:{typed[2]}" if typed else f"{heading}:{sort}"
    if is_list:
        joined, *apart = _joined(column, values)
        yield f"{single}[]", joined
        yield from ((single, each) for each in apart)
    else:
        yield heading if typed else single, values


def _typed(values: Any) -> tuple[str, Any]:
    if pa.types.is_dictionary(values.type):
        sort, plain = _sort(values.type.value_type)
        # Arrow cannot decode a dictionary of string views in one step.
        values = values.cast(pa.dictionary(values.type.index_type, plain))
    else:
        sort, plain = _sort(values.type)
    values = values.cast(plain)
    if sort == "float" and not pc.all(pc.is_finite(values), min_count=0).as_py():
        raise ValueError("Gul has no NaN and no infinity; make them null")
    return sort, values


def _sort(kind: Any) -> tuple[str, Any]:
    for sort, plain, tests in _SORTS:
        if any(fits(kind) for fits in tests):
            return sort, plain
    raise ValueError(
        f"Gul has no sort for Arrow's {kind}; cast it to a bool, an int, a float, a string or a"
        " date, or leave it out"
    )


def _joined(lists: Any, values: Any) -> list[Any]:
    """Each list joined by `;`, and then columns for the texts that would not come back from it."""
    texts = values.cast(pa.large_string()).to_pylist()
    joined, apart, start = [], [], 0
    for length in pc.list_value_length(lists).fill_null(0).to_pylist():
        items = {text: None for text in texts[start : start + length] if text is not None}
        joined.append(";".join(filter(_can_be_joined, items)) or None)
        apart.append([text for text in items if not _can_be_joined(text)])
        start += length
    width = max(map(len, apart), default=0)
    others = ([row[at] if at < len(row) else None for row in apart] for at in range(width))
    return [pa.array(column, pa.large_string()) for column in (joined, *others)]


def _can_be_joined(text: str) -> bool:
    return text != "" and text == text.strip() and ";" not in text
