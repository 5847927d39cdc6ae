"""Each method's error against its CPU time."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _cells, _native
from ._figure import Drawn, plotting
from ._price import Scalar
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
        error: What the reference's true error does not exceed.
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


def compare(product: str, *, seconds: float | str = 1, plot: Path | None = None, **fields: Scalar) -> Comparison:
    """Measure each method's error against its CPU time, on one contract.

    The fields are those of `price`, without the method and its settings. Each method that applies runs on one
    thread at finer and finer settings, for about `seconds` of CPU time. `plot` names an SVG file for the figure.

    >>> found = compare("european", model="gaussian(sigma=0.2)", spot=100, rate=0.05,
    ...                 side="call", strike=100, maturity=1, seconds=0.01)
    >>> round(found.reference, 6), found.methods
    (10.450584, ('auto', 'monte-carlo'))

    Raises:
        ValueError: If a field is missing, out of range, or not one that the product takes.

    Warns:
        InexactWarning: If the reference misses even the default tolerance.
    """
    _cells.check_names(fields)
    cells = _cells.scalars(fields | {"product": product, "seconds": seconds}, "compare each in a call of its own")
    budget = cells.pop("seconds")
    with plotting(plot) as draw:
        reference, error, rows, left_out, table, doubt, shortfall, figure = _native.compare(cells, budget)
        draw(figure)
    report([doubt], shortfall)
    runs = {name: np.array([row[place] for row in rows]) for place, name in enumerate(_COLUMNS)}
    methods = tuple(dict.fromkeys(row[0] for row in rows))
    return Comparison(reference, error, methods, runs, dict(left_out), table, _figure=figure)
