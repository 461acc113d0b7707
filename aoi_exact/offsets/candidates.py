"""The cut method's vectors, carried forward for all the offsets that can still be best.

The stages share one clock, and their offsets and delays are not read.
Each column of a value is one candidate.
"""

import time
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from math import gcd, lcm, prod
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from aoi_exact.analysis.cut_method.cuts import Array, Cut, cuts, window
from aoi_exact.analysis.cut_method.extremes import Extremes
from aoi_exact.analysis.cut_method.sums import Sums
from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.work import Cost, entry
from aoi_exact.chain import Clock
from aoi_exact.exact.block import dtype_for

_MAX_STEP = Cost(10**9, 60 * 10**6)  # of one stage, so that the time is checked often


class OutOfTime(Exception):
    pass


class Budget(NamedTuple):
    """The most classes and the most candidates to carry, and when to stop, by time.monotonic."""

    classes: int
    candidates: int
    until: float

    def check_time(self, *_progress: object) -> None:
        if time.monotonic() >= self.until:
            raise OutOfTime


class Outcome(NamedTuple):
    """`value` is the least age at any instant, if nothing was left out. Otherwise it is None."""

    offsets: list[int]
    value: mpq | None


def _moduli(clocks: Sequence[Clock], classes: int) -> Iterator[int]:
    """G at each cut. Where that is too wide, only what the next few stages can tell."""
    G, bits = 1, 0
    for i, (clock, following) in enumerate(pairwise(clocks)):
        known, g = lcm(G, clock.period), gcd(clock.period, following.period)
        G, bits = g, bits + _bits(clock, known // clock.period)
        for later in accumulate((x.period for x in clocks[i + 1 :]), lcm):
            wider = gcd(known, later)
            each = entry(1 << bits + _bits(following, wider // g))
            if wider // g > min(classes, _MAX_STEP.bytes // each.bytes):
                break
            G = wider
        yield G


def _bits(clock: Clock, classes: int) -> int:
    """What the stage's loss adds to the length of the exact sums, or enough to be too long."""
    return min(classes * clock.loss.bits, 1 << 24)


def search(clocks: Sequence[Clock], mean: bool, budget: Budget) -> Outcome:
    """Try O_i+1 = O_i + c·gcd(T_i, T_i+1) for each c that differs, and keep the undominated."""
    moduli = [*_moduli(clocks, budget.classes), 1]
    complete = moduli == [cut.u * cut.m for cut in cuts([x.period for x in clocks])]
    value = _zero(clocks, moduli, mean)
    history: list[tuple[int, int, Array]] = []  # gcd, the parents, and which (c, parent) are kept
    for i, (clock, following) in enumerate(pairwise(clocks)):
        budget.check_time()
        u, T = gcd(moduli[i], clock.period), following.period
        cut, g = Cut(u, moduli[i] // u, clock.period // u), gcd(clock.period, T)
        value = value.folded(cut.m)
        value = window(value.after_loss(clock) if clock.loss else value, cut, cut.W)
        each = entry(int(_table(value).max()) << _bits(following, moduli[i] // g))
        room = min(_MAX_STEP.bytes // each.bytes, _MAX_STEP.nanoseconds // each.nanoseconds // 20)
        most = max(min(budget.candidates, room // (moduli[i] // g)), 1)
        kept, is_all = _undominated(_table(value), most, budget)
        complete &= is_all
        history.append((g, len(kept), kept))
        value = _sampled(value, kept, cut, g, T)
    value = value.folded(1)
    ages = _table(value)[0]
    best, steps = int(ages.argmin()), []
    age = mpq(int(ages[best]), value.total if isinstance(value, Sums) else 1)
    for g, parents, kept in reversed(history):
        c, parent = divmod(best, parents)
        steps.append(c * g)
        best = int(kept[parent])
    offsets = list(accumulate(reversed(steps), initial=0))
    return Outcome(offsets, age + least_added(clocks[-1], 0, mean) if complete else None)


def least_added(clock: Clock, u: int, mean: bool) -> mpq:
    """What a stage adds for its loss, and for a wait that is uniform on 0, u, …, T − u."""
    if not mean:
        return mpq(clock.period - u)
    return mpq(clock.period - u, 2) + clock.period * clock.loss.mean


def _zero(clocks: Sequence[Clock], moduli: Sequence[int], mean: bool) -> Extremes | Sums:
    reach = 2 * sum(x.period for x in clocks)
    if not mean:
        return Extremes(np.zeros((1, 1), dtype_for(reach)), np.maximum)
    pairs = zip(clocks, [1, *moduli], moduli, strict=False)
    count = prod(lcm(before, clock.period) // after for clock, before, after in pairs)
    # The type need hold only the sums without loss, as `after_loss` returns Python's integers.
    return Sums(1, np.zeros((1, 1), dtype_for(count * reach)), None)


def _table(value: Extremes | Sums) -> Array:
    return value.first if isinstance(value, Sums) else value.ages


def _sampled(value: Extremes | Sums, kept: Array, cut: Cut, g: int, T: int) -> Extremes | Sums:
    """What the next stage's jobs sample, for each c and each kept candidate."""
    G = cut.u * cut.m
    shared = gcd(G, T)
    dtype = dtype_for(G * (G // shared + 1))
    jobs, shifts = np.arange(G // shared).astype(dtype), np.arange(shared // g).astype(dtype)
    starts = np.add.outer(jobs * (T % G), shifts * g)
    positions = (starts // cut.u % cut.m).astype(np.intp)
    waits = np.repeat((starts % cut.u).astype(_table(value).dtype), len(kept), axis=1)
    return value.moved(lambda x: x[:, kept][positions].reshape(len(jobs), -1)).plus(waits)


def _undominated(table: Array, most: int, budget: Budget) -> tuple[Array, bool]:
    """The columns that are not everywhere at or above a rotation of another, the lowest first.

    Also whether those are all, or `most` has cut them short.
    """
    if table.shape[1] == 1:
        return np.zeros(1, np.intp), True
    # A column can be dominated only by one with a smaller sum. Rounding here could only cost time.
    left = np.argsort(table.sum(axis=0, dtype=object if table.dtype == object else float))
    if table.dtype == object:  # only their order matters from here on
        table = np.unique(table, return_inverse=True)[1]
    rows = np.ascontiguousarray(table.T)
    ranked, kept = np.sort(rows), list[int]()
    while len(left) and len(kept) < most:
        budget.check_time()
        best, left = left[0], left[1:]
        kept.append(best)
        (suspects,) = (ranked[left] >= ranked[best]).all(axis=1).nonzero()
        if len(suspects):
            left = np.delete(left, suspects[_above(rows[left[suspects]], rows[best], budget)])
    return np.array(kept), not len(left)


def _above(rows: Array, low: Array, budget: Budget) -> Array:
    """The rows that are at or above some rotation of `low`. Its highest entries rule out most."""
    m, order = len(low), np.argsort(low)[::-1]
    doubled = np.concatenate([rows, rows], axis=1)
    row, turn = (doubled[:, order[0] : order[0] + m] >= low[order[0]]).nonzero()
    starts, done = row * 2 * m + turn, 1
    while done < m and len(starts):
        budget.check_time()
        places = order[done : done + max(min(4 * done, tuning().comparisons // len(starts)), 1)]
        starts = starts[(doubled.take(starts[:, None] + places) >= low[places]).all(axis=1)]
        done += len(places)
    return np.unique(starts // (2 * m))
