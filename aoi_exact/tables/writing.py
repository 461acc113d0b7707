"""Rows as CSV that is safe to open in a spreadsheet, as JSON Lines, or as one JSON document."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from aoi_exact.tables.records import Absent, Numeral

_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?([eE][+-]?\d+)?")


def json_text(value: Any) -> str:
    """Like json.dumps, but a Numeral is written as it was read."""
    if isinstance(value, Numeral):
        return value
    if isinstance(value, dict):
        fields = ((json.dumps(k), v) for k, v in value.items() if not isinstance(v, Absent))
        return "{" + ", ".join(f"{key}: {json_text(item)}" for key, item in fields) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(json_text, value)) + "]"
    return json.dumps(value)


def inert(cell: Any) -> str:
    """The cell as text, behind an apostrophe if a spreadsheet could run it as a formula."""
    text = cell if isinstance(cell, str) else "" if cell is None else json_text(cell)
    risky = text.lstrip().startswith(tuple("=+-@＝＋－＠")) or text.startswith(("\t", "\r"))
    return "'" + text if risky and not _NUMBER.fullmatch(text.strip()) else text


def csv_lines(rows: Iterable[Iterable[Any]], delimiter: str = ",") -> Iterator[str]:
    for row in rows:
        line = io.StringIO()
        csv.writer(line, delimiter=delimiter).writerow(map(inert, row))
        yield line.getvalue().removesuffix("\r\n") + "\n"


def json_lines(rows: Iterable[dict[str, Any]]) -> Iterator[str]:
    return (json_text(row) + "\n" for row in rows)


def json_document(rows: Iterable[dict[str, Any]]) -> Iterator[str]:
    yield '{"results": ['
    for number, row in enumerate(rows):
        yield ("," if number else "") + "\n" + json_text(row)
    yield "\n]}\n"
