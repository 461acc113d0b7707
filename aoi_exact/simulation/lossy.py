"""The machine under loss. Nothing is sampled: a buffer holds each timestamp with its probability.

The machine starts empty, so what is missing from a buffer's total is older than the start.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any, Literal, TypeAlias

from gmpy2 import mpq

from aoi_exact.chain import Chain, Clock
from aoi_exact.simulation.distribution import Distribution
from aoi_exact.simulation.machine import clocks_of, hyperperiod, run_stage, timestamps, transit
from aoi_exact.system import System

Point: TypeAlias = Literal["read", "write", "any"]
#: The probability of each timestamp.
Held: TypeAlias = dict[int, mpq]


def _gilbert(clock: Clock, samples: Iterable[Held | None]) -> Iterator[Held]:
    """Yield what the buffer holds after each job, behind a channel that is either up or down.

    The channel is up with probability p at every job, so it fails as often as it recovers. It is
    independent of the stages before it, and so of the sample.
    """
    p, again = clock.loss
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


def _last_buffer(clocks: Sequence[Clock], slots: range) -> Sequence[Any]:
    source, *later = clocks
    buffer = run_stage(source, slots, slots.start, lambda ts: _sent(source, ({t: 1} for t in ts)))
    for clock in later:
        buffer = run_stage(clock, buffer, slots.start, partial(_sent, clock))
    return buffer


def _sent(clock: Clock, samples: Iterable[Held | None]) -> Iterable[Held | None]:
    return _gilbert(clock, samples) if clock.loss else samples


def each_read(subject: System | Chain) -> Iterator[Distribution]:
    """Yield the steady-state distribution of the age at each read of one hyperperiod."""
    run = _Run(subject, "read")
    return (run.distribution([read]) for read in run.seen)


def steady_state(subject: System | Chain, at: Point = "read") -> Distribution:
    """The distribution of the age at a uniformly chosen read, write or instant.

    >>> steady_state(System(3, 3, 2, 0, 0, 1, 1, p="1/2")).mean
    mpq(75,14)
    >>> steady_state(Chain(["2", "3:p=1/2:burst=4"]), at="any").mean
    mpq(8,1)
    """
    run = _Run(subject, at)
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
