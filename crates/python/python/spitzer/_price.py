"""Pricing one contract, or an array of them."""

import datetime
import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, overload

import numpy as np

from . import _cells, _lists, _native
from ._cells import Floats
from ._figure import plotting
from ._market import MarketLike, market_cells
from ._models import Model
from ._tables import Path
from ._valuation import Valuation, details_of
from ._warnings import inexact_prices, report

Scalar: TypeAlias = float | str | Model | datetime.date | np.generic | Mapping[Any, Any] | None
Greeks: TypeAlias = bool | str | Iterable[str]


@overload
def price(
    product: str,
    *,
    greeks: Greeks = False,
    market: MarketLike = None,
    details: bool = True,
    plot: Path | None = None,
    schedule: Any = None,
    watch: Any = None,
    holidays: Any = None,
    fixings: Any = None,
    cash_dividends: Any = None,
    coupon_level: Any = None,
    **fields: Scalar,
) -> Valuation[float]: ...
@overload
def price(
    product: Any, *, greeks: Greeks = False, market: MarketLike = None, **fields: object
) -> Valuation[Floats]: ...
def price(
    product: Any,
    *,
    greeks: Greeks = False,
    market: MarketLike = None,
    details: Any = True,
    plot: Any = None,
    **fields: object,
) -> Valuation[Any]:
    """Price a contract. Fields may be arrays; they broadcast, and are priced on all cores.

    Every product takes `model` (a `Model` or its text), `spot`, `rate`, `dividend` (0 by default), `cash_dividends`
    and `today`. `market`, a `Market` or the path of its file, supplies those that are not given. Besides:

    =========  ====================================================================================
    european   side, strike, maturity
    digital    side, strike, maturity, [cash]
    american   side, strike, maturity
    bermudan   side, strike, maturity, dates
    asian      side, strike (or "floating"), maturity, dates, [average, fixings]
    quantile   side, strike, maturity, dates, alpha, [fixings]
    lookback   side, strike (or "floating"), maturity, dates, [extremum, fixings]
    barrier    side, strike, maturity, dates, lower and/or upper, knock, [rebate, hit]
    touch      lower and/or upper, maturity, dates, knock, pay, [cash, hit]
    autocall   strike, maturity, schedule, upper, lower, coupon, [cash, coupon_level, memory, watch,
               fixings, hit]
    perpetual  side, strike, interval
    overshoot  lower or upper, interval
    =========  ====================================================================================

    `side` is "call" or "put", `knock` "in" or "out", and `pay` "hit" or "expiry". `dates` is how many observations
    follow today's, and `interval` the years between them; either may be "continuous". `expiry` and `today`, two
    dates, may stand for `maturity`. A field that is None is not given.

    `schedule` may stand for `dates`: times or dates, pairs of them for windows, or a rule from "daily" to "yearly"
    with `start`, `calendar` and `holidays`. `fixings` and `hit` go with it. These fields, `cash_dividends`, `average`
    and the autocall's own take a list, an array, a dict or a pandas series whole, and do not broadcast. The model, the
    rates and the levels change with time if they are dicts of times and values.

    `greeks` is True for all, or names such as ["delta", "gamma"]. One Bermudan, American or autocall also gets its
    `exercise` or `autocall` details, which may cost several prices, unless `details` is False; `plot` names an SVG
    file for their figure.

    `method` is "auto" by default, with a `tolerance` of 1e-10 of the larger of spot and strike, or of `cash`; of 1e-8
    for an American and for some continuous watching. "spitzer" and "green" take `tolerance` or `grid`;
    "monte-carlo" and "monte-carlo-dpw" take `paths` and `seed`.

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
    names = None if greeks is False else greek_names(greeks)
    if (cells := _scalar_cells(fields)) is None:
        if plot is not None:
            raise ValueError(f"plot is '{plot}', but must be left out when a field is an array")
        return _price_many(_lists.keywords(fields), market, names)
    if market is not None:
        cells |= market_cells(market)
    if plot is None:
        return _price_one(cells, names, bool(details), None)
    with plotting(plot) as draw:
        valuation = _price_one(cells, names, True, str(plot))
        draw(valuation.to_svg())
    return valuation


def greek_names(greeks: Greeks) -> str | None:
    """Give the keyword `greeks` as the compiled module takes it."""
    if isinstance(greeks, str):
        return greeks or None
    if isinstance(greeks, Iterable) and _cells.is_array(greeks):
        return ",".join(map(str, greeks)) or None
    return "all" if greeks else None


def _price_one(cells: dict[str, _cells.Cell], greeks: str | None, details: bool, plot: str | None) -> Valuation[float]:
    scalar, (doubt, shortfall, unsettled), found = _native.price_one(cells, greeks, details, plot)
    if doubt or shortfall or unsettled:
        report([doubt], shortfall, unsettled)
    value, error, status, method, boundary, named, engine, reason = scalar
    slopes = None if named is None else dict(named)
    if found is None:
        return Valuation(value, error, status, method, boundary, slopes, engine, reason)
    return Valuation(value, error, status, method, boundary, slopes, engine, reason, *details_of(found[0]), found[1])


def _price_many(fields: dict[str, object], market: MarketLike, greeks: str | None) -> Valuation[Floats]:
    shape, columns = _broadcast(fields)
    found = _native.price_many(columns | market_cells(market), math.prod(shape), greeks)
    statuses, methods, engines, reasons = (
        _cells.words(found[name], str).reshape(shape) for name in ("status", "method", "engine", "reason")
    )
    if "refused" in found["status"][0]:
        raise _refusal(statuses == "refused", _cells.words(found["message"], object).reshape(shape))
    report([found["warning"]], inexact_prices(int(np.sum(statuses == "inexact")), statuses.size), found["unsettled"])
    prices, errors, boundaries = (found[name].reshape(shape) for name in ("price", "error", "boundary"))
    slopes = {name: values.reshape(shape) for name, values in found["greeks"].items()} if greeks else None
    return Valuation(prices, errors, statuses, methods, boundaries, slopes, engines, reasons)


def _scalar_cells(fields: dict[str, Any]) -> dict[str, _cells.Cell] | None:
    """Convert the fields, unless one is an array. The usual types come first, since calls are often made in a loop."""
    cells = fields.copy()
    for name, value in fields.items():
        kind = type(value)
        if kind is float or kind is str:
            continue
        if kind is int or isinstance(value, Model):
            cells[name] = _cells.cell(value) if kind is int or value._own_pieces else str(value)
            continue
        # It is kept, since an iterator can be read only once.
        fields[name] = whole = _lists.whole(name, value)
        if _cells.is_array(whole):
            return None
        cells[name] = _cells.cell(whole)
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
