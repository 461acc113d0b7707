import operator
from itertools import count

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from aoi_exact import Enclosure
from aoi_exact.exact.interval import Interval, least_power

NUMBERS = st.fractions(-50, 50, max_denominator=99).map(mpq)
UNIT = st.fractions("1/30", "29/30", max_denominator=30).map(mpq)


@given(NUMBERS, NUMBERS, st.integers(0, 9))
def test_intervals_hold_the_exact_result(x, y, power):
    X, Y = Interval.around(x, 8), Interval.around(y, 8)
    results = [(X**power, x**power), (X / (Y * Y + 3), x / (y * y + 3))] if abs(y) < 40 else []
    for operation in (operator.add, operator.sub, operator.mul):
        results += [(operation(*sides), operation(x, y)) for sides in ((X, Y), (X, y), (x, Y))]
    for interval, exact in results:
        assert interval.lower <= exact <= interval.upper


@given(UNIT, UNIT)
def test_least_power_against_counting(q, target):
    assert least_power(q, target) == next(k for k in count(1) if q**k <= target)


@given(UNIT, st.integers(1, 300))
def test_least_power_at_and_beside_a_tie(q, power):
    hair = mpq(1, 10**1000)
    assert [least_power(q, q**power + d) for d in (hair, 0, -hair)] == [power, power, power + 1]


def test_an_enclosure_is_no_number():
    with pytest.raises(TypeError):
        float(Enclosure(mpq(0), mpq(1)))
    assert str(Enclosure(mpq(1, 3), mpq(2, 3))) == (
        "between 0.33333333333333333333 and 0.66666666666666666667"
    )
