"""One run of a chain, in which each job has its own delay and its own loss.

It works from the stages as they were given, and its times are in the chain's unit.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate, count, repeat
from random import Random
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from aoi_exact.chain import Chain, Delay, Stage
from aoi_exact.chain.lateness import Weights
from aoi_exact.simulation.machine import refuse_free

_FINE = 1 << 32  # a uniform delay is drawn from the middles of this many parts
_COARSE = (0, 0, mpq(1, 3), mpq(1, 2), 1, 1)  # within bounds, the ends matter most


class Timing(NamedTuple):
    """How long after its nominal start a job samples, and how long after it the job publishes."""

    samples: mpq
    publishes: mpq


#: Gives the timings of a stage's jobs, in their order.
Pattern: TypeAlias = Callable[[Stage, Random], Iterator[Timing]]


class Seen(NamedTuple):
    """The age is None until data has arrived."""

    time: mpq
    age: mpq | None


class _Job(NamedTuple):
    start: mpq
    runs: bool = True  # an event stage's does not, if the output before it was lost
    stamp: mpq | None = None  # of that output


class _Buffer:
    """Of all that has been published, it keeps the newest timestamp."""

    def __init__(self, published: list[tuple[mpq, mpq]]) -> None:
        published = sorted(published)
        self._times = [time for time, _ in published]
        self._stamps = [None, *accumulate((stamp for _, stamp in published), max)]

    def __call__(self, time: mpq) -> mpq | None:
        return self._stamps[bisect_right(self._times, time)]


@dataclass(frozen=True)
class Run:
    #: At each nominal start of the last stage, and at each of its writes, lost or not.
    reads: list[Seen]
    writes: list[Seen]
    #: The timestamp that the output has at an instant.
    output: Callable[[mpq], mpq | None]

    def at(self, time: mpq) -> Seen:
        return _seen(time, self.output(time))


def _seen(time: mpq, stamp: mpq | None) -> Seen:
    return Seen(time, None if stamp is None else time - stamp)


def starts(stage: Stage, since: mpq, until: mpq) -> list[mpq]:
    """The nominal starts of a stage on a clock, in [since, until)."""
    first = since - (since - stage.offset) % stage.period
    cycles = (first + k * stage.period for k in range((until - first) // stage.period + 1))
    times = (cycle + slot for cycle in cycles for slot in stage.slots or [0])
    return [time for time in times if since <= time < until]


def weighted_delays(delay: Delay, law: Weights) -> dict[mpq, int]:
    step = delay.step
    return {delay.least + x * step: weight for x, weight in law.below(law.last + 1).items()}


def _delays(delay: mpq | Delay, random: Random) -> Iterator[mpq]:
    if not isinstance(delay, Delay):
        return repeat(delay)
    if isinstance(delay.law, Weights):
        weights = weighted_delays(delay, delay.law)
        values, sums = list(weights), list(accumulate(weights.values()))
        return (values[bisect_right(sums, random.randrange(sums[-1]))] for _ in count())
    if delay.law == "uniform":
        shares = (mpq(2 * random.randrange(_FINE) + 1, 2 * _FINE) for _ in count())
    else:
        shares = (random.choice(_COARSE) for _ in count())
    return (delay.least + share * (delay.most - delay.least) for share in shares)


def drawn(stage: Stage, random: Random) -> Iterator[Timing]:
    """Independent draws: by the delay's distribution, or else anywhere within the bounds."""
    for delay in _delays(Delay(0, stage.wcrt) if stage.wcrt else stage.delay, random):
        late = stage.jitter * random.choice(_COARSE) if stage.jitter else 0
        waits = delay * random.choice(_COARSE) if stage.wcrt else 0
        yield Timing(late + waits, late + delay)


def _channel(stage: Stage, random: Random) -> Iterator[bool]:
    """Whether each output gets through. With bursts, the channel fails as often as it recovers."""
    chance = stage.p
    while True:
        is_up = chance == 1 or random.randrange(chance.denominator) < chance.numerator
        yield is_up
        if stage.burst:
            chance = 1 - (1 - stage.p) / (stage.p * stage.burst) if is_up else 1 / stage.burst


def run(chain: Chain, until: mpq | int, seed: int = 0, pattern: Pattern = drawn) -> Run:
    """Start empty at 0, and run the jobs that start before `until`.

    The losses depend on the seed and not on the delays. Outputs can overtake one another; the age
    at a write is then that of the newest data which this job or an earlier one has delivered.

    >>> chain = Chain("4 event:delay=1@1+3@1 6:slots=0+2")
    >>> [str(age) for _, age in run(chain, 18, seed=1).reads]
    ['None', '2', '2', '4', '4', '2']
    """
    refuse_free(chain)
    output: Callable[[mpq], mpq | None] = mpq  # the world is always fresh
    delivered: list[_Job] = []
    for place, stage in enumerate(chain.stages):
        jobs = delivered if stage.is_event else list(map(_Job, starts(stage, mpq(0), until)))
        timings = pattern(stage, Random(f"delays {seed} {place}"))
        channel = _channel(stage, Random(f"losses {seed} {place}"))
        reads = [_seen(job.start, output(job.start)) for job in jobs]
        delivered, writes, published = [], [], []
        newest = None
        for job, timing in zip(jobs, timings, strict=False):
            time, gets_through = job.start + timing.publishes, job.runs and next(channel)
            is_handed = stage.is_event and not timing.samples
            stamp = job.stamp if is_handed else output(job.start + timing.samples)
            if gets_through and stamp is not None:
                published.append((time, stamp))
                newest = stamp if newest is None else max(newest, stamp)
            delivered.append(_Job(time, gets_through, stamp))
            writes.append(_seen(time, newest))
        output = _Buffer(published)
    return Run(reads, writes, output)
