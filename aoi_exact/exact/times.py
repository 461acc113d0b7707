"""Times with units, and the tick that makes several of them whole numbers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from math import gcd, lcm

from gmpy2 import mpq

from aoi_exact.errors import InputError, quoted
from aoi_exact.exact.parsing import NumberLike, plain, rational

SECONDS = {
    "ps": mpq(1, 10**12),
    "ns": mpq(1, 10**9),
    "us": mpq(1, 10**6),
    "ms": mpq(1, 10**3),
    "s": mpq(1),
    "min": mpq(60),
    "h": mpq(3600),
}
HERTZ = {"Hz": 1, "kHz": 10**3, "MHz": 10**6, "GHz": 10**9}
# mHz and MHz differ by case alone, so "mhz" is not a spelling of either.
_SPELLINGS = {"μs": "us", "sec": "s", "msec": "ms", "hz": "Hz", "HZ": "Hz", "khz": "kHz"}
_UNIT = re.compile(r"[\d.,] ?([^\W\d_]{1,12})$")


def unit_named(name: str) -> str:
    """The standard spelling of a unit of time or frequency."""
    unit = _SPELLINGS.get(plain(name), plain(name))
    if unit not in SECONDS and unit not in HERTZ:
        raise InputError(f"unknown unit {quoted(name)}; use {', '.join([*SECONDS, *HERTZ])}")
    return unit


def split_unit(text: str) -> tuple[str, str | None]:
    if match := _UNIT.search(text[-16:]):
        return text.removesuffix(match[1]).strip(), unit_named(match[1])
    return text, None


@dataclass(frozen=True)
class Time:
    """A number as the user wrote it, with its unit or None."""

    amount: mpq
    unit: str | None

    @classmethod
    def read(cls, value: NumberLike) -> "Time":
        """Read 20, 1/3, "33.3ms", "250 us" or "30Hz"."""
        if isinstance(value, str):
            value = plain(value)
            if value.endswith("%"):
                raise InputError(f"{quoted(value)} is a percentage, not a time")
            number, unit = split_unit(value)
            return cls(rational(number), unit)
        return cls(rational(value), None)

    def to(self, unit: str | None) -> mpq:
        """The length in `unit`. A bare number is in it already; a frequency gives its period."""
        if self.unit is None:
            return self.amount
        if unit is None:
            raise InputError(f"is in {self.unit}, but the system's times have no unit")
        if self.unit in SECONDS:
            return self.amount * SECONDS[self.unit] / SECONDS[unit]
        if self.amount <= 0:
            raise InputError("a frequency must be above 0")
        return 1 / (self.amount * HERTZ[self.unit] * SECONDS[unit])


def common_tick(lengths: Iterable[mpq]) -> mpq:
    """The longest time that divides all the lengths.

    >>> common_tick([mpq(333, 10), mpq(1, 4), mpq(1)])
    mpq(1,20)
    """
    tops, bottoms = zip(*((x.numerator, x.denominator) for x in lengths), strict=True)
    return mpq(gcd(*tops), lcm(*bottoms))
