"""The machine under loss. Nothing is sampled: a buffer holds each timestamp with its probability.

The machine starts empty, so what is missing from a buffer's total is older than the start.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, Literal, TypeAlias

from gmpy2 import mpq

from aoi_exact.chain import Chain, Clock
from aoi_exact.chain.lateness import Loss
from aoi_exact.errors import InputError
from aoi_exact.simulation.distribution import Distribution
from aoi_exact.simulation.lines import Line, lines_of
from aoi_exact.simulation.machine import clocks_of, hyperperiod, run_stage, timestamps, transit
from aoi_exact.system import System

Point: TypeAlias = Literal["read", "write", "any"]
#: The probability of each timestamp.
Held: TypeAlias = dict[int, mpq]


def _gilbert(loss: Loss, samples: Iterable[Held | None]) -> Iterator[Held]:
    """Yield what the buffer holds after each job, behind a channel that is either up or down.

    The channel is up with probability p at every job, so it fails as often as it recovers. It is
    independent of the stages before it, and so of the sample.
    """
    p, again = loss
    fails = (1 - p) * (1 - again) / p
    held: Held = {}
    up: Held = {}  # times p, the part of `held` in which the channel is up
    for sample in samples:
        # What is held stays if the channel is down: with `again` from down, and `fails` from up.
        held = {stamp: w * again for stamp, w in held.items()}
        if fails != again:
            _add(held, up, p * (fails - again))
        up = sample or {}
        _add(held, up, p)
        yield held


def _add(total: Held, part: Held, weight: mpq) -> None:
    for key, w in part.items():
        total[key] = total[key] + w * weight if key in total else w * weight


class _Run:
    """What is seen at one point during one hyperperiod, with every age up to `horizon` in it.

    Once a channel is down, it stays down for a whole hyperperiod with some probability r, and its
    buffer is then where it was one hyperperiod earlier. So the ages up to one hyperperiod for each
    lossy stage, and those stages' r, give all the rest.
    """

    def __init__(self, subject: System | Chain, at: Point) -> None:
        clocks, self.span = clocks_of(subject), hyperperiod(subject)
        last = clocks[-1]
        passed, first, step = {
            "read": (clocks[:-1], last.offset, last.period),
            "write": (clocks, last.offset + last.delay, last.period),
            "any": (clocks, 0, 1),
        }[at]
        lossy = [clock for clock in passed if clock.loss]
        self.ratios = tuple(x.loss.again ** (self.span // x.period) for x in lossy if x.loss.again)
        self.horizon = transit(passed) + len(lossy) * self.span
        self.spread = at == "any"
        start, stop = first - self.horizon, first + self.span
        buffer = _last_buffer(passed, range(start, stop))
        self.seen = [(t, buffer[t - start]) for t in range(first, stop, step)]

    def distribution(self, seen: Sequence[tuple[int, Held]]) -> Distribution:
        """The distribution of the age at one of these instants, chosen uniformly."""
        span, horizon = self.span, self.horizon
        head: Held = {}
        for t, held in seen:
            for stamp, w in held.items():
                if (age := t - stamp) <= horizon:
                    head[age] = head[age] + w if age in head else w
        for ratio in self.ratios:  # take out what repeats an age of one hyperperiod less
            _add(head, {x + span: w for x, w in head.items() if x + span <= horizon}, -ratio)
        share = mpq(1, len(seen))
        head = {x: w * share for x, w in head.items() if w}
        return Distribution(head, span, self.ratios, self.spread)


class _RunOfLines(_Run):
    """The same with events, slots and random delays, of which each job draws its own."""

    def __init__(self, chain: Chain, at: Point) -> None:
        lines, self.span = lines_of(chain), hyperperiod(chain)
        last, passed = lines[-1], lines[:-1] if at == "read" else lines
        if at == "any" and last.is_continuous:
            raise InputError("the steady state at any instant takes no uniform delay at the end")
        lossy = [x for x in passed if x.loss]
        self.ratios = tuple(
            x.loss.again ** len(x.starts(0, self.span)) for x in lossy if x.loss.again
        )
        longest = sum(int(max(x.delays)) + 1 + x.period for x in passed)
        self.horizon = longest + len(lossy) * self.span
        self.spread = at == "any" or (at == "write" and last.is_continuous)
        buffer: Callable[[int], Held] = _fresh
        for line in passed:
            starts = line.starts(-self.horizon, self.span)
            after = dict(zip(starts, _sent(line.loss, map(buffer, starts)), strict=True))
            buffer = partial(_published, line, starts, after)
        times = range(self.span) if at == "any" else last.starts(0, self.span)
        self.seen = [(t, _aged(after[t], last) if at == "write" else buffer(t)) for t in times]


def _published(line: Line, starts: list[int], after: dict[int, Any], time: int) -> Held:
    """What the last job to have finished has left in the buffer."""
    held: Held = {}
    none_later = mpq(1)
    for job in reversed(range(bisect_right(starts, time))):
        if finished := sum(w for delay, w in line.delays.items() if starts[job] + delay <= time):
            _add(held, after[starts[job]], none_later * finished)
            if not (none_later := none_later * (1 - finished)):
                break
    return held


def _aged(held: Any, line: Line) -> Held:
    """The timestamps, moved back by the whole ticks from a job's start until its write."""
    aged: Held = {}
    for delay, chance in line.delays.items():
        _add(aged, {stamp - int(delay): w for stamp, w in held.items()}, chance)
    return aged


