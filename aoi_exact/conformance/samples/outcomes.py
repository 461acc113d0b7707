"""The likeliest ways in which a chain's losses and random delays turn out for one read."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise, product
from math import isqrt, prod
from typing import NamedTuple

from gmpy2 import iroot, mpq

from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import Spread

#: A probability of 1, in whole numbers.
ONE = 1 << 32


class Scenario(NamedTuple):
    """One way in which the losses and the random delays can turn out for a read."""

    weight: int  # its probability in ONE, rounded down
    stages: Sequence[Clock]  # with fixed delays
    lost: Sequence[int]  # how many of each stage's last outputs


class _Bin(NamedTuple):
    chance: mpq
    least: int
    most: int


def earliest(stage: Clock) -> int:
    """The least delay, rounded up to ticks. A uniform one is above its lower end."""
    return stage.delay + any(x.law is None for x in stage.spreads)


@lru_cache(64)
def _bins(spread: Spread, count: int) -> list[_Bin]:
    """Up to `count` ranges of its values, about equally likely."""
    step, law = spread
    if law is None:
        ends = sorted({step * n // count for n in range(count + 1)})
        return [_Bin(mpq(most - least, step), least, most) for least, most in pairwise(ends)]
    found: dict[int, _Bin] = {}
    below = 0
    for first, size, each in law.runs():
        weight = size * each
        n = first if law.size <= count else (2 * below + weight) * count // (2 * law.total)
        chance, least, _ = found.get(n, (0, first * step, 0))
        found[n] = _Bin(chance + mpq(weight, law.total), least, (first + size - 1) * step)
        below += weight
    return list(found.values())


def _delays(stage: Clock, bins: int, upward: bool) -> Iterator[tuple[mpq, Clock]]:
    for drawn in product(*(_bins(x, bins) for x in stage.spreads)):
        least = earliest(stage) + sum(x.least for x in drawn)
        most = stage.delay + sum(x.most for x in drawn)
        fixed = replace(stage, delay=most if upward else least, spreads=())
        yield prod((x.chance for x in drawn), start=mpq(1)), fixed


def _losses(stages: Sequence[Clock]) -> Iterator[tuple[mpq, tuple[int, ...]]]:
    """Each way to have lost the stages' last outputs, about the likeliest first."""
    lossy = [i for i, x in enumerate(stages) if x.loss]

    def chance(runs: tuple[int, ...]) -> mpq:
        return prod((stages[i].loss.chance(runs[i]) for i in lossy), start=mpq(1))

    none = (0,) * len(stages)
    waiting = [(-chance(none), none, 0)]
    while waiting and waiting[0][0]:
        weight, runs, newest = heapq.heappop(waiting)
        yield -weight, runs
        for n, i in enumerate(lossy[newest:], newest):  # so that each is reached in one way
            longer = (*runs[:i], runs[i] + 1, *runs[i + 1 :])
            heapq.heappush(waiting, (-chance(longer), longer, n))


def likely_outcomes(
    stages: Sequence[Clock], most: int, enough: int, upward: bool
) -> list[Scenario]:
    """Up to `most`. Losses are followed until their weights add up to `enough`.

    Each random delay is put into bins, and taken at their upper or their lower ends. The age rises
    with each delay, so the two enclose it.
    """
    spreads = sum(len(x.spreads) for x in stages)
    losses: list[tuple[mpq, tuple[int, ...]]] = []
    for chance, lost in _losses(stages):
        if len(losses) >= (isqrt(most) if spreads else most) or enough <= 0:
            break
        losses.append((chance, lost))
        enough -= int(chance * ONE // 1)
    if not losses:
        return []
    bins, found = int(iroot(most // len(losses), spreads or 1)[0]), []
    for drawn in product(*(_delays(x, bins, upward) for x in stages)):
        chances, fixed = zip(*drawn, strict=True)
        weight = ONE * prod(chances)
        found += [Scenario(int(chance * weight // 1), fixed, lost) for chance, lost in losses]
    return found
