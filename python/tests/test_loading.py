"""The keywords of `gul.load`."""

import pytest

import gul

TWO_ITEMS = "[{index: 0, item: 2}, {index: 1, item: 1}]"


@pytest.mark.parametrize(
    ("text", "keywords", "expected"),
    [
        ("n\n1\n-999\n", {"null": "-999"}, "(:A {n: 1}), (:A)"),
        ("a,b,c\nx,y,z\n", {"null": ["x", "y"]}, '(:A {c: "z"})'),
        ("a,b\n1,2\n", {"type": {"a": "string", "b": "float"}}, '(:A {a: "1", b: 2.0})'),
        ("on\n01/02/2024\n", {"type": {"on": "date:%d/%m/%Y"}}, '(:A {on: date("2024-02-01")})'),
        ("x,1\n", {"no_header": True}, '(:A {column1: "x", column2: 1})'),
        ("x,1\n", {"columns": ["a", "b"]}, '(:A {a: "x", b: 1})'),
        ('a,b\n"x,y"\n', {"no_quotes": True}, r'(:A {a: "\"x", b: "y\""})'),
        ("a,b\n x ,y\n", {"keep_blanks": True}, '(:A {a: " x ", b: "y"})'),
        (
            "a:int[],b:int[]\n2;1,1;2\n",
            {"keep_order": ["a"]},
            f"(:A {{a: {TWO_ITEMS}, b: [1, 2]}})",
        ),
    ],
    ids=lambda case: "-".join(case) if isinstance(case, dict) else "",
)
def test_a_keyword_for_tables(tmp_path, text, keywords, expected):
    (tmp_path / "A.csv").write_text(text)
    assert gul.load(tmp_path / "A.csv", **keywords).difference(gul.parse(expected)) is None


@pytest.mark.parametrize("names", [["ab"], "ab", iter(["ab"])])
def test_order_is_kept_for_the_keys_given(tmp_path, names):
    (tmp_path / "A.json").write_text('{"ab": [2, 1], "b": [1, 2]}')
    graph = gul.load(tmp_path / "A.json", keep_order=names)
    assert graph.difference(gul.parse(f"(:A {{ab: {TWO_ITEMS}, b: [1, 2]}})")) is None


def test_a_type_that_does_not_fit_or_has_no_column_is_told(tmp_path):
    (path := tmp_path / "A.csv").write_text("a\nx\n")
    with pytest.raises(gul.InvalidError, match="`x` does not fit") as caught:
        gul.load(path, type={"a": "int"})
    assert caught.value.line == 2
    with pytest.warns(gul.GulWarning, match="no column or key is called `b`"):
        gul.load(path, type={"b": "int"})


def test_a_hint_names_the_keyword(tmp_path):
    (tmp_path / "A.csv").write_text("id\na\n")
    (tmp_path / "e.csv").write_text(":START_ID,:END_ID\na,--null\n")
    with pytest.raises(gul.InvalidError, match="`skip_dangling=True`") as caught:
        gul.load(tmp_path)
    assert "--null" in caught.value.message
    assert "--skip-dangling" not in caught.value.help

    (tmp_path / "e.csv").unlink()
    (tmp_path / "B.json").write_text('{"steps": ["b", "a", "b"]}')
    with pytest.warns(gul.GulWarning, match=r'`keep_order=\["steps"\]`'):
        gul.load(tmp_path)
