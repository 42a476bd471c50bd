"""Giving the columns of a result the types that its cells call for."""

from collections.abc import Sequence

from pyspark.sql import DataFrame
from pyspark.sql.types import ArrayType

FIELDS = ["string", "int", "float", "bool", "date", "node"]


def natural(cells: DataFrame, columns: Sequence[tuple[str, bool]]) -> DataFrame:
    """Only the data says whether a cell is ever a list, and of which sorts.

    `columns` has the name of each, and whether it is a list in any case.
    """
    sets = [field.name for field in cells.schema if isinstance(field.dataType, ArrayType)]
    questions = [
        f"named_struct('several', bool_or(size({name}) > 1), "
        + ", ".join(f"'{f}', bool_or(exists({name}, m -> m.`{f}` IS NOT NULL))" for f in FIELDS)
        + f") AS {name}"
        for name in sets
    ]
    found = cells.selectExpr(*questions).head(1)[0].asDict() if sets else {}

    def column(name: str, is_list: bool) -> str:
        if name not in found:
            return name
        fields = [field for field in FIELDS if found[name][field]] or FIELDS[:1]
        members = f"{name}.`{fields[0]}`" if len(fields) == 1 else name
        if is_list:
            return members
        return (
            f"IF(size({name}) > 0, {members}, NULL)"
            if found[name]["several"]
            else f"get({members}, 0)"
        )

    shown = [column(f"c{place}", is_list) for place, (_, is_list) in enumerate(columns)]
    return cells.selectExpr(*shown).toDF(*(name for name, _ in columns))
