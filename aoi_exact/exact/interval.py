"""Rigorous bounds, for values whose exact fraction is too long to hold."""

from __future__ import annotations

from dataclasses import dataclass

from gmpy2 import mpq, mpz

from aoi_exact.exact.printing import decimal


@dataclass(frozen=True)
class Enclosure:
    """Exact bounds lower ≤ value ≤ upper. It has no arithmetic, so it never passes for a number.

    >>> mpq(1, 3) in Enclosure(mpq(1, 4), mpq(1, 2))
    True
    """

    lower: mpq
    upper: mpq

    def __contains__(self, value: mpq) -> bool:
        return bool(self.lower <= value <= self.upper)

    def __str__(self) -> str:
        return "between {} and {}".format(*decimal_bounds(self, 20))

    def __repr__(self) -> str:
        return f"<Enclosure {self}>"


def decimal_bounds(enclosure: Enclosure, digits: int) -> tuple[str, str]:
    """Both ends as decimals, rounded outward."""
    return decimal(enclosure.lower, digits, "down"), decimal(enclosure.upper, digits, "up")


def ends(value: mpq | Enclosure) -> tuple[mpq, mpq]:
    """The least and the greatest number that the value can be."""
    return (value.lower, value.upper) if isinstance(value, Enclosure) else (value, value)


def between(lower: mpq, upper: mpq) -> mpq | Enclosure:
    """The number if both ends agree, or else their enclosure."""
    return lower if lower == upper else Enclosure(lower, upper)


def scaled(value: mpq | Enclosure, factor: int | mpq) -> mpq | Enclosure:
    """The value times a positive factor."""
    if isinstance(value, Enclosure):
        return between(value.lower * factor, value.upper * factor)
    return value * factor


class Interval:
    """Arithmetic on [low, high] / 2^bits in integers, rounded outward at every step."""

    __slots__ = ("bits", "high", "low")

    def __init__(self, low: int, high: int, bits: int) -> None:
        self.low, self.high, self.bits = low, high, bits

    @classmethod
    def around(cls, value: int | mpq, bits: int) -> Interval:
        top, bottom = mpz(value.numerator) << bits, value.denominator
        return cls(top // bottom, -(-top // bottom), bits)

    @property
    def lower(self) -> mpq:
        return mpq(self.low, 1 << self.bits)

    @property
    def upper(self) -> mpq:
        return mpq(self.high, 1 << self.bits)

    def __add__(self, other: Interval | int | mpq) -> Interval:
        if not isinstance(other, Interval):
            other = Interval.around(other, self.bits)
        return Interval(self.low + other.low, self.high + other.high, self.bits)

    __radd__ = __add__

    def __neg__(self) -> Interval:
        return Interval(-self.high, -self.low, self.bits)

    def __sub__(self, other: Interval | int | mpq) -> Interval:
        return self + -other

    def __rsub__(self, other: int | mpq) -> Interval:
        return -self + other

    def __mul__(self, other: Interval | int | mpq) -> Interval:
        low, high, bits = self.low, self.high, self.bits
        if not isinstance(other, Interval):
            top, bottom = other.numerator, other.denominator
            low, high = (low, high) if top >= 0 else (high, low)
            return Interval(low * top // bottom, -(-high * top // bottom), bits)
        if low >= 0 and other.low >= 0:
            low, high = low * other.low, high * other.high
        else:
            corners = (low * other.low, low * other.high, high * other.low, high * other.high)
            low, high = min(corners), max(corners)
        return Interval(low >> bits, -(-high >> bits), bits)

    __rmul__ = __mul__

    def __truediv__(self, other: Interval | int | mpq) -> Interval:
        if not isinstance(other, Interval):
            return self.__mul__(1 / mpq(other))
        if other.low <= 0:
            raise ZeroDivisionError("the divisor must be positive throughout")
        one = mpz(1) << 2 * self.bits
        return self * Interval(one // other.high, -(-one // other.low), self.bits)

    def __pow__(self, exponent: int) -> Interval:
        result = Interval.around(1, self.bits)
        for digit in f"{exponent:b}":
            result = result * result * self if digit == "1" else result * result
        return result

    def up_to(self, other: Interval) -> Interval:
        """The interval from this one's lower end to the other's upper end."""
        return Interval(self.low, other.high, self.bits)


def least_power(q: mpq, target: mpq) -> int:
    """Return the least λ ≥ 1 with q^λ ≤ target, for 0 ≤ q < 1. A target of 0 needs q = 0.

    Ties are decided exactly, and q^λ is formed only if it can equal the target.

    >>> least_power(mpq(4, 5), mpq(16, 25)), least_power(1 - mpq(1, 10**12), mpq(1, 2))
    (2, 693147180560)
    """
    if q <= target:
        return 1
    bits = 64 + 2 * ((1 / (1 - q)) // 1).bit_length() + ((1 / target) // 1).bit_length()
    while True:
        goal, squares = Interval.around(target, bits), [Interval.around(q, bits)]
        while squares[-1].low > goal.high:
            squares.append(squares[-1] * squares[-1])
        above, power = 0, Interval.around(1, bits)  # q^above > target throughout
        for place in reversed(range(len(squares))):
            if (trial := power * squares[place]).low > goal.high:
                above, power = above + (1 << place), trial
        if (power * squares[0]).high <= goal.low:
            return above + 1
        # At a tie, the target's denominator is that of q to the power λ.
        could_tie = (above + 1) * (q.denominator.bit_length() - 1) < target.denominator.bit_length()
        if could_tie and q ** (above + 1) <= target:
            return above + 1
        bits *= 2
