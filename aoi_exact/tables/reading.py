"""A table's rows as systems. Rows are read one at a time, so memory stays flat."""

import logging
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import AMBIGUOUS, plain
from aoi_exact.exact.times import split_unit
from aoi_exact.system import PERIODS, TIMES, System
from aoi_exact.tables import headers
from aoi_exact.tables.decoding import Text, decoded
from aoi_exact.tables.records import Absent, Numeral, records

_LEADING_NUMBER = re.compile(r"[+-]?[\d.,]*")


@dataclass(frozen=True)
class Options:
    """How to read a table. `defaults` fill the columns and cells that it lacks."""

    defaults: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None  # "." or ","
    keep: Collection[str] = ()


class Table:
    def __init__(self, text: Text, options: Options, results: bool) -> None:
        self.options, self.encoding = options, text.encoding
        self._records = records(text, results)
        self.filled: set[int] = set()  # the columns that have had a value so far
        self.delimiter = self._records.delimiter
        self.columns = headers.columns(self._records.titles, results, options.keep)
        self.places = {x.name: i for i, x in enumerate(self.columns) if x.name and not x.rounded}
        for name in PERIODS:
            if name not in self.places and name not in options.defaults:
                raise InputError(f"the table has no column {name}")

    def __iter__(self) -> Iterator["Row"]:
        for line, cells in self._records:
            if filled := {i for i, x in enumerate(cells) if x is not None and str(x).strip()}:
                self.filled |= filled
                yield Row(self, line, cells)

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark given, or else the one that all of the table's unambiguous numbers use."""
        if self.options.decimal:
            return self.options.decimal
        marks = set()
        for _, cells in self._records:
            for column, cell in zip(self.columns, cells, strict=True):
                is_text = column.name and not isinstance(cell, Numeral)
                number = _leading_number(plain(str(cell))) if is_text else ""
                if number.count(".") + number.count(",") == 1 and not AMBIGUOUS.fullmatch(number):
                    marks.add("," if "," in number else ".")
        return marks.pop() if len(marks) == 1 else None

    def disambiguated(self, text: str) -> str:
        """Rewrite a number such as 1,500 or 1.500 so that it has one reading."""
        number = _leading_number(text)
        if not AMBIGUOUS.fullmatch(number) or text[len(number) :].startswith(("e", "E")):
            return text
        mark, usual = number[-4], "." if self.delimiter != ";" else None
        if mark == (self.decimal_mark or usual):
            return text.replace(mark, ".", 1)
        if self.options.decimal:
            return text.replace(mark, "", 1)
        raise InputError(f"{quoted(text)} is ambiguous; give --decimal point or --decimal comma")


def _leading_number(text: str) -> str:
    return match[0] if (match := _LEADING_NUMBER.match(text)) else ""


@dataclass(frozen=True)
class Row:
    table: Table
    line: int
    cells: list[Any]

    def text(self, place: int) -> str:
        """A cell, ready to parse, with its column's unit."""
        cell, column = self.cells[place], self.table.columns[place]
        if isinstance(cell, dict) and cell.keys() == {"lower", "upper"}:
            return "between {lower} and {upper}".format(**cell)
        with blame(column.name or ""):
            text = "" if cell is None else plain(str(cell)).removeprefix("'")
            text = text if isinstance(cell, Numeral) else self.table.disambiguated(text)
        return text + column.unit if text.endswith(tuple("0123456789.,")) else text

    def get(self, name: str) -> str | None:
        place = self.table.places.get(name)
        return (place is not None and self.text(place)) or self.table.options.defaults.get(name)

    def system(self) -> System:
        pairs = zip(self.table.columns, self.cells, strict=True)
        present = [x for x, cell in pairs if not isinstance(cell, Absent)]
        for column in present:
            if column.resembles:
                headers.refuse_lookalike(column, [x.name or "" for x in present])
        values: dict[str, Any] = {name: x for name in headers.SYSTEM if (x := self.get(name))}
        for name in PERIODS:
            if name not in values:
                raise InputError(f"{name}: the cell is empty")
        return System.from_times(**values | {"model": values.get("model", "basic").lower()})

    @cached_property
    def deadline(self) -> str | None:
        """The deadline. It may be bare only if the row leaves no doubt about its unit."""
        text = self.get("deadline")
        if text and not self.get("unit"):
            units = {split_unit(self.get(name) or "")[1] for name in TIMES} - {None}
            with blame("deadline"):
                if len(units) > 1 and not split_unit(text)[1]:
                    raise InputError("has no unit, and the row's times have several; add it")
        return text

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name the line, and the column whose name begins the message, in any InputError."""
        try:
            yield
        except InputError as error:
            name, _, rest = str(error).partition(": ")
            for column in self.table.columns:
                if column.name == name:
                    place = f"line {self.line}, column {quoted(column.title)}"
                    raise type(error)(f"{place}: {rest}") from None
            raise type(error)(f"line {self.line}: {error}") from None


@contextmanager
def open_table(path: Path, options: Options, results: bool = False) -> Iterator[Table]:
    """Open a CSV or JSON Lines table. With `results`, the statistics' columns are read too."""
    with decoded(path, options.encoding) as text:
        table = Table(text, options, results)
        yield table
        kept = {headers.key(title) for title in options.keep}
        unread = [
            x.title.strip() or f"column {place + 1}"
            for place, x in enumerate(table.columns)
            if place in table.filled and not x.name and headers.key(x.title) not in kept
        ]
        if unread:
            logging.getLogger(__name__).warning(
                "columns not read: %s", ", ".join(map(quoted, unread))
            )
