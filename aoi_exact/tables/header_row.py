"""Where among a grid's rows the header is, and the units in the row below it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

from aoi_exact.errors import InputError, quoted
from aoi_exact.tables.formats.grids import EARLY_ROWS, Grid
from aoi_exact.tables.formats.records import Records, Rows
from aoi_exact.tables.headers import Naming
from aoi_exact.tables.titles import header_unit, split_title

#: Only this many cells of a row are tried as titles.
_MOST_TITLES = 1000
_UNIT = r"(?!(nan?|none|null|inf)\b)[^\W\d_]{1,4}|%"
_NUMBER = re.compile(rf"\s*[+-]?[.,]?\d[\d.,/]*(e[+-]?\d+)? ?({_UNIT})?\s*", re.I)


class Header(NamedTuple):
    """A table's titles, and where in which grid they stand."""

    grid: Grid
    line: int
    titles: list[str]
    written: bool = True  # False: the file has none, and its rows start at `line`

    def records(self) -> Records:
        """Return the rows below the header, under its titles."""

        def rows() -> Rows:
            return islice(self.grid.rows_from(self.line), 1 if self.written else 0, None)

        if self.grid.sheet is None:
            return Records(self.titles, rows, "csv", "line", self.grid.delimiter)
        return Records(self.titles, rows, "xlsx", "row")


def _texts(cells: list[Any]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in cells]


def _all_numbers(cells: list[str]) -> bool:
    return all(_NUMBER.fullmatch(cell) for cell in cells if cell)


class _Likelihood(NamedTuple):
    """How likely a row is the header. The fields are compared in this order."""

    names_up_to_two: int
    has_delimiter: bool
    earliness: int
    names: int


def _candidates(grid: Grid, naming: Naming) -> Iterator[tuple[_Likelihood, Header]]:
    """Yield each of the grid's first rows that could be the header."""
    is_split_at_spaces = grid.delimiter == " "
    for line, cells in grid.early:
        titles = _texts(cells)
        names = [naming.name(title) for title in titles[:_MOST_TITLES]]
        if not any(names) or _all_numbers(titles):
            continue
        if is_split_at_spaces and not all(names):  # more often a heading than a header
            continue
        count = len(naming.vocabulary.spellings.keys() & names)
        likelihood = _Likelihood(
            names_up_to_two=min(count, 2),
            has_delimiter=not is_split_at_spaces,
            earliness=-line,
            names=count,
        )
        yield likelihood, Header(grid, line, titles)


def header(grids: Sequence[Grid], naming: Naming) -> Header | None:
    """Return the first row with two known names, or else with one, or else None.

    A later row does not win by having more, so no row of data is ever taken for a heading.
    """
    candidates = [candidate for grid in grids for candidate in _candidates(grid, naming)]
    if not candidates:
        return None
    _, likeliest = max(candidates, key=itemgetter(0))
    return likeliest


def headless(grids: Sequence[Grid], naming: Naming) -> Header | None:
    """Return a header for a table that starts with numbers, or None if it does not.

    Columns whose use is not clear are called 1, 2, …
    """
    vocabulary = naming.vocabulary
    for grid in grids:
        rows = [
            (line, _texts(cells)) for line, cells in grid.early if not str(cells[0]).startswith("#")
        ]
        if not rows:
            continue
        line, first_row = rows[0]
        if _all_numbers([cell for cell in first_row if not vocabulary.is_missing(cell)]):
            titles = [str(number) for number in range(1, len(first_row) + 1)]
            if not naming.mapped:
                titles = vocabulary.guess_titles([cells for _, cells in rows]) or titles
            return Header(grid, line, titles, written=False)
    return None


def _first_filled_row(records: Records) -> tuple[int, list[Any]]:
    """Return how many rows there are up to and with the first that is not empty, and its cells."""
    for count, (_, cells) in enumerate(islice(records.rows(), EARLY_ROWS), 1):
        if any(cells):
            return count, cells
    return 0, []


def _is_row_of_units(titles: Sequence[str], texts: Sequence[str], naming: Naming) -> bool:
    """Return whether the columns of numbers have some unit in this row, and no number."""
    in_number_columns = [
        text
        for title, text in zip(titles, texts, strict=False)
        if text and naming.name(title) not in (None, *naming.vocabulary.words)
    ]
    has_number = any(
        header_unit(text) is None and any(map(str.isdigit, text)) for text in in_number_columns
    )
    return not has_number and any(map(header_unit, in_number_columns))


def with_units(records: Records, naming: Naming) -> Records:
    """Return the records, with a row of units below the header taken into the titles."""
    rows_to_skip, cells = _first_filled_row(records)
    texts = [str(cell).strip() for cell in cells]
    if not _is_row_of_units(records.titles, texts, naming):
        return records
    titles = list(records.titles)
    for place, (title, text) in enumerate(zip(records.titles, texts, strict=False)):
        _, title_unit = split_title(title)
        row_unit = header_unit(text)
        if title_unit and row_unit not in (title_unit, ""):
            raise InputError(f"column {quoted(title)} has {quoted(text)} in the row of units")
        if title_unit or row_unit == "":
            continue
        if naming.name(title) not in naming.vocabulary.words and not naming.is_kept(title):
            titles[place] = f"{title.strip()} ({text.strip('()[] ')})"

    def below() -> Rows:
        return islice(records.rows(), rows_to_skip, None)

    return replace(records, titles=titles, rows=below)
