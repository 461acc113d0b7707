"""Clocks that are put into a chain, so that the cut method needs nothing new at its ends.

A stage on the same clock can only start at times that lie g = gcd(T_i, T_i+1) apart, so a random
delay before it is as good as one that is rounded up to those times. That is a fixed delay and then
a *relay*: a stage of period g, in phase with the reader, that is late by whole periods.

A stage with several slots gets a source before it and a reader after it, where it has none on
its clock. They add no wait, and so such a stage is never the end of a stretch.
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
    """Yield the clocks of a chain with the same ages, each with the index of the one it is for."""
    for i, clock in enumerate(clocks):
        is_last = i == len(clocks) - 1
        if clock.is_slotted and (clock.free or i == 0):
            yield i, Clock(period=clock.grain, offset=clock.offset, free=clock.free)
            clock = replace(clock, free=False)
        if not is_last and not clocks[i + 1].free:
            for stand_in in _before(clocks[i + 1], clock):
                yield i, stand_in
        elif clock.is_slotted and not (is_last and at == "read"):
            reader = Clock(period=clock.grain, offset=clock.offset + clock.delay)
            if is_last and at == "write":
                reader = replace(reader, period=clock.period, slots=clock.slots)
            yield i, replace(clock, spreads=())
            yield i, replace(reader, spreads=clock.spreads)
        else:
            yield i, clock


def _before(reader: Clock, clock: Clock) -> Iterator[Clock]:
    """Yield the clock with a fixed delay, and the relay that is late in its place, if any."""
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
    """Return the least value of l, and its law from there.

    l is the least whole number with phase + l·g ≥ the spreads' sum.
    """
    (step, law), *others = spreads
    if not law and not others:
        return _uniform_rounded_up(step, g, phase)
    counts = Counter[int]()
    for time, weight in _masses(spreads, gcd(g, phase)):
        counts[-((phase - time) // g)] += weight
    least = min(counts)
    return least, Weights.of({l - least: weight for l, weight in counts.items()})


def _uniform_rounded_up(length: int, g: int, phase: int) -> tuple[int, Weights]:
    """Return the same for one delay that is uniform on [0, length].

    Its range is cut into a first piece, whole steps of g, and a last piece. Each is a run of values
    of l with one weight.
    """
    first_piece = min(phase or g, length)
    whole_steps, last_piece = divmod(length - first_piece, g)
    runs = [(0, 1, first_piece), (1, whole_steps, g), (1 + whole_steps, 1, last_piece)]
    runs = [(first, count, weight) for first, count, weight in runs if count and weight]
    firsts, counts, weights = zip(*runs, strict=True)
    common = gcd(*weights)
    least = 1 if phase == 0 else 0  # the delay is above 0
    return least, Weights(firsts, counts, tuple(weight // common for weight in weights))


def _masses(spreads: Sequence[Spread], grid: int) -> Iterator[tuple[int, int]]:
    """Return the sum's masses. If it is continuous, those of intervals, each at its upper end."""
    (step, law), *others = spreads
    if law and not others:
        return ((steps * step, weight) for steps, _, weight in law.runs())
    parts = Parts(spreads=list(spreads))
    step = gcd(grid, *(spread.step for spread in spreads))
    factor = all_masses(parts, sum(spread.most for spread in spreads), step)
    factor.cost.require(by_span=True)
    end = step if parts.uniform_lengths else 0
    return ((time + end, weight) for time, weight in factor.make().weights.items())
