"""Holding someone else's value against the right one."""

import re
from dataclasses import dataclass
from typing import Literal

from gmpy2 import mpq

from aoi_exact.errors import InputError, blame
from aoi_exact.exact.interval import ends
from aoi_exact.exact.parsing import NumberLike, decimal_digits, plain, rational
from aoi_exact.exact.times import Time, split_unit
from aoi_exact.quantity import Quantity
from aoi_exact.reports.values import Value

#: Of false alarms: the chance that a correct simulator is accused.
DEFAULT_LEVEL = "1e-6"
_NO_VALUE = ("none", "null", "inf", "infinity", "∞")
_NOT_A_NUMBER = re.compile(r"[+-]?(nan|inf|infinity)|#[a-z/0]+[!?]|#n/a")
_MAX_EXPONENT = 100_000  # enclosures of tiny probabilities come back to be compared


@dataclass(frozen=True)
class Tolerance:
    """How far a value may be off, in place of half a decimal's last digit."""

    size: mpq
    relative: bool

    @classmethod
    def read(cls, text: str | None) -> "Tolerance | None":
        if text is None:
            return None
        with blame("tolerance"):
            if (size := rational(text)) < 0:
                raise InputError("cannot be negative")
        return cls(size, text.strip().endswith("%"))

    def __str__(self) -> str:
        return f"{100 * self.size}%" if self.relative else str(self.size)


@dataclass(frozen=True)
class Claimed:
    """The numbers that a written value stands for: lower…upper, or with None no number at all."""

    lower: mpq | None
    upper: mpq | None
    says_none: bool = False

    def widened(self, by: mpq) -> "Claimed":
        return self if self.lower is None else Claimed(self.lower - by, self.upper + by)

    def judge(self, right: Value) -> Literal["match", "mismatch", "undecided"]:
        if right is None or self.lower is None:
            return "match" if right is None and self.says_none else "mismatch"
        lower, upper = ends(right)
        if self.lower <= lower and upper <= self.upper:
            return "match"
        return "mismatch" if upper < self.lower or self.upper < lower else "undecided"


def level_from(value: NumberLike) -> mpq:
    with blame("level"):
        if not mpq(1, 10**100) <= (level := rational(value)) <= mpq(1, 2):
            raise InputError("is the chance of a false alarm, so must be from 1e-100 to 1/2")
    return level


def is_no_number(text: str) -> bool:
    """Whether this is one of the ways to write none, NaN or infinity."""
    return text.lower() in _NO_VALUE or bool(_NOT_A_NUMBER.fullmatch(text.lower()))


def claimed(
    text: str,
    quantity: Quantity,
    unit: str | None,
    tolerance: Tolerance | None,
    rounded: bool = False,
) -> Claimed:
    """Read a value of the quantity.

    Without a tolerance a fraction is exact, and so is an integer unless it is `rounded`.
    """
    text = plain(text)
    if is_no_number(text):
        return Claimed(None, None, text.lower() in _NO_VALUE)
    if bounds := re.fullmatch(r"between (\S+) and (\S+)", text):
        return Claimed(*(decimal_digits(end, _MAX_EXPONENT)[0] for end in bounds.groups()))
    text, written_unit = split_unit(text.removesuffix("2") if text.endswith("s2") else text)
    scale = Time(mpq(1), written_unit).to(unit) ** quantity.power
    if text.endswith("%"):
        text, scale = text[:-1].strip(), scale / 100
    if "/" in text:
        value, slack = rational(text), mpq(0)
    else:
        value, place = decimal_digits(text, _MAX_EXPONENT)
        slack = place / 2 if rounded or place < 1 or (value and "e" in text.lower()) else mpq(0)
    if tolerance:
        slack = tolerance.size * (abs(value) if tolerance.relative else 1 / scale)
    return Claimed((value - slack) * scale, (value + slack) * scale)
