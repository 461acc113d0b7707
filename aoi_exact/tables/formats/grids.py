"""Rows of cells, from delimited text or a sheet, and where among them the header is."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from aoi_exact.errors import InputError
from aoi_exact.tables.formats.decoding import MAX_LINE, Text
from aoi_exact.tables.formats.records import Records, Rows
from aoi_exact.tables.headers import Naming

EARLY_ROWS = 50
_UNIT = r"(?!(nan?|none|null|inf)\b)[^\W\d_]{1,4}|%"
_NUMBER = re.compile(rf"\s*[+-]?[.,]?\d[\d.,/]*(e[+-]?\d+)? ?({_UNIT})?\s*", re.I)


@dataclass(frozen=True)
class Grid:
    early: list[tuple[int, list[Any]]]  # the first rows that are not empty
    rows_from: Callable[[int], Rows]
    delimiter: str | None = None
    sheet: str | None = None


def _csv_rows(text: Text, delimiter: str, start: int, strict: bool = True) -> Rows:
    lines: Iterator[str] = islice(text.lines(), start - 1, None)
    if delimiter == " ":
        lines = (line.strip().removeprefix("#").lstrip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = start
    try:
        for cells in reader:
            yield number, cells
            number = start + reader.line_num
    except csv.Error as error:
        if strict:
            raise InputError(f"line {number}: a quote is not closed properly ({error})") from None


def delimited(text: Text, decimal: str | None) -> list[Grid]:
    """The text as each delimiter would split it, the likeliest first."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    grids = []
    for delimiter in ";\t|, " if decimal == "," else ",;\t| ":
        rows = _csv_rows(text, delimiter, 1, strict=False)
        early = list(islice((row for row in rows if any(row[1])), EARLY_ROWS))
        grids.append(Grid(early, partial(_csv_rows, text, delimiter), delimiter))
    return grids


class Header(NamedTuple):
    grid: Grid
    line: int
    titles: list[str]
    written: bool = True  # False: the file has none, and its rows start at `line`

    def records(self) -> Records:
        def rows() -> Rows:
            return islice(self.grid.rows_from(self.line), 1 if self.written else 0, None)

        if self.grid.sheet is None:
            return Records(self.titles, rows, "csv", "line", self.grid.delimiter)
        return Records(self.titles, rows, "xlsx", "row")


def _texts(cells: list[Any]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in cells]


def _all_numbers(cells: list[str]) -> bool:
    return all(_NUMBER.fullmatch(cell) for cell in cells if cell)


def _candidates(grid: Grid, naming: Naming) -> Iterator[tuple[tuple[int, ...], Header]]:
    for line, cells in grid.early:
        titles, spaced = _texts(cells), grid.delimiter == " "
        names = [naming.name(title) for title in titles[:1000]]
        # Words with spaces between them are more often a title than a header.
        if any(names) and not _all_numbers(titles) and (all(names) or not spaced):
            inputs = len(naming.vocabulary.spellings.keys() & names)
            yield (min(inputs, 2), not spaced, -line, inputs), Header(grid, line, titles)


def header(grids: Sequence[Grid], naming: Naming) -> Header | None:
    """The first row with two known names, so that no row of data is ever taken for a title."""
    ranked = [found for grid in grids for found in _candidates(grid, naming)]
    return max(ranked, key=lambda found: found[0])[1] if ranked else None


def headless(grids: Sequence[Grid], naming: Naming) -> Header | None:
    """A table that starts with numbers. Columns whose use is not clear are called 1, 2, …"""
    for grid in grids:
        rows = [(line, _texts(x)) for line, x in grid.early if not str(x[0]).startswith("#")]
        if rows and _all_numbers([x for x in rows[0][1] if not naming.vocabulary.is_missing(x)]):
            line, first = rows[0]
            titles = [str(place) for place in range(1, len(first) + 1)]
            if not naming.mapped:
                titles = naming.vocabulary.headless([cells for _, cells in rows]) or titles
            return Header(grid, line, titles, written=False)
    return None
