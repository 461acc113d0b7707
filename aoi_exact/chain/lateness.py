"""The laws of a stage's lateness: its losses, and the random part of its delay."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import gcd
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.exact.interval import least_power


class Loss(NamedTuple):
    """An output gets through with probability p. After a loss, the next is lost with `again`.

    That is Gilbert's channel. Its law is that of l, the number of newest outputs that were lost.
    A Loss is false if nothing is lost.

    >>> loss = Loss.of(mpq(1, 2), burst=mpq(4))
    >>> [str(loss.chance(l)) for l in range(3)], loss.mean
    (['1/2', '1/8', '3/32'], mpq(2,1))
    """

    p: mpq = mpq(1)
    again: mpq = mpq(0)

    @classmethod
    def of(cls, p: mpq, burst: mpq | None = None) -> "Loss":
        """Return losses that are independent, or that come in runs of the mean length `burst`."""
        return cls(p, 1 - (p if burst is None else 1 / burst))

    def __bool__(self) -> bool:
        return bool(self.p != 1)

    def chance(self, l: int) -> mpq:
        """Return the probability that just the newest l outputs were lost."""
        return (1 - self.p) * (1 - self.again) * self.again ** (l - 1) if l else self.p

    @property
    def mean(self) -> mpq:
        return (1 - self.p) / (1 - self.again)

    @property
    def variance(self) -> mpq:
        return (1 - self.p) * (self.p + self.again) / (1 - self.again) ** 2

    @property
    def is_independent(self) -> bool:
        return bool(self.again == 1 - self.p)

    @property
    def is_bounded(self) -> bool:
        """Whether no loss can follow another."""
        return not self.again

    @property
    def memory(self) -> mpq:
        """The factor by which each output shrinks what is known of the channel's state."""
        return abs(self.again - self.chance(1) / self.p)

    @property
    def bits(self) -> int:
        """What each further loss adds to the length of an exact probability."""
        return int((self.again.denominator - 1).bit_length())

    def longest(self, tail: mpq) -> int:
        """Return an l that is passed with probability `tail` at most."""
        return least_power(self.again, tail / (1 - self.p)) if self.again else 1


NO_LOSS = Loss()


@dataclass(frozen=True)
class Weights:
    """A law on the whole numbers, in runs that rise from 0.

    Each of the `counts[i]` numbers from `firsts[i]` on has the weight `weights[i]`.

    >>> law = Weights(firsts=(0, 1), counts=(1, 3), weights=(3, 1))
    >>> law.total, law.mean, law.last, law.dense(3)
    (6, mpq(1,1), 3, [3, 1, 1])
    """

    firsts: tuple[int, ...]
    counts: tuple[int, ...]
    weights: tuple[int, ...]

    @classmethod
    def of(cls, weights: Mapping[int, int]) -> "Weights":
        """Return the law that gives each number its weight. The least number must be 0."""
        numbers = tuple(sorted(weights))
        common = gcd(*weights.values())
        reduced = tuple(int(weights[number]) // common for number in numbers)
        return cls(firsts=numbers, counts=(1,) * len(numbers), weights=reduced)

    def runs(self) -> Iterator[tuple[int, int, int]]:
        """Yield each run's first number, its count and its weight."""
        return zip(self.firsts, self.counts, self.weights, strict=True)

    @property
    def last(self) -> int:
        return self.firsts[-1] + self.counts[-1] - 1

    @cached_property
    def size(self) -> int:
        """How many numbers have a weight."""
        return sum(self.counts)

    @cached_property
    def total(self) -> int:
        """The sum of all the weights."""
        return sum(count * weight for _, count, weight in self.runs())

    @cached_property
    def mean(self) -> mpq:
        # The n numbers of a run have the mean (2·first + n − 1)/2.
        doubled = sum(weight * n * (2 * first + n - 1) for first, n, weight in self.runs())
        return mpq(doubled, 2 * self.total)

    @cached_property
    def variance(self) -> mpq:
        # The mean square of a run is the square of its mean, plus its variance (n² − 1)/12.
        squares = sum(
            weight * n * (3 * (2 * first + n - 1) ** 2 + n * n - 1)
            for first, n, weight in self.runs()
        )
        return mpq(squares, 12 * self.total) - self.mean**2

    def below(self, stop: int) -> dict[int, int]:
        """Return the weight of each number below `stop`."""
        return {
            number: weight
            for first, count, weight in self.runs()
            for number in range(first, min(first + count, stop))
        }

    def dense(self, stop: int) -> list[int]:
        """Return the weights of 0, 1, … as a list, which ends before `stop` or with `last`."""
        weights = self.below(stop)
        return [weights.get(number, 0) for number in range(min(stop, self.last + 1))]

    def folded(self, width: int) -> tuple[Counter[int], Counter[int]]:
        """Return by remainder modulo `width` the sums of the weights, and of weight·number."""
        sums, moments = Counter[int](), Counter[int]()
        for first, count, weight in self.runs():
            for least in range(first, first + min(count, width)):
                # The run has n numbers with this remainder: least, least + width, …
                n = (first + count - 1 - least) // width + 1
                sums[least % width] += weight * n
                moments[least % width] += weight * (n * least + width * (n * (n - 1) // 2))
        return sums, moments


class Spread(NamedTuple):
    """A random time in ticks: `step` times a number of this law, or with None uniform on [0, step).

    >>> Spread(6).mean, Spread(6, Weights.of({0: 9, 1: 1})).mean
    (mpq(3,1), mpq(3,5))
    """

    step: int
    law: Weights | None = None

    @property
    def most(self) -> int:
        return self.step * (self.law.last if self.law else 1)

    @property
    def mean(self) -> mpq:
        return self.step * (self.law.mean if self.law else mpq(1, 2))

    @property
    def variance(self) -> mpq:
        return self.step**2 * (self.law.variance if self.law else mpq(1, 12))
