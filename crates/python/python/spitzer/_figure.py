"""Results that have a figure."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ._files import replacing
from ._record import Record
from ._tables import Path


@dataclass(frozen=True, eq=False, repr=False)
class Drawn(Record):
    """A result that a notebook shows as its figure."""

    # `str` of it is the SVG.
    _figure: object = field(repr=False, compare=False, kw_only=True)

    def to_svg(self) -> str:
        """Give the figure that `plot=` writes, as an SVG document."""
        return str(self._figure)

    def _repr_svg_(self) -> str:
        return self.to_svg()


@contextlib.contextmanager
def plotting(path: Path | None) -> Iterator[Callable[[object], object]]:
    """Give a function that writes a figure to the file of the keyword `plot`, if there is one."""
    if path is None:
        yield lambda figure: None
        return
    with replacing(path, "plot") as draft, open(draft, "wb") as file:
        yield lambda figure: file.write(str(figure).encode())