def _run(subject: System | Chain, at: Point) -> _Run:
    if isinstance(subject, Chain) and subject.features:
        return _RunOfLines(subject, at)
    return _Run(subject, at)


def _fresh(time: int) -> Held:
    return {time: 1}


def _last_buffer(clocks: Sequence[Clock], slots: range) -> Sequence[Any]:
    source, *later = clocks
    buffer = run_stage(source, slots, slots.start, lambda ts: _sent(source.loss, map(_fresh, ts)))
    for clock in later:
        buffer = run_stage(clock, buffer, slots.start, partial(_sent, clock.loss))
    return buffer


def _sent(loss: Loss, samples: Iterable[Held | None]) -> Iterable[Held | None]:
    return _gilbert(loss, samples) if loss else samples


def each_read(subject: System | Chain) -> Iterator[Distribution]:
    """Yield the steady-state distribution of the age at each read of one hyperperiod."""
    run = _run(subject, "read")
    return (run.distribution([read]) for read in run.seen)


def steady_state(subject: System | Chain, at: Point = "read") -> Distribution:
    """The distribution of the age at a uniformly chosen read, write or instant.

    >>> steady_state(System(3, 3, 2, 0, 0, 1, 1, p="1/2")).mean
    mpq(75,14)
    >>> steady_state(Chain(["2", "3:p=1/2:burst=4"]), at="any").mean
    mpq(8,1)
    """
    run = _run(subject, at)
    return run.distribution(run.seen)


def all_within(system: System, bound: int, reads: int) -> mpq:
    """The probability that the age is at most `bound` at each of the first `reads` reads."""
    source, network, receiver = clocks_of(system)
    slots = range(-bound, reads * receiver.period)
    p, q = system.p, 1 - system.p
    buffer: list[tuple[int, mpq]] = []  # (timestamp, probability that it is held and all was well)
    alive = mpq(1)  # what the buffer does not hold of this is too old for the bound
    for t, sent in enumerate(timestamps([source, network], slots), slots.start):
        if (t - network.offset - network.delay) % network.period == 0:
            buffer = [(sent, alive * p), *((stamp, w * q) for stamp, w in buffer)]
        if t >= 0 and t % receiver.period == 0:
            buffer = [(stamp, w) for stamp, w in buffer if t - stamp <= bound]
            alive = sum(w for _, w in buffer)
    return alive
