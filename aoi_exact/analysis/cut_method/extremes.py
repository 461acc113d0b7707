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
    ages: Array
    choose: np.ufunc

    @classmethod
    def zero(cls, reach: int, greatest: bool) -> "Extremes":
        """The first stage's value, in a type that holds ages up to `reach`."""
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
        """The greatest age, where no loss can follow another."""
        return shifted(self, 1, elapsed(clock, 1, len(self.ages), self.ages.dtype))

    def after_delay(self, law: Weights, period: int) -> "Extremes":
        raise ValueError("extremes are taken with fixed delays")


def waits_at(clocks: Sequence[Clock], read: int) -> list[int]:
    """How long the data that the last stage reads at this time has waited after each stage."""
    starts = [read]
    for clock in reversed(clocks[:-1]):
        starts.append(backwards([clock], starts[-1]))
    return [later - earlier for earlier, later in pairwise(reversed(starts))]


def worst_waits(plan: Plan, zero: Extremes) -> list[int]:
    """The waits that add up to the greatest age without loss, traced back through the plan."""
    values, waits, j = [zero, *plan.steps(zero)], list[int](), 0
    for jump, value in reversed(list(zip(plan.jumps, values, strict=False))):
        ages = np.concatenate([x.ages[j :: jump.width] for x in jump.sampled(value)])
        j += jump.width * int(ages.argmax())
        position, total = jump.trace(j)
        later = waits_at(jump.clocks[1:], jump.clocks[-1].start(j))
        time = position * jump.cut.u + total - sum(later)
        _, wait, j = max(_oldest(value, jump.clocks[0], jump.cut, time))
        waits = [wait, *later, *waits]
    return waits


def _oldest(value: Extremes, clock: Clock, cut: Cut, time: int) -> Iterator[tuple[int, int, int]]:
    """For each slot that a reader at this time can see: the greatest age, its wait and class."""
    u, m, W = cut
    for slot, gap in enumerate(clock.gaps):
        position, rest = divmod(time - clock.slots[slot], u)
        if (length := -((rest - gap) // u)) > 0:
            # Of the window's positions that hold the same class, the earliest has the greatest age.
            back = np.arange(min(length, m))
            classes = ((position - length + 1) % m + back) * pow(W, -1, m) % m
            classes = classes * len(clock.slots) + slot
            worst = int((value.ages[classes] - back.astype(value.ages.dtype) * u).argmax())
            wait = rest + u * (length - 1 - worst)
            yield int(value.ages[classes[worst]]) + wait, wait, int(classes[worst])
