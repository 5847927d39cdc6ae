"""What pricing returns."""

import json
import math
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from ._cells import Floats
from ._record import Record

Number = TypeVar("Number", float, Floats)


@dataclass(frozen=True, eq=False, repr=False)
class Valuation(Record, Generic[Number]):
    """A price with its error: floats and strings if every field was a scalar, otherwise arrays.

    Attributes:
        price: Finite, and never negative.
        error: An estimate of the most that the price is off by, in its own units; for a simulation, two standard
            errors.
        status: "ok" if the error meets the tolerance, otherwise "inexact".
        method: The method that was asked for.
        boundary: Today's exercise boundary. Where there is none: None, or NaN in an array.
        greeks: Those asked for, of delta, gamma, rho, theta, d_dividend, and d_<parameter> for each of the model's.
        engine: What gave the price: "closed-form", "wiener-hopf", "stepping", "grid" or "simulation".
        reason: Why the price is inexact. Where it is not: None, or "" in an array.
        exercise: For one Bermudan or American, the columns time, low and high: at each time, the range of prices in
            which to exercise. Both ends are NaN where exercise does not pay.
        autocall: For one autocall, the chances knock_in and loss, the expected_life in years, and the columns time
            and called: each date, and the chance of a call on it.
    """

    price: Number
    error: Number
    status: Any
    method: Any
    boundary: Number | None
    greeks: dict[str, Number] | None
    # A pickle of version 0.1 lacks the rest, and so takes these defaults.
    engine: Any = field(default=None, repr=False, compare=False)
    reason: Any = field(default=None, repr=False, compare=False)
    exercise: dict[str, Floats] | None = field(default=None, repr=False)
    autocall: dict[str, Any] | None = field(default=None, repr=False)
    _figure: object = field(default=None, repr=False, compare=False)

    def to_svg(self) -> str:
        """Give the figure that `plot=` writes, as an SVG document.

        Raises:
            ValueError: Unless it has `exercise` or `autocall`.
        """
        if self._figure is None:
            raise ValueError("only one bermudan, american or autocall, priced with its details, has a figure")
        return str(self._figure)


def details_of(document: str) -> tuple[dict[str, Floats] | None, dict[str, Any] | None]:
    """Give the `exercise` and `autocall` of the command's JSON, with columns in place of its lists."""
    found = json.loads(document)
    exercise, autocall = found.get("exercise"), found.get("autocall")
    if exercise is not None:
        ranges = [point["range"] or (math.nan, math.nan) for point in exercise]
        exercise = {
            "time": np.array([point["time"] for point in exercise], dtype=np.float64),
            "low": np.array([low for low, _ in ranges], dtype=np.float64),
            "high": np.array([math.inf if high is None else high for _, high in ranges], dtype=np.float64),
        }
    if autocall is not None:
        calls = autocall.pop("called")
        autocall["time"] = np.array([call["time"] for call in calls], dtype=np.float64)
        autocall["called"] = np.array([call["probability"] for call in calls], dtype=np.float64)
    return exercise, autocall
