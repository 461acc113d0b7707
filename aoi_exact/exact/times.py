"""Times with units, and the tick that makes several of them whole numbers."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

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
HERTZ = {"mHz": mpq(1, 1000), "Hz": 1, "kHz": 10**3, "MHz": 10**6, "GHz": 10**9}
#: Matched in any case, but for the first letter of mHz and MHz. "mhz" could be either.
_SPELLINGS = {
    "ps": r"ps|(p|pico)sec(ond)?s?",
    "ns": r"ns|(n|nano)sec(ond)?s?|nanos",
    "us": r"[uμ]s|(u|μ|micro)sec(ond)?s?|micros",
    "ms": r"ms|(m|milli)sec(ond)?s?|millis",
    "s": r"s|sec(ond)?s?",
    "min": r"min(ute)?s?",
    "h": r"h|hrs?|hours?",
    "mHz": r"(?-i:mHz)|millihertz",
    "Hz": r"hz|hertz|[fs]ps|1?/s(ec)?",
    "kHz": r"khz|kilohertz|ksps",
    "MHz": r"(?-i:M)hz|megahertz",
    "GHz": r"ghz|gigahertz",
}
_USUAL_TIME = re.compile(rf"(\d{{1,40}}(?:\.\d{{1,40}})?) ?({'|'.join(SECONDS)})?", re.ASCII)
_UNIT = re.compile(r"[\d.,] ?(/s|/sec|[^\W\d_]{1,12}\.?)$")

# A duration of IEC 61131-3, such as T#1m30s: each part's unit, and its length in that unit.
_PLC_PARTS = {"d": ("h", 24), "h": ("h", 1), "m": ("min", 1)} | {
    unit: (unit, 1) for unit in ("s", "ms", "us", "ns")
}
_PLC_PREFIX = re.compile(r"(?:L?T|L?TIME|S5T|S5TIME)#([+-]?)", re.I)
_PLC = re.compile("".join(rf"(?:(\d[\d_]*(?:\.\d+)?){x}_?)?" for x in _PLC_PARTS), re.I)


@lru_cache(256)
def known_unit(name: str) -> str | None:
    """The standard spelling of a unit of time or frequency, or None.

    >>> [known_unit(x) for x in ("usec", "KHz", "fps", "mHz", "mhz")]
    ['us', 'kHz', 'Hz', 'mHz', None]
    """
    name = plain(name).removesuffix(".")
    return next((unit for unit, x in _SPELLINGS.items() if re.fullmatch(x, name, re.I)), None)


def unit_named(name: str) -> str:
    if (unit := known_unit(name)) is None:
        raise InputError(f"unknown unit {quoted(name)}; use {', '.join([*SECONDS, *HERTZ])}")
    return unit


def split_unit(text: str) -> tuple[str, str | None]:
    """The number and the standard unit. A PLC's duration comes in the last unit that it names."""
    if prefix := _PLC_PREFIX.match(text):
        match = _PLC.fullmatch(text[prefix.end() :]) if len(text) < 200 else None
        if not match or not match[0]:
            raise InputError(f"{quoted(text)} is not a duration such as T#20ms or T#1m30s")
        seconds = mpq(0)
        for number, (name, length) in zip(match.groups(), _PLC_PARTS.values(), strict=True):
            if number:
                seconds += rational(number.replace("_", "")) * length * SECONDS[name]
                unit = name
        return f"{prefix[1]}{seconds / SECONDS[unit]}", unit
    if match := _UNIT.search(text[-16:]):
        return text.removesuffix(match[1]).strip(), unit_named(match[1])
    return text, None


class Time(NamedTuple):
    """A number as the user wrote it, with its unit or None."""

    amount: mpq
    unit: str | None

    @classmethod
    def read(cls, value: NumberLike) -> "Time":
        """Read 20, 1/3, "33.3ms", "250 usec", "30Hz" or "T#20ms"."""
        if isinstance(value, Time):
            return value
        if isinstance(value, str):
            if usual := _USUAL_TIME.fullmatch(value):  # tables have them by the thousand
                return cls(mpq(usual[1]), usual[2])
            value = plain(value)
            if value.endswith("%"):
                raise InputError(f"{quoted(value)} is a percentage, not a time")
            number, unit = split_unit(value)
            return cls(rational(number), unit)
        return cls(rational(value), None)

    def to(self, unit: str | None) -> mpq:
        """The length in `unit`. A bare number is in it already; a frequency gives its period."""
        if self.unit is None or (self.unit == unit and unit in SECONDS):
            return self.amount
        if unit is None:
            raise InputError(f"is in {self.unit}, but the system's times have no unit")
        if self.unit in SECONDS:
            return self.amount * SECONDS[self.unit] / SECONDS[unit]
        if self.amount <= 0:
            raise InputError("a frequency must be above 0")
        return 1 / (self.amount * HERTZ[self.unit] * SECONDS[unit])


def read_times(values: Iterable[NumberLike]) -> list[Time]:
    """Times that are written together, as in 2..8ms. If they name one unit, it is that of all.

    >>> [time.unit for time in read_times(["2", "8ms"])]
    ['ms', 'ms']
    """
    times = list(map(Time.read, values))
    units = {time.unit for time in times} - {None}
    if not units.isdisjoint(HERTZ):
        raise InputError("must be times, not frequencies")
    if len(units) > 1 and any(time.amount and not time.unit for time in times):
        raise InputError("some of these times have no unit; add it")
    unit = min(units, key=lambda name: SECONDS[name or "s"], default=None)
    return [time if time.unit else Time(time.amount, unit) for time in times]


def common_tick(lengths: Iterable[mpq]) -> mpq:
    """The longest time that divides all the lengths.

    >>> common_tick([mpq(333, 10), mpq(1, 4), mpq(1)])
    mpq(1,20)
    """
    tick = mpq(0)
    for length in lengths:
        tick = tick / (length / tick).denominator if tick else abs(mpq(length))
    return tick
