"""Results of many blocks as Arrow's arrays."""

import datetime
import random

import pyarrow as pa
import pytest

import gul
from gul import _arrow_out

ROWS = 5000
VALUES = {
    "int": lambda dice: dice.randrange(-(2**63), 2**63),
    "float": lambda dice: dice.uniform(-9, 9),
    "bool": lambda dice: dice.random() < 0.5,
    "string": lambda dice: "aé😀 "[: dice.randrange(5)],
    "date": lambda dice: datetime.date.fromordinal(dice.randrange(1, 3_000_000)),
}
GAPS = {
    "none": lambda at: False,
    "some": lambda at: at % 7 == 0,
    "whole blocks": lambda at: at < 2100 or at > 4000,
}


def result_of(cells):
    graph = gul.from_arrow({"A": pa.table({":ID": range(ROWS), "at": range(ROWS), "x": cells})})
    [result] = graph.run("match (a:A) return a.x as x order by a.at")
    return result


@pytest.fixture
def without_python_values(monkeypatch):
    monkeypatch.setattr(_arrow_out, "array_of_cells", lambda name, _: pytest.fail(name))


@pytest.mark.parametrize("gaps", GAPS)
@pytest.mark.parametrize("sort", VALUES)
def test_values_of_one_sort_go_through_buffers(sort, gaps, without_python_values):
    dice = random.Random(1)
    cells = [None if GAPS[gaps](at) else VALUES[sort](dice) for at in range(ROWS)]
    result = result_of(cells)
    table = result.to_arrow()
    table.validate(full=True)
    assert table == pa.table({"x": cells})
    assert result.to_polars()["x"].to_list() == cells
    assert result.rows == [(cell,) for cell in cells]


@pytest.mark.parametrize("sort", VALUES)
def test_lists_of_one_sort_go_through_buffers(sort, without_python_values):
    dice = random.Random(2)
    # The first block is all null, and the second has no list.
    sizes = [min(at // 1100, dice.randrange(4)) for at in range(ROWS)]
    cells = [sorted({VALUES[sort](dice) for _ in range(size)}) or None for size in sizes]
    table = result_of(cells).to_arrow()
    table.validate(full=True)
    assert table == pa.table({"x": cells})


def test_a_column_without_a_value_has_no_type(without_python_values):
    graph = gul.parse("(:A {n: 1}), (:B)")
    nulls, empty = graph.run(
        "match (b:B) return b.n as n; match (a:A) where a.n > 1 return a.n as n"
    )
    assert nulls.to_arrow() == pa.table({"n": [None]})
    assert empty.to_arrow() == pa.table({"n": []})


def test_sorts_that_differ_between_blocks_are_one_mixture():
    graph = gul.from_arrow({"A": pa.table({":ID": range(ROWS), "at": range(ROWS)})})
    graph.run("match (a:A) set a.x := a.at; match (a:A) where a.at >= 2048 set a.x := 0.5")
    [result] = graph.run("match (a:A) return a.x as x order by a.at")
    assert result.to_arrow() == pa.table({"x": [*map(float, range(2048))] + [0.5] * (ROWS - 2048)})


def test_the_year_0_becomes_text():
    [result] = gul.parse('(:A {d: date("0000-01-01")})').run("match (a:A) return a.d as d")
    with pytest.warns(gul.GulWarning, match="no year 0"):
        assert result.to_arrow() == pa.table({"d": ["0000-01-01"]})
