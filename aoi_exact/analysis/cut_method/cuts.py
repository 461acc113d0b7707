"""The cut method: one step, which runs over any kind of value.

A value is a vector with one entry for each class of a stage's jobs. The entry says something of the
age that those jobs sample: its extreme, its moments or its masses. Stages have no fixed delays
here, and a random one is a whole number of periods (see relays.py). With s slots, the classes are
the jobs modulo m·s.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import accumulate
from math import gcd, lcm
from typing import Any, NamedTuple, Protocol, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.walk import backwards
from aoi_exact.analysis.cut_method.work import MAX_BYTES, Cost, entry, tracked
from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import Weights
from aoi_exact.exact.block import dtype_for

Array: TypeAlias = NDArray[Any]

_NANOSECONDS_PER_CALL = 4_000  # what one operation on a vector costs however short it is
_LONGEST_JUMP = 64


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
        """Class j as the mixture of class j − l plus the time since, with the weights P(l)."""

    def after_delay(self, law: Weights, period: int) -> Self:
        """Class j as the mixture of class j − l plus l periods, with these weights."""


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


def shifted(value: V, classes: int, time: int | Array) -> V:
    """Class j as class j − `classes`, older by `time`."""
    return value.moved(lambda x: np.roll(x, classes % len(x), axis=0)).plus(time)


def elapsed(clock: Clock, jobs: int, classes: int, dtype: Any) -> int | Array:
    """For each class, the time since the start of the job that is `jobs` before its own."""
    if not clock.is_slotted:
        return jobs * clock.period
    times = [clock.start(j) - clock.start(j - jobs) for j in range(len(clock.slots))]
    return np.tile(np.array(times, dtype), classes // len(times))


def window(value: V, cut: Cut, length: int, slot: int = 0, slots: int = 1) -> V:
    """Place a slot's class j at position jW. Give x the union of (x − c) + uc over c < `length`."""
    u, m, W = cut
    if W == slots == 1:
        return value
    classes = np.arange(m) * pow(W, -1, m) % m * slots + slot
    placed = total = value.moved(lambda x: x[classes])
    done = 1
    for digit in f"{length:b}"[1:]:  # the window doubles, so its length costs only its logarithm
        total, done = total.union(shifted(total, done, u * done)), 2 * done
        if digit == "1":
            total, done = placed.union(shifted(total, 1, u)), done + 1
    return total


def _picked(value: V, classes: Array, times: Array) -> V:
    return value.moved(lambda x: x.take(classes, axis=0, mode="wrap")).plus(times)


