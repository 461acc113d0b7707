"""A report's lines and tables, as aligned plain text."""

import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

_LONG_NUMBER = re.compile(r"(?<![\d.])\d{41,}")


class Rows(NamedTuple):
    """A table. A row of one cell is a heading, a remark or a gap, and spans all columns."""

    rows: Sequence[Sequence[str]]
    has_titles: bool = False
    indent: str = ""


#: A line of a report, or a table.
Block: TypeAlias = str | Rows


def cut_short(text: str) -> str:
    """Cut the middle out of very long numbers."""
    return _LONG_NUMBER.sub(lambda x: f"{x[0][:8]}…{x[0][-4:]} ({len(x[0]):,} digits)", text)


def shortened(text: str) -> str:
    """On a terminal, cut the middle out of very long numbers."""
    return cut_short(text) if sys.stdout.isatty() else text


def assignments(values: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def block_text(block: Block, is_cut_short: bool) -> str:
    """Return its lines, each with its end. A row's last cell can be of any length."""
    if isinstance(block, str):
        return block + "\n"
    rows = [list(map(cut_short, row)) for row in block.rows] if is_cut_short else block.rows
    padded = zip_longest(*(row[:-1] for row in rows), fillvalue="")
    widths = [max(map(len, column)) for column in padded] + [0]
    lines = (block.indent + "  ".join(map(str.ljust, row, widths)) for row in rows)
    return "".join(line.rstrip() + "\n" for line in lines)


def print_blocks(blocks: Iterable[Block]) -> None:
    for block in blocks:
        print(block_text(block, sys.stdout.isatty()), end="")


def print_columns(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    print_blocks([Rows(rows, indent=indent)])
