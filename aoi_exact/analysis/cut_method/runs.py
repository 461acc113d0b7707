"""What depends on the order of the outputs: throughput, and runs of late data. Without loss."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from aoi_exact.analysis.cut_method.cuts import Array
from aoi_exact.analysis.cut_method.walk import Walk
from aoi_exact.analysis.cut_method.work import Cost, entry
from aoi_exact.chain import Clock
from aoi_exact.exact.block import dtype_for


class Runs:
    """These figures of one chain, in ticks, from the walk through one hyperperiod."""

    def __init__(self, clocks: Sequence[Clock]) -> None:
        self._period, self._walk = clocks[0].period, Walk(clocks)

    @cached_property
    def _samples(self) -> tuple[Array, Array]:
        """Of each sample that reaches the output in a hyperperiod: when it is taken, and shown."""
        walk = self._walk
        walk.cost.then(Cost(0, walk.count * entry(walk.bound).bytes * 4 // 3)).require()
        chunks = ((sampled, output) for sampled, output, _ in walk.chunks())
        taken, shown = map(np.concatenate, zip(*chunks, strict=True))
        is_new = taken > self._earlier(taken)
        return taken[is_new], shown[is_new]

    def _earlier(self, times: Array) -> Array:
        """Return the time before each. The first has the last of the hyperperiod before."""
        return np.concatenate([times[-1:] - self._walk.hyperperiod, times[:-1]])

    def _within_reach(self, deadline: mpq) -> int:
        """Return the deadline as a small whole number that has each age on the same side."""
        return max(min(int(deadline // 1), self._walk.bound - self._walk.hyperperiod), -1)

    @property
    def throughput(self) -> mpq:
        """The different samples that reach the output in a tick."""
        return mpq(len(self._samples[0]), self._walk.hyperperiod)

    def longest_exceedance(self, deadline: mpq) -> mpq | None:
        """Return the longest time for which the age is above the deadline, or None if endless.

        It starts when a sample that came in time grows too old, and ends with the next in time.
        """
        taken, shown = self._samples
        in_time = shown - taken <= self._within_reach(deadline)
        if not in_time.any():
            return None
        longest = (shown[in_time] - self._earlier(taken[in_time])).max()
        return max(int(longest) - deadline, mpq(0))

    def window_misses(self, deadline: mpq, window: int) -> int:
        """Return the most jobs that are shown too late, of `window` of the first stage in a row."""
        taken, shown = self._samples
        T, jobs = self._period, self._walk.hyperperiod // self._period
        # The jobs after one sample, up to the next, are first shown with that. The earliest miss.
        after = self._earlier(taken)
        late = np.clip(
            (shown - after - self._within_reach(deadline) - 1) // T, 0, (taken - after) // T
        )
        missed = late > 0
        if not missed.any():
            return 0
        # Each run of misses: the job that it starts at, its length, and the misses before it.
        starts = ((after[missed] - after[0]) // T).astype(dtype_for(3 * jobs))
        late = late[missed]
        del after, missed
        before = np.cumsum(late, dtype=starts.dtype) - late
        total = int(before[-1] + late[-1])
        rounds, rest = divmod(window, jobs)
        # A worst window starts where a run of misses does.
        ends = (starts - starts[0] + rest) % jobs + starts[0]
        last = np.searchsorted(starts, ends, side="right") - 1
        counts = before[last] + np.minimum(ends - starts[last], late[last]) - before
        counts[ends < starts] += total
        return rounds * total + int(counts.max())
