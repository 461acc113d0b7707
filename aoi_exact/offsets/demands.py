"""What each chain asks of the offsets of shared tasks, and how well some offsets serve it.

Times are in ticks, and offsets are given by the name of the task.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from math import gcd, lcm
from typing import NamedTuple

from aoi_exact.analysis.cut_method.ages import ChainAges
from aoi_exact.chain import Clock


class WorstCase(NamedTuple):
    """A segment's maximum reaction time, and where it occurs."""

    reaction_time: int
    #: The slowest stage's job that has it starts this long after that stage's offset.
    period_start: int


class Segment(NamedTuple):
    """Stages in a row that share a clock, without loss, and the name of each one's task."""

    tasks: tuple[str, ...]
    clocks: tuple[Clock, ...]

    @property
    def slowest(self) -> int:
        """The place of the first stage with the longest period."""
        periods = [clock.period for clock in self.clocks]
        return periods.index(max(periods))

    @property
    def longest(self) -> int:
        """No reaction time is above this."""
        return sum(clock.period + clock.delay for clock in self.clocks)

    def worst(self, offsets: Mapping[str, int]) -> WorstCase:
        """Return the worst case that the analysis finds with these offsets."""
        clocks = [
            replace(clock, offset=offsets[task])
            for clock, task in zip(self.clocks, self.tasks, strict=True)
        ]
        waits = ChainAges(clocks, "any").worst_waits()
        times_in_stages = (clock.delay + wait for clock, wait in zip(clocks, waits, strict=True))
        *lags, reaction_time = accumulate(times_in_stages, initial=0)
        slowest_start = _first_start(clocks, lags) + lags[self.slowest]
        return WorstCase(reaction_time, slowest_start - clocks[self.slowest].offset)


def _first_start(clocks: Sequence[Clock], lags: Sequence[int]) -> int:
    """Return the least time t ≥ 0 such that each stage starts a job at t plus its lag.

    There must be one. This is the Chinese remainder theorem, for moduli that may share factors.

    >>> _first_start([Clock(period=4), Clock(period=6, offset=1)], lags=[0, 5])
    8
    """
    time = 0
    hyperperiod = 1  # of the stages so far: a multiple of it can be added, and they still fit
    for clock, lag in zip(clocks, lags, strict=True):
        shared = gcd(hyperperiod, clock.period)
        missing = clock.offset - lag - time
        inverse = pow(hyperperiod // shared, -1, clock.period // shared)
        time += hyperperiod * (missing // shared * inverse)
        hyperperiod = lcm(hyperperiod, clock.period)
        time %= hyperperiod
    return time


@dataclass(frozen=True)
class Demand:
    """A chain's segments, whose reaction times add up, and the `limit` on that sum."""

    segments: tuple[Segment, ...]
    limit: int
    least: int  # that the sum can be, whatever the offsets

    def slack(self, offsets: Mapping[str, int]) -> int:
        """Return the limit less the chain's maximum reaction time with these offsets."""
        return self.limit - sum(segment.worst(offsets).reaction_time for segment in self.segments)
