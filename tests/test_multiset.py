import pickle
from collections import Counter

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from aoi_exact import InputError, LimitError, Multiset, Progression, cmod

X = 10**30
NUMBERS = st.integers(-12, 12) | st.fractions(-3, 3, max_denominator=3).map(mpq)
TRIPLES = st.lists(st.tuples(NUMBERS, NUMBERS, st.integers(0, 25)), max_size=4)


def both(triples):
    listed = [y + i * x for y, x, count in triples for i in range(count)]
    return Multiset(Progression(*triple) for triple in triples), listed


@given(TRIPLES, NUMBERS)
def test_summaries_match_the_listed_elements(triples, value):
    union, listed = both(triples)
    assert Counter(union) == Counter(listed)
    assert (union.size, union.sum) == (len(listed), sum(listed))
    assert (union.multiplicity(value), value in union) == (listed.count(value), value in listed)
    if listed:
        assert (union.min, union.max) == (min(listed), max(listed))
        assert union.mean == mpq(sum(listed)) / len(listed)


@given(TRIPLES, NUMBERS, NUMBERS.filter(bool).map(abs))
def test_operations_act_on_each_element(triples, c, m):
    union, listed = both(triples)
    assert Counter(union * c - 1) == Counter(x * c - 1 for x in listed)
    assert Counter(union % m) == Counter(x % m for x in listed)
    assert Counter(union.cmod(m)) == Counter(cmod(x, m) for x in listed)


@given(TRIPLES, TRIPLES)
def test_differences_match_the_listed_elements(first, second):
    (left, lefts), (right, rights) = both(first), both(second)
    expected = Counter(lefts)
    expected.subtract(rights)
    assert list(left.differences(right)) == sorted((x, k) for x, k in expected.items() if k)
    assert left == Multiset(lefts)
    assert hash(left) == hash(Multiset(lefts))


def test_huge_sets_are_equal_however_they_are_split():
    halves = Progression(0, 2, 3 * X) | Progression(6 * X - 1, -2, 3 * X)
    thirds = Multiset(Progression(r, 3, 2 * X) for r in range(3))
    assert halves == thirds == Progression(0, 1, 6 * X)
    # The same size, sum and extremes, but other elements.
    assert halves | Multiset([2, 3]) != thirds | Multiset([1, 4])


def test_huge_coprime_steps():
    left, right = Progression(0, 10**15 + 37, X), Progression(0, 10**15 + 39, X)
    assert left | right == right | Progression(0, 10**15 + 37, X - 1) | Multiset([left.max])
    assert next(left.differences(right)) == (10**15 + 37, 1)


def test_reduction_does_not_expand():
    assert Progression(-7, 5, X) % (5 * X) == Progression(3, 5, X)
    with pytest.raises(LimitError):
        Progression(0, X // 3 + 1, X // 2) % (X + 1)


def test_values_are_immutable_and_travel():
    for value in (Progression(1, 2, X), Multiset([1, 1, 2])):
        with pytest.raises(AttributeError):
            value.start = 5
        assert pickle.loads(pickle.dumps(value)) == value


def test_printing():
    assert (repr(Progression(1, "1/2", 3)), repr(Multiset())) == ("⟨1, 1/2, 3⟩", "∅")
    assert Multiset([4, 4])._repr_latex_() == r"$2 \times \langle 4, 1, 1 \rangle$"


@pytest.mark.parametrize(
    "bad", [lambda: Progression(0, 1, -1), lambda: Multiset().mean, lambda: Multiset([1]) % 0]
)
def test_bad_input(bad):
    with pytest.raises(InputError):
        bad()
