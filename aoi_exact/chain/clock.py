"""A stage's timing, in whole ticks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from aoi_exact.chain.lateness import NO_LOSS, Loss


@dataclass(frozen=True, slots=True, kw_only=True)
class Clock:
    """Its methods take whole numbers or arrays of them.

    To change a field, use `dataclasses.replace`, which keeps the others.

    >>> clock = Clock(period=10, offset=1, delay=4)
    >>> clock.start(2), clock.newest(24), clock.newest(25), clock.next_job(22)
    (21, 1, 2, 3)
    """

    period: int
    offset: int = 0
    delay: int = 0
    loss: Loss = NO_LOSS
    free: bool = False

    def start(self, job: Any) -> Any:
        return self.offset + job * self.period

    def newest(self, time: Any) -> Any:
        """The last job that has published by this time."""
        return (time - (self.offset + self.delay)) // self.period

    def next_job(self, time: Any) -> Any:
        """The first job that starts at this time or later."""
        return (time - (self.offset + 1)) // self.period + 1

    def after_losses(self, l: int) -> "Clock":
        """The stage when its last l outputs are known to be lost, which is as if it were late."""
        return replace(self, delay=self.delay + l * self.period, loss=NO_LOSS)


def without_loss(clocks: Sequence[Clock]) -> list[Clock]:
    return [x.after_losses(0) if x.loss else x for x in clocks]


def one_loss_each(clocks: Sequence[Clock]) -> list[Clock]:
    """The chain in which each stage that can lose has just lost one output."""
    return [x.after_losses(1) if x.loss else x for x in clocks]
