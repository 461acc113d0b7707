"""The least or the greatest age of each class, as a value for the cut method."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aoi_exact.analysis.cut_method.cuts import Array, Cut, elapsed, shifted, turns
from aoi_exact.analysis.cut_method.jumps import Plan
from aoi_exact.analysis.cut_method.walk import backwards
from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import Weights
from aoi_exact.exact.block import dtype_for


class Extremes(NamedTuple):
    """One age for each class. `choose` is np.minimum or np.maximum."""

    ages: Array
    choose: np.ufunc

    @classmethod
    def zero(cls, reach: int, greatest: bool) -> "Extremes":
        """Return the first stage's value, in a type that holds ages up to `reach`."""
        return cls(np.zeros(1, dtype_for(reach)), np.maximum if greatest else np.minimum)

    def moved(self, move: Callable[[Array], Array]) -> "Extremes":
        return Extremes(move(self.ages), self.choose)

    def plus(self, time: int | Array) -> "Extremes":
        return Extremes(self.ages + time, self.choose)

    def union(self, other: "Extremes") -> "Extremes":
        return Extremes(self.choose(self.ages, other.ages), self.choose)

    def folded(self, width: int) -> "Extremes":
        return Extremes(self.choose.reduce(turns(self.ages, width)), self.choose)

    def after_loss(self, clock: Clock) -> "Extremes":
        """Return the greatest age, where no loss can follow another."""
        return shifted(self, 1, elapsed(clock, 1, len(self.ages), self.ages.dtype))

    def after_delay(self, law: Weights, period: int) -> "Extremes":
        raise ValueError("extremes are taken with fixed delays")


def waits_at(clocks: Sequence[Clock], read: int) -> list[int]:
    """Return how long the data that the last stage reads at this time waited after each stage."""
    starts = [read]
    for clock in reversed(clocks[:-1]):
        starts.append(backwards([clock], starts[-1]))
    return [later - earlier for earlier, later in pairwise(reversed(starts))]


def worst_waits(plan: Plan, zero: Extremes) -> list[int]:
    """Return the waits that add up to the greatest age without loss.

    The plan is run forwards, and then followed back: the worst class at the end of each jump tells
    the worst class at its start.
    """
    values = [zero, *plan.steps(zero)]
    waits: list[int] = []
    worst_class = 0
    for jump, value in reversed(list(zip(plan.jumps, values, strict=False))):
        first, *later = jump.clocks
        batches = jump.sampled(value)
        ages_in_class = np.concatenate([batch.ages[worst_class :: jump.width] for batch in batches])
        worst_job = worst_class + jump.width * int(ages_in_class.argmax())
        position, time_since = jump.trace(worst_job)
        later_waits = waits_at(later, later[-1].start(worst_job))
        second_stage_reads = position * jump.cut.u + time_since - sum(later_waits)
        _, wait, worst_class = max(_oldest(value, first, jump.cut, second_stage_reads))
        waits = [wait, *later_waits, *waits]
    return waits


def _oldest(value: Extremes, clock: Clock, cut: Cut, time: int) -> Iterator[tuple[int, int, int]]:
    """Yield the greatest age, its wait and its class, for each slot that a reader can see.

    The reader comes `time` after the stage's offset.
    """
    u, m, W = cut
    for slot, gap in enumerate(clock.gaps):
        position, rest = divmod(time - clock.slots[slot], u)
        length = -((rest - gap) // u)  # of the window: the waits rest + u·c that are below the gap
        if length <= 0:
            continue
        # Of the window's positions that hold the same class, the earliest has the greatest age.
        earliest = (position - length + 1) % m
        ahead = np.arange(min(length, m))
        classes = (earliest + ahead) * pow(W, -1, m) % m * len(clock.slots) + slot
        worst = int((value.ages[classes] - ahead.astype(value.ages.dtype) * u).argmax())
        wait = rest + u * (length - 1 - worst)
        yield int(value.ages[classes[worst]]) + wait, wait, int(classes[worst])
