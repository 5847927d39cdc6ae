"""Fitting a model to option quotes."""

import datetime
import json
import os
from dataclasses import dataclass, field
from typing import Any, Literal, overload

import numpy as np

from . import _cells, _lists, _native, _tables
from ._cells import Floats
from ._figure import Drawn, plotting
from ._market import Market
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
        cash_dividends: Those that were given, as text. `dividend` comes on top of them.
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
    # These have defaults, since the first release's pickles lack them.
    cash_dividends: str | None = field(default=None, kw_only=True)
    _market: str | None = field(default=None, repr=False, compare=False, kw_only=True)

    def __str__(self) -> str:
        return self._text

    @property
    def fields(self) -> dict[str, Any]:
        """The model, spot, rate and dividend, for use as in `price("barrier", **fit.fields, ...)`.

        Any cash dividends are there too, with `today`.
        """
        fields = {"model": self.model, "spot": self.spot, "rate": self.rate, "dividend": self.dividend}
        if self.cash_dividends is None:
            return fields
        return fields | {"cash_dividends": self.cash_dividends} | ({"today": self.today} if self.today else {})

    @property
    def market(self) -> Market:
        """The same with the date, to be saved, or passed as `market=`.

        Raises:
            ValueError: If the model is a `CustomModel`, which a market file cannot hold.
        """
        if self._market is not None:
            return Market.from_json(self._market)
        if not isinstance(self.model, Model) or _cells.is_own_model(self.model):
            raise ValueError("a market file cannot hold a CustomModel: pass **fields in place of market")
        return Market(**{"today": self.today, **self.fields})


@dataclass(frozen=True)
class SurfaceFit:
    """A fitted model that changes with time.

    Attributes:
        name: The family.
        pieces: Each piece by its end: a date, or years if the chain's dates do not give its maturities exactly, or
            the model is a `CustomModel`.
        rms_vol: The root mean square error in implied volatility.
        inside_spread: The share of the quotes that it prices inside their spread, if they have one.
        rms_vol_by_expiry: The error for each expiry.
        model: What `price` takes: the text of the pieces, or for a `CustomModel` the pieces themselves.
    """

    name: str
    pieces: dict[datetime.date | float, Model] = field(repr=False)
    rms_vol: float
    inside_spread: float | None
    rms_vol_by_expiry: tuple[float, ...] = field(repr=False)
    model: str | dict[datetime.date | float, Model] = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Surface(Calibration):
    """A `Calibration` whose model changes with time, and whose curves go through each expiry's forward.

    `model`, `rate` and `dividend` are texts such as "2027-03-19=0.041 2027-06-18=0.04", and each of `fits` is a
    `SurfaceFit`. Each of `expiries` also has inside_spread, and the strikes that offer a butterfly_arbitrage or a
    calendar_arbitrage.

    Attributes:
        inside_spread: The share of the quotes that the model prices inside their spread, if they have one.
    """

    model: str | dict[datetime.date | float, Model] = field(repr=False)  # type: ignore[assignment]
    rate: str = field(repr=False)  # type: ignore[assignment]
    dividend: str = field(repr=False)  # type: ignore[assignment]
    fits: list[SurfaceFit] = field(repr=False)  # type: ignore[assignment]
    inside_spread: float | None = field(kw_only=True)

    @property
    def pieces(self) -> dict[datetime.date | float, Model]:
        """The best model's pieces, each by its end."""
        return self.fits[0].pieces

    @property
    def fields(self) -> dict[str, Any]:
        """The model, the spot, the curves and `today`, for use as in `price("barrier", **surface.fields, ...)`."""
        today = self.market.today if self._market else self.today
        return super().fields | ({"today": today} if today else {})


