"""The least or the greatest age of each class, as a value for the cut method."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aoi_exact.analysis.cut_method.cuts import Array, Plan, turns, window
from aoi_exact.analysis.cut_method.walk import backwards
from aoi_exact.chain import Clock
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
        raise ValueError("extremes are taken without loss")


def waits_at(clocks: Sequence[Clock], read: int) -> list[int]:
    """How long the data that the last stage reads at this time has waited after each stage."""
    starts = [read]
    for clock in reversed(clocks[:-1]):
        starts.append(backwards([clock], starts[-1]))
    return [later - earlier for earlier, later in pairwise(reversed(starts))]


def worst_waits(plan: Plan, zero: Extremes) -> list[int]:
    """The waits that add up to the greatest age, traced back through the plan's steps."""
    values, waits, j = [zero, *plan.steps(zero)], list[int](), 0
    for jump, value in reversed(list(zip(plan.jumps, values, strict=False))):
        (u, m, W), last = jump.cut, jump.clocks[-1]
        windows, row = window(value, jump.cut).ages, slice(j, None, jump.width)
        ages = np.concatenate([windows[x[row] % m] + since[row] for x, since in jump.traced()])
        j += jump.width * int(ages.argmax())
        x, total = jump.trace(j)
        # Of the window's positions that hold the same class, the earliest has the greatest age.
        back = np.arange(min(W, m))
        classes = ((x - W + 1) % m + back) * pow(W, -1, m) % m
        worst = int((value.ages[classes] - back.astype(value.ages.dtype) * u).argmax())
        later = waits_at(jump.clocks[1:], last.start(j))
        waits = [total - sum(later) + u * (W - 1 - worst), *later, *waits]
        j = int(classes[worst])
    return waits
