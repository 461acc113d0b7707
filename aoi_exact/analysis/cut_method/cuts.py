"""The cut method: one step, which runs over any kind of value.

A value is a vector with one entry for each class of a stage's jobs. The entry says something of the
age that those jobs sample: its extreme, its moments or its masses. Stages have no delays here.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import accumulate, starmap
from math import gcd, lcm
from typing import Any, NamedTuple, Protocol, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from aoi_exact.analysis.cut_method.walk import backwards
from aoi_exact.analysis.cut_method.work import MAX_BYTES, Cost, entry, short_cuts, tracked
from aoi_exact.chain import Clock
from aoi_exact.exact.block import dtype_for

Array: TypeAlias = NDArray[Any]

_NANOSECONDS_PER_CALL = 4_000  # what one operation on a vector costs however short it is
_LONGEST_JUMP = 64
_BATCH = 1 << 17  # jobs; fresh memory is slow, so long vectors are folded piece by piece


class Value(Protocol):
    def moved(self, move: Callable[[Array], Array]) -> Self:
        """With its classes picked or reordered by `move`."""

    def plus(self, time: int | Array) -> Self:
        """With a time added to every age: one for all classes, or one for each."""

    def union(self, other: Self) -> Self:
        """Class by class, the ages of both."""

    def folded(self, width: int) -> Self:
        """With the classes that agree modulo `width` united."""

    def after_loss(self, clock: Clock) -> Self:
        """Class j as the mixture of class j − l plus l·T, with the weights P(l)."""


V = TypeVar("V", bound=Value)


class Cut(NamedTuple):
    """What the stages after a stage can tell of its jobs: their number modulo the width m.

    Its publications lie on a circle of m positions, u apart, and each lasts for W = T/u of them.
    """

    u: int
    m: int
    W: int


def cuts(periods: Sequence[int]) -> list[Cut]:
    """The cut after each stage, where G = gcd(lcm(T_1…T_i), lcm(T_i+1…T_k)) and u = gcd(G, T_i).

    >>> [cut.m for cut in cuts([6, 10, 15, 4, 9])]
    [1, 3, 2, 3, 1]
    """
    later = list(accumulate(reversed(periods), lcm, initial=1))[-2::-1]
    found = []
    for T, before, after in zip(periods, accumulate(periods, lcm), later, strict=True):
        u = gcd(G := gcd(before, after), T)
        found.append(Cut(u, G // u, T // u))
    return found


def turns(vector: Array, width: int) -> Array:
    """The classes in rows of `width`."""
    return vector.reshape(len(vector) // width, width, *vector.shape[1:])


def shifted(value: V, classes: int, time: int) -> V:
    """Class j as class j − `classes`, older by `time`."""
    return value.moved(lambda x: np.roll(x, classes % len(x), axis=0)).plus(time)


def window(value: V, cut: Cut) -> V:
    """Place class j at position jW, and give position x the union of (x − c) + uc over c < W."""
    u, m, W = cut
    if W == 1:
        return value
    classes = np.arange(m) * pow(W, -1, m) % m
    placed = total = value.moved(lambda x: x[classes])
    length = 1
    for digit in f"{W:b}"[1:]:  # the window doubles, so its length costs only its logarithm
        total, length = total.union(shifted(total, length, u * length)), 2 * length
        if digit == "1":
            total, length = placed.union(shifted(total, 1, u)), length + 1
    return total


class Jump(NamedTuple):
    """From the cut after `clocks[0]` to the classes of `clocks[-1]`.

    The stages between have no loss, and are walked through. That spares their widths: the walk
    repeats after `pattern` jobs, and the positions that it reaches after `jobs`.
    """

    clocks: Sequence[Clock]
    cut: Cut
    pattern: int
    jobs: int
    width: int

    def trace(self, jobs: Any) -> tuple[Any, Any]:
        """For jobs of the last stage: the position that each samples, and the time since then."""
        first, *between, last = self.clocks
        start = last.start(jobs)
        position = (backwards(between, start) - first.offset) // self.cut.u
        return position, start - first.offset - position * self.cut.u

    def traced(self) -> Iterator[tuple[Array, Array]]:
        """`trace` for all the jobs, some whole turns of the width at a time. Positions are < 2m."""
        reach, m, pattern = sum(x.period for x in self.clocks), self.cut.m, self.pattern
        length = pattern * self.clocks[-1].period
        dtype = dtype_for(max(length + 2 * reach, m))
        positions, waits = self.trace(np.arange(pattern, dtype=dtype))
        positions, waits = (positions % m).astype(np.intp), waits.astype(dtype_for(reach))
        for start in range(0, self.jobs, size := _batch(pattern, self.jobs, self.width)):
            (first, skip), stop = divmod(start, pattern), min(start + size, self.jobs)
            rounds = np.arange(first, -(-stop // pattern)) * (length // self.cut.u % m) % m
            wanted = slice(skip, skip + stop - start)
            yield (
                np.add.outer(rounds, positions).ravel()[wanted],
                np.tile(waits, len(rounds))[wanted],
            )

    def carry(self, value: V) -> V:
        def sampled(positions: Array, waits: Array) -> V:
            found = value.moved(lambda x: x.take(positions, axis=0, mode="wrap")).plus(waits)
            return found if len(waits) == self.width else found.folded(self.width)

        return reduce(lambda x, y: x.union(y), starmap(sampled, self.traced()))


def _batch(pattern: int, jobs: int, width: int) -> int:
    return min(-(-max(pattern, _BATCH) // width) * width, jobs)


class Plan(NamedTuple):
    cost: Cost
    jumps: tuple[Jump, ...] = ()

    def steps(self, value: V) -> Iterator[V]:
        """Yield the value at each stage where the plan stops, after the first."""
        for jump in tracked("stages", self.jumps):
            if jump.clocks[0].loss:
                value = value.after_loss(jump.clocks[0])
            yield (value := jump.carry(window(value, jump.cut)))

    def run(self, value: V) -> V:
        """From the value for an age of 0 to that for the age that the last stage samples."""
        for value in self.steps(value):  # noqa: B007, B020
            pass
        return value


class _Route(NamedTuple):
    """A way to reach a stage: its cost, the stop before, and the jump's `pattern` and `jobs`.

    Routes are ordered by preference.
    """

    is_too_large: bool = False
    cost: Cost = Cost()
    previous: int = 0
    pattern: int = 1
    jobs: int = 1


def plan(
    clocks: Sequence[Clock], entries: Sequence[Cost], loss: Callable[[Clock], int] | None = None
) -> Plan:
    """Choose the stages to stop at. Offsets must lie within the periods.

    `entries` has the cost of one class at each stage. A chain with loss needs `loss`, the number of
    passes over the vector that a stage's loss takes.
    """
    periods = [x.period for x in clocks]
    all_cuts = cuts(periods)
    per_step = entry(4 * lcm(*periods)).nanoseconds
    best = {0: _Route()}
    for a, (u, m, W) in enumerate(all_cuts[:-1]):
        passes = 5 * W.bit_length() if W > 1 else 0
        if loss and clocks[a].loss:
            passes += loss(clocks[a])
        span = u
        for b in range(a + 1, min(a + (_LONGEST_JUMP if short_cuts() else 2), len(clocks))):
            span = lcm(span, periods[b])
            pattern = span // periods[b]
            jobs = lcm(span, u * m) // periods[b]
            time = (passes * m + 3 * jobs) * entries[b].nanoseconds + pattern * (b - a) * per_step
            time += (passes + 6 + b - a) * _NANOSECONDS_PER_CALL
            room = max(m, _batch(pattern, jobs, all_cuts[b].m)) * entries[b].bytes
            cost = best[a].cost.then(Cost(time, room))
            route = _Route(cost.bytes > MAX_BYTES, cost, a, pattern, jobs)
            if b not in best or route < best[b]:
                best[b] = route
            if loss and clocks[b].loss:
                break
    jumps: list[Jump] = []
    b = len(clocks) - 1
    while b:
        route, a = best[b], best[b].previous
        jump = Jump(clocks[a : b + 1], all_cuts[a], route.pattern, route.jobs, all_cuts[b].m)
        jumps.insert(0, jump)
        b = a
    return Plan(best[len(clocks) - 1].cost, tuple(jumps))
