from collections import Counter
from itertools import islice

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from aoi_exact import InputError, LimitError, System, analyze, simulation
from tests.known import KNOWN

FRACTIONS = st.fractions("1/20", "19/20", max_denominator=20).map(mpq)


@st.composite
def systems(draw):
    """Any gcd, offsets beyond the periods and delays of many periods."""
    A, B, N, a, b, n, g = draw(st.tuples(*[st.integers(1, 4)] * 7))
    offsets = draw(st.tuples(*[st.integers(-500, 500)] * 2))
    delays = draw(st.tuples(*[st.integers(0, 200)] * 2))
    p = draw(st.just(1) | FRACTIONS)
    return System(g * A * b * n, g * B * a * b, g * N * a * n, *offsets, *delays, p)


@pytest.mark.parametrize("row", KNOWN, ids=lambda row: repr(row[0]))
def test_known_values(row):
    age = analyze(row[0])
    values = (age.mean, age.variance, age.min, age.max, age.quantile(0.99))
    assert values == row[1:]
    assert all(isinstance(value, mpq | None) for value in values)


@given(systems(), FRACTIONS, st.integers(-3, 300))
def test_every_statistic_against_the_simulator(system, level, above_min):
    age, simulated = analyze(system), simulation.steady_state(system)
    x = min(simulated.head) + above_min
    assert (age.mean, age.variance) == (simulated.mean, simulated.variance)
    assert (age.min, age.max) == (
        min(simulated.head),
        None if system.p < 1 else max(simulated.head),
    )
    assert age.cdf(x) == age.cdf(x + mpq(1, 2)) == 1 - age.miss_probability(x) == simulated.cdf(x)
    assert (age.pmf(x), age.pmf(x + mpq(1, 2))) == (simulated.cdf(x) - simulated.cdf(x - 1), 0)
    assert age.quantile(level) == simulated.quantile(level)
    assert abs(age.mean - age.estimate) <= age.estimate_radius


@given(systems(), st.integers(0, 9))
def test_the_sequence_and_the_union_against_the_simulator(system, lost):
    reads = simulation.reads_per_hyperperiod(system)
    simulated = list(islice(simulation.ages(system, lost), reads))
    assert list(islice(analyze(system).ages(lost, start=-(10**30) * reads), reads)) == simulated
    assert Counter(analyze(system).distribution(lost)) == Counter(simulated)


@given(systems())
def test_the_listing_against_the_simulator(system):
    age, simulated = analyze(system), simulation.steady_state(system)
    listed, total = list(age.masses(tail="1/2")), 0
    for x, mass in listed[:15]:
        total += mass
        assert mass > 0
        assert total == simulated.cdf(int(x))
    assert listed[-1][0] == age.quantile("1/2" if system.p < 1 else 1)


def test_results_are_in_the_systems_unit():
    age = analyze(System.from_times("2ms", "5000us", "0.003s", source_offset="0.5ms"))
    ticks = analyze(System(4, 10, 6, 1))
    assert (age.mean * 2, age.variance * 4, age.max * 2) == (ticks.mean, ticks.variance, ticks.max)
    assert age.cdf("3500us") == age.cdf(3.5) == ticks.cdf(7)
    assert age.distribution() * 2 == ticks.distribution()


def test_periods_of_a_hundred_digits():
    A, B, N = 10**100 + 267, 10**100 + 949, 10**100 + 1243  # coprime, so both waits are uniform
    age = analyze(System(A, B, N))
    assert (age.mean, age.variance) == (mpq(B + N - 2, 2), mpq(B**2 + N**2 - 2, 12))
    assert (age.min, age.max, age.quantile("1/2")) == (0, B + N - 2, (B + N - 2) // 2)


def test_a_sparse_listing_is_not_refused():
    listed = list(analyze(System(10**12, 1, 10**12, p="1/2")).masses("1/8"))
    assert listed == [(0, mpq(1, 2)), (10**12, mpq(1, 4)), (2 * 10**12, mpq(1, 8))]


def test_limits_say_what_to_ask_for():
    huge = analyze(System(1, 10**18, 10**18 + 1))
    for refused in (huge.masses, huge.distribution, analyze(System(1, 1, 1, p="1e-3")).masses):
        with pytest.raises(LimitError, match="instead"):
            refused()


def test_there_is_no_largest_age_under_loss():
    with pytest.raises(InputError, match="level below 1"):
        analyze(System(2, 3, 5, p=0.5)).quantile(1)
