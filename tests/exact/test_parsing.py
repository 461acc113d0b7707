from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from gmpy2 import mpfr, mpq, mpz

from aoi_exact import InputError, LimitError
from aoi_exact.exact.parsing import integer, probability, rational

NINE_TENTHS = [
    *["0.9", ".9", "9/10", "90%", "90 %", "9e-1", "9E-01", "0,9", " +0.90\u00a0", "９／１０"],
    *[0.9, Fraction(9, 10), Decimal("0.9"), mpq(9, 10), np.float64(0.9), np.float32(0.9)],
    *[sympy.Rational(9, 10), mpfr("0.9"), sympy.Float(0.9), sympy.Float("0.9", 50)],
]


@pytest.mark.parametrize("value", NINE_TENTHS, ids=repr)
def test_nine_tenths(value):
    assert rational(value) == mpq(9, 10)
    assert isinstance(rational(value), mpq)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("0,125", mpq(1, 8)),
        ("1.000", 1),
        ("010", 10),
        ("−3", -3),
        ("1,000,000", 10**6),
        ("1.000.000", 10**6),
        ("1 000", 1000),
        ("1,234.5", mpq(2469, 2)),
        ("1.234,5", mpq(2469, 2)),
        ("½", mpq(1, 2)),
        (np.int8(-7), -7),
        (mpz(3), 3),
        (sympy.Float(0.1 + 0.2), mpq(30000000000000004, 10**17)),
    ],
)
def test_other_spellings(value, expected):
    assert rational(value) == expected


def test_more_digits_than_python_converts():
    assert rational("1" + "0" * 5000) == 10**5000


@pytest.mark.parametrize(
    "value",
    [
        *["", ".", "nan", "inf", "1/0", "1/2/2026", "0x10", "1 2", "1,2,3", "1½", "10²", "--1"],
        *[
            True,
            np.True_,
            np.timedelta64(20, "ns"),
            None,
            float("nan"),
            Decimal("NaN"),
            sympy.pi,
            sympy.oo,
            1j,
            [1],
        ],
    ],
    ids=repr,
)
def test_not_numbers(value):
    with pytest.raises(InputError):
        rational(value)


def test_an_ambiguous_comma_gives_both_readings():
    with pytest.raises(InputError, match=r"ambiguous: write 1000 or 1\.000"):
        rational("1,000")


@pytest.mark.parametrize("value", ["1e-999999999", Decimal("1e999999999"), "1e" + "9" * 5000])
def test_runaway_exponents(value):
    with pytest.raises(LimitError, match="exponent"):
        rational(value)


def test_an_integer_is_not_truncated():
    with pytest.raises(InputError, match="whole"):
        integer(mpq(7, 2))


@pytest.mark.parametrize("value", [0, "-0.1", "101%", 90])
def test_probability_range(value):
    with pytest.raises(InputError, match="above 0 and at most 1"):
        probability(value)
