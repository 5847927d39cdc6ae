from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from ._cells import Cell, Floats
from ._tables import Reading

_Column: TypeAlias = Cell | Floats | list[Cell]
_Scalar: TypeAlias = tuple[float, float, str, str, float | None, list[tuple[str, float]] | None, str, str | None]

VERSION: str
MAX_MARKET_BYTES: int

def field_names() -> list[str]: ...
def read_model(
    keywords: Mapping[str, object],
) -> tuple[str, list[tuple[str, float]], list[tuple[str, list[tuple[str, float]]]]]: ...
def is_built_in(name: str) -> bool: ...
def field_kinds() -> list[list[str]]: ...
def read_market(contents: bytes) -> dict[str, str]: ...
def write_market(keywords: Mapping[str, Cell]) -> tuple[str, dict[str, str]]: ...
def schedule(keywords: Mapping[str, Cell]) -> list[tuple[str | None, float, float | None, bool]]: ...
def price_one(
    keywords: Mapping[str, Cell], greeks: str | None, details: bool, plot: str | None
) -> tuple[_Scalar, tuple[str | None, str | None, list[str]], tuple[str, object] | None]: ...
def price_many(keywords: Mapping[str, _Column], count: int, greeks: str | None) -> dict[str, Any]: ...
def price_rows(
    names: list[str],
    column: Callable[[int], _Column],
    count: int,
    reading: Reading,
    fill: Mapping[str, object],
    greeks: str | None,
    threads: Cell,
) -> dict[str, Any]: ...
def price_file(
    table: str | bytes, reading: Reading, output: str, fill: Mapping[str, object], greeks: str | None, threads: Cell
) -> tuple[int, int, int, list[str], list[str], str | None, list[str | None]]: ...
def distribution(
    statistic: str, keywords: Mapping[str, Cell], at: tuple[_Column, int] | None, drift: Cell
) -> dict[str, Any]: ...
def calibrate(
    table: str | bytes,
    reading: Reading,
    model: object,
    bounds: list[tuple[float, float] | None],
    surface: bool,
    given: Mapping[str, object],
) -> dict[str, Any]: ...
def compare(
    keywords: Mapping[str, Cell], seconds: Cell
) -> tuple[float, float, list[tuple[Any, ...]], list[tuple[str, str]], str, str | None, str | None, object]: ...
def compare_markets(
    keywords: Mapping[str, object],
) -> tuple[list[tuple[str, float, float, str]], float, str, list[str], str | None, object]: ...
