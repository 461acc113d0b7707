from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import sympy
from gmpy2 import mpq, mpz

from aoi_exact import Enclosure
from aoi_exact.checking.relations import at_most, equal, same_multiset, within
from aoi_exact.exact.block import index


def test_bounds_include_their_ends():
    assert [bool(within(z=z, x=5, y=2)) for z in (2, 3, 7, 8)] == [True, False, False, True]
    assert within(z=index(3, 7), x=5, y=2) is None
    assert within(z=index(3, 8), x=5, y=2).values() == {"z": "8", "x": "5", "y": "2"}
    assert at_most(x=index(1, 3), y=mpq(5, 2)).values() == {"x": "3", "y": "5/2"}


def test_multiplicity_counts():
    assert same_multiset(x=[1, 1, 2], y=[1, 2, 2]).values() == {"x": "{1, 1, 2}", "y": "{1, 2, 2}"}
    assert same_multiset(x=index(0, 2) % 2, y=(index(0, 2) + 1) % 2)
    assert same_multiset(x=index(0, 3) % 2, y=index(0, 1))
    assert same_multiset(x=index(0, 3), y=(index(0, 3) * -2 + 6) / 2) is None


def test_long_sides_show_what_differs():
    failure = same_multiset(x=range(100), y=range(1, 101))
    assert failure.values() == {"only in x": "{0}", "only in y": "{100}"}
    assert equal(x=[0] * 50 + [1], y=[0] * 51).values()["x"].endswith("0, 1")


@pytest.mark.parametrize("place", range(4))
def test_blocks_differ_in_any_one_element(place):
    k = index(0, 3)
    is_there = (4 - (k - place) % 4) // 4
    assert same_multiset(x=k * 2, y=k * 2 + is_there)


@pytest.mark.parametrize("value", [0.5, mpz(1) / mpz(2), np.float32(1), sympy.Float(0.5)])
def test_no_float_decides(value):
    for relation, side in [(at_most, value), (equal, [(1, value)]), (same_multiset, [1, value])]:
        with pytest.raises(TypeError, match="float"):
            relation(x=side, y=side)


@pytest.mark.parametrize(
    "value",
    [
        Enclosure(mpq(0), mpq(1)),
        sympy.sqrt(2),
        sympy.Symbol("x"),
        sympy.oo,
        None,
        "1",
        range(1),
        np.arange(2),
    ],
)
def test_what_is_no_number_refutes_nothing(value):
    with pytest.raises(TypeError, match="no exact number"):
        equal(x=value, y=1)


def test_the_container_does_not_matter():
    assert equal(x=(1, Fraction(1, 2)), y=[np.int64(1), mpq(1, 2)]) is None
    assert same_multiset(x=Counter([1, 1, 2]), y=(2, 1, 1)) is None
    with pytest.raises(TypeError, match="3 sides"):
        within(x=1, y=1)


def test_no_librarys_arithmetic_decides():
    big = np.int64(2**62)
    assert at_most(a=big, b=-(2**62)).values() == {"a": str(2**62), "b": str(-(2**62))}
    assert at_most(a=Fraction(big), b=Fraction(-big))
    assert at_most(a=np.uint32(3), b=5) is None
    assert within(z=np.uint8(3), x=np.uint8(5), y=np.uint8(2)) is None
    assert same_multiset(a=[sympy.Rational(1, 3)], b=[mpq(1, 3)]) is None
    assert equal(a=[[sympy.Rational(1, 3)]], b=[(mpq(1, 3),)]) is None
    with pytest.raises(ValueError, match="negative"):
        same_multiset(a=Counter({1: -1}), b=[])
