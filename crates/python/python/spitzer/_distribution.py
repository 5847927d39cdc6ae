"""The laws of the maximum, the minimum, a quantile and the time of first passage."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import _cells, _lists, _native
from ._cells import Floats
from ._figure import Drawn, plotting
from ._market import MarketLike, market_cells
from ._tables import Path
from ._warnings import report

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("cdf", "density", "atom", "error", "density_error")


@dataclass(frozen=True, eq=False, repr=False)
class Distribution(Drawn):
    """A law at some price levels or times. `law["cdf"]` gives a column by its name in the command's CSV.

    A notebook shows it as its figure.

    Attributes:
        statistic: What it is the law of.
        at: The levels or times; also named `level` or `time`.
        cdf: The probability of a value at or below each, atoms included.
        density: The density of the law without its atoms, for a unit of price or a year.
        atom: The probability of exactly that value.
        error: An estimate of the most by which `cdf` and `atom` are off.
        density_error: The same for `density`.
        atoms: The probability of each atom by its level or time, among the points or not.
            Of a first passage on dates, where every date is an atom, only those among the points.
        status: "ok" if every probability meets the tolerance, otherwise "inexact".
    """

    statistic: str
    at: Floats
    cdf: Floats
    density: Floats
    atom: Floats = field(repr=False)
    error: Floats = field(repr=False)
    density_error: Floats = field(repr=False)
    atoms: dict[float, float] = field(repr=False)
    status: str
    _axis: str = field(repr=False)

    @property
    def level(self) -> Floats:
        """The price levels of a maximum, minimum or quantile."""
        return self._points("level")

    @property
    def time(self) -> Floats:
        """The times of a first passage, in years."""
        return self._points("time")

    def _points(self, axis: str) -> Floats:
        if axis != self._axis:
            raise AttributeError(f"the points of a {self.statistic} are named {self._axis}, not {axis}")
        return self.at

    def _columns(self) -> dict[str, Floats]:
        return {self._axis: self.at} | {name: getattr(self, name) for name in _COLUMNS}

    def __getitem__(self, name: str) -> Floats:
        return self._columns()[name]

    def to_frame(self) -> pd.DataFrame:
        """Give the columns of the command's CSV as a pandas data frame."""
        import pandas as pd

        return pd.DataFrame({name: values.ravel() for name, values in self._columns().items()})


def distribution(
    statistic: str,
    *,
    at: Any = None,
    drift: float | str | None = None,
    market: MarketLike = None,
    plot: Path | None = None,
    **fields: Any,
) -> Distribution:
    """Give the law of the price's "maximum", "minimum", "quantile", "first-passage" time or "final" value.

    Each takes the model, the market, `maturity`, and `dates` or `schedule`, as `price` does, and a `tolerance` for
    each probability. A quantile takes `alpha`. A first passage takes `lower` or `upper` or both, and may have
    `interval` and `at` in place of `maturity` and `dates`. The final value takes no dates.

    `at` holds the price levels or times, and gives the results their shape; by default about 200 span the law.
    `drift` replaces the risk-neutral drift: the log price then moves by `drift` a year plus the model's own moves,
    whose mean need not be 0, and `rate` and `dividend` are not needed. `plot` names an SVG file for the figure.

    >>> law = distribution("maximum", model="nig(alpha=15, beta=0, delta=0.5)", spot=100, drift=0,
    ...                    maturity=1, dates=2, at=[90, 100])
    >>> law.cdf.round(4), law.atom.round(4)
    (array([0.   , 0.375]), array([0.   , 0.375]))

    Raises:
        ValueError: If a field is missing, out of range, or not one that the statistic takes.

    Warns:
        InexactWarning: If a probability misses its tolerance.
    """
    cells = _cells.scalars(_lists.keywords(fields) | {"drift": drift}, "only `at` may be an array") | market_cells(
        market
    )
    if isinstance(at, str):
        at = at.split(",")
    points = None if at is None else _cells.array(at if _cells.is_array(at) else [at])
    slope = cells.pop("drift")
    column = None if points is None else (_cells.column(points), points.size)
    with plotting(plot) as draw:
        law = _native.distribution(str(statistic), cells, column, slope)
        draw(law["figure"])
    report(law["warnings"], law["shortfall"])
    columns = {name: law[name].reshape(-1 if points is None else points.shape) for name in ("at", *_COLUMNS)}
    return Distribution(
        law["statistic"],
        **columns,
        atoms=dict(law["atoms"]),
        status=law["status"],
        _axis=law["axis"],
        _figure=law["figure"],
    )
