"""What every kind of file is turned into: titles, and numbered rows of cells."""

import json
import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

from aoi_exact.errors import InputError, LimitError, quoted

MAX_DEPTH = 100

Rows: TypeAlias = Iterator[tuple[int, list[Any]]]

note = logging.getLogger("aoi_exact.tables").warning


class Numeral(str):
    """A number of JSON or of a workbook, as text so that no digit is lost. It has one reading."""


class Unclear(Numeral):
    """A workbook's number whose format may show it as another, or in an unknown unit."""


class Formatted(str):
    """A workbook's number whose format makes it a percentage, a time with a unit, or a date."""

    number: float
    number_format: str | int  # its text, or the number of one that is built in

    def __new__(cls, text: str, number: float, number_format: str | int) -> Self:
        cell = super().__new__(cls, text)
        cell.number, cell.number_format = number, number_format
        return cell

    def __getnewargs__(self) -> tuple[Any, ...]:
        return str(self), self.number, self.number_format


class Ratio(str):
    """A fraction such as 100/3, which a workbook is to hold as a number if that loses nothing."""


class Absent(str):
    """The cell of a key that a JSON object does not have."""


class Damaged(str):
    """Stands after a row's cells, and says why the row could not be read."""


@dataclass(frozen=True)
class Records:
    """A table's titles, and a function that yields its rows each time it is called.

    A row may have more or fewer cells than there are titles.
    """

    titles: list[str]
    rows: Callable[[], Rows]
    form: str  # csv, jsonl, json or xlsx
    counted: str = "line"  # what the rows' numbers count
    delimiter: str | None = None
    headless: bool = False
    plain_utf8: bool = False  # without a byte-order mark
    above: Sequence[tuple[int, list[Any]]] = ()  # the rows before the header


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("a key is given twice")
    return fields


_DECODER = json.JSONDecoder(
    parse_int=Numeral, parse_float=Numeral, parse_constant=str, object_pairs_hook=_unique
)


def _is_too_deep(value: Any) -> bool:
    containers = [value]
    for _ in range(MAX_DEPTH):
        contents = (outer.values() if isinstance(outer, dict) else outer for outer in containers)
        containers = [item for items in contents for item in items if isinstance(item, dict | list)]
    return bool(containers)


def json_value(text: str, start: int = 0) -> tuple[Any, int]:
    """Return the value at `start`, its numbers as Numerals, and its end. Raises ValueError."""
    too_deep = f"the JSON is nested past the limit of {MAX_DEPTH} levels"
    try:
        value, end = _DECODER.raw_decode(text, start)
    except RecursionError:
        raise LimitError(too_deep) from None
    brackets = text.count("[", start, end) + text.count("{", start, end)
    if brackets > MAX_DEPTH and _is_too_deep(value):
        raise LimitError(too_deep)
    return value, end


def json_object(line: str) -> dict[str, Any]:
    """Read one JSON object, with its numbers as Numerals."""
    line = line.strip()
    try:
        fields, end = json_value(line)
    except LimitError:
        raise
    except ValueError as error:
        reason = getattr(error, "msg", error)
        raise InputError(f"{quoted(line)} is not one JSON object: {reason}") from None
    if not isinstance(fields, dict) or end < len(line):
        raise InputError(f"{quoted(line)} is not one JSON object")
    return fields


def flattened(fields: dict[str, Any]) -> dict[str, Any]:
    """Give each entry of "quantiles" and of "ages" a key of its own."""
    flat: dict[str, Any] = {}
    for key, value in fields.items():
        if key == "quantiles" and isinstance(value, dict):
            flat |= {f"quantile_{level}": age for level, age in value.items()}
        elif key == "ages" and isinstance(value, list):
            flat |= {f"age_{read}": age for read, age in enumerate(value)}
        else:
            flat[key] = value
    return flat
