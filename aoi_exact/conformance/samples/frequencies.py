"""How many of N reads may have an age above x: the bound that protects a correct simulator.

Successive ages are correlated, so a χ² or a Kolmogorov test would accuse it too often. But reads
that lie far enough apart are independent, and the bound rests on that. It holds for a run that is
past its warm-up.

1. **Far apart is independent.** The age at time t is at most x just if some sequence of delivered
   jobs, one for each stage, fits between t − x and t. Let D be the sum of the least delays. Then
   only the losses and delays of each stage's jobs in a window of length x − D matter. If the last
   stage has the period A′ and reads s times in each, two reads that are

       w = s·(⌊(x − D)/A′⌋ + 1)

   apart share no such job, and are independent. If nothing is random, w is 1. Bursts of losses
   lengthen the window (see `_memory`).

2. **Families.** Taking every w-th read thus splits the N reads into w families, each of independent
   reads. Chernoff's bound holds in each family, and Hölder's inequality joins them, however they
   depend on one another. If μ·N reads are expected above x, then for a ≥ μ

       P(a·N or more are) ≤ exp(−(N/w)·KL(a, μ))

   where KL(a, μ) = a·ln(a/μ) + (1 − a)·ln((1 − a)/(1 − μ)) is the relative entropy of two coins.
   The same holds below μ.

3. **The expected share** μ depends on which reads were sampled. `expected_above` encloses it.

4. **The start.** A count may be off by another w, for the reads that still show how the simulator
   was started.

5. **The level** is the chance of a false accusation that is allowed. Half of it is shared by up to
   32 ages x, which are quantiles of the exact distribution and so do not depend on the samples.
   The other half goes to one age so large that no read should pass it.

Independent runs are tested together by adding up their N and their expected counts. The count may
then be off by w for each run.

All of it is in ticks. Logarithms are rounded against an accusation, and the rest is exact. For ages
that were written with few digits, see `Count` in trials.py.

As an example, a source loses half of its outputs, and a receiver reads it in phase, both with the
period 1. The age is the number of outputs just lost, so it is above x = 1 with μ = 1/4. That
depends on the last two outputs, so w = 2: the even reads are independent, and so are the odd ones.
Take N = 10,000 and the level 1/1000. Ten ages are tested, each on two sides, so each side gets
1/40,000. The least count with (N/w)·KL(count/N, 1/4) ≥ ln 40,000 is 2786. So 2785 passes, and with
w more for the start, 2787:

>>> from aoi_exact import Chain
>>> reads = Reads(Chain("1:p=1/2 1").clocks, "read")
>>> *tested, far = bands(reads, (Sampled(count=10_000),), level=mpq(1, 1000))
>>> len(tested), tested[1]
(10, Band(age=1, expected=(mpq(2500,1), mpq(2500,1)), low=2220, high=2787))
>>> most_that_pass(10_000, expected=mpq(2500), surprise=-2 * log_below(mpq(1, 40_000)))
2785
>>> far.age, far.high
(24, 0)
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from math import isqrt
from typing import NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpq

from aoi_exact.chain import Clock
from aoi_exact.conformance.samples.outcomes import ONE, likely_outcomes
from aoi_exact.conformance.samples.reads import CHUNK, Array, Reads, integers
from aoi_exact.exact.integers import ceil_div
from aoi_exact.exact.interval import ends, least_power

_BLOCKS = 1 << 14
#: Steps of one read through one stage, about a second's worth. What is left over is allowed for.
_EFFORT = 60_000_000
_MOST_OUTCOMES = 3000


class NoBound(Exception):
    """No valid bound is at hand. The message says why."""


@dataclass(frozen=True)
class Sampled:
    """Which reads were sampled: `count` in a row, unless `chunks` lists them in rising order."""

    count: int
    first: int | None = None  # None: it may be any
    chunks: Callable[[], Iterable[Array]] | None = None
    gap: int = 1  # the least difference of two of them


class Band(NamedTuple):
    """How many ages are above `age`: as expected at least and at most, and as they pass."""

    age: int
    expected: tuple[mpq, mpq]
    low: int
    high: int


def log_below(x: mpq) -> mpq:
    """A lower bound of ln x."""
    with gmpy2.context(precision=128, round=gmpy2.RoundDown):
        return mpq(gmpy2.log(gmpy2.mpfr(x)))


def most_that_pass(count: int, expected: mpq, surprise: mpq) -> int:
    """An s such that count·KL((s + 1)/count, expected/count) ≥ surprise, or else `count`."""

    def passes(s: int) -> bool:
        if not expected:
            return False
        rest = (count - s) * log_below((count - s) / (count - expected)) if s < count else 0
        return bool(s * log_below(s / expected) + rest < surprise)

    passing, failing = min(int(expected // 1), count), count + 1
    while failing - passing > 1:
        middle = (passing + failing) // 2
        passing, failing = (middle, failing) if passes(middle) else (passing, middle)
    return passing


def _memory(stages: Sequence[Clock], count: int) -> int:
    """Return a time after which each channel has all but forgotten its state.

    Bursts are taken to come from Gilbert's channel of two states, in which no two outputs are quite
    independent. With λ its second eigenvalue, g outputs later it is in a state with at most
    1 + |λ|^g/min(p, 1 − p) times its stationary probability. We take a g for which these factors,
    over all stages and reads, multiply to less than 2. `bands` lengthens the window by the time of
    g outputs, and halves the level to pay for that factor.
    """
    longest = 0
    for stage in stages:
        if eigenvalue := stage.loss.memory:
            if eigenvalue == 1:
                raise NoBound("a stage loses every second output, so no two reads are independent")
            small = min(stage.loss.p, 1 - stage.loss.p) / (2 * count * len(stages))
            longest = max(longest, stage.period * least_power(eigenvalue, small))
    return longest


def _thresholds(reads: Reads, count: int) -> list[int]:
    """The ages to test at. They must not depend on the ages that were sampled."""
    levels = [mpq(n, 16) for n in range(1, 16)]
    levels += [1 - mpq(1, 2**n) for n in range(5, min(count.bit_length() - 3, 21))]
    ages = {int(ends(reads.ages.quantile(level))[0]) for level in reversed(levels)}
    ages.add(reads.ages.least)
    if reads.ages.is_continuous:  # every age is above that, so no count could fail there
        ages.remove(reads.ages.least)
    return sorted(ages - {reads.ages.greatest})


def _consecutive(first: int, count: int, period: int) -> Iterator[Array]:
    for start in range(0, count, CHUNK):
        size, start = min(CHUNK, count - start), (first + start) % period
        yield integers([start + CHUNK]) - CHUNK + np.arange(size)


class _Weighing:
    """The chance that single reads are above each threshold, from their likeliest outcomes."""

    def __init__(
        self, reads: Reads, thresholds: list[int], work: int, count: int, upward: bool
    ) -> None:
        """`work` reads are to be weighed, which stand for `count`."""
        most = min(_EFFORT // ((work + 2000) * (len(reads.stages) + 4)), _MOST_OUTCOMES)
        self.outcomes = likely_outcomes(reads.stages, most, ONE - ONE // (count + 1), upward)
        self._reads, self._thresholds = reads, integers(thresholds)
        #: What the chance at one read may lack.
        self.missing = 1 - mpq(sum(x.weight for x in self.outcomes), ONE)

    def above(self, reads: Array, repeats: Array | int, groups: Array) -> Array:
        """For each group of reads 0, 1, … and each threshold, the sum of the chances in ONE."""
        width = len(self._thresholds) + 1
        sums = np.zeros((groups.max() + 1) * width, dtype=np.int64)
        for weight, stages, lost in self.outcomes:
            ages = self._reads.ages_through(stages, reads, lost)
            passed = np.searchsorted(self._thresholds, ages)
            np.add.at(sums, groups * width + passed, weight * repeats)
        return sums.reshape(-1, width)[:, :0:-1].cumsum(axis=1)[:, ::-1]


Bounds = list[tuple[mpq, mpq]]


def _at_known_reads(
    reads: Reads, ages: list[int], count: int, chunks: Callable[[], Iterable[Array]], upward: bool
) -> Bounds:
    work = min(count, ceil_div(count, CHUNK) * reads.per_hyperperiod)
    weighing, total = _Weighing(reads, ages, work, count, upward), np.zeros(len(ages), dtype=object)
    period = integers([reads.per_hyperperiod])
    for chunk in chunks() if weighing.outcomes else ():
        phases, repeats = np.unique(chunk % period, return_counts=True)
        total += weighing.above(phases, repeats, np.zeros_like(repeats))[0].astype(object)
    return [(mpq(x, ONE), mpq(x, ONE) + count * weighing.missing) for x in total]


def _from_any_read(reads: Reads, ages: list[int], count: int, upward: bool) -> Bounds:
    """The extremes over all runs of `count` reads. Each holds some whole blocks, and is in some."""
    size = ceil_div(reads.per_hyperperiod, _BLOCKS)
    inner, outer = max(count - size + 1, 0) // size, ceil_div(count + size - 1, size)
    blocks = ceil_div(reads.per_hyperperiod, size) + outer
    weighing = _Weighing(reads, ages, blocks * size, count, upward)
    if not weighing.outcomes:
        return [(mpq(0), mpq(count))] * len(ages)
    sums = np.zeros((blocks + 1, len(ages)), dtype=np.int64)
    for start in range(0, blocks * size, CHUNK):
        chunk, block = np.arange(start, min(start + CHUNK, blocks * size)), start // size
        found = weighing.above(chunk, 1, chunk // size - block)
        sums[block + 1 : block + 1 + len(found)] += found
    sums = sums.cumsum(axis=0)
    lows = (sums[inner:] - sums[: len(sums) - inner]).min(axis=0).tolist()
    highs = (sums[outer:] - sums[:-outer]).max(axis=0).tolist()
    slack = count * weighing.missing
    return [(mpq(x, ONE), mpq(y, ONE) + slack) for x, y in zip(lows, highs, strict=True)]


def _enclosed(reads: Reads, weigh: Callable[[bool], Bounds]) -> Bounds:
    """The lower bounds with random delays rounded down, and the upper with them rounded up."""
    lower = weigh(False)
    upper = weigh(True) if any(x.spreads for x in reads.stages) else lower
    return [(low, high) for (low, _), (_, high) in zip(lower, upper, strict=True)]


def expected_above(reads: Reads, ages: list[int], sampled: Sampled) -> Bounds:
    """Return bounds on the expected number of samples above each of these ages.

    Whole hyperperiods of reads give the exact tail of the distribution. Each other read is followed
    through its likeliest losses, and the probability of all other losses widens the bounds. Random
    delays are put into bins there, whose two ends enclose the age. If the first read is unknown,
    the bounds cover every first read.
    """
    if sampled.chunks:
        found = _enclosed(
            reads, partial(_at_known_reads, reads, ages, sampled.count, sampled.chunks)
        )
        return [(low, min(high, mpq(sampled.count))) for low, high in found]
    period = reads.per_hyperperiod
    whole, rest = divmod(sampled.count, period)
    if rest <= isqrt(sampled.count) // 4:  # far less than the noise
        parts = [(mpq(0), mpq(rest))] * len(ages)
    elif sampled.first is None:
        parts = _enclosed(reads, partial(_from_any_read, reads, ages, rest))
    else:
        chunks = partial(_consecutive, sampled.first, rest, period)
        parts = _enclosed(reads, partial(_at_known_reads, reads, ages, rest, chunks))
    bounds = []
    for age, (low, high) in zip(ages, parts, strict=True):
        least, most = (period * x for x in ends(reads.ages.tail(mpq(age))))
        low, high = max(low, least - (period - rest)), min(high, most, mpq(rest))
        bounds.append((whole * least + low, whole * most + high))
    return bounds


@lru_cache(16)  # the runs of one file are mostly alike
def bands(
    reads: Reads, runs: tuple[Sampled, ...], level: mpq, also: tuple[int, ...] = ()
) -> list[Band]:
    """A correct simulator's counts are all in their bands, except with probability `level`.

    Half of that goes to the last band, whose age no read should pass, if there is no largest age.
    The counts are those of all the runs together, which must be independent.
    `also` are more ages to test at. If they depend on the samples, the level does not hold.
    """
    count, gap = sum(x.count for x in runs), min(x.gap for x in runs)
    ages = sorted({*_thresholds(reads, count), *(x for x in also if x >= reads.ages.least)})
    memory = _memory(reads.stages, count)
    share = level / (4 * max(len(ages), 1) * (2 if memory else 1))
    delays, found = sum(x.delay for x in reads.stages), []
    expected = sum(n * np.array(expected_above(reads, ages, x)) for x, n in Counter(runs).items())
    for age, (least, most) in zip(ages, np.asarray(expected), strict=True):
        window = age - delays + memory
        families = ceil_div(reads.clocks[-1].most_jobs(window), gap) if reads.is_random else 1
        surprise = -families * log_below(share)
        # In each run, the first read of each family may still show how it was started.
        high = most_that_pass(count, most, surprise) + families * len(runs)
        low = count - most_that_pass(count, count - least, surprise) - families * len(runs)
        found.append(Band(age, (least, most), max(low, 0), min(high, count)))
    if not reads.ages.is_bounded:
        # A read stands for one in per_hyperperiod of the distribution, so its tail may be larger.
        far = reads.ages.beyond(level / (2 * count * reads.per_hyperperiod))
        found.append(Band(int(far), (mpq(0), level / 2), 0, 0))
    return found
