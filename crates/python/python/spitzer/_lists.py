"""Schedules, fixings and values that change with time, from Python's objects to a field's text."""

import datetime
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _cells, _native
from ._models import OwnPieces

_LISTS, _CHANGING, _UNBROADCAST = map(frozenset, _native.field_kinds())
_DAY = np.timedelta64(1, "D")
_DAYS_IN_A_YEAR = 365
# A table with decimal commas would read such a number as thousands.
_LIKE_THOUSANDS = re.compile(r"(?<![^ =.])-?[1-9]\d{0,2}\.\d{3}(?=$|[ =]|\.\.)")


def whole(name: str, value: Any) -> Any:
    """Give the text of what the field `name` takes as one value, and any other value as it is.

    >>> whole("rate", {0.5: 0.04, datetime.date(2028, 1, 4): "3.8%"}), whole("schedule", [(0, 0.25), 1])
    ('0.5=0.04 2028-01-04=3.8%', '0..0.25 1')
    """
    if name in _UNBROADCAST:
        text = _text(name, value)
        if _cells.is_array(text):
            raise ValueError(f"{name} is an array, but must be one value: to vary it, make it a column of a book")
        return text
    if name not in _CHANGING:
        return value
    if isinstance(value, Mapping) and name == "model" and any(map(_cells.is_own_model, value.values())):
        return OwnPieces(value)
    if isinstance(value, Mapping):
        return _series(value.items())
    if isinstance(value, list | tuple) and any(isinstance(item, Mapping) for item in value):
        return [whole(name, item) for item in value]
    return value


def keywords(fields: Mapping[str, object]) -> dict[str, object]:
    """Check the keywords' names, and give each value as `whole` does."""
    _cells.check_names(fields)
    return {name: whole(name, value) for name, value in fields.items()}


def book_column(name: str, values: Any) -> Any:
    """Give a book's column with the text of each cell that holds a list or a curve."""
    field = re.sub("[- ]", "_", name.strip().lower())
    if field not in _LISTS and field not in _CHANGING:
        return values
    if getattr(values, "dtype", np.dtype(object)).kind != "O" and getattr(values, "ndim", 1) == 1:
        return values
    if not _cells.is_array(values) or not any(_cells.is_array(cell) for cell in values):
        return values
    cells = np.empty(len(values), dtype=object)
    for row, cell in enumerate(values):
        cells[row] = _LIKE_THOUSANDS.sub(r"\g<0>e0", _text(field, cell)) if _cells.is_array(cell) else cell
    return cells


def _text(name: str, value: Any) -> Any:
    """Give the text of a list or a curve. What is faulty in it is left for the reader of the text to name."""
    is_collection = _cells.is_array(value) or (isinstance(value, Iterable) and not isinstance(value, str | bytes))
    if not is_collection or getattr(value, "ndim", 1) == 0:
        return _item(value) if name in _LISTS and _is_interval(value) else value
    is_keyed = hasattr(value, "items")
    if name in _CHANGING:
        return _series(value.items() if is_keyed else value)
    if name not in _LISTS:
        return value
    if name == "fixings" and is_keyed:
        return " ".join(map(_item, _oldest_first(value)))
    return " ".join(map(_item, sorted(value) if isinstance(value, set | frozenset) else value))


def _oldest_first(fixings: Any) -> list[Any]:
    """Give the prices of a series or a dict, in the order of their dates if they have dates."""
    pairs = list(fixings.items())
    if all(isinstance(key, datetime.date | np.datetime64) for key, _ in pairs):
        pairs.sort(key=lambda pair: _item(pair[0]))
    return [price for _, price in pairs]


def _series(pairs: Iterable[Any]) -> str:
    return " ".join("=".join(map(_item, pair)) if _cells.is_array(pair) else _item(pair) for pair in pairs)


def _item(item: Any) -> str:
    """Give the text of a number, a date, a model, or a window between two times."""
    if _is_interval(item):
        item = (item.left, item.right)
    if _cells.is_array(item):
        return "..".join(map(_item, item))
    if isinstance(item, datetime.timedelta | np.timedelta64):
        item = float(np.timedelta64(item) / _DAY) / _DAYS_IN_A_YEAR
    cell = _cells.cell(item)
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    # A gap must not close up, or every later item would move to another date.
    return cell if cell and cell.strip() else "missing"


def _is_interval(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Interval)
