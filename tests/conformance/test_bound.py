"""The parts of the test of samples, each against a count by brute force."""

import random
from collections import Counter
from itertools import product
from math import comb

import numpy as np
import pytest
from gmpy2 import mpq

from aoi_exact import Chain, analyze
from aoi_exact.conformance.samples import frequencies
from aoi_exact.conformance.samples.frequencies import (
    Sampled,
    expected_above,
    log_below,
    most_that_pass,
)
from aoi_exact.conformance.samples.reads import Reads
from tests.conformance.sampling import random_chain, simulated

TOP = 45


def chances(reads, read):
    """The probability of each age up to TOP at one read, by following every run of losses."""
    now = reads.offset + read * reads.period
    wanted = {now: mpq(1)}
    for clock in reversed(reads.stages):
        T, offset, delay = clock.period, clock.offset, clock.delay
        p, again = clock.loss
        before = Counter()
        for time, chance in wanted.items():
            job = max(x for x in range(time - delay - T, time - delay + 1) if (x - offset) % T == 0)
            for l, start in enumerate(range(job, now - TOP - 1, -T)):
                before[start] += chance * ((1 - p) * (1 - again) * again ** (l - 1) if l else p)
        wanted = +before
    return {now - time: chance for time, chance in wanted.items()}


def small_chains(count):
    rng = random.Random(count)
    for _ in range(count):
        reads = Reads(random_chain(rng, top=6).clocks, rng.choice(["read", "write"]))
        yield rng, reads, [chances(reads, k) for k in range(reads.per_hyperperiod)]


def test_the_ages_that_can_occur():
    ages = np.arange(-3, TOP + 1)
    for _, reads, each in small_chains(120):
        for read, right in enumerate(each):
            assert set(ages[reads.can_occur_at(np.full_like(ages, read), ages)]) == set(right)
            assert [x for x in reads.ages_at(read, 4) if x <= TOP] == sorted(right)[:4]
        anywhere = set().union(*each)
        assert set(ages[reads.can_occur(ages)]) == anywhere
        if anywhere and min(abs(x - 20) for x in anywhere) < TOP - 20:
            (nearest,) = reads.ages_near(20, 1)
            assert abs(nearest - 20) == min(abs(x - 20) for x in anywhere)


@pytest.mark.parametrize("blocks", [3, frequencies._BLOCKS])
def test_the_expected_counts_are_enclosed(blocks, monkeypatch):
    monkeypatch.setattr(frequencies, "_BLOCKS", blocks)
    for rng, reads, each in small_chains(40):
        ages, count, R = [9, 14, 30], rng.randint(1, 50), len(each)
        above = [[1 - sum(w for a, w in x.items() if a <= age) for age in ages] for x in each]

        def right(numbers, above=above, R=R):
            return np.sum([above[k % R] for k in numbers], axis=0)

        runs = np.array([right(range(k, k + count)) for k in range(R)])
        some = np.array(sorted(rng.sample(range(-100, 100), count)))
        for sampled, least, most in [
            (Sampled(count), runs.min(axis=0), runs.max(axis=0)),
            (Sampled(count, first=R + 1), runs[1 % R], runs[1 % R]),
            (Sampled(count, chunks=lambda some=some: [some]), right(some), right(some)),
        ]:
            found = expected_above(reads, ages, sampled)
            for (low, high), x, y in zip(found, least, most, strict=True):
                assert low <= x and y <= high
                assert blocks == 3 or (x - low <= 1 and high - y <= 1)


def test_independent_counts_pass_as_the_binomial_says():
    for count, share, level in product(
        [1, 30, 200], [mpq(1, 50), mpq(1, 2)], [mpq(1, 10), mpq(1, 10**6)]
    ):
        most = most_that_pass(count, count * share, -log_below(level))
        tails = [
            sum(comb(count, s) * share**s * (1 - share) ** (count - s) for s in range(x, count + 1))
            for x in (most + 1, max(most - count // 10 - 1, 0))
        ]
        assert tails[0] <= level < tails[1] or most == count


def test_the_logarithm_is_rounded_down():
    """e lies between the partial sums of its series and that sum with the last term twice."""
    terms = np.cumprod([mpq(1), *(mpq(1, n) for n in range(1, 60))])
    assert 1 - mpq(1, 10**35) < log_below(sum(terms)) < 1
    assert log_below(1 / (sum(terms) + terms[-1])) < -1


@pytest.mark.parametrize("stages", ["40:p=1/2 1", "3:p=1/2:burst=30 3", "20:p=1/2 20:p=1/2 1"])
def test_strongly_correlated_reads_keep_the_level(stages):
    """A bound for independent reads would accuse most of these runs."""
    chain, count, level = Chain(stages), 4000, mpq(1, 2)
    reads = Reads(chain.clocks, "read")
    bands = frequencies.bands(reads, (Sampled(count),), level)
    middle = min(bands, key=lambda x: abs(x.expected[0] - count / 2))
    naive = most_that_pass(count, middle.expected[1], -log_below(level / 100)) - middle.expected[1]
    accused, naively = 0, 0
    for seed in range(100):
        ages = simulated(chain, count, seed, first=seed)[1] // int(chain.tick)
        accused += any(not x.low <= (ages > x.age).sum() <= x.high for x in bands)
        naively += abs((ages > middle.age).sum() - middle.expected[1]) > naive
    assert accused <= 5 < 50 <= naively
    assert middle.expected[0] <= count * analyze(chain).miss_probability(middle.age * chain.tick)
