"""The routes for huge systems, forced on small ones where the exact answer is at hand."""

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from aoi_exact import Enclosure, System, analyze
from aoi_exact.analysis.three_clocks.discounting import Discounting, Effort
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.analysis.three_clocks.tails import Tail
from aoi_exact.exact.interval import ends


@st.composite
def discountings(draw):
    b, B, N, a = (draw(st.integers(1, top)) for top in (400, 4, 12, 3))
    offsets = draw(st.tuples(*[st.integers(0, 99)] * 2))
    p = draw(st.sampled_from(["9/10", "1/2", "2/5", "1/50", "1/1000"]))
    system = System(b, a * b * B, a * N, *offsets, p=p)
    return Discounting(OneIndex(system), system.p)


EFFORTS = st.builds(Effort, st.sampled_from([0, 1, 7, 100, 1000]), st.sampled_from([8, 110]))


@given(discountings(), EFFORTS, st.integers(0, 50), st.integers(1, 400))
def test_every_route_encloses_the_exact_sums(discounting, effort, start, count):
    exact = discounting.sums(start, count, discounting.q, effort, second=True)
    bounds = discounting.sums(start, count, discounting.q_interval(effort), effort, second=True)
    for value, interval in zip(exact, bounds, strict=True):
        assert interval.lower <= value <= interval.upper


@given(discountings(), EFFORTS, st.integers(-1, 2000))
def test_tails_are_enclosed(discounting, effort, x):
    tail = Tail(discounting, x)
    lower, upper = ends(tail.probability(effort))
    assert 0 <= lower <= tail.exact() <= upper <= 1


@given(discountings(), st.integers(0, 900))
def test_ties_and_near_ties_are_decided(discounting, x):
    tail = Tail(discounting, x)
    exact = tail.exact()
    for nudge in (-1, 0, 1):
        if 0 < (target := exact * (1 + mpq(nudge, 10**60))) < 1:
            assert tail.exceeds(target) == tail._break_tie(target) == (nudge < 0)


def test_a_million_rows():
    # The age is 10^6·⌈l/10^6⌉, so the mean is 10^6·q/(1 − q^(10^6)): a hair above 500,000.
    age = analyze(System(10**6, 10**6, 1, p="1/2"))
    assert isinstance(age.mean, Enclosure)
    assert 500_000 - mpq(1, 10**30) < age.mean.lower <= 500_000 < age.mean.upper
    assert age.mean.upper < 500_000 + mpq(1, 10**30)
    assert mpq(10**12, 4) + mpq(1, 10**9000) in age.variance
    assert (age.quantile("1/2"), age.quantile("0.5000001")) == (0, 10**6)


def test_a_small_p():
    age = analyze(System(1, 1, 1, p="1e-6"))
    assert age.quantile("0.99") == 4_605_167  # ln 0.01 / ln(1 − 10^−6) is 4,605,167.88
    assert age.quantile(1 - (1 - mpq(1, 10**6)) ** 2000) == 1999


@pytest.mark.parametrize(
    ("system", "median"),
    [
        # P(age > x) is (B′ − x)/B′ less a term near 2^−x.
        (System(1, 10**18, 1, p="1/2"), 5 * 10**17),
        # P(age > 2·10^17 − 1) is 1/2 plus a term near 2^−(10^17).
        (System(10**17, 2 * 10**17, 1, generation_delay=1, p="1/2"), 2 * 10**17),
    ],
)
def test_a_margin_too_small_for_any_precision(system, median):
    assert analyze(system).quantile("1/2") == median


def test_a_tiny_probability_keeps_its_digits():
    miss = analyze(System(1, 1, 1, p="1e-6")).miss_probability(10**9)
    assert mpq(507, 10**437) < miss.lower < miss.upper < miss.lower * (1 + mpq(1, 10**30))
