"""Pricing a table of contracts, one a row."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any, overload

import numpy as np

from . import _cells, _lists, _native, _tables
from ._files import destination, is_same_file
from ._market import MarketLike, market_cells, several_market_cells
from ._price import Greeks, greek_names
from ._priced_file import read_priced
from ._tables import DateOrder, Decimal, Path, Reading
from ._warnings import inexact_prices, report

if TYPE_CHECKING:
    import pandas as pd

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


@dataclass(frozen=True)
class Summary:
    """How many rows a file had, and how many of them were inexact or refused."""

    rows: int
    inexact: int
    refused: int


@overload
def price_book(
    book: pd.DataFrame | Path,
    *,
    greeks: Greeks = False,
    market: MarketLike = None,
    threads: int | None = None,
    **fill: Any,
) -> pd.DataFrame: ...
@overload
def price_book(
    book: Mapping[str, Any],
    *,
    greeks: Greeks = False,
    market: MarketLike = None,
    threads: int | None = None,
    **fill: Any,
) -> dict[str, Any]: ...
def price_book(
    book: Any,
    *,
    greeks: Greeks = False,
    market: MarketLike = None,
    threads: int | None = None,
    sheet: Any = None,
    encoding: Any = None,
    decimal: Any = None,
    date_order: Any = None,
    **fill: Any,
) -> Any:
    """Price a data frame or a dict of columns, and return a copy with the result columns added.

    Each column is a field of `price`, `product` among them. One such as "model.sigma" sets that parameter, and
    others pass through. A named index counts as a column, and NaN and None are empty cells. A keyword fills a
    missing column or an empty cell, in the rows whose product takes that field, and `market` does so for what the
    keywords leave open. A cell may hold a list, or a dict of times and values.

    A file is read by `price_file`, and returned as a data frame. Text in a column is read as in a file, and
    `sheet`, `encoding`, `decimal` and `date_order` are as for `price_file`.

    The results are price, error, boundary, status and message, then any Greeks; on a clash with a column of the
    book they take the prefix "spitzer_". A bad row costs only itself: its status is "refused", its message says
    why, and its numbers are NaN. The results are the same on any number of `threads`, one a core by default.

    >>> book = {"product": ["european", "lookback"], "strike": [100, "floating"]}
    >>> price_book(book, model="gaussian(sigma=0.2)", spot=100, rate=0.05,
    ...            side="call", maturity=1, dates="continuous")["price"].round(4)
    array([10.4506, 17.2168])

    Raises:
        ValueError: If a keyword is faulty, or no row can be priced for want of a column.

    Warns:
        SpitzerWarning: If rows are refused, a column looks like a misspelt field, or a keyword fills no cell.
        InexactWarning: If a price misses its tolerance, or a Greek did not settle.
    """
    reading = Reading(sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order)
    if isinstance(book, str | os.PathLike) or hasattr(type(book), "read"):
        with tempfile.TemporaryDirectory() as folder:
            output = os.path.join(folder, "priced.csv")
            _, types = _price_file(book, output, greeks, market, threads, reading, fill)
            return read_priced(output, types)

    is_frame = _cells.is_frame(book)
    if not is_frame and not isinstance(book, Mapping):
        raise TypeError(f"a book is a data frame, a dict of columns or a path, not {type(book)}")
    given = [*book.items(), *(_index_columns(book) if is_frame else ())]
    columns = [(name, _lists.book_column(str(name), values)) for name, values in given]
    count = len(book) if is_frame else _tables.row_count(dict(columns))
    found = _native.price_rows(
        [str(name) for name, _ in columns],
        lambda place: _cells.book_column(columns[place][1]),
        count,
        reading,
        _fill(fill, market),
        greek_names(greeks),
        _cells.cell(threads),
    )

    results = found | found["greeks"] | {name: _cells.words(found[name], object) for name in ("status", "message")}
    refused = np.flatnonzero(results["status"] == "refused")
    labels = book.index if is_frame else range(count)
    refusals = _refusals(len(refused), count, [f"row {labels[row]}: {results['message'][row]}" for row in refused[:1]])
    inexact = inexact_prices(int(np.sum(results["status"] == "inexact")), count)
    report([*found["book_warnings"], found["warning"], refusals], inexact, found["unsettled"])
    added = {name: results[ours] for ours, name in found["names"]}
    if not is_frame:
        return {**book, **added}
    # pandas would give an empty column of text another type than a full one.
    texts = {name: "str" for ours, name in found["names"] if ours in ("status", "message")}
    return book.assign(**added).astype(texts) if count == 0 else book.assign(**added)


def price_file(
    book: Any,
    output: Path | IO[str] | IO[bytes],
    *,
    greeks: Greeks = False,
    market: MarketLike = None,
    threads: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    **fill: Any,
) -> Summary:
    """Price a CSV or TSV file, or a workbook, into the CSV file `output`, as the command `spitzer book` does.

    Each is a path or an open file. Memory does not grow with a file on disk, and `output` is written only when
    the run is complete. `sheet`, `encoding`, `decimal` ("point" or "comma") and `date_order` ("dmy", "mdy" or
    "ymd") settle what the file leaves open. The other keywords, the errors and the warnings are those of `price_book`.
    """
    if isinstance(output, str | os.PathLike) and os.fspath(output).lower().endswith(_WORKBOOKS):
        raise ValueError(f"output is '{output}', but must be a CSV file, such as priced.csv")
    reading = Reading(sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order)
    return _price_file(book, output, greeks, market, threads, reading, fill)[0]


def _price_file(
    book: Any,
    output: Any,
    greeks: Greeks,
    market: MarketLike,
    threads: int | None,
    reading: Reading,
    fill: Mapping[str, object],
) -> tuple[Summary, list[str | None]]:
    """Also give the type of each of a workbook's columns."""
    with destination(output) as draft:
        rows, inexact, refused, first_refusals, doubts, loss, types = _native.price_file(
            _tables.source(book), reading, draft, _fill(fill, market), greek_names(greeks), _cells.cell(threads)
        )
        if loss and is_same_file(book, output):
            raise ValueError(f"output is '{output}', but must be another file than the book, which would lose {loss}")
    report([*doubts, _refusals(refused, rows, first_refusals)], inexact_prices(inexact, rows))
    return Summary(rows, inexact, refused), types


def _index_columns(frame: pd.DataFrame) -> list[tuple[Any, Any]]:
    """The named levels of the index, but those that are also columns."""
    names = enumerate(frame.index.names)
    return [(name, frame.index.get_level_values(level)) for level, name in names if name and name not in frame.columns]


def _fill(keywords: Mapping[str, object], market: MarketLike) -> dict[str, object]:
    # `compare` gives several.
    markets = several_market_cells(market) if _cells.is_array(market) else market_cells(market)
    return {**_cells.scalars(_lists.keywords(keywords), "make it a column of the book"), **markets}


def _refusals(refused: int, rows: int, first: list[str]) -> str | None:
    return f"{refused} of {rows} rows are refused; the first is {first[0]}" if refused else None
