"""Models of an analyser that follows each read of a chain back to its sample."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from math import floor
from typing import Any

from gmpy2 import mpq

from aoi_exact.chain import Chain, Clock
from aoi_exact.conformance.bugs.answers import MAX_AGES, Unknown, listed_value
from aoi_exact.quantity import RUNS, Quantity
from aoi_exact.simulation import Distribution, hyperperiod


def _in_ticks(stage: Clock, reader: Clock, job: int, tick: mpq) -> int:
    """The stage's newest job whose output is there when that job of the reader starts."""
    return int(stage.newest(reader.start(job)))


def _double(x: mpq) -> float:
    """The nearest double. In some versions of gmpy2, float(x) is the next one toward 0."""
    return int(x.numerator) / int(x.denominator)


def in_doubles(stage: Clock, reader: Clock, job: int, tick: mpq) -> int:
    start = _double(reader.offset * tick) + job * _double(reader.period * tick)
    since = start - _double(stage.offset * tick) - _double(stage.delay * tick)
    return floor(since / _double(stage.period * tick))


def quotient_in_doubles(stage: Clock, reader: Clock, job: int, tick: mpq) -> int:
    return floor(_double(mpq(reader.start(job) - stage.offset - stage.delay, stage.period)))


class ChainWalk:
    """For plain clocks and no loss. It walks the ticks of `span`, up to a hyperperiod."""

    def __init__(
        self,
        chain: Chain,
        at: str = "read",
        *,
        newest: Callable[[Clock, Clock, int, mpq], int] = _in_ticks,
        span: Callable[[Chain], int] = hyperperiod,
    ) -> None:
        if chain.features or any(stage.p < 1 or stage.free for stage in chain.stages):
            raise Unknown
        self._chain, self._at, self._newest = chain, at, newest
        self._reads = -(-min(span(chain), hyperperiod(chain)) // chain.clocks[-1].period)

    def _age(self, read: int) -> int:
        """In ticks."""
        job, clocks = read, self._chain.clocks
        for reader, stage in pairwise(reversed(clocks)):
            try:
                job = self._newest(stage, reader, job, self._chain.tick)
            except (OverflowError, ZeroDivisionError, ValueError):
                raise Unknown from None  # the times are past the range of doubles
        return int(clocks[-1].start(read) - clocks[0].start(job))

    @cached_property
    def _masses(self) -> dict[int, mpq]:
        if self._reads * (len(self._chain.stages) - 1) > 2 * MAX_AGES:
            raise Unknown
        counts = Counter(map(self._age, range(self._reads)))
        return {age: mpq(count, self._reads) for age, count in counts.items()}

    def __call__(self, quantity: Quantity, deadline: Any) -> Any:
        chain, name, at = self._chain, quantity.statistic, quantity.at or self._at
        if name == "age":
            return self._age(quantity.argument) * chain.tick
        period = chain.stages[-1].period
        waits = {"min": 0, "mean": period / 2, "max": period, "variance": period**2 / 12}
        if name in RUNS or (at == "any" and name not in waits):
            raise Unknown
        delay = 0 if at == "read" else chain.clocks[-1].delay
        ages = Distribution({age + delay: w for age, w in self._masses.items()})
        return listed_value(ages, chain, quantity, deadline) + (waits[name] if at == "any" else 0)


def longest_periods(count: int, chain: Chain) -> int:
    return count * max(clock.period for clock in chain.clocks)


def first_reads(count: int, chain: Chain) -> int:
    return count * chain.clocks[-1].period
