"""What results have in common."""

import dataclasses
from typing import Any

import numpy as np


class Record:
    """A dataclass whose fields may be arrays: they compare by their contents, NaN equal to NaN."""

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        names = (field.name for field in dataclasses.fields(self) if field.compare)  # type: ignore[arg-type]
        return all(_same(getattr(self, name), getattr(other, name)) for name in names)

    def __repr__(self) -> str:
        fields = (field.name for field in dataclasses.fields(self) if field.repr)  # type: ignore[arg-type]
        with np.printoptions(threshold=6, edgeitems=2, linewidth=10_000):
            shown = [f"{name}={value!r}" for name in fields if (value := getattr(self, name)) is not None]
        return f"{type(self).__name__}({', '.join(shown)})"


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.array_equal(one, other, equal_nan=all(np.asarray(side).dtype.kind == "f" for side in (one, other)))
    return bool(one == other)