def _through_slots(value: V, clock: Clock, cut: Cut, positions: Array, rests: Array) -> Iterator[V]:
    """The parts of what readers see, who come these rests (below u) after these positions.

    A slot's output lasts for the gap to the next. Every reader sees it at gap // u positions, and
    some at one more. Each reader has equally many of those, as it sees W positions in all.
    """
    (u, m, W), s = cut, len(clock.slots)
    wide = dtype_for(2 * clock.period + 2 * m)
    slots, gaps = (np.array(x, wide)[:, None] for x in (clock.slots, clock.gaps))
    since = rests.astype(wide) - slots
    x, r = (positions + since // u) % m, since % u
    for slot, gap in enumerate(clock.gaps):
        if gap >= u:
            whole = window(value, cut, gap // u, slot, s)
            yield _picked(whole, x[slot].astype(np.intp), r[slot].astype(rests.dtype))
    readers, placed = np.arange(len(rests)), np.arange(m) * pow(W, -1, m) % m * s
    more = W - sum(gap // u for gap in clock.gaps)
    for own in np.argsort(r >= gaps % u, axis=0, kind="stable")[:more]:
        back = gaps[own, 0] // u
        classes = placed[((x[own, readers] - back) % m).astype(np.intp)] + own
        yield _picked(value, classes, (r[own, readers] + u * back).astype(rests.dtype))


def _united(values: Iterable[V]) -> V:
    return reduce(lambda x, y: x.union(y), values)


class Jump(NamedTuple):
    """From the cut after `clocks[0]` to the classes of `clocks[-1]`.

    The stages between have no loss, and are walked through. That spares their widths: the walk
    repeats after `pattern` jobs, and the positions that it reaches after `jobs`. If the first has
    several slots, no stage is between.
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
        length = pattern // len(self.clocks[-1].slots) * self.clocks[-1].period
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

    def sampled(self, value: V) -> Iterator[V]:
        """What each of the `jobs` samples, in the batches of `traced`."""
        if (first := self.clocks[0]).is_slotted:
            return (_united(_through_slots(value, first, self.cut, *x)) for x in self.traced())
        windows = window(value, self.cut, self.cut.W)
        return (_picked(windows, *x) for x in self.traced())

    def carry(self, value: V) -> V:
        if self.jobs == self.width:
            return next(self.sampled(value))
        return _united(x.folded(self.width) for x in self.sampled(value))


def _batch(pattern: int, jobs: int, width: int) -> int:
    return min(-(-max(pattern, tuning().batch) // width) * width, jobs)


def after_lateness(value: V, clock: Clock) -> V:
    for spread in clock.spreads:
        assert spread.law
        value = value.after_delay(spread.law, clock.period)
    return value.after_loss(clock) if clock.loss else value


class Plan(NamedTuple):
    cost: Cost
    jumps: tuple[Jump, ...] = ()

    def steps(self, value: V) -> Iterator[V]:
        """Yield the value at each stage where the plan stops, after the first."""
        for jump in tracked("stages", self.jumps):
            yield (value := jump.carry(after_lateness(value, jump.clocks[0])))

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


def plan(clocks: Sequence[Clock], entries: Sequence[Cost], late: Callable[[Clock], int]) -> Plan:
    """Choose the stages to stop at. Offsets must lie within the periods.

    `entries` has the cost of one class at each stage. `late` gives the number of passes over the
    vector that a stage's loss or its random delay takes.
    """
    periods = [x.period for x in clocks]
    all_cuts = cuts(periods)
    slots = [len(x.slots) for x in clocks]
    widths = [cut.m * s for cut, s in zip(all_cuts[:-1], slots, strict=False)] + [1]
    per_step = entry(4 * lcm(*periods)).nanoseconds
    best = {0: _Route()}
    for a, (u, _, W) in enumerate(all_cuts[:-1]):
        passes = 5 * W.bit_length() if W > 1 else 0
        if clocks[a].loss or clocks[a].spreads:
            passes += late(clocks[a])
        span, steps = u, 0
        longest = _LONGEST_JUMP if tuning().short_cuts and slots[a] == 1 else 2
        for b in range(a + 1, min(a + longest, len(clocks))):
            span, steps = lcm(span, periods[b]), steps + slots[b]
            pattern = span // periods[b] * slots[b]
            jobs = lcm(span, u * all_cuts[a].m) // periods[b] * slots[b]
            time = (passes * widths[a] + 3 * (2 * slots[a] - 1) * jobs) * entries[b].nanoseconds
            time += pattern * steps * per_step
            time += ((passes + 6) * slots[a] + steps) * _NANOSECONDS_PER_CALL
            batch = _batch(pattern, jobs, widths[b])
            room = max(max(widths[a], batch) * entries[b].bytes, batch * slots[a] * 8)
            cost = best[a].cost.then(Cost(time, room))
            route = _Route(cost.bytes > MAX_BYTES, cost, a, pattern, jobs)
            if b not in best or route < best[b]:
                best[b] = route
            if clocks[b].loss or clocks[b].spreads:
                break
    jumps: list[Jump] = []
    b = len(clocks) - 1
    while b:
        route, a = best[b], best[b].previous
        jumps.insert(0, Jump(clocks[a : b + 1], all_cuts[a], route.pattern, route.jobs, widths[b]))
        b = a
    return Plan(best[len(clocks) - 1].cost, tuple(jumps))
