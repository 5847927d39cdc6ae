"""The package's warnings."""

import warnings
from collections.abc import Iterable


class SpitzerWarning(UserWarning):
    """Something may not have been read as it was meant, or some rows of a book were refused."""


class InexactWarning(SpitzerWarning):
    """A result misses its tolerance, or a Greek did not settle."""


def report(doubts: Iterable[str | None], inexact: str | None = None, unsettled: Iterable[str] = ()) -> None:
    """Warn the caller of the public function that calls this."""
    found = [SpitzerWarning(doubt) for doubt in doubts if doubt]
    if inexact:
        found.append(InexactWarning(inexact))
    if names := ", ".join(unsettled):
        found.append(InexactWarning(f"these Greeks did not settle, and may not exist there: {names}"))
    for warning in found:
        warnings.warn(warning, stacklevel=3)


def inexact_prices(inexact: int, rows: int) -> str | None:
    """Say how many of the prices miss their tolerance, if any do."""
    return f"{inexact} of {rows} prices are inexact: their errors are above the tolerance" if inexact else None
