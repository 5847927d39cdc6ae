"""One trade under several markets."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _cells, _lists, _native
from ._figure import Drawn, plotting
from ._market import several_market_cells
from ._tables import Path
from ._warnings import report

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("market", "price", "error", "status")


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


def compare_trade(markets: object, plot: Path | None, fields: dict[str, Any]) -> MarketComparison:
    """Price one trade under each market."""
    cells = _cells.scalars(_lists.keywords(fields), "to compare many trades, give a book")
    with plotting(plot) as draw:
        rows, spread, table, doubts, shortfall, figure = _native.compare_markets(
            {**cells, **several_market_cells(markets)}
        )
        draw(figure)
    report(doubts, shortfall)
    columns = {name: np.array([row[place] for row in rows]) for place, name in enumerate(_COLUMNS)}
    return MarketComparison({name: price for name, price, _, _ in rows}, spread, columns, table, _figure=figure)
