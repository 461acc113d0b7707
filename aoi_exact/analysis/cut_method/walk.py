"""Following each job of the slowest stage through one hyperperiod, without loss."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from math import lcm
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.work import Cost, entry, tracked
from aoi_exact.chain import Clock
from aoi_exact.exact.block import dtype_for


def backwards(clocks: Sequence[Clock], time: Any) -> Any:
    """Return when the first stage sampled what the last stage's output holds at `time`."""
    for clock in reversed(clocks):
        time = clock.start(clock.newest(time))
    return time


def forwards(clocks: Sequence[Clock], time: Any) -> Any:
    """Return when the last stage first outputs what reaches the first at `time`, or later data."""
    for clock in clocks:
        time = clock.start(clock.next_job(time)) + clock.delay
    return time


class Walk:
    """The chain's hyperperiod, as `count` jobs of its slowest stage.

    The ages that its methods return are those that the last stage reads, which must have no delay.
    With the periods 4, 6 and 4 these are 0, 4 and 4:

    >>> walk = Walk([Clock(period=4), Clock(period=6), Clock(period=4)])
    >>> walk.least_age(), walk.greatest_age(), walk.age_counts(step=4, limit=100)
    (0, 4, {0: 1, 4: 2})
    """

    def __init__(self, clocks: Sequence[Clock]) -> None:
        periods = [clock.period for clock in clocks]
        self._clocks, self._slowest = clocks, periods.index(max(periods))
        self._last_period = periods[-1]
        self.hyperperiod = lcm(*periods)
        self.count = self.hyperperiod // max(periods)
        margin = 2 * sum(clock.period + abs(clock.offset) + clock.delay for clock in clocks)
        #: No time on the walk is further than this from 0.
        self.bound = self.hyperperiod + margin

    @cached_property
    def cost(self) -> Cost:
        each = 2 * entry(self.bound).nanoseconds
        return Cost((self.count * each + 2000) * (len(self._clocks) + 8))

    def _follow(self, jobs: Any) -> tuple[Any, Any]:
        """Return when the data of these jobs was sampled, and when it or later data is output."""
        slowest = self._clocks[self._slowest]
        before, after = self._clocks[: self._slowest], self._clocks[self._slowest + 1 :]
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
            kept = shown[:-1] < shown[1:]
            if kept.any():
                yield sampled[:-1][kept], shown[:-1][kept], shown[1:][kept]

    @cached_property
    def spans(self) -> Counter[tuple[int, int]]:
        """For each (first, end): how many jobs' data is output from the age `first` until `end`.

        The last stage reads such data at the ages first, first + T, …, end − T.
        """
        if self.count <= tuning().one_by_one:
            return self._spans_one_by_one()
        spans = Counter[tuple[int, int]]()
        base = self.bound - self.hyperperiod  # above every age, so that a pair fits in one key
        for sampled, shown, replaced in self.chunks():
            keys = (shown - sampled).astype(dtype_for(base**2)) * base + (replaced - sampled)
            keys, counts = np.unique(keys, return_counts=True)
            for key, jobs in zip(keys.tolist(), counts.tolist(), strict=True):
                spans[divmod(key, base)] += jobs
        return spans

    def _spans_one_by_one(self) -> Counter[tuple[int, int]]:
        times = [self._follow(job) for job in range(self.count)]
        first_sampled, first_shown = times[0]
        times.append((first_sampled + self.hyperperiod, first_shown + self.hyperperiod))
        return Counter(
            (shown - sampled, replaced - sampled)
            for (sampled, shown), (_, replaced) in pairwise(times)
            if shown < replaced
        )

    def least_age(self) -> int:
        return min(first for first, _ in self.spans)

    def greatest_age(self) -> int:
        return max(end for _, end in self.spans) - self._last_period

    def worst_read(self) -> int:
        """Return the time of a read that has the greatest age."""
        worst = (0, 0)  # the age at which the data is replaced, and the time
        for sampled, _, replaced in self.chunks():
            job = (replaced - sampled).argmax()
            worst = max(worst, (int(replaced[job] - sampled[job]), int(replaced[job])))
        _, time_replaced = worst
        return time_replaced - self._last_period

    def moments(self) -> list[mpq]:
        """Return E[age] and E[age²]."""
        T = self._last_period
        ages = squares = 0
        for (first, end), jobs in self.spans.items():
            n, last = (end - first) // T, end - T
            ages += jobs * (n * (first + last) // 2)
            squares += jobs * (n * first * last + T * T * ((n - 1) * n * (2 * n - 1) // 6))
        reads = self.hyperperiod // T
        return [mpq(ages, reads), mpq(squares, reads)]

    def age_counts(self, step: int, limit: int) -> dict[int, int]:
        """Return how many reads of a hyperperiod have each age up to `limit`.

        `step` must divide the difference of any two ages, and the last period.
        """
        # First how many more reads have each age than have that of a period less.
        counts = Counter[int]()
        for (first, end), jobs in self.spans.items():
            counts[first] += jobs
            counts[end] -= jobs
        any_age = next(iter(counts))
        ages = range(any_age % step, limit + 1, step)
        T = self._last_period
        for age in ages:
            counts[age] += counts[age - T]
        return {age: counts[age] for age in ages if counts[age]}
