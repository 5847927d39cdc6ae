"""One trade, or a book, under several markets."""

from __future__ import annotations

import os
import pathlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _cells, _lists, _native
from ._book import price_book
from ._figure import Drawn, plotting
from ._market import Market, as_market
from ._tables import Path
from ._warnings import report

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("market", "price", "error", "status")
_RESULTS = ("price", "error", "boundary", "status", "message")
_CLASH_PREFIX = "spitzer_"


@dataclass(frozen=True, eq=False, repr=False)
class MarketComparison(Drawn):
    """One trade's price under each of several markets. `print` gives the command's table.

    Attributes:
        prices: The price by the market's name; NaN where the trade is refused.
        spread: The highest price less the lowest.
        rows: Columns with a row for each market: market, price, error and status.
    """

    prices: dict[str, float]
    spread: float
    rows: dict[str, NDArray[Any]] = field(repr=False)
    _table: str = field(repr=False)

    def __str__(self) -> str:
        return self._table

    def to_frame(self) -> pd.DataFrame:
        """Give the rows as a pandas data frame."""
        import pandas as pd

        return pd.DataFrame(self.rows)


def named_markets(markets: Any) -> dict[str, Market]:
    """Name each market: by its key in a dict, by its file, or by its place."""
    if isinstance(markets, Mapping):
        names, markets = [str(name) for name in markets], list(markets.values())
    else:
        markets = list(markets) if _cells.is_array(markets) else [markets]
        is_path = [isinstance(market, str | os.PathLike) for market in markets]
        places = [f"market_{place}" for place in range(1, len(markets) + 1)]
        names = [pathlib.Path(market).stem if is_path[at] else places[at] for at, market in enumerate(markets)]
        if len(set(names)) < len(names):
            names = [f"{name}_{place}" for place, name in enumerate(names, 1)]
    if not markets or markets[0] is None:
        raise ValueError("market is missing: it must be the markets to compare, in a list or a dict")
    return {name: as_market(market) for name, market in zip(names, markets, strict=True)}


def compare_trade(markets: dict[str, Market], plot: Path | None, fields: dict[str, Any]) -> MarketComparison:
    """Price one trade under each market."""
    cells = _cells.scalars(_lists.keywords(fields), "to compare many trades, give a book")
    with plotting(plot) as draw:
        rows, spread, table, doubts, shortfall, figure = _native.compare_markets(cells, _documents(markets))
        draw(figure)
    report(doubts, shortfall)
    columns = {name: np.array([row[place] for row in rows]) for place, name in enumerate(_COLUMNS)}
    return MarketComparison({name: price for name, price, _, _ in rows}, spread, columns, table, _figure=figure)


def compare_book(book: Any, markets: dict[str, Market], keywords: dict[str, Any]) -> Any:
    """Price a book under each market, and return it with the columns that the command writes."""
    if keywords.get("greeks"):
        raise ValueError("greeks is given, but must be left out: compare shows prices alone")
    start = book.tell() if hasattr(type(book), "read") else None
    results: dict[str, dict[str, Any]] = {}
    for name, market in markets.items():
        if start is not None:
            book.seek(start)
        priced = price_book(book, market=market, **keywords)
        # The results are the last columns, under whatever names the book leaves free.
        own, ours = list(priced)[: -len(_RESULTS)], list(priced)[-len(_RESULTS) :]
        results[name] = {result: np.asarray(priced[column]) for result, column in zip(_RESULTS, ours, strict=True)}
    given = [*map(str, own), *(name for name, value in keywords.items() if value is not None)]
    report(_native.comparison_warnings(_documents(markets), given))

    added = {}
    taken = {str(name).strip().lower() for name in own}
    for name, values in _side_by_side(results).items():
        while name.lower() in taken:
            name = _CLASH_PREFIX + name
        added[name] = values
    if isinstance(priced, Mapping):
        return {name: priced[name] for name in own} | added
    return priced.iloc[:, : len(own)].assign(**added)


def _side_by_side(results: dict[str, dict[str, Any]]) -> dict[str, Any]:
    columns = {f"{kind}_{name}": found[kind] for kind in ("price", "error") for name, found in results.items()}
    prices = np.array([found["price"] for found in results.values()], dtype=np.float64)
    statuses = np.array([found["status"] for found in results.values()])
    worst = np.full(prices.shape[1], "ok", dtype=object)
    for status in ("inexact", "refused"):
        worst[(statuses == status).any(axis=0)] = status
    notes = zip(*(found["message"] for found in results.values()), strict=True)
    messages = np.array([_message(dict(zip(results, row, strict=True))) for row in notes], dtype=object)
    return columns | {"spread": np.ptp(prices, axis=0), "status": worst, "message": messages}


def _message(by_market: dict[str, str]) -> str:
    """Give a row's message once if every market has the same, and otherwise each with its market's name."""
    if len(set(by_market.values())) == 1:
        return next(iter(by_market.values()))
    return "; ".join(f"{name}: {message}" for name, message in by_market.items() if message)


def _documents(markets: dict[str, Market]) -> list[tuple[str, str]]:
    return [(name, market.to_json()) for name, market in markets.items()]
