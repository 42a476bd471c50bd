"""The Python values that stand for Gul's."""

import datetime
import math
import numbers
from collections.abc import Mapping, Set
from dataclasses import dataclass
from typing import Any, TypeAlias

from gul._errors import invalid, warn

Basic: TypeAlias = bool | int | float | str | datetime.date

SORTS = {bool: "bool", int: "int", float: "float", str: "string", datetime.date: "date"}
MOST_DEPTH = 256
"""How deep dicts may be nested."""
SHAPE = ":shape"
"""Says `list` or `map` on a record that would be taken for the other, as in documents."""


class _Attributed:
    attributes: dict[str, Any]

    def __getitem__(self, label: str) -> Any:
        return self.attributes[label]

    def __contains__(self, label: str) -> bool:
        return label in self.attributes


@dataclass(frozen=True)
class Object(_Attributed):
    """What a cell shows of an object: its classes, values and records, but no identity."""

    classes: tuple[str, ...]
    attributes: dict[str, Any]

    def __hash__(self) -> int:
        return hash((self.classes, _frozen(self.attributes)))


@dataclass(frozen=True)
class Edge(_Attributed):
    """What a cell shows of an edge: its label and attributes."""

    label: str
    attributes: dict[str, Any]

    def __hash__(self) -> int:
        return hash((self.label, _frozen(self.attributes)))


def _frozen(value: object) -> object:
    if isinstance(value, dict):
        return frozenset((label, _frozen(each)) for label, each in value.items())
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def day(text: str) -> datetime.date | str:
    if text.startswith("0000"):
        warn("Python has no year 0, so such dates are given as text")
        return text
    return datetime.date.fromisoformat(text)


def members(value: Any) -> list[Any]:
    """The members of a collection, or the value alone. None is no member."""
    value = _without_numpy(value)
    items = value if isinstance(value, list | tuple | range | Set) else [value]
    return [item for item in items if item is not None]


def sequence(value: Any) -> list[Any] | None:
    """The items of a collection that has an order."""
    value = _without_numpy(value)
    return list(value) if isinstance(value, list | tuple | range) else None


def _without_numpy(value: Any) -> Any:
    is_numpy = type(value).__module__ == "numpy" and value.dtype.kind in "biufUO"
    return value.tolist() if is_numpy else value


def rank(value: Any) -> tuple[str, Any]:
    """Where a value or a record comes among an attribute's values."""
    return (SORTS[type(value)], value) if type(value) in SORTS else ("record", repr(value))


def shown_as_cell(values: list[Any]) -> Any:
    """One value alone, and several as a list."""
    return values[0] if len(values) == 1 else sorted(values, key=rank)


def basic(value: object) -> Basic | None:
    """The value as exactly one of the types in `SORTS`, or None if Gul has no such value."""
    if isinstance(value, bool):
        return value
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, numbers.Integral):
        return int(value) if -(2**63) <= int(value) < 2**63 else None
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, datetime.date) and not isinstance(value, datetime.datetime):
        return datetime.date(value.year, value.month, value.day)
    return None


def parameters(params: Mapping[str, object] | None) -> dict[str, list[Basic]]:
    def checked(name: str, member: object) -> Basic:
        if (value := basic(member)) is None:
            raise invalid(
                f"the parameter `${name}` cannot hold {member!r}: it takes bools, 64-bit ints,"
                " finite floats, strings and dates without a time of day"
            )
        return value

    given = (params or {}).items()
    return {name: [checked(name, each) for each in members(value)] for name, value in given}
