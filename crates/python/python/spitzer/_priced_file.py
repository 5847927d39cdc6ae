"""A priced file as a data frame, in which the cells that pass through are as they were."""

from __future__ import annotations

import decimal
import re
from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    import pandas as pd

# A number as a program prints it. `007`, `+44` and `12E3` are likelier identifiers.
_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]\d+)?")
# The mark that keeps a spreadsheet from running a cell of the file as a formula.
_GUARD = re.compile(r"^'(?=\s*[-+=@])")
# The results that come before `message`: price, error, boundary and status.
_BEFORE_MESSAGE = 4


def read_priced(path: str, types: list[str | None]) -> pd.DataFrame:
    """Read what `price_file` wrote. `types` has those of a workbook's columns, and is empty for a text file."""
    import pandas as pd

    texts = pd.read_csv(path, dtype=str, keep_default_na=False)
    frame = pd.read_csv(path, keep_default_na=False, na_values=[""], low_memory=False)
    message = max(place for place, name in enumerate(texts.columns) if name.endswith("message"))
    for place, name in enumerate(texts.columns):
        text, guess = texts[name], frame[name]
        kind = types[place] if place < len(types) else None
        passes = place < message - _BEFORE_MESSAGE and not _is_field(name)
        is_long = kind != "number" and text.str.fullmatch(r"0\d+|\d{16,}").any()
        if place == message or is_long:
            frame[name] = text.str.replace(_GUARD, "", regex=True)
        elif passes and kind == "date":
            frame[name] = pd.to_datetime([pd.Timestamp(cell) for cell in text])
        elif guess.dtype.kind not in "iufb" and not guess.isin([True, False]).any():
            frame[name] = text.str.replace(_GUARD, "", regex=True).where(text != "")
        elif passes and (kind == "text" or (kind is None and guess.dtype.kind in "iuf" and not _are_numbers(text))):
            frame[name] = text.where(text != "")
        elif guess.dtype.kind == "f":
            # Older versions of pandas may miss a number's last bit.
            frame[name] = [float(cell or "nan") for cell in text]
    return frame


def _is_field(name: str) -> bool:
    key = re.sub("[ -]", "_", name.strip().lower())
    return key in _native.field_names() or key.startswith("model.")


def _are_numbers(column: Any) -> bool:
    """Whether the texts can be floats with no digit lost, and no two of them made one, as 1.1 and 1.10 would be."""
    texts = {cell.strip() for cell in column.unique()} - {""}
    if not all(map(_NUMBER.fullmatch, texts)):
        return False
    fractions = [text for text in texts if not text.lstrip("-").isdigit()]
    are_apart = len(set(map(float, fractions))) == len(fractions)
    return are_apart and all(decimal.Decimal(text) == decimal.Decimal(repr(float(text))) for text in texts)
