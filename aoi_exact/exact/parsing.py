"""Numbers as people write them, read exactly."""

import numbers
import re
import unicodedata
from decimal import Decimal
from math import isfinite
from typing import TypeAlias

from gmpy2 import mpq, mpz

from aoi_exact.errors import InputError, LimitError, quoted

#: Text, int, float, Fraction, Decimal, mpq, or a NumPy or sympy number.
NumberLike: TypeAlias = object

MAX_EXPONENT = 1000
MAX_CHARACTERS = 1_000_000

#: One separator that could mark decimals or thousands.
AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '’_,.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_DECIMAL = re.compile(r"([+-]?)(?=[.,]?\d)(\d*)(?:[.,](\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)
_SIMPLE = re.compile(r"\d{1,40}(\.\d{1,40})?", re.ASCII)
_FRACTION_SIGN = re.compile(r"(?<=\d)(?=[¼-¾⅐-⅞²³¹⁰-⁹₀-₉])")


def plain(text: str) -> str:
    """Replace typographic minus signs, spaces and digits by their ASCII forms."""
    if not text.isascii():
        text = _FRACTION_SIGN.sub("?", text)  # 1½ must not become 11/2, nor 10² become 102
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("⁄", "/")
    return text.strip()


def _not_a_number(text: str) -> InputError:
    return InputError(f"{quoted(text)} is not a finite number such as 12, 0.9, 9/10 or 9e-1")


def decimal_digits(text: str, max_exponent: int = MAX_EXPONENT) -> tuple[mpq, mpq]:
    """Read a decimal, and return it with the value of its last digit's place.

    >>> decimal_digits("12.50")
    (mpq(25,2), mpq(1,100))
    """
    if AMBIGUOUS.fullmatch(text):
        if "," in text:
            raise InputError(
                f"{quoted(text)} is ambiguous: "
                f"write {text.replace(',', '')} or {text.replace(',', '.')}"
            )
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    match = _DECIMAL.fullmatch(text)
    if not match:
        raise _not_a_number(text)
    sign, whole, fraction, exponent = match.groups("")
    power = mpz(exponent.lstrip("+") or 0)
    if abs(power) > max_exponent:
        raise LimitError(
            f"{quoted(text)} is past the limit: use an exponent from -{max_exponent} to "
            f"{max_exponent}"
        )
    place = mpq(10) ** (power - len(fraction))
    return mpz(sign.strip("+") + whole + fraction, 10) * place, place


def _from_text(text: str) -> mpq:
    if _SIMPLE.fullmatch(text):  # measurements come by the million
        return mpq(text)
    if len(text) > MAX_CHARACTERS:
        raise LimitError(f"a number may have {MAX_CHARACTERS:,} characters; round this one")
    text = plain(text)
    top, slash, bottom = text.removesuffix("%").partition("/")
    if slash and ("/" in bottom or not re.search(r"\d", top)):
        raise _not_a_number(text)
    value = decimal_digits(top.strip())[0]
    if slash:
        divisor = decimal_digits(bottom.strip())[0]
        if not divisor:
            raise InputError(f"{quoted(text)} divides by zero")
        value /= divisor
    return value / 100 if text.endswith("%") else value


def rational(value: NumberLike) -> mpq:
    """Return a number's exact value. A float means the shortest decimal that prints as it.

    Raises InputError for NaN, infinity, a bool and text such as "1,000" that has two readings.

    >>> {rational(x) for x in ["0.9", ".9", "9/10", "90%", "9e-1", "0,9", 0.9]}
    {mpq(9,10)}
    """
    if type(value) is int or isinstance(value, mpq):
        return mpq(value)
    if isinstance(value, str):
        return _from_text(value)
    if type(value) is float and isfinite(value):
        return mpq(repr(value))
    if getattr(getattr(value, "dtype", None), "kind", None) == "m":  # NumPy calls it an integer
        raise InputError(f'{quoted(value)} is a duration; write it as text, such as "20ms"')
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return mpq(int(value.numerator), int(value.denominator))
    if 53 in (getattr(value, "_prec", None), getattr(value, "precision", None)):
        nearest = float(value)  # type: ignore[arg-type]
        if type(value)(nearest) == value:  # type: ignore[call-arg]
            value = nearest  # sympy prints a double to 15 digits and gmpy2 to 17, not the shortest
    if isinstance(value, numbers.Number | Decimal) or getattr(value, "is_number", False):
        return _from_text(str(value))
    raise InputError(f"{quoted(value)} is not a number")


def number(value: NumberLike) -> int | mpq:
    """As `rational`, but a whole number comes as an int."""
    if type(value) is int:
        return value
    exact = rational(value)
    return int(exact) if exact.denominator == 1 else exact


def _shown(value: NumberLike) -> str:
    return quoted(value if isinstance(value, str | float) else rational(value))


def integer(value: NumberLike) -> int:
    """Return a whole number given in any form that `rational` reads."""
    if type(value) is int:
        return value
    if not isinstance(exact := number(value), int):
        raise InputError(f"{_shown(value)} is not a whole number")
    return exact


def probability(value: NumberLike) -> mpq:
    """Return a number in (0, 1]: a success probability, or a quantile's level."""
    exact = rational(value)
    if not 0 < exact <= 1:
        raise InputError(f"must be above 0 and at most 1 (100%), not {_shown(value)}")
    return exact


def delivered(loss: NumberLike) -> mpq:
    """Return p = 1 − loss, for a loss rate in [0, 1)."""
    exact = rational(loss)
    if not 0 <= exact < 1:
        raise InputError(f"must be 0 or more and below 1 (100%), not {_shown(loss)}")
    return 1 - exact
