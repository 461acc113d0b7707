"""Numbers as a simulator writes them."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from math import isfinite
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from aoi_exact.conformance.claimed import is_no_number
from aoi_exact.conformance.samples.reads import Array, integers
from aoi_exact.errors import InputError
from aoi_exact.exact.parsing import decimal_digits, plain, rational
from aoi_exact.exact.times import SECONDS, Time, split_unit

#: Ages are held in this many parts of a tick.
GRAINS = 10_000
_NO_AGE = ("", "-", "na", "n/a")
_USUAL = re.compile(r"(-?\d{1,40})(?:\.(\d{1,40}))?(?:[eE]([+-]?\d\d?))?([mun]?s)?", re.ASCII)


class Written(NamedTuple):
    value: mpq
    place: mpq = mpq(0)  # what its last digit is worth; 0 if it did not come as digits
    digits: int = 0  # significant ones
    is_rounded: bool = False  # a decimal or a float, not a whole number or a fraction


@lru_cache(1024)
def _worth(power: int, written_unit: str | None, unit: str | None) -> mpq:
    return Time(mpq(10) ** power, written_unit).to(unit)


def written(cell: Any, unit: str | None) -> Written:
    """A time in `unit`, with how finely it is written."""
    if not isinstance(cell, str):
        if not isinstance(cell, float | np.floating):
            return Written(rational(cell))
        return Written(mpq(float(cell)) if isfinite(cell) else rational(cell), is_rounded=True)
    if match := _USUAL.fullmatch(cell):
        whole, fraction, power, suffix = match.groups("")
        place = _worth(int(power or 0) - len(fraction), suffix or None, unit)
        digits = len((whole + fraction).lstrip("-0")) or 1
        return Written(int(whole + fraction) * place, place, digits, bool(fraction or power))
    value, (number, written_unit) = Time.read(cell).to(unit), split_unit(plain(cell))
    if "/" in number or (written_unit or "").endswith("Hz"):
        return Written(value)
    amount, place = decimal_digits(number)
    digits = len(str(abs(amount) / place))
    return Written(value, place * _worth(0, written_unit, unit), digits, place != 1)


def is_no_age(cell: Any) -> bool:
    """Whether this is how a simulator says that nothing has arrived yet."""
    text = str(cell).strip()
    return text.lower() in _NO_AGE or is_no_number(text)


#: A row's number, and its cells.
Row: TypeAlias = tuple[int, Sequence[Any]]
#: Names a row by its number.
Place: TypeAlias = Callable[[int], str]


def filled_down(rows: Iterable[Row], places: Collection[int]) -> Iterator[Row]:
    """The cells at these places become trimmed text, and a blank one repeats the one above."""
    above = dict.fromkeys(places, "")
    for line, given in rows:
        cells = list(given)
        for i in places:
            cells[i] = above[i] = ("" if cells[i] is None else str(cells[i]).strip()) or above[i]
        yield line, cells


class Field(NamedTuple):
    """Where in a row a value is, and how its cell becomes ready to parse."""

    place: int
    text: Callable[[Any], Any] = lambda cell: cell
    unit: str | None = None  # of a bare number
    reads_points: bool = True  # whether a point is sure to mark decimals

    def worth(self, unit: str | None) -> mpq:
        """What a bare 1 is in this unit; 0 if that does not scale, as for a frequency."""
        is_time = self.unit is None or (self.unit in SECONDS and unit)
        return _worth(0, self.unit, unit) if is_time else mpq(0)


def all_near_whole(
    field: Field, cells: list[Any], scale: mpq, start: mpq, allowed: mpq
) -> Array | None:
    """Each cell·scale − start as a whole number, if all are bare numbers within `allowed` of one.

    This is a short cut, in doubles. It gives up unless their rounding cannot matter, and what it
    does give is what exact arithmetic would.
    """
    if not scale or (not field.reads_points and "." in "".join(map(str, cells))):
        return None
    try:
        factor, shift, half = float(scale), float(start), float(allowed / 2)
        with np.errstate(all="ignore"):
            values = np.array(list(map(float, cells))) * factor
    except (ValueError, TypeError, OverflowError):
        return None
    if not (factor > 1e-100 and (abs(values).max() + abs(shift)) * 2**-50 < half):
        return None
    wholes: Array = np.rint(values - shift).astype(np.int64)
    return wholes if abs(values - shift - wholes).max() < half else None


def each(
    name: str, read: Callable[[Any], int], rows: list[int], cells: list[Any], place: Place
) -> Array:
    """Read every cell of a column, and name the row of one that fails."""
    values: list[int] = []
    try:
        values.extend(map(read, cells))
    except InputError as error:
        raise type(error)(f"{place(rows[len(values)])}, {name}: {error}") from None
    return integers(values)
