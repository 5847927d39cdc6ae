"""Pricing one contract, or an array of them."""

import datetime
import math
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar, overload

import numpy as np

from . import _cells, _native
from ._cells import Floats
from ._models import Model
from ._record import Record
from ._warnings import inexact_prices, report

Scalar: TypeAlias = float | str | Model | datetime.date | np.generic | None
Number = TypeVar("Number", float, Floats)


@dataclass(frozen=True, eq=False, repr=False)
class Valuation(Record, Generic[Number]):
    """A price with its error: floats and strings if every field was a scalar, otherwise arrays.

    Attributes:
        price: Finite, and never negative.
        error: What the true error does not exceed, in the price's units; for a simulation, two standard errors.
        status: "ok" if the error meets the tolerance, otherwise "inexact".
        method: The method that gave the price.
        boundary: A perpetual option's exercise boundary. Where there is none: None, or NaN in an array.
        greeks: If asked for: delta, gamma, rho, theta, d_dividend, and d_<parameter> for each of the model's.
    """

    price: Number
    error: Number
    status: Any
    method: Any
    boundary: Number | None
    greeks: dict[str, Number] | None


@overload
def price(product: str, *, greeks: bool = False, **fields: Scalar) -> Valuation[float]: ...
@overload
def price(product: Any, *, greeks: bool = False, **fields: object) -> Valuation[Floats]: ...
def price(product: Any, *, greeks: bool = False, **fields: object) -> Valuation[Any]:
    """Price a contract. Any field may be an array; they broadcast, and are priced on all cores.

    Every product takes `model` (a `Model` or its text), `spot`, `rate` and `dividend` (0 by default), and:

    =========  ===========================================================================
    european   side, strike, maturity
    quantile   side, strike, maturity, dates, alpha
    perpetual  side, strike, interval
    touch      lower and/or upper, maturity, dates, knock, pay, [cash]
    overshoot  lower or upper, interval
    lookback   side, strike (or "floating"), maturity, dates, [extremum]
    barrier    side, strike, maturity, dates, lower and/or upper, knock, [rebate]
    =========  ===========================================================================

    `side` is "call" or "put", `knock` "in" or "out", and `pay` "hit" or "expiry". `dates` is how many observations
    follow today's, and `interval` the years between them; either may be "continuous". `expiry` and `today`, two
    dates, may stand for `maturity`. A field that is None is not given.

    `method` is "auto" by default, with a `tolerance` of 1e-10 of the larger of spot and strike. "spitzer" and
    "green" take `tolerance` or `grid`; "monte-carlo" and "monte-carlo-dpw" take `paths` and `seed`.

    >>> calls = price("european", model="gaussian(sigma=0.2)", spot=100, rate=0.05,
    ...               side="call", strike=[90, 100, 110], maturity=1, greeks=True)
    >>> calls.price.round(4), calls.greeks["delta"].round(4)
    (array([16.6994, 10.4506,  6.0401]), array([0.8097, 0.6368, 0.4496]))

    Raises:
        ValueError: If a field is missing, out of range, or not one that the product takes.

    Warns:
        InexactWarning: If a price misses its tolerance, or a Greek did not settle.
    """
    _cells.check_names(fields)
    fields["product"] = product
    if (cells := _scalar_cells(fields)) is not None:
        value, error, status, method, boundary, named, unsettled, doubt = _native.price_one(cells, bool(greeks))
        if doubt or unsettled or status != "ok":
            inexact = f"the price is inexact: its error of {_native.error_bound(error)} is above the tolerance"
            report([doubt], None if status == "ok" else inexact, unsettled)
        return Valuation(value, error, status, method, boundary, None if named is None else dict(named))

    shape, columns = _broadcast(fields)
    found = _native.price_many(columns, math.prod(shape), bool(greeks))
    statuses, methods = (_cells.words(found[name], str).reshape(shape) for name in ("status", "method"))
    if "refused" in found["status"][0]:
        raise _refusal(statuses == "refused", _cells.words(found["message"], object).reshape(shape))
    report([found["warning"]], inexact_prices(int(np.sum(statuses == "inexact")), statuses.size), found["unsettled"])
    prices, errors, boundaries = (found[name].reshape(shape) for name in ("price", "error", "boundary"))
    slopes = {name: values.reshape(shape) for name, values in found["greeks"].items()} if greeks else None
    return Valuation(prices, errors, statuses, methods, boundaries, slopes)


def _scalar_cells(fields: dict[str, Any]) -> dict[str, _cells.Cell] | None:
    """Convert the fields, unless one is an array. The usual types come first, since calls are often made in a loop."""
    cells = fields.copy()
    for name, value in fields.items():
        kind = type(value)
        if kind is float or kind is str:
            continue
        if kind is not int and isinstance(value, Model):
            cells[name] = str(value)
        elif kind is int or not _cells.is_array(value):
            cells[name] = _cells.cell(value)
        else:
            return None
    return cells


def _broadcast(fields: dict[str, object]) -> tuple[tuple[int, ...], dict[str, Any]]:
    arrays = {name: _cells.array(value) for name, value in fields.items() if _cells.is_array(value)}
    try:
        shape = np.broadcast_shapes(*(values.shape for values in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {values.shape}" for name, values in arrays.items())
        raise ValueError(f"the fields' shapes must broadcast together, but are {shapes}") from None
    columns: dict[str, Any] = {name: _cells.cell(value) for name, value in fields.items() if name not in arrays}
    return shape, columns | {name: _cells.column(np.broadcast_to(values, shape)) for name, values in arrays.items()}


def _refusal(refused: Any, messages: Any) -> ValueError:
    index = tuple(int(place) for place in np.argwhere(refused)[0])
    if np.all(messages == messages[index]):
        return ValueError(messages[index])
    return ValueError(f"{messages[index]} (at index {list(index)}; {refused.sum()} of {refused.size} are refused)")
