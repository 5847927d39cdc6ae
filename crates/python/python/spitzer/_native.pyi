from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from ._cells import Cell, Floats
from ._tables import Reading

_Column: TypeAlias = Cell | Floats | list[Cell]

VERSION: str

def field_names() -> list[str]: ...
def read_model(keywords: Mapping[str, Cell]) -> tuple[str, str, list[float]]: ...
def price_one(
    keywords: Mapping[str, Cell], greeks: bool
) -> tuple[float, float, str, str, float | None, list[tuple[str, float]] | None, list[str], str | None]: ...
def error_bound(error: float) -> str: ...
def price_many(keywords: Mapping[str, _Column], count: int, greeks: bool) -> dict[str, Any]: ...
def price_rows(
    names: list[str],
    column: Callable[[int], _Column],
    count: int,
    reading: Reading,
    fill: Mapping[str, Cell],
    greeks: bool,
    threads: Cell,
) -> dict[str, Any]: ...
def price_file(
    table: str | bytes, reading: Reading, output: str, fill: Mapping[str, Cell], greeks: bool, threads: Cell
) -> tuple[int, int, int, list[str], list[str]]: ...
def distribution(
    statistic: str, keywords: Mapping[str, Cell], at: tuple[_Column, int] | None, drift: Cell
) -> dict[str, Any]: ...
def calibrate(
    table: str | bytes, reading: Reading, model: str, given: Mapping[str, object]
) -> tuple[str, str, list[tuple[float | None, ...]], object]: ...
def compare(
    keywords: Mapping[str, Cell], seconds: Cell
) -> tuple[float, float, list[tuple[Any, ...]], list[tuple[str, str]], str, str | None, str | None, object]: ...
