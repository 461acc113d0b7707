import pytest
from gmpy2 import mpq, mpz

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


@pytest.mark.parametrize("value", [0.5, mpz(1) / mpz(2)])
def test_no_float_decides(value):
    with pytest.raises(TypeError, match="float"):
        at_most(x=value, y=1)