@overload
def calibrate(chain: Any, model: str | type[Model] | Model, *, surface: Literal[True], **options: Any) -> Surface: ...
@overload
def calibrate(
    chain: Any, model: str | type[Model] | Model, *, surface: bool = False, **options: Any
) -> Calibration: ...
def calibrate(  # type: ignore[misc]
    chain: Any,
    model: str | type[Model] | Model,
    *,
    surface: bool = False,
    american: bool = False,
    cash_dividends: Any = None,
    output: Path | None = None,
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
    """Fit a model, given by its name or class, to a chain of options.

    `model` may be a sum such as "vg+gaussian", or "all" to rank every built-in one, or a `CustomModel` to start from.
    With `surface` the model changes with time, and the result is a `Surface`. `american` says that the options are, and
    `cash_dividends` gives the amounts by date or time. `output` names a market file to write.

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
    given["cash_dividends"] = _lists.whole("cash_dividends", cash_dividends)
    source = _tables.source(chain)
    _check_targets(source, plot=plot, output=output)
    ends: Any = strike_range if _cells.is_array(strike_range) else [strike_range]
    picks = {"root": root, "strike_range": None if strike_range is None else ",".join(map(str, ends))}
    start = model if isinstance(model, Model) and _cells.is_own_model(model) else None
    if start is not None and output is not None:
        raise ValueError(f"output is '{output}', but must be left out: a market file cannot hold a CustomModel")
    with plotting(plot) as draw:
        found = _native.calibrate(
            source,
            Reading(sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order),
            start or str(getattr(model, "name", model) if isinstance(model, type) else model),
            start._bounds() if start else [],
            bool(surface),
            _cells.scalars(given, "fit each in a call of its own") | picks | {"american": bool(american)},
        )
        draw(found["figure"])
    result = _result(found, start, is_surface=bool(surface))
    if output is not None:
        result.market.save(output)
    report(result.warnings)
    return result


def _check_targets(source: object, **targets: Path | None) -> None:
    """Refuse to write over the chain, or two things to one file."""
    taken = {os.path.realpath(source): "chain"} if isinstance(source, str) else {}
    for name, path in targets.items():
        if isinstance(path, str | os.PathLike) and (owner := taken.setdefault(os.path.realpath(path), name)) != name:
            raise ValueError(f"{name} is '{path}', but must be another file than the {owner}")


def _result(found: dict[str, Any], start: Model | None, *, is_surface: bool) -> Calibration:
    document = json.loads(found["json"])
    make = _surface_fit if is_surface else _fit
    fits: list[Any] = [make(fit, pieces, start) for fit, pieces in zip(document["fits"], found["pieces"], strict=True)]
    plain = ["spot", "rate", "dividend", "quotes", "rms_vol", "expiries", "dropped", "notes", "warnings"]
    return (Surface if is_surface else Calibration)(
        model=fits[0].model,
        today=document["today"] and datetime.date.fromisoformat(document["today"]),
        fits=fits,
        smiles=dict(zip(_SMILE_COLUMNS, np.array(found["quotes"], dtype=np.float64).T, strict=True)),
        cash_dividends=document.get("cash_dividends"),
        _text=found["text"],
        _market=found["market"],
        _figure=found["figure"],
        **{name: document[name] for name in [*plain, *["inside_spread"] * is_surface]},
    )


def _fit(fit: dict[str, Any], pieces: list[Any], start: Model | None) -> Fit:
    [(_, _, text, values)] = pieces
    model = start._with_values(values) if start else Model.parse(text)
    return Fit(model, fit["rms_vol"], tuple(fit["rms_vol_by_expiry"]))


def _surface_fit(fit: dict[str, Any], pieces: list[Any], start: Model | None) -> SurfaceFit:
    by_end: dict[datetime.date | float, Model] = {}
    for years, end, text, values in pieces:
        if start:
            by_end[years] = start._with_values(values)
        else:
            by_end[datetime.date.fromisoformat(end) if end.count("-") > 1 else years] = Model.parse(text)
    name = next(iter(by_end.values())).name
    errors = tuple(fit["rms_vol_by_expiry"])
    return SurfaceFit(name, by_end, fit["rms_vol"], fit["inside_spread"], errors, by_end if start else fit["model"])
