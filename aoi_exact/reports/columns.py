"""Aligned plain text."""

import re
import sys
from collections.abc import Mapping, Sequence
from itertools import zip_longest

_LONG_NUMBER = re.compile(r"(?<![\d.])\d{41,}")


def shortened(text: str) -> str:
    """On a terminal, cut the middle out of very long numbers."""
    if not sys.stdout.isatty():
        return text
    return _LONG_NUMBER.sub(lambda x: f"{x[0][:8]}…{x[0][-4:]} ({len(x[0]):,} digits)", text)


def assignments(values: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def print_columns(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    """Align rows of plain text. A row's last cell can be of any length."""
    if sys.stdout.isatty():
        rows = [[shortened(cell) for cell in row] for row in rows]
    padded = zip_longest(*(row[:-1] for row in rows), fillvalue="")
    widths = [max(map(len, column)) for column in padded] + [0]
    lines = ((indent + "  ".join(map(str.ljust, row, widths))).rstrip() + "\n" for row in rows)
    print("".join(lines), end="")
