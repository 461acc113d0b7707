import decimal as reference
from fractions import Fraction

from gmpy2 import mpq
from hypothesis import example, given
from hypothesis import strategies as st

from aoi_exact.exact.printing import decimal, fraction

MODES = {
    "nearest": reference.ROUND_HALF_EVEN,
    "down": reference.ROUND_FLOOR,
    "up": reference.ROUND_CEILING,
}


@given(st.fractions(), st.integers(-40, 40), st.integers(1, 25), st.sampled_from(sorted(MODES)))
@example(Fraction(9995, 10000), 0, 3, "nearest")
@example(Fraction(25), 0, 1, "nearest")
def test_decimals_round_as_the_decimal_module_does(value, power, digits, mode):
    value *= Fraction(10) ** power
    context = reference.Context(prec=digits, rounding=MODES[mode])
    expected = context.divide(value.numerator, value.denominator)
    assert reference.Decimal(decimal(mpq(value), digits, mode)) == expected


def test_a_rounded_value_keeps_its_zeros():
    assert decimal(1 + mpq(1, 3 * 10**20), 4) == "1.000"
    assert decimal(100, 4) == "100"


def test_long_integers():
    assert fraction(10**5000) == "1" + "0" * 5000
