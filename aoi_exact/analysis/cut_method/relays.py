"""Clocks that are put into a chain, so that the cut method needs nothing new at its ends.

A stage on the same clock can only start at times that lie g = gcd(T_i, T_i+1) apart, so a random
delay before it is as good as one that is rounded up to those times. That is a fixed delay and then
a *relay*: a stage of period g, in phase with the reader, that is late by whole periods.

A stage with several slots gets a source before it and a reader after it, where it has none.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from math import gcd

from aoi_exact.analysis.cut_method.cumulative import all_masses
from aoi_exact.analysis.cut_method.parts import Parts
from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import Spread, Weights


def with_relays(clocks: Sequence[Clock], at: str) -> Iterator[tuple[int, Clock]]:
    """The clocks of a chain with the same ages, each with the index of the one that it is for."""
    for i, clock in enumerate(clocks):
        is_last = i == len(clocks) - 1
        if clock.is_slotted and (clock.free or not i):
            yield i, Clock(period=clock.grain, offset=clock.offset, free=clock.free)
            clock = replace(clock, free=False)
        if not is_last and not clocks[i + 1].free:
            yield from ((i, x) for x in _before(clocks[i + 1], clock))
        elif clock.is_slotted and not (is_last and at == "read"):
            reader = Clock(period=clock.grain, offset=clock.offset + clock.delay)
            if is_last and at == "write":
                reader = replace(reader, period=clock.period, slots=clock.slots)
            yield i, replace(clock, spreads=())
            yield i, replace(reader, spreads=clock.spreads)
        else:
            yield i, clock


def _before(reader: Clock, clock: Clock) -> Iterator[Clock]:
    if not clock.spreads:
        yield clock
        return
    g = gcd(clock.grain, reader.grain)
    phase = (reader.offset - clock.offset - clock.delay) % g
    least, law = _rounded_up(clock.spreads, g, phase)
    yield replace(clock, delay=clock.delay + phase + least * g, spreads=())
    if law.last:
        yield Clock(period=g, offset=reader.offset, spreads=(Spread(g, law),))


@lru_cache(64)
def _rounded_up(spreads: tuple[Spread, ...], g: int, phase: int) -> tuple[int, Weights]:
    """The least l with phase + l·g ≥ the spreads' sum: its least value, and its law from there."""
    (step, law), *others = spreads
    if not law and not others:
        return _uniform_rounded_up(step, g, phase)
    counts = Counter[int]()
    for time, weight in _masses(spreads, gcd(g, phase)):
        counts[-((phase - time) // g)] += weight
    least = min(counts)
    return least, Weights.of({l - least: weight for l, weight in counts.items()})


def _uniform_rounded_up(length: int, g: int, phase: int) -> tuple[int, Weights]:
    """All but the two ends is one run."""
    first = min(phase or g, length)
    whole, last = divmod(length - first, g)
    runs = [(0, 1, first), (1, whole, g), (1 + whole, 1, last)]
    firsts, counts, weights = zip(*(run for run in runs if run[1] and run[2]), strict=True)
    common = gcd(*weights)
    return int(not phase), Weights(firsts, counts, tuple(x // common for x in weights))


def _masses(spreads: Sequence[Spread], grid: int) -> Iterator[tuple[int, int]]:
    """The masses of the sum. If it is continuous, those of intervals, each at its upper end."""
    (step, law), *others = spreads
    if law and not others:
        return ((x * step, weight) for x, _, weight in law.runs())
    parts = Parts(spreads=list(spreads))
    step = gcd(grid, *(x.step for x in spreads))
    factor = all_masses(parts, sum(x.most for x in spreads), step)
    factor.cost.require(by_span=True)
    end = step if parts.uniform_lengths else 0
    return ((time + end, weight) for time, weight in factor.make().weights.items())
