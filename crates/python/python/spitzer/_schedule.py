"""A schedule's dates."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _cells, _lists, _native


def schedule(schedule: Any, **fields: Any) -> dict[str, NDArray[Any]]:
    """List a schedule's dates, past and to come, as the columns date, years, window_end and past.

    It takes `today`, `start`, `expiry` or `maturity`, `calendar` and `holidays`, as `price` does. `date` is NaT for a
    time that was given in years, and `window_end` is NaN unless the item is a window. A running contract needs one
    fixing for each past date.

    >>> dates = schedule("monthly", calendar="nyse", start="2026-11-25", today="2027-01-04", expiry="2027-02-19")
    >>> dates["date"].astype(str).tolist(), int(dates["past"].sum())
    (['2026-12-28', '2027-01-25', '2027-02-19'], 1)

    Raises:
        ValueError: If a field is missing or faulty, or is not one that the schedule takes.
    """
    cells = _cells.scalars(_lists.keywords(fields | {"schedule": schedule}), "list each schedule in a call of its own")
    items = _native.schedule(cells)
    types = {"date": "datetime64[D]", "years": "float64", "window_end": "float64", "past": "bool"}
    return {
        name: np.array([item[place] for item in items], dtype=kind) for place, (name, kind) in enumerate(types.items())
    }
