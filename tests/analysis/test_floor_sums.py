from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from aoi_exact.analysis.three_clocks.floor_sums import (
    discounted_moments,
    floor_sum,
    remainder_moments,
    remainder_sum,
)

LINES = st.tuples(st.integers(1, 90), *[st.integers(-300, 300)] * 2, st.integers(1, 150))


def naive(k, u, v, h, z=1):
    terms = [(z**m, m, (u * m + v) % h) for m in range(k)]
    return tuple(map(sum, zip(*((w * f, w * m * f, w * f * f) for w, m, f in terms), strict=True)))


@given(LINES)
def test_against_the_plain_sums(line):
    k, u, v, h = line
    assert floor_sum(*line) == sum((u * m + v) // h for m in range(k))
    assert remainder_sum(*line) == naive(*line)[0]
    assert remainder_moments(*line) == naive(*line)
    assert discounted_moments(*line, mpq(2, 3)) == naive(*line, mpq(2, 3))


def test_the_slowest_case_of_euclid_needs_no_recursion():
    u, h = 1, 2
    for _ in range(1500):
        u, h = h, u + h
    first, _, second = remainder_moments(h, u, 0, h)  # a whole turn visits each residue once
    assert (first, second) == (h * (h - 1) // 2, h * (h - 1) * (2 * h - 1) // 6)
