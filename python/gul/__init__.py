"""Gul queries and transforms graphs: start with `load` or `parse`, then use `Graph.run`."""

from gul import spark
from gul._errors import (
    BusyError,
    Diagnostic,
    Error,
    GaveUpError,
    GulWarning,
    InvalidError,
    OutsideSchemaError,
)
from gul._graph import Graph, Summary
from gul._loading import from_arrow, from_networkx, load, parse
from gul._result import Result
from gul._texts import Program, Report, Schema, check
from gul._values import Edge, Object

__all__ = [
    "BusyError",
    "Diagnostic",
    "Edge",
    "Error",
    "GaveUpError",
    "Graph",
    "GulWarning",
    "InvalidError",
    "Object",
    "OutsideSchemaError",
    "Program",
    "Report",
    "Result",
    "Schema",
    "Summary",
    "check",
    "from_arrow",
    "from_networkx",
    "load",
    "parse",
    "spark",
]

# Tracebacks are to name the public place.
for _kind in (Error, *Error.__subclasses__(), GulWarning):
    _kind.__module__ = __name__
