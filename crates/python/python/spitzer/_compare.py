"""Each method's error against its CPU time."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from . import _cells, _lists, _native
from ._book import price_book
from ._compare_markets import MarketComparison, compare_trade
from ._figure import Drawn, plotting
from ._market import Market, MarketLike, market_cells
from ._tables import Path
from ._warnings import report

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("method", "setting", "price", "stated", "actual", "seconds")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Drawn):
    """The runs of every method on one contract. `print` gives the command's table, and a notebook shows the figure.

    Attributes:
        reference: The price by "auto" at a tolerance of 1e-12.
        error: The reference's error.
        methods: The methods that ran.
        runs: Columns with a row for each run: method, setting, price, stated (the method's own error),
            actual (its distance from the reference) and seconds (of CPU time).
        left_out: Why each other method did not run.
    """

    reference: float
    error: float
    methods: tuple[str, ...]
    runs: dict[str, NDArray[Any]] = field(repr=False)
    left_out: dict[str, str] = field(repr=False)
    _table: str = field(repr=False)

    def __str__(self) -> str:
        return self._table

    def to_frame(self) -> pd.DataFrame:
        """Give the runs as a pandas data frame."""
        import pandas as pd

        return pd.DataFrame(self.runs)


@overload
def compare(
    product: str, *, seconds: float | str = 1, market: MarketLike = None, plot: Path | None = None, **fields: Any
) -> Comparison: ...
@overload
def compare(
    product: str, *, market: list[Market | Path] | Mapping[str, Market | Path], plot: Path | None = None, **fields: Any
) -> MarketComparison: ...
@overload
def compare(book: Any, /, *, market: Any, **fields: Any) -> Any: ...
def compare(subject: Any = None, /, *, seconds: Any = None, market: Any = None, plot: Any = None, **fields: Any) -> Any:
    """Measure each method's error against its CPU time on one contract; or price under several markets.

    If `market` is a list or a dict of markets, the result is a `MarketComparison`: the trade's price under each. With
    a book in place of the product, it is that book with price_<name> and error_<name> for each market, then spread,
    status and message. The other keywords are then those of `price` or `price_book`.

    Otherwise the fields are those of `price`, without the method and its settings. Each method that applies runs on
    one thread at finer and finer settings, for about `seconds` of CPU time, 1 by default. `plot` names an SVG file for
    the figure.

    >>> found = compare("european", model="gaussian(sigma=0.2)", spot=100, rate=0.05,
    ...                 side="call", strike=100, maturity=1, seconds=0.01)
    >>> round(found.reference, 6), found.methods
    (10.450584, ('auto', 'monte-carlo'))

    Raises:
        ValueError: If a field is missing, out of range, or not one that the product takes.

    Warns:
        InexactWarning: If the reference misses even the default tolerance.
    """
    # Beside a book, the keyword `product` fills its gaps.
    product = fields.pop("product", "") if subject is None else subject
    is_book = not isinstance(product, str) or (market is not None and os.path.isfile(product))
    if not is_book and not _cells.is_array(market):
        return _compare_methods(1 if seconds is None else seconds, market, plot, fields | {"product": product})
    if seconds is not None:
        raise ValueError(f"seconds is '{seconds}', but must be left out when markets are compared")
    if not is_book:
        return compare_trade(market, plot, fields | {"product": product})
    if plot is not None:
        raise ValueError(f"plot is '{plot}', but must be left out for a book")
    several: Any = market if _cells.is_array(market) else [market]
    return price_book(product, market=several, **fields)


def _compare_methods(seconds: Any, market: MarketLike, plot: Path | None, fields: dict[str, Any]) -> Comparison:
    given = _lists.keywords(fields) | {"seconds": seconds}
    cells = _cells.scalars(given, "compare each in a call of its own") | market_cells(market)
    budget = cells.pop("seconds")
    with plotting(plot) as draw:
        reference, error, rows, left_out, table, doubt, shortfall, figure = _native.compare(cells, budget)
        draw(figure)
    report([doubt], shortfall)
    runs = {name: np.array([row[place] for row in rows]) for place, name in enumerate(_COLUMNS)}
    methods = tuple(dict.fromkeys(row[0] for row in rows))
    return Comparison(reference, error, methods, runs, dict(left_out), table, _figure=figure)
