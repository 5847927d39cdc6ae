"""Python's values as the compiled module takes them: nothing, a float or text, alone or in a column."""

import datetime
import decimal
import difflib
import fractions
import math
import numbers
import sys
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native

Floats: TypeAlias = NDArray[np.float64]
Cell: TypeAlias = float | str | None

_FIELDS = frozenset(_native.field_names())
_PLAIN = frozenset({float, int, str, type(None)})
# A float holds every whole number up to this; a larger one, such as a seed, goes as text.
_EXACT = 2**53


class UnknownFieldError(TypeError, ValueError):
    """A keyword is no field: a `TypeError` as in any Python call, and a `ValueError` like every other refusal."""


def check_names(keywords: Mapping[str, object]) -> None:
    """Refuse a keyword that is neither a field nor a model's parameter."""
    if _FIELDS.issuperset(keywords):
        return
    for name in keywords:
        if name not in _FIELDS and not name.startswith("model."):
            close = difflib.get_close_matches(name.lower(), _FIELDS, n=1)
            hint = f"did you mean {close[0]}?" if close else f"the fields are {', '.join(_native.field_names())}"
            raise UnknownFieldError(f"no field is named '{name}': {hint}")


def is_array(value: object) -> bool:
    """Whether the value has at least one axis."""
    if type(value) in _PLAIN or isinstance(value, str | bytes):
        return False
    return bool(getattr(value, "ndim", hasattr(value, "__len__")))


def cell(value: Any) -> Cell:
    """Convert one value. What has no better form becomes its text, to be read or refused as a flag would be."""
    kind = type(value)
    if kind is float or kind is str or value is None:
        return value  # type: ignore[no-any-return]
    if kind is int or (isinstance(value, numbers.Integral) and not isinstance(value, bool | np.timedelta64)):
        return float(value) if -_EXACT <= value <= _EXACT else str(value)
    if isinstance(value, float | np.floating):
        return float(value)
    if _is_missing(value):
        return math.nan
    if isinstance(value, decimal.Decimal | fractions.Fraction):
        return _exact_number(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return cell(value[()])
    if isinstance(value, np.datetime64):
        day = value.astype("datetime64[D]")
        return str(day if day == value else value.astype("datetime64[s]"))
    if isinstance(value, datetime.datetime):
        # Midnight stands for a date alone, in whatever zone.
        return value.date().isoformat() if value.time() == datetime.time() else value.isoformat()
    if isinstance(value, datetime.date):
        return value.isoformat()
    if is_own_model(value):
        return value  # type: ignore[no-any-return]
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def is_own_model(value: object) -> bool:
    """Whether it is a model that holds a Python function. It has no text, and is passed as it is."""
    return getattr(value, "_own_pieces", None) is not None


def _is_missing(value: object) -> bool:
    """Whether it is one of NumPy's or pandas' marks for no value, which all mean what NaN does."""
    if value is np.ma.masked or (isinstance(value, np.datetime64) and np.isnat(value)):
        return True
    pandas = sys.modules.get("pandas")
    return pandas is not None and (value is pandas.NA or value is pandas.NaT)


def _exact_number(value: decimal.Decimal | fractions.Fraction) -> Cell:
    """Convert a number whose text would be misread where the decimal mark is a comma."""
    if isinstance(value, decimal.Decimal) and not value.is_finite():
        return math.nan if value.is_nan() else float(value)
    if not -sys.float_info.max <= value <= sys.float_info.max:
        return math.inf if value > 0 else -math.inf
    return cell(int(value)) if value == int(value) else float(value)


def scalars(keywords: Mapping[str, object], instead: str) -> dict[str, Cell]:
    """Convert keywords that may not be arrays; `instead` says what to do with one."""
    for name, value in keywords.items():
        if is_array(value):
            raise ValueError(f"{name} is an array, but must be one value: {instead}")
    return {name: cell(value) for name, value in keywords.items()}


def array(values: Any) -> NDArray[Any]:
    """Make an array, with NaN for what is masked, and with each item of a mixed list left as it is."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, values.data.astype(object))
    if getattr(getattr(values, "dtype", None), "tz", None) is not None:
        # NumPy has no zones, and a date in UTC may be another day.
        return np.asarray(values, dtype=object)
    made = np.asarray(values)
    if not isinstance(values, list | tuple):
        return made
    # Beside a float or a gap, a seed would become a float and lose digits.
    is_exact = made.dtype.kind == "f" and not (np.abs(made) >= _EXACT).any()
    return made if is_exact else np.asarray(values, dtype=object)


def column(values: NDArray[Any]) -> Floats | list[Cell]:
    """Convert an array, in row-major order."""
    flat = values.ravel()
    kind = flat.dtype.kind
    if kind == "f" or (kind in "iu" and flat.max(initial=0) <= _EXACT):
        # A copy is aligned, which an array that came over a network need not be.
        return np.array(flat, dtype=np.float64)
    return [cell(value) for value in (flat if kind in "Mm" else flat.tolist())]


def book_column(values: Any) -> Floats | list[Cell]:
    """Convert a book's column, in which pandas' and NumPy's marks for a missing value are empty cells."""
    # An integer column with gaps would become floats, which lose a seed's digits.
    made = array(values.astype(object) if getattr(values, "hasnans", False) and values.dtype.kind in "iu" else values)
    if made.dtype.kind == "O" and (pandas := sys.modules.get("pandas")):
        made = np.where(pandas.isna(made), np.array(None), made)
    if made.dtype.kind == "M":
        days = made.astype("datetime64[D]")
        moments = days if (np.isnat(made) | (days == made)).all() else made.astype("datetime64[s]")
        made = moments.astype(object)
    return column(made)


def is_frame(table: object) -> bool:
    """Whether it is a pandas data frame, without importing pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(table, pandas.DataFrame)


def words(coded: tuple[list[str], NDArray[np.uint32]], dtype: type) -> NDArray[Any]:
    """Spell out a column of text that came as its distinct words and each row's place among them."""
    distinct, places = coded
    return np.array(distinct, dtype=dtype)[places]
