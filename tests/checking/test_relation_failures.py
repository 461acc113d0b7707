"""Each relation can fail, and then names the first case that does and shows its sides."""

from collections import Counter

import numpy as np
import pytest
from sympy import Rational, Symbol

from aoi_exact.checking.relations import at_most, equal, same_multiset
from aoi_exact.exact.block import Block, index


def block(*cases):
    data = np.array(cases).T
    return Block(data, int(data.min()), int(data.max()))


def shown(failure):
    return failure.case, *failure.values().values()


def test_single_values():
    assert shown(equal(x=1, y=2)) == (0, "1", "2")
    assert shown(equal(x=[1], y=1)) == (0, "[1]", "1")
    assert shown(same_multiset(x=[1], y=[2])) == (0, "{1}", "{2}")


def test_blocks():
    assert shown(equal(x=index(3, 5), y=3)) == (0, "4", "3")
    assert at_most(x=block([0, 0], [0, 0], [0, 9], [9, 0]), y=1).case == 2
    assert shown(same_multiset(x=index(0, 1), y=index(0, 2))) == (0, "{0, 1}", "{0, 1, 2}")


@pytest.mark.parametrize("wrong", [[0, 2, 3], [1, 1, 3], [1, 2, 4]])
def test_every_element_of_a_multiset_counts(wrong):
    right = [3, 1, 2]
    assert same_multiset(x=block(right, right, right), y=block(right, right, wrong)).case == 2
    assert same_multiset(x=block(right) + 2**60, y=block(wrong) + 2**60)


def test_a_counter_stands_for_its_elements():
    assert same_multiset(x=Counter({1: 2, 5: 1}), y=(x for x in (1, 5, 1))) is None


def test_at_most_12_entries_are_shown_up_to_the_first_difference():
    def listed(first, stop):
        return ", ".join(map(str, range(first, stop)))

    assert shown(equal(x=[1, 2], y=[1, 3])) == (0, "1, 2", "1, 3")
    failure = equal(x=list(range(20)), y=list(range(21)))
    assert shown(failure) == (0, f"…, {listed(9, 20)}", f"…, {listed(9, 21)}")
    assert same_multiset(x=range(12), y=[0]).values()["x"] == f"{{{listed(0, 12)}}}"


def test_exact_numbers_of_other_types_pass():
    assert equal(x=[np.int64(1), np.True_, Rational(1, 2)], y=[1, 1, Rational(1, 2)]) is None
    assert at_most(x=index(0, 1), y=np.int64(1)) is None


@pytest.mark.parametrize(
    ("sides", "message"),
    [
        ({"x": [[0.5]], "y": 1}, "x has a float"),
        ({"x": 1, "y": Symbol("p") * 0.5}, "y has the type Mul"),
        ({"x": "1", "y": 1}, "x has the type str"),
        ({"x": 1}, "takes 2 sides"),
    ],
)
def test_what_cannot_be_compared_is_named(sides, message):
    with pytest.raises(TypeError, match=message):
        equal(**sides)


def test_a_float_does_not_hide_behind_an_equal_integer():
    with pytest.raises(TypeError, match="x has a float"):
        same_multiset(x=[1, 1.0], y=[1, 1])
