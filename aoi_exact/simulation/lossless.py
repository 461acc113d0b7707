"""The ages in their order, and what depends on that order, when no output is lost at random."""

from collections.abc import Iterator
from itertools import accumulate, cycle, pairwise

from gmpy2 import mpq

from aoi_exact.chain import Chain
from aoi_exact.errors import InputError
from aoi_exact.simulation.machine import clocks_of, hyperperiod, run_stage, timestamps, transit
from aoi_exact.system import System


def hyperperiod_ages(subject: System | Chain, lost: int = 0) -> list[int]:
    """The ages at reads 0, 1, … of one hyperperiod, if each time the last `lost` transmissions
    failed. The transmissions are the outputs of the stage before the last."""
    *earlier, network, receiver = clocks_of(subject)
    reads = range(receiver.offset, receiver.offset + hyperperiod(subject), receiver.period)
    start = reads.start - transit([network]) - lost * network.period
    ready = timestamps(earlier, range(start, reads.stop))
    buffer = run_stage(network, ready, start, lambda sent: [None] * lost + list(sent))
    return [t - buffer[t - start] for t in reads]


def ages(subject: System | Chain, lost: int = 0) -> Iterator[int]:
    """The same ages, for ever.

    >>> from itertools import islice
    >>> list(islice(ages(System(34, 7, 10)), 6))
    [0, 6, 12, 4, 10, 2]
    """
    return cycle(hyperperiod_ages(subject, lost))


def _output(subject: System | Chain, slots: range) -> list[int]:
    """The timestamp of the last stage's newest output, in each slot."""
    clocks = clocks_of(subject)
    if any(clock.loss for clock in clocks):
        raise InputError("runs are defined only without loss")
    return list(timestamps(clocks, slots))


def throughput(subject: System | Chain) -> mpq:
    """The distinct samples that reach the output, per slot."""
    span = hyperperiod(subject)
    return mpq(sum(old != new for old, new in pairwise(_output(subject, range(span + 1)))), span)


def longest_exceedance(subject: System | Chain, deadline: int | mpq) -> mpq | None:
    """The longest stretch of time in which the age is above the deadline, or None if endless."""
    span = hyperperiod(subject)
    longest = stretch = mpq(0)
    for t, stamp in enumerate(_output(subject, range(2 * span))):
        age = t - stamp  # at the slot's start, from where it grows by 1
        stretch = stretch + 1 if age > deadline else max(mpq(age + 1 - deadline), mpq(0))
        longest = max(longest, stretch)
    return None if longest > span else longest


def latencies(subject: System | Chain, jobs: int) -> list[int]:
    """From the start of each of the first stage's jobs 0, 1, …, the time until the first output
    that is based on it or on a later one."""
    clocks = clocks_of(subject)
    starts = range(clocks[0].offset, clocks[0].offset + jobs * clocks[0].period, clocks[0].period)
    slots = range(starts.start, starts.stop + transit(clocks))
    found: list[int] = []
    for t, stamp in enumerate(_output(subject, slots), slots.start):
        while len(found) < jobs and (start := starts[len(found)]) <= stamp:
            found.append(t - start)
    return found


def window_misses(subject: System | Chain, deadline: int | mpq, window: int) -> int:
    """Of any `window` jobs of the first stage in a row, the most that are late, by `latencies`."""
    jobs = hyperperiod(subject) // clocks_of(subject)[0].period
    late = [latency > deadline for latency in latencies(subject, jobs + window)]
    before = [0, *accumulate(late)]
    return max(before[first + window] - before[first] for first in range(jobs))
