"""What a chain shows at single reads: the ages that can occur, and how often they should.

All times are in ticks. Reads are the last stage's jobs, counted from the one at its offset.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from math import lcm
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from aoi_exact.analysis.age_statistics import Ages
from aoi_exact.analysis.cut_method.ages import ChainAges
from aoi_exact.analysis.cut_method.walk import backwards
from aoi_exact.analysis.three_clocks.closed_form import ClosedForm, as_system
from aoi_exact.chain import Clock
from aoi_exact.conformance.samples.outcomes import earliest

Array: TypeAlias = NDArray[Any]

CHUNK = 1 << 14
#: The most samples of one hyperperiod that are followed to find all the ages that can occur.
MAX_FOLLOWED = 1_000_000


def _holding(magnitude: int) -> Any:
    """A type in which a few such numbers can be added."""
    return np.int64 if magnitude < 1 << 59 else object


def integers(values: Iterable[int]) -> Array:
    listed = list(values)
    return np.array(listed, dtype=_holding(max(map(abs, listed), default=0)))


def finer(clocks: Sequence[Clock], factor: int) -> tuple[Clock, ...]:
    """The same clocks, in a tick that is so many times shorter."""
    return tuple(
        replace(
            x,
            period=x.period * factor,
            offset=x.offset * factor,
            delay=x.delay * factor,
            slots=tuple(slot * factor for slot in x.slots),
            spreads=tuple(y._replace(step=y.step * factor) for y in x.spreads),
        )
        for x in clocks
    )


class Reads:
    """The reads of a chain, or with `at` = "write" its writes."""

    def __init__(self, clocks: Sequence[Clock], at: str) -> None:
        system, last = as_system(clocks, at), clocks[-1]
        self.ages: Ages = ClosedForm(system) if system else ChainAges(clocks, at)
        self.clocks, self.at = clocks, at
        #: The stages that the data passes.
        self.stages = clocks[:-1] if at == "read" else clocks
        self.period = last.period
        self._lag = 0 if at == "read" else last.delay
        self.offset = self.time(0)
        self.hyperperiod = lcm(*(x.period for x in clocks))
        self.per_hyperperiod = self.hyperperiod // self.period * len(last.slots)
        self.is_random = any(x.loss or x.spreads for x in self.stages)
        #: Whether the ages depend on phases that the chain leaves open.
        self.is_unphased = at == "any" or any(x.free for x in clocks)
        #: Writes after a random delay have none, and their ages are held only to range and spacing.
        self.has_fixed_times = at == "read" or not last.spreads
        self._reach = self.hyperperiod
        self._reach += sum(3 * x.period + abs(x.offset) + x.longest_delay for x in clocks)

    def time(self, read: Any) -> Any:
        return self.clocks[-1].start(read) + self._lag

    def _widened(self, values: Array, factor: int = 1, more: int = 0) -> Array:
        """In a type that holds their multiples, and whatever is then worked out from those."""
        largest = int(abs(values).max(initial=1)) * factor + self._reach + more
        return values.astype(_holding(largest))

    def _times(self, reads: Array, more: int = 0) -> Array:
        times: Array = self.time(self._widened(reads, self.period, more))
        return times

    def ages_through(
        self, stages: Sequence[Clock], reads: Array, lost: Sequence[int] = ()
    ) -> Array:
        """The ages at these reads with the stages' least delays, and their last outputs `lost`."""
        late = list(zip(stages, lost or [0] * len(stages), strict=True))
        times = self._times(reads, sum(l * x.period for x, l in late))
        if not self.has_fixed_times:
            times = times + (stages[-1].delay - self._lag)
        sampled = times
        for stage, l in reversed(late):
            job = stage.newest(sampled)
            sampled = stage.start(job - l if l else job)
        ages: Array = times - sampled
        return ages

    def _shown(self, sampled: Array) -> tuple[Array, Array, Array | None]:
        """Whether each sample can reach the output, and the first and last instant that it can be
        there. The last is None if losses can keep it there for any time.
        """
        reaches, first, last = np.full(len(sampled), True), sampled, sampled
        endless = False
        for stage in self.stages:
            first_job, last_job = stage.next_job(first), stage.newest(last + stage.delay)
            if not endless:
                reaches &= first_job <= last_job
            first = stage.start(first_job) + earliest(stage)
            last = stage.start(last_job + (2 if stage.loss else 1)) + stage.longest_delay - 1
            endless = endless or not stage.loss.is_bounded
        return reaches, first, None if endless else last

    def can_occur_at(self, reads: Array, ages: Array) -> Array:
        times = self._times(reads, int(abs(ages).max(initial=0)))
        reaches, first, last = self._shown(times - ages)
        possible: Array = reaches & (first <= times)
        return possible if last is None else possible & (times <= last)

    @cached_property
    def _sieve(self) -> int:
        """The slowest stage up to the first random one. A sample that it misses is never shown."""
        random = (i for i, x in enumerate(self.stages) if x.loss or x.spreads)
        periods = [x.period for x in self.clocks[: next(random, len(self.clocks)) + 1]]
        return periods.index(max(periods))

    def _samples(self, jobs: Array) -> Array:
        """When the data was sampled that these jobs of the sieve take in."""
        sieve = self.clocks[self._sieve]
        starts = sieve.start(self._widened(jobs, sieve.period))
        samples: Array = backwards(self.clocks[: self._sieve], starts)
        return samples

    def ages_at(self, read: int, most: int) -> list[int]:
        """The least ages that can occur at this read."""
        time = self.time(read)
        sieve = self.clocks[self._sieve]
        newest = sieve.newest(backwards(self.stages[self._sieve :], time) + sieve.delay)
        samples = self._samples(integers(range(newest, newest - 100 * most, -1)))
        ages = np.unique(time - samples.astype(object))
        return list(ages[self.can_occur_at(integers([read] * len(ages)), ages)][:most])

    @cached_property
    def _spans(self) -> tuple[Array, Array] | None:
        """Every age that can occur, as runs from a first to a last in steps of the period.

        A run without end is cut at `_reach`. None if they are not followed.
        """
        sieve, slots = self.clocks[self._sieve], self.clocks[-1].slots
        jobs = self.hyperperiod // sieve.period * len(sieve.slots)
        if jobs * len(slots) > MAX_FOLLOWED or self.is_unphased or not self.has_fixed_times:
            return None
        spans: set[tuple[int, int]] = set()
        for start in range(0, jobs, CHUNK):
            sampled = self._samples(np.arange(start, min(start + CHUNK, jobs)))
            reaches, shown, last = self._shown(sampled)
            last = np.full_like(shown, self._reach) if last is None else last - sampled
            for slot in slots:
                first = shown + (self.offset + slot - shown) % self.period - sampled
                kept = reaches & (first <= last)
                spans.update(zip(first[kept].tolist(), last[kept].tolist(), strict=True))
        firsts, lasts = map(integers, zip(*spans, strict=True))
        return self._widened(firsts, more=self._key), self._widened(lasts, more=self._key)

    @property
    def _key(self) -> int:
        return self.period * (self._reach + 1)

    @property
    def knows_every_age(self) -> bool:
        return self._spans is not None

    def between(self, reads: Array | None, low: Array, high: Array) -> tuple[Array, Array]:
        """The first and the last age from `low` to `high` that is in range and on the grid: that
        of these reads, or of all. Where there is none, the first is above the last.
        """
        low, high = np.maximum(self._widened(low), self.ages.least), self._widened(high)
        if self.ages.greatest is not None:
            high = np.minimum(high, self.ages.greatest)
        reads = reads if self.has_fixed_times else None
        base = self.ages.least if reads is None else self._times(reads) - self.clocks[0].start(0)
        step = self.spacing(reads is not None)
        return low + (base - low) % step, high - (high - base) % step

    def spacing(self, at_one_read: bool) -> int:
        """It divides the difference of two ages."""
        return self.clocks[0].grain if at_one_read and self.has_fixed_times else self.step

    def can_occur_between(self, reads: Array | None, low: Array, high: Array) -> Array:
        """Where there are several candidates, they are as a rule not looked into."""
        possible: Array
        reads = reads if self.has_fixed_times else None
        if self.ages.is_continuous:
            low, high, top = self._widened(low), self._widened(high), self.ages.greatest
            possible = (high >= self.ages.least) & (top is None or low <= top)
        elif reads is not None and not self.is_random:
            right = self.ages_through(self.stages, reads)
            possible = (low <= right) & (right <= high)
        else:
            first, last = self.between(reads, low, high)
            alone = self.can_occur(first) if reads is None else self.can_occur_at(reads, first)
            possible = (first < last) | ((first == last) & alone)
        return possible

    def can_occur(self, ages: Array) -> Array:
        """At some read. Unless `knows_every_age`, only the range and the grid of ages count."""
        ages = self._widened(ages, more=self._key)
        first, last = self.between(None, ages, ages)
        possible: Array = first == last
        if self._spans is None:
            return possible
        # Lay the classes of ages modulo the period end to end, so that the runs can be sorted.
        firsts, lasts = self._spans
        bases = firsts % self.period * (self._reach + 1)
        order = np.argsort(bases + firsts)
        starts, ends = (bases + firsts)[order], np.maximum.accumulate((bases + lasts)[order])
        keys = ages % self.period * (self._reach + 1) + np.clip(ages, 0, self._reach)
        run = np.searchsorted(starts, keys, side="right") - 1
        return possible & (run >= 0) & (keys <= ends[run])  # type: ignore[no-any-return]

    @cached_property
    def step(self) -> int:
        """It divides the difference of any two ages."""
        return 1 if self.ages.is_continuous else int(self.ages.step) or 1

    def ages_near(self, age: int, most: int) -> list[int]:
        """The ages nearest to this one that can occur at some read, if `knows_every_age`."""
        assert self._spans
        firsts, lasts = (x.astype(object) for x in self._spans)
        steps = np.maximum((age - firsts) // self.period, 0)
        if self.ages.is_bounded:
            steps = np.minimum(steps, (lasts - firsts) // self.period)
        nearest = np.unique(firsts + steps * self.period)
        around = np.unique([nearest + n * self.period for n in range(-most, most + 1)])
        found = sorted(around[self.can_occur(around)], key=lambda x: abs(x - age))
        return sorted(found[:most])
