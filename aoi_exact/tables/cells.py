"""The numbers, units and lists within the text of one cell."""

import csv
import io
import re
from collections.abc import Iterable

from aoi_exact.exact.parsing import AMBIGUOUS, plain

_LEADING_NUMBER = re.compile(r"[+-]?[\d.,]*")
#: What joins the numbers of 2..8, 0+70 and 2@90%+8@10%, and what may follow their last time.
_JOINT = re.compile(r"(\.\.|@|(?<![eE])\+)")
_AFTER_TIMES = re.compile(r"(@[^@]*|:\s*[A-Za-z]+)?\Z")
_ENDS_OF_A_NUMBER = tuple("0123456789.,")


def pieces(text: str) -> list[str]:
    """Split a cell into its numbers and what joins them.

    >>> pieces("2 .. 8ms")
    ['2', '..', '8ms']
    """
    is_joined = ".." in text or "+" in text or "@" in text
    return [piece.strip() for piece in _JOINT.split(text)] if is_joined else [text]


def with_unit(text: str, unit: str) -> str:
    """Give the unit to the last time, if that is bare. It then holds for those before it.

    >>> with_unit("2..8:uniform", "ms"), with_unit("5us", "ms")
    ('2..8ms:uniform', '5us')
    """
    times, after = _AFTER_TIMES.split(text)[:2] if "@" in text or ":" in text else (text, "")
    times = times.rstrip()
    is_bare = times.endswith(_ENDS_OF_A_NUMBER) and not times.rstrip(".")[-1:].isalpha()
    return times + unit + (after or "") if is_bare else text


def leading_number(text: str) -> str:
    """Return the sign, digits, points and commas with which the text starts."""
    return match[0] if (match := _LEADING_NUMBER.match(text)) else ""


def decimal_marks(cell: str) -> set[str]:
    """Return the decimal marks that the cell's numbers leave no doubt about.

    >>> decimal_marks("2,5..8"), decimal_marks("1.500")
    ({','}, set())
    """
    marks = set()
    for number in map(leading_number, pieces(plain(cell))):
        if number.count(".") + number.count(",") == 1 and not AMBIGUOUS.fullmatch(number):
            marks.add("," if "," in number else ".")
    return marks


def as_list(items: Iterable[str]) -> str:
    """Return one cell that holds these texts.

    >>> as_list(["a", "b, c", ""]), items_of('a, "b, c", ')
    ('a, "b, c", ', ['a', 'b, c', ''])
    """
    return ", ".join(
        '"' + item.replace('"', '""') + '"' if re.search(r'[,"\r\n]', item) else item
        for item in items
    )


def items_of(cell: str) -> list[str]:
    """Return the texts that `as_list` has put into the cell."""
    lines = io.StringIO(cell, newline="")
    return [item for row in csv.reader(lines, skipinitialspace=True) for item in row]
