"""Rows of cells, from delimited text or a sheet."""

import csv
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from aoi_exact.errors import InputError
from aoi_exact.tables.formats.decoding import MAX_LINE, Text
from aoi_exact.tables.formats.records import Rows

EARLY_ROWS = 50


@dataclass(frozen=True)
class Grid:
    """A sheet, or a text as one delimiter splits it, before its header has been found."""

    early: list[tuple[int, list[Any]]]  # the first rows that are not empty
    rows_from: Callable[[int], Rows]
    delimiter: str | None = None
    sheet: str | None = None
    is_hidden: bool = False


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
    """Return the text as each delimiter would split it, the likeliest first."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    grids = []
    delimiters = ";\t|, " if decimal == "," else ",;\t| "
    for delimiter in delimiters:
        rows = _csv_rows(text, delimiter, 1, strict=False)
        filled_rows = ((line, cells) for line, cells in rows if any(cells))
        early = list(islice(filled_rows, EARLY_ROWS))
        grids.append(Grid(early, partial(_csv_rows, text, delimiter), delimiter))
    return grids
