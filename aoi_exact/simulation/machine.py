"""Stages that pass data on through buffers. A buffer is a list of what it holds in each slot."""

from collections.abc import Callable, Sequence
from math import lcm
from typing import Any

from aoi_exact.chain import Chain, Clock
from aoi_exact.chain.lateness import Loss
from aoi_exact.errors import InputError
from aoi_exact.system import System


def refuse_free(chain: Chain) -> None:
    if any(stage.free for stage in chain.stages):
        raise InputError("a clock that runs free has no slots to simulate")


def clocks_of(subject: System | Chain) -> Sequence[Clock]:
    if isinstance(subject, Chain):
        refuse_free(subject)
        subject.refuse_features("the machine of plain clocks")
        return subject.clocks
    s = subject
    loss = Loss.of(s.p)
    return (
        Clock(period=s.source, offset=s.source_offset, delay=s.generation_delay),
        Clock(period=s.network, offset=s.network_offset, delay=s.transmission_delay, loss=loss),
        Clock(period=s.receiver),
    )


def hyperperiod(subject: System | Chain) -> int:
    """The number of slots after which the clocks repeat."""
    if isinstance(subject, System):
        return lcm(subject.receiver, subject.source, subject.network)
    return lcm(*(clock.period for clock in subject.clocks))


def reads_per_hyperperiod(subject: System | Chain) -> int:
    return hyperperiod(subject) // clocks_of(subject)[-1].period


def transit(clocks: Sequence[Clock]) -> int:
    """Without loss, no data is older than this in the last of these stages' buffers."""
    return sum(clock.delay + clock.period - 1 for clock in clocks)


def run_stage(
    clock: Clock, upstream: Sequence[Any], start: int, channel: Callable[[Any], Any] = list
) -> list[Any]:
    """The stage's output buffer in the slots start, start + 1, …, given the buffer that it samples.

    It holds None until the first output. `channel` turns the jobs' samples into what the buffer
    holds after each job.
    """
    first_job = (clock.offset - start) % clock.period
    buffer = [None] * (first_job + clock.delay)
    for held in channel(upstream[first_job :: clock.period]):
        buffer += [held] * clock.period
    return buffer[: len(upstream)]


def timestamps(clocks: Sequence[Clock], slots: range) -> Sequence[int]:
    """Without loss, the timestamp that the last of these stages' buffers holds in each slot."""
    warm_up = transit(clocks)
    start = slots.start - warm_up
    buffer: Sequence[int] = range(start, slots.stop)  # the world is always fresh
    for clock in clocks:
        buffer = run_stage(clock, buffer, start)
    return buffer[warm_up:]
