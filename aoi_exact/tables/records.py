"""CSV and JSON Lines as titles and numbered records."""

import csv
import json
import logging
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from aoi_exact.errors import InputError, quoted
from aoi_exact.tables.decoding import MAX_LINE, Text
from aoi_exact.tables.headers import column

_TITLE_ROWS = 50


class Numeral(str):
    """A JSON number, kept as it was written so that no digit is lost."""


class Absent(str):
    """The cell of a key that a JSON line does not have."""


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("a key is given twice")
    return fields


def json_object(line: str) -> dict[str, Any]:
    """Read one JSON object, with its numbers as Numerals."""
    try:
        fields = json.loads(
            line,
            parse_int=Numeral,
            parse_float=Numeral,
            parse_constant=str,
            object_pairs_hook=_unique,
        )
    except (ValueError, RecursionError) as error:
        reason = getattr(error, "msg", error)
        raise InputError(f"{quoted(line.strip())} is not one JSON object: {reason}") from None
    if not isinstance(fields, dict):
        raise InputError(f"{quoted(line.strip())} is not one JSON object")
    return fields


def flattened(fields: dict[str, Any]) -> dict[str, Any]:
    """Give each entry of "quantiles" and of "ages" a key of its own."""
    flat: dict[str, Any] = {}
    for key, value in fields.items():
        if key == "quantiles" and isinstance(value, dict):
            flat |= {f"quantile_{level}": x for level, x in value.items()}
        elif key == "ages" and isinstance(value, list):
            flat |= {f"age_{k}": x for k, x in enumerate(value)}
        else:
            flat[key] = value
    return flat


class JsonLines:
    delimiter = None

    def __init__(self, text: Text, results: bool) -> None:
        self._text, self._shape = text, flattened if results else dict
        self.titles = list({title: None for _, fields in self._objects() for title in fields})

    def _objects(self) -> Iterator[tuple[int, dict[str, Any]]]:
        for number, line in enumerate(self._text.lines(), 1):
            try:
                if line.strip():
                    yield number, self._shape(json_object(line))
            except InputError as error:
                raise InputError(f"line {number}: {error}. JSON Lines has one to a line") from None

    def __iter__(self) -> Iterator[tuple[int, list[Any]]]:
        for number, fields in self._objects():
            yield number, [fields.get(title, Absent()) for title in self.titles]


@dataclass
class Csv:
    _text: Text
    delimiter: str
    titles: list[str]
    header_lines: int

    def __iter__(self) -> Iterator[tuple[int, list[Any]]]:
        lines = islice(self._text.lines(), self.header_lines, None)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        number, width = self.header_lines + 1, len(self.titles)
        try:
            for cells in reader:
                if any(cell.strip() for cell in cells[width:]):
                    raise InputError(
                        f"line {number}, column {width + 1}: the row has more cells than the "
                        f"header; quote any value that holds a {self.delimiter!r}"
                    )
                yield number, cells[:width] + [""] * (width - len(cells))
                number = self.header_lines + reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"line {number}: a quote is not closed properly ({error})") from None


def _headers(text: Text) -> Iterator[tuple[int, Csv]]:
    """Each early row under each delimiter, with the number of known names in it."""
    for delimiter in ",;\t|":
        reader = csv.reader(text.lines(), delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in islice(filter(any, reader), _TITLE_ROWS):
                names = {column(cell).name for cell in cells[:1000]} - {None}
                yield len(names), Csv(text, delimiter, cells, reader.line_num)
        except csv.Error:
            continue


def records(text: Text, results: bool) -> Csv | JsonLines:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    first = next((line.strip() for line in text.lines() if line.strip()), None)
    if first is None:
        raise InputError("the file is empty")
    if first == "[" or first.startswith(("{", "[{")):
        return JsonLines(text, results)
    # The first row with two known names, so that no row of systems is ever taken for a title.
    ranked = ((min(n, 2), -x.header_lines, n, x) for n, x in _headers(text))
    _, _, known, best = max(ranked, key=lambda found: found[:3], default=(0, 0, 0, None))
    if best is None or not known:
        raise InputError("no header row found; name the columns receiver, source and network")
    above = islice(text.lines(), best.header_lines - 1)
    if any(line.strip(' ,;|"\t\r\n') for line in above):
        logging.getLogger(__name__).warning(
            "the header is on line %d, and what is above it is not read", best.header_lines
        )
    return best
