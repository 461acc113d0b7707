"""The ages in their order, and what depends on that order, when no output is lost at random."""

from collections.abc import Iterator
from itertools import count, pairwise

from gmpy2 import mpq

from aoi_exact.chain import Chain
from aoi_exact.errors import InputError
from aoi_exact.simulation.machine import clocks_of, hyperperiod, run_stage, timestamps, transit
from aoi_exact.system import System


def hyperperiod_ages(subject: System | Chain, lost: int = 0, cycle: int = 0) -> list[int]:
    """The ages at the reads of one hyperperiod, if each time the last `lost` transmissions failed.

    The transmissions are the outputs of the stage before the last. Cycle 0 starts with read 0.
    """
    *earlier, network, receiver = clocks_of(subject)
    span, warm_up = hyperperiod(subject), transit([network]) + lost * network.period
    first_read = receiver.offset + cycle * span
    slots = range(first_read - warm_up, first_read + span)
    ready = timestamps(earlier, slots)
    buffer = run_stage(network, ready, slots.start, lambda sent: [None] * lost + list(sent))
    reads = slice(warm_up, None, receiver.period)
    return [t - stamp for t, stamp in zip(slots[reads], buffer[reads], strict=True)]


def ages(subject: System | Chain, lost: int = 0) -> Iterator[int]:
    """Yield the age at reads k = 0, 1, …, as in `hyperperiod_ages`.

    >>> from itertools import islice
    >>> list(islice(ages(System(34, 7, 10)), 6))
    [0, 6, 12, 4, 10, 2]
    """
    for cycle in count():
        yield from hyperperiod_ages(subject, lost, cycle)


def _output(subject: System | Chain, slots: range) -> list[int]:
    """The timestamp of the last stage's newest output, in each slot."""
    clocks = clocks_of(subject)
    if any(clock.p < 1 for clock in clocks):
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
    shown: list[int] = []
    for t, stamp in zip(slots, _output(subject, slots), strict=True):
        while len(shown) < jobs and starts[len(shown)] <= stamp:
            shown.append(t)
    return [t - start for start, t in zip(starts, shown, strict=True)]


def window_misses(subject: System | Chain, deadline: int | mpq, window: int) -> int:
    """Of any `window` jobs of the first stage in a row, the most that are late, by `latencies`."""
    jobs = hyperperiod(subject) // clocks_of(subject)[0].period
    late = [latency > deadline for latency in latencies(subject, jobs + window)]
    return max(sum(late[first : first + window]) for first in range(jobs))
