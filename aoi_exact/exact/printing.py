"""Exact numbers as text, of any length, without a float on the way."""

from typing import Literal

from gmpy2 import mpq, mpz

Rounding = Literal["nearest", "down", "up"]


def fraction(value: int | mpq) -> str:
    """Return "421/33" or "17". Unlike str(int), this has no limit on the digits."""
    return str(mpq(value))


def decimal(value: int | mpq, digits: int = 10, rounding: Rounding = "nearest") -> str:
    """Round to `digits` significant digits, ties to even. Only an exact result is cut shorter.

    >>> decimal(mpq(421, 33)), decimal(mpq(1, 8)), decimal(mpq(2, 3 * 10**400), 3, "down")
    ('12.75757576', '0.125', '6.66e-401')
    """
    value = mpq(value)
    if not value:
        return "0"
    power = value.numerator.num_digits() - value.denominator.num_digits() + 2
    while abs(value) < mpq(10) ** power:
        power -= 1
    scaled = value * mpq(10) ** (digits - 1 - power)
    whole = {"nearest": round(scaled), "down": scaled // 1, "up": -(-scaled // 1)}[rounding]
    figures = str(mpz(abs(whole)))
    power += len(figures) - digits  # 9.99… may have rounded up to 10
    figures = figures.rstrip("0") if whole == scaled else figures[:digits]
    sign = "-" if value < 0 else ""
    if not -6 <= power < digits:
        return f"{sign}{figures[0]}.{figures[1:]}".rstrip(".") + f"e{power}"
    if power < 0:
        return f"{sign}0.{'0' * (-power - 1)}{figures}"
    return f"{sign}{figures[: power + 1].ljust(power + 1, '0')}.{figures[power + 1 :]}".rstrip(".")


def short(value: int | mpq) -> str:
    """A decimal if a short one is exact, or else the fraction."""
    if value.denominator == 1:
        return fraction(value)
    return text if mpq(text := decimal(value, 20)) == value else fraction(value)
