"""Following each job of the slowest stage through one hyperperiod, without loss."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from math import lcm
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.work import Cost, entry, tracked
from aoi_exact.chain import Clock
from aoi_exact.exact.block import dtype_for


def backwards(clocks: Sequence[Clock], time: Any) -> Any:
    """When the first stage sampled what the last stage's output holds at `time`."""
    for clock in reversed(clocks):
        time = clock.start(clock.newest(time))
    return time


def forwards(clocks: Sequence[Clock], time: Any) -> Any:
    """When the last stage first publishes what reaches the first stage at `time`, or later data."""
    for clock in clocks:
        time = clock.start(clock.next_job(time)) + clock.delay
    return time


class Walk:
    """The chain's hyperperiod, as `count` jobs of its slowest stage."""

    def __init__(self, clocks: Sequence[Clock]) -> None:
        periods = [x.period for x in clocks]
        self._clocks, self._slowest = clocks, periods.index(max(periods))
        self.hyperperiod = lcm(*periods)
        self.count = self.hyperperiod // max(periods)
        self.bound = self.hyperperiod + 2 * sum(x.period + abs(x.offset) + x.delay for x in clocks)

    @cached_property
    def cost(self) -> Cost:
        each = 2 * entry(self.bound).nanoseconds
        return Cost((self.count * each + 2000) * (len(self._clocks) + 8))

    def _follow(self, jobs: Any) -> tuple[Any, Any]:
        before, (slowest, *after) = self._clocks[: self._slowest], self._clocks[self._slowest :]
        start = slowest.start(jobs)
        return backwards(before, start), forwards(after, start + slowest.delay)

    def chunks(self) -> Iterator[tuple[NDArray[Any], NDArray[Any], NDArray[Any]]]:
        """Yield arrays of when a job's data was sampled, when it is output, and when replaced.

        Jobs whose data is replaced before it is output are left out.
        """
        dtype = dtype_for(self.bound)
        chunk = tuning().chunk
        for first in tracked("hyperperiod", range(0, self.count, chunk)):
            last = min(first + chunk, self.count)
            sampled, shown = self._follow(np.arange(first, last + 1, dtype=dtype))
            if (kept := shown[:-1] < shown[1:]).any():
                yield sampled[:-1][kept], shown[:-1][kept], shown[1:][kept]

    @cached_property
    def spans(self) -> Counter[tuple[int, int]]:
        """For how many jobs the data is in the output from this age until that one."""
        if self.count <= tuning().one_by_one:
            times = [self._follow(job) for job in range(self.count)]
            times.append((0, times[0][1] + self.hyperperiod))
            return Counter((t - s, end - s) for (s, t), (_, end) in pairwise(times) if t < end)
        found, base = Counter[tuple[int, int]](), self.bound - self.hyperperiod
        for sampled, shown, replaced in self.chunks():
            keys = (shown - sampled).astype(dtype_for(base**2)) * base + (replaced - sampled)
            keys, counts = np.unique(keys, return_counts=True)
            for key, jobs in zip(keys.tolist(), counts.tolist(), strict=True):
                found[divmod(key, base)] += jobs
        return found
