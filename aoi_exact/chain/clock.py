"""A stage's timing, in whole ticks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import gcd
from typing import Any

from aoi_exact.chain.lateness import NO_LOSS, Loss, Spread

ONE_SLOT: tuple[int, ...] = (0,)


@dataclass(frozen=True, slots=True, kw_only=True)
class Clock:
    """When a stage's jobs start and publish. Its methods take whole numbers or arrays of them.

    In each period a job starts at each of the `slots` after the offset; they rise from 0. A job's
    delay is `delay` plus the independent `spreads`, which the methods on jobs leave out.
    To change a field, use `dataclasses.replace`, which keeps the others.

    >>> clock = Clock(period=10, offset=1, delay=4)
    >>> clock.start(2), clock.newest(24), clock.newest(25), clock.next_job(22)
    (21, 1, 2, 3)
    >>> list(map(replace(clock, slots=(0, 3)).start, range(-1, 4)))
    [-6, 1, 4, 11, 14]
    """

    period: int
    offset: int = 0
    delay: int = 0
    loss: Loss = NO_LOSS
    free: bool = False
    slots: tuple[int, ...] = ONE_SLOT
    spreads: tuple[Spread, ...] = ()

    @property
    def is_slotted(self) -> bool:
        return len(self.slots) > 1

    @property
    def gaps(self) -> list[int]:
        """The time from each slot to the next."""
        return [end - slot for slot, end in pairwise((*self.slots, self.period))]

    @property
    def shortest_gap(self) -> int:
        return self.period if self.slots is ONE_SLOT else min(self.gaps)

    @property
    def grain(self) -> int:
        """The longest time that divides the distance of any two starts."""
        return gcd(self.period, *self.slots)

    @property
    def longest_delay(self) -> int:
        if not self.spreads:
            return self.delay
        return self.delay + sum(spread.most for spread in self.spreads)

    def start(self, job: Any) -> Any:
        """Return when this job starts. Job 0 starts at the offset."""
        slot_count = len(self.slots)
        if slot_count == 1:
            return self.offset + job * self.period
        slot = job % slot_count
        time = self.offset + job // slot_count * self.period
        for earlier, gap in enumerate(self.gaps[:-1]):
            # 1 if slot > earlier, or else 0. It is arithmetic so that it works on arrays too.
            passed = (slot + slot_count - 1 - earlier) // slot_count
            time = time + passed * gap
        return time

    def newest(self, time: Any) -> Any:
        """Return the last job that has published by this time."""
        time = time - (self.offset + self.delay)
        if len(self.slots) == 1:
            return time // self.period
        return sum((time - slot) // self.period + 1 for slot in self.slots) - 1

    def next_job(self, time: Any) -> Any:
        """Return the first job that starts at this time or later."""
        return self.newest(time + (self.delay - 1)) + 1

    def most_jobs(self, time: int) -> int:
        """Return a bound on the jobs that start in a span of this length, with both its ends."""
        return (time // self.period + 1) * len(self.slots)

    def after_losses(self, l: int) -> "Clock":
        """Return the stage when its last l outputs are lost, which is as if it were late.

        With several slots, l must be a multiple of their number.
        """
        periods, rest = divmod(l, len(self.slots))
        if rest:
            raise ValueError("such losses are no fixed delay")
        return replace(self, delay=self.delay + periods * self.period, loss=NO_LOSS)


def without_loss(clocks: Sequence[Clock]) -> list[Clock]:
    """Return the chain in which every output gets through."""
    return [clock.after_losses(0) if clock.loss else clock for clock in clocks]


def one_loss_each(clocks: Sequence[Clock]) -> list[Clock]:
    """Return the chain in which each stage that can lose has just lost one output.

    With several slots that is no fixed delay, so such a stage stays as it is.
    """
    return [
        clock.after_losses(1) if clock.loss and not clock.is_slotted else clock for clock in clocks
    ]


def slowest(clocks: Sequence[Clock]) -> list[Clock]:
    """Return the chain in which each random delay is at its longest."""
    return [
        replace(clock, delay=clock.longest_delay, spreads=()) if clock.spreads else clock
        for clock in clocks
    ]


def pieces(clocks: Sequence[Clock]) -> Iterator[range]:
    """Return the stages that share each clock. A free stage starts a new piece."""
    starts = [0, *(i for i in range(1, len(clocks)) if clocks[i].free)]
    return map(range, starts, [*starts[1:], len(clocks)])
