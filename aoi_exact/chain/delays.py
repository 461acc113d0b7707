"""A delay that varies, as users give it: a range, a distribution or measurements."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import gcd, lcm
from typing import Any, Literal

from gmpy2 import mpq

from aoi_exact.chain.lateness import Spread, Weights
from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.exact.parsing import NumberLike, plain, rational
from aoi_exact.exact.printing import short
from aoi_exact.exact.times import SECONDS, Time, read_times, unit_named
from aoi_exact.system import MAX_DIGITS

MAX_VALUES = 2_000_000
_MOST_WRITTEN = 100
_PLUS = re.compile(r"(?<!\d[eE])\+")  # but not that of an exponent, as in 1e+3
#: Two numbers with a dash or an ellipsis between them, as in 2ms-8ms.
_MISSPELT_RANGE = re.compile(r"\+?\d[\d.,]* ?\w{0,3} ?(?<![eE])[-–…] ?\d")


@dataclass(frozen=True)
class Delay:
    """A delay from `least` to `most`. Those are times, with or without a unit, as in a Stage.

    Its `law` is "any" (anywhere in that range, in any pattern), "uniform" (over the whole
    interval), or the weights that `Delay.measured` has found.

    >>> print(Delay("2ms", "8ms", "uniform"), Delay.measured([2, 8, 2, 2], unit="ms"))
    2ms..8ms:uniform 2ms@3+8ms@1
    """

    least: Any
    most: Any
    #: Weights are of equal steps, from `least` to `most`.
    law: Literal["any", "uniform"] | Weights = "any"

    @classmethod
    def measured(
        cls, delays: Iterable[NumberLike] | Mapping[Any, NumberLike], unit: str | None = None
    ) -> Delay:
        """Return the distribution of these samples, or of a mapping from each delay to its weight.

        `unit` is that of the delays that name none. Weights are whole counts, or shares that add up
        to 1 within a hundredth. Raises LimitError past 2,000,000 different delays.
        """
        if isinstance(delays, Mapping):
            return _weighted(list(delays), _counts(delays.values()), unit)
        dtype = getattr(delays, "dtype", None)
        if getattr(dtype, "name", None) in ("int64", "float64"):  # a list is counted faster
            delays = delays.tolist()  # type: ignore[union-attr]
        try:
            counts = Counter(delays)
        except TypeError:
            raise InputError("give the samples as one flat list of times") from None
        return _weighted(list(counts), list(counts.values()), unit)

    def spread(self, tick: mpq) -> Spread:
        """Return what a distribution adds to `least`. The ends must be numbers."""
        return Spread(int(self.step / tick), self.law if isinstance(self.law, Weights) else None)

    @property
    def step(self) -> mpq:
        """The distance of two neighbouring values at least; without weights, that of the ends."""
        return (self.most - self.least) / (self.law.last if isinstance(self.law, Weights) else 1)

    def written(self, unit: str = "") -> str:
        """Return the delay as the command takes it.

        Over 100 different values are not listed, and that text cannot be read back.
        """
        times = read_times((self.least, self.most))
        unit = times[0].unit or unit
        least, most = (time.to(unit) for time in times)
        ends = f"{short(least)}{unit}..{short(most)}{unit}"
        if not isinstance(self.law, Weights):
            return ends if self.law == "any" else f"{ends}:{self.law}"
        if self.law.size > _MOST_WRITTEN:
            return f"{ends}:measured"
        step = (most - least) / (self.law.last or 1)
        return "+".join(
            f"{short(least + steps * step)}{unit}@{weight}" for steps, _, weight in self.law.runs()
        )

    def __str__(self) -> str:
        return self.written()

    def __repr__(self) -> str:
        return f"<Delay {self}>"


def pieces(text: str) -> list[str]:
    """Return the pieces that a plus joins in a STAGE.

    >>> pieces("2ms + 1e+3us")
    ['2ms', '1e+3us']
    """
    return [piece.strip() for piece in _PLUS.split(plain(text))]


def varying(value: Any) -> Delay | None:
    """Return a stage's delay as a Delay, or None if it is one time.

    >>> varying("2..8ms"), varying("2@90%+8@10%"), varying({2: 1, 8: 3}), varying("2ms")
    (<Delay 2ms..8ms>, <Delay 2@9+8@1>, <Delay 2@1+8@3>, None)
    """
    if isinstance(value, Delay):
        if not isinstance(value.law, Weights) and value.law not in ("any", "uniform"):
            raise InputError(f"the law must be any or uniform, not {quoted(value.law)}")
        return value
    if isinstance(value, str):
        return _from_text(plain(value))
    if isinstance(value, Time):
        return None
    if isinstance(value, tuple) and len(value) == 2:
        raise InputError('a pair could be a range or two samples; write "2..8", or give a list')
    if hasattr(value, "dtype") and not value.shape:  # one of NumPy's scalars
        return None
    is_many = isinstance(value, Iterable) and not isinstance(value, bytes)
    return Delay.measured(value) if is_many else None


def _from_text(text: str) -> Delay | None:
    """Return the range or the weights that the text gives, or None if it may be one time."""
    text, colon, law = (part.strip() for part in text.partition(":"))
    if ".." in text and "@" not in text:
        least, _, most = (part.strip() for part in text.partition(".."))
        if not least or not most or ".." in most or most[0] == ".":
            raise InputError(f"{quoted(text)} is not a range such as 2ms..8ms")
        if colon and law.lower() != "uniform":
            raise InputError(f"a range may be followed by :uniform, not by {quoted(law)}")
        return Delay(least, most, "uniform" if colon else "any")
    if colon:
        raise InputError(f"{quoted(law)} goes with a range, as in 2ms..8ms:uniform")
    if "@" not in text:
        if _MISSPELT_RANGE.match(text):
            raise InputError(f"{quoted(text)} is not a time; write a range as 2ms..8ms")
        return None
    pairs = [piece.split("@") for piece in pieces(text)]
    if ".." in text or any(len(pair) != 2 for pair in pairs):
        raise InputError(f"{quoted(text)} is not a list of weights such as 2ms@90%+8ms@10%")
    times, weights = zip(*pairs, strict=True)
    return _weighted(list(read_times(times)), _counts(weights), None)


def _with_unit(time: Time) -> NumberLike:
    return f"{time.amount}{time.unit}" if time.unit else time.amount


def _counts(weights: Iterable[NumberLike]) -> list[int]:
    """Return whole numbers in the ratio of these weights. Shares must add up to about 1.

    >>> _counts(["90%", "10%"]), _counts([6, 2])
    ([9, 1], [6, 2])
    """
    given = list(weights)
    with blame("weight"):
        exact = list(map(rational, given))
    if any(weight < 0 for weight in exact):
        raise InputError("a weight cannot be negative")
    scale = _common_denominator(exact)
    are_shares = scale > 1 or any(isinstance(weight, str) and "%" in weight for weight in given)
    if are_shares:
        total = sum(exact)
        if abs(total - 1) > mpq(1, 100):
            raise InputError(f"the shares add up to {short(total)}, not to 1 (100%)")
    return [int(weight * scale) for weight in exact]


def _common_denominator(values: Iterable[mpq]) -> int:
    scale = 1
    for denominator in {value.denominator for value in values}:
        scale = lcm(scale, denominator)
        if scale >= 10**MAX_DIGITS:
            raise LimitError(f"is past the limit of {MAX_DIGITS} digits; round the values")
    return scale


def _weighted(delays: list[NumberLike], counts: list[int], unit: str | None) -> Delay:
    """Return the distribution in which each delay has its count as its weight."""
    if len(delays) > MAX_VALUES:
        raise LimitError(f"may have {MAX_VALUES:,} different values; round them up")
    lengths, unit = _in_one_unit(delays, unit)
    scale = _common_denominator(lengths)
    weights = Counter[int]()  # by the delay times `scale`, which is whole
    for length, count in zip(lengths, counts, strict=True):
        if count:
            weights[int(length.numerator * (scale // length.denominator))] += count
    if not weights:
        raise InputError("has no value with a weight above 0")
    least, most = min(weights), max(weights)
    step = gcd(*(scaled - least for scaled in weights)) or 1
    law = Weights.of({(scaled - least) // step: weight for scaled, weight in weights.items()})
    shortest = Time(mpq(least, scale), unit)
    longest = Time(mpq(most, scale), unit)
    return Delay(_with_unit(shortest), _with_unit(longest), law)


def _in_one_unit(delays: list[NumberLike], unit: str | None) -> tuple[list[mpq], str | None]:
    """Return the delays as numbers, and their one unit. `unit` is that of any bare numbers."""
    if unit:
        unit = unit_named(unit)
        if unit not in SECONDS:
            raise InputError("must be times, not frequencies")
    if not any(isinstance(delay, str | Time) for delay in delays):
        return list(map(rational, delays)), unit
    times = list(map(Time.read, delays))
    units = {time.unit for time in times if time.amount}
    if not unit and None in units and len(units) > 1:
        raise InputError("some of these times have no unit; add it")
    if not units - {None} <= SECONDS.keys():
        raise InputError("must be times, not frequencies")
    unit = unit or next((time.unit for time in times if time.unit in SECONDS), None)
    return [time.to(unit) for time in times], unit
