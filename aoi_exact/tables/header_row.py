"""Where among a grid's rows the header is, and the units in the row below it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from aoi_exact.errors import InputError, quoted
from aoi_exact.tables.formats.grids import EARLY_ROWS, Grid
from aoi_exact.tables.formats.records import Records, Rows
from aoi_exact.tables.headers import Naming
from aoi_exact.tables.titles import header_unit, split_title

_UNIT = r"(?!(nan?|none|null|inf)\b)[^\W\d_]{1,4}|%"
_NUMBER = re.compile(rf"\s*[+-]?[.,]?\d[\d.,/]*(e[+-]?\d+)? ?({_UNIT})?\s*", re.I)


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
                titles = naming.vocabulary.guess_titles([cells for _, cells in rows]) or titles
            return Header(grid, line, titles, written=False)
    return None


def with_units(records: Records, naming: Naming) -> Records:
    """Take a row of units below the header into the titles."""
    rows = enumerate(islice(records.rows(), EARLY_ROWS), 1)
    count, cells = next(((count, cells) for count, (_, cells) in rows if any(cells)), (0, []))
    texts = [str(cell).strip() for cell in cells]
    words = naming.vocabulary.words
    pairs = list(zip(records.titles, texts, strict=False))
    known = [text for title, text in pairs if text and naming.name(title) not in (None, *words)]
    units = list(map(header_unit, known))
    numbers = [x for x in known if header_unit(x) is None and any(map(str.isdigit, x))]
    if numbers or not any(units):
        return records
    titles = list(records.titles)
    for place, (title, text) in enumerate(pairs):
        own, unit = split_title(title)[1], header_unit(text)
        if own and unit not in (own, ""):
            raise InputError(f"column {quoted(title)} has {quoted(text)} in the row of units")
        if unit != "" and not own and naming.name(title) not in words and not naming.is_kept(title):
            titles[place] = f"{title.strip()} ({text.strip('()[] ')})"

    def below() -> Rows:
        return islice(records.rows(), count, None)

    return replace(records, titles=titles, rows=below)
