"""Fitting a model to option quotes."""

import datetime
import json
import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _cells, _native, _tables
from ._cells import Floats
from ._figure import Drawn, plotting
from ._models import Model
from ._tables import DateOrder, Decimal, Path, Reading
from ._warnings import report

_SMILE_COLUMNS = ("maturity", "strike", "bid_vol", "ask_vol", "vol", "model_vol")


@dataclass(frozen=True)
class Fit:
    """A fitted model, with its root mean square error in implied volatility: in all, and for each expiry."""

    model: Model
    rms_vol: float
    rms_vol_by_expiry: tuple[float, ...] = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Drawn):
    """The best model for a chain, and an account of its quotes.

    `print` gives the command's report, and a notebook shows the market's smiles with the fitted ones.

    Attributes:
        model: The model with the least error.
        spot: The asset's price.
        rate: The flat interest rate that best matches the chain.
        dividend: The same for the dividend yield.
        quotes: How many quotes were used.
        rms_vol: The root mean square error in implied volatility.
        today: The date of the quotes, if it is known.
        fits: Every model that was fitted, the best first.
        expiries: A dict for each expiry, with its maturity, forward, discount, quotes, rms_vol, atm_vol and atm_miss.
        smiles: Columns with a row for each quote used: maturity, strike, bid_vol, ask_vol, vol and model_vol.
        dropped: How many quotes were left out, by reason.
        notes: What was inferred because it was not given.
        warnings: The doubts about the chain and the fits.
    """

    model: Model
    spot: float
    rate: float
    dividend: float
    quotes: int
    rms_vol: float
    today: datetime.date | None = field(repr=False)
    fits: list[Fit] = field(repr=False)
    expiries: list[dict[str, Any]] = field(repr=False)
    smiles: dict[str, Floats] = field(repr=False)
    dropped: dict[str, int] = field(repr=False)
    notes: list[str] = field(repr=False)
    warnings: list[str] = field(repr=False)
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text

    @property
    def fields(self) -> dict[str, Any]:
        """The model, spot, rate and dividend, for use as in `price("barrier", **fit.fields, ...)`."""
        return {"model": self.model, "spot": self.spot, "rate": self.rate, "dividend": self.dividend}


def calibrate(
    chain: Any,
    model: str | type[Model],
    *,
    expiry: str | datetime.date | None = None,
    root: str | None = None,
    strike_range: tuple[float, float] | str | None = None,
    plot: Path | None = None,
    spot: float | str | None = None,
    today: str | datetime.date | None = None,
    rate: float | str | None = None,
    dividend: float | str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
) -> Calibration:
    """Fit a model, given by its name or class, to a chain of European options; "all" ranks the six.

    `chain` is a path, an open file, a data frame or a dict of columns: a vendor's download, or a
    table of maturity or expiry, strike, side, and bid and ask, or price, or vol.

    `expiry`, `root` and `strike_range`, in shares of the forward, pick the quotes. `spot`, `today`, `rate` and
    `dividend` supply or override what the chain has. `plot` names an SVG file for the figure. The rest settle what a
    file leaves open.

    >>> chain = {"maturity": [0.5] * 4, "strike": [80, 90, 100, 110], "vol": [0.29, 0.238, 0.188, 0.163]}
    >>> fit = calibrate(chain, "nig", spot=100, rate=0.03)
    >>> fit.quotes, fit.rms_vol < 0.005
    (4, True)

    Raises:
        ValueError: If the table is no chain, something needed is missing, or too few quotes are usable.
    """
    given = {"expiry": expiry, "spot": spot, "today": today, "rate": rate, "dividend": dividend}
    source = _tables.source(chain)
    if (
        isinstance(source, str)
        and isinstance(plot, str | os.PathLike)
        and os.path.realpath(plot) == os.path.realpath(source)
    ):
        raise ValueError(f"plot is '{plot}', but must be another file than the chain")
    ends: Any = strike_range if _cells.is_array(strike_range) else [strike_range]
    picks = {"root": root, "strike_range": None if strike_range is None else ",".join(map(str, ends))}
    with plotting(plot) as draw:
        document, text, quotes, figure = _native.calibrate(
            source,
            Reading(sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order),
            str(getattr(model, "name", model) if isinstance(model, type) else model),
            _cells.scalars(given, "fit each in a call of its own") | picks,
        )
        draw(figure)
    found = json.loads(document)
    report(found["warnings"])
    fits = [Fit(Model.parse(fit["model"]), fit["rms_vol"], tuple(fit["rms_vol_by_expiry"])) for fit in found["fits"]]
    plain = ("spot", "rate", "dividend", "quotes", "rms_vol", "expiries", "dropped", "notes", "warnings")
    return Calibration(
        model=fits[0].model,
        today=found["today"] and datetime.date.fromisoformat(found["today"]),
        fits=fits,
        smiles=dict(zip(_SMILE_COLUMNS, np.array(quotes, dtype=np.float64).T, strict=True)),
        _text=text,
        _figure=figure,
        **{name: found[name] for name in plain},
    )
