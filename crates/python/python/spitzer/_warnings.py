"""The package's warnings."""

import sys
import warnings
from collections.abc import Iterable


class SpitzerWarning(UserWarning):
    """Something may not have been read as it was meant, or some rows of a book were refused."""


class InexactWarning(SpitzerWarning):
    """A result misses its tolerance, or a Greek did not settle."""


def report(doubts: Iterable[str | None], inexact: str | None = None, unsettled: Iterable[str] = ()) -> None:
    """Warn the package's caller."""
    found = [SpitzerWarning(doubt) for doubt in doubts if doubt]
    if inexact:
        found.append(InexactWarning(inexact))
    if names := ", ".join(unsettled):
        found.append(InexactWarning(f"these Greeks did not settle, and may not exist there: {names}"))
    level = 2
    while sys._getframe(level - 1).f_globals.get("__package__") == __package__ and sys._getframe(level - 1).f_back:
        level += 1
    for warning in found:
        warnings.warn(warning, stacklevel=level)


def inexact_prices(inexact: int, rows: int) -> str | None:
    """Say how many of the prices miss their tolerance, if any do."""
    return f"{inexact} of {rows} prices are inexact: their errors are above the tolerance" if inexact else None
