"""Tables that the compiled module reads from a file or from bytes."""

import csv
import io
import os
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias, TypedDict

from . import _cells

Path: TypeAlias = str | os.PathLike[str]
Decimal: TypeAlias = Literal["point", "comma"] | None
DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"] | None


class Reading(TypedDict):
    """What a file does not say of itself."""

    sheet: str | None
    encoding: str | None
    decimal: Decimal
    date_order: DateOrder


def source(table: Any) -> str | bytes:
    """Give a file's path, or the contents of an open file, a data frame or a mapping of columns."""
    if isinstance(table, str | os.PathLike):
        # Opened here for Python's own errors, which name the file.
        with open(table, "rb"):
            return os.path.abspath(table)
    if _cells.is_frame(table):
        table = table.to_csv(index=any(table.index.names))
    elif isinstance(table, Mapping):
        row_count(table)
        rows = zip(*map(_cells.book_column, table.values()), strict=True)
        text = io.StringIO()
        csv.writer(text).writerows([table, *([None if cell != cell else cell for cell in row] for row in rows)])
        table = text.getvalue()
    elif hasattr(table, "read"):
        table = table.read()
    if not isinstance(table, str | bytes):
        raise TypeError(f"a table is a path, an open file, a data frame or a dict of columns, not {type(table)}")
    return table.encode() if isinstance(table, str) else table


def row_count(columns: Mapping[Any, Any]) -> int:
    """Check that the columns are flat and of one length, and give it."""
    shapes = {name: _cells.array(values).shape for name, values in columns.items()}
    first = next(iter(shapes.values()), (0,))
    if len(first) != 1 or any(shape != first for shape in shapes.values()):
        raise ValueError(f"the columns must be flat and of one length, but their shapes are {shapes}")
    return int(first[0])
