"""The market file."""

from __future__ import annotations

import datetime
import os
import pathlib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

from . import _cells, _lists, _native
from ._files import replacing
from ._models import Model
from ._tables import Path


@dataclass(frozen=True, kw_only=True)
class Market:
    """One day's spot, curves and model, as a market file holds them: immutable, and checked when it is built.

    It takes what `price` does for these fields, and any may be left out. A value that changes with time is kept as
    its text. Pass it, or the path of its file, as `market=`; `dataclasses.replace(market, spot=101)` gives a changed
    copy.

    >>> market = Market(today="2027-01-04", spot=100, rate={0.5: 0.04, 2: 0.035}, model="gaussian(sigma=0.2)")
    >>> market.rate, market.model
    ('0.5=0.04 2=0.035', Gaussian(sigma=0.2))
    >>> round(price("european", market=market, side="call", strike=100, expiry="2027-06-18").price, 4)
    6.2564
    """

    today: Any = None
    spot: Any = None
    rate: Any = None
    dividend: Any = None
    cash_dividends: Any = None
    model: Any = None

    def __post_init__(self) -> None:
        cells = _cells.scalars(_lists.keywords(self.fields), "a curve is a dict of times and values")
        document, texts = _native.write_market(cells)
        values = {field.name: _typed(field.name, texts.get(field.name)) for field in fields(self)}
        vars(self).update(values, _json=document)

    @classmethod
    def from_json(cls, text: str | bytes) -> Market:
        """Read a market file's text.

        Raises:
            ValueError: If it is of a newer version, or has an unknown key or a faulty value.
        """
        return cls(**_native.read_market(text.encode() if isinstance(text, str) else text))

    @classmethod
    def load(cls, path: Path) -> Market:
        """Read a market file.

        Raises:
            OSError: If it cannot be read.
            ValueError: As `from_json`.
        """
        with open(path, "rb") as file:
            contents = file.read(_native.MAX_MARKET_BYTES + 1)
        try:
            return cls.from_json(contents)
        except ValueError as error:
            raise ValueError(f"market file {os.fspath(path)}: {error}") from None

    def to_json(self) -> str:
        """Give the text of its file."""
        document: str = vars(self)["_json"]
        return document

    def save(self, path: Path) -> None:
        """Write its file in one step: a reader sees the old file or the new one, never a part."""
        with replacing(path, "path") as draft, open(draft, "wb") as file:
            file.write(self.to_json().encode())

    @property
    def fields(self) -> dict[str, Any]:
        """The fields that it has, by name."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None}

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle holds the versioned format, so that it lasts as a file does.
        return Market.from_json, (self.to_json(),)


MarketLike: TypeAlias = Market | Path | None


def _as_market(market: object) -> Market:
    """Give a market as it is, or read it from its file."""
    if isinstance(market, str | os.PathLike):
        return Market.load(market)
    if not isinstance(market, Market):
        raise TypeError(f"market is a {type(market).__name__}, but must be a Market or the path of a market file")
    return market


def market_cells(market: MarketLike) -> dict[str, _cells.Cell]:
    """Give the keyword `market` as the compiled module takes it."""
    return {} if market is None else {"market": _as_market(market).to_json()}


def several_market_cells(markets: Any) -> dict[str, object]:
    """Give the markets to compare as the compiled module takes them, each named by its key, its file or its place."""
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
    return {"markets": [(name, _as_market(market).to_json()) for name, market in zip(names, markets, strict=True)]}


def _typed(name: str, text: str | None) -> Any:
    """Give the number, date or model that a field's text stands for, or the text if it is none of them."""
    if text is None:
        return None
    try:
        if name == "today":
            return datetime.date.fromisoformat(text)
        return Model.parse(text) if name == "model" else float(text)
    except ValueError:
        return text
