"""Carrying a value from one stop of the cut method to the next, and so through a whole plan."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from aoi_exact.analysis.cut_method.cuts import Array, Cut, V, after_lateness, picked, window
from aoi_exact.analysis.cut_method.slots import seen_through_slots
from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.walk import backwards
from aoi_exact.analysis.cut_method.work import Cost, tracked
from aoi_exact.chain import Clock
from aoi_exact.exact.block import dtype_for


class Jump(NamedTuple):
    """A step from the cut after `clocks[0]` to the classes of `clocks[-1]`.

    The stages between have no loss, and are walked through, which spares their widths. If the first
    has several slots, no stage is between.
    """

    clocks: Sequence[Clock]
    #: The cut after the first stage.
    cut: Cut
    #: The way back through the stages between repeats after this many jobs of the last stage.
    pattern: int
    #: The positions that it reaches repeat after this many. A multiple of `pattern` and of `width`.
    jobs: int
    #: The number of classes of the last stage.
    width: int

    def trace(self, jobs: Any) -> tuple[Any, Any]:
        """Return the position that each given job of the last stage samples, and the time since.

        `jobs` is one job's number or an array of them. The positions are not reduced modulo m.
        """
        first, *between, last = self.clocks
        start = last.start(jobs)
        position = (backwards(between, start) - first.offset) // self.cut.u
        return position, start - first.offset - position * self.cut.u

    def traced(self) -> Iterator[tuple[Array, Array]]:
        """Yield the `trace` of all the `jobs`, in batches. The positions are below 2m.

        Only one pattern is traced. Each later round of it has the same waits, and positions that
        lie further round the circle.
        """
        (u, m, _), pattern, last = self.cut, self.pattern, self.clocks[-1]
        reach = sum(clock.period for clock in self.clocks)
        duration = pattern // len(last.slots) * last.period
        dtype = dtype_for(max(duration + 2 * reach, m))
        positions, waits = self.trace(np.arange(pattern, dtype=dtype))
        positions = (positions % m).astype(np.intp)
        waits = waits.astype(dtype_for(reach))
        advance_per_round = duration // u % m

        size = batch_size(pattern, self.jobs, self.width)
        for start in range(0, self.jobs, size):
            stop = min(start + size, self.jobs)
            first_round, skipped = divmod(start, pattern)
            rounds_begun = -(-stop // pattern)
            advances = np.arange(first_round, rounds_begun) * advance_per_round % m
            wanted = slice(skipped, skipped + stop - start)
            yield (
                np.add.outer(advances, positions).ravel()[wanted],
                np.tile(waits, len(advances))[wanted],
            )

    def sampled(self, value: V) -> Iterator[V]:
        """Return what each of the `jobs` samples, in the batches of `traced`."""
        first = self.clocks[0]
        if first.is_slotted:
            return (
                _united(seen_through_slots(value, first, self.cut, positions, rests))
                for positions, rests in self.traced()
            )
        windows = window(value, self.cut, self.cut.W)
        return (picked(windows, positions, waits) for positions, waits in self.traced())

    def carry(self, value: V) -> V:
        """Return the last stage's value, given the first stage's with its lateness mixed in."""
        if self.jobs == self.width:
            return next(self.sampled(value))
        return _united(batch.folded(self.width) for batch in self.sampled(value))


def batch_size(pattern: int, jobs: int, width: int) -> int:
    """Return how many of a jump's jobs to take at a time: a multiple of `width`, so it folds."""
    wanted = max(pattern, tuning().batch)
    whole_turns = -(-wanted // width)
    return min(whole_turns * width, jobs)


def _united(values: Iterable[V]) -> V:
    return reduce(lambda united, value: united.union(value), values)


class Plan(NamedTuple):
    """The jumps from the first stage of a stretch to its last, and their predicted cost."""

    cost: Cost
    jumps: tuple[Jump, ...] = ()

    @property
    def is_walk(self) -> bool:
        """Whether there are no jumps, and `cost` is that of the walk, which takes their place."""
        return not self.jumps

    def steps(self, value: V) -> Iterator[V]:
        """Yield the value at each stage where the plan stops, after the first."""
        for jump in tracked("stages", self.jumps):
            value = jump.carry(after_lateness(value, jump.clocks[0]))
            yield value

    def run(self, value: V) -> V:
        """Return the value for the age that the last stage samples, given that for an age of 0."""
        for at_stop in self.steps(value):
            value = at_stop
        return value
