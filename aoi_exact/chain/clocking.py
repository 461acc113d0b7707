"""From checked stages to the clocks that the analysis takes."""

from collections.abc import Sequence
from math import prod
from typing import Any

from gmpy2 import mpq

from aoi_exact.chain.clock import ONE_SLOT, Clock
from aoi_exact.chain.delays import Delay
from aoi_exact.chain.lateness import NO_LOSS, Loss
from aoi_exact.chain.stage import Stage
from aoi_exact.errors import InputError, LimitError
from aoi_exact.system import MAX_DIGITS

_TOO_LONG = 10**MAX_DIGITS


def lengths(stages: Sequence[Stage]) -> list[mpq]:
    """Return the times that a tick must divide."""
    times: list[Any] = []
    for stage in stages:
        times += stage.period, stage.offset, stage.delay, stage.wcrt, stage.jitter
        if isinstance(stage.delay, Delay):
            times += stage.delay.least, stage.delay.step
        if stage.slots:
            times += stage.slots
    return [time for time in times if type(time) is mpq and time]


def fixed_delay(stage: Stage) -> mpq:
    """Return the part of a stage's delay that is not random, in the worst case."""
    delay = stage.wcrt or stage.delay
    if isinstance(delay, Delay):
        delay = delay.most if delay.law == "any" else delay.least
    return delay + stage.jitter if stage.jitter else delay


def longest_delay(stage: Stage) -> mpq:
    """Return the longest time from a job's nominal start until it publishes."""
    delay = stage.wcrt or stage.delay
    return (delay.most if isinstance(delay, Delay) else delay) + (stage.jitter or 0)


def mean_delay(stage: Stage) -> mpq:
    """Return the mean time from a nominal start to the output, with each bound at its worst."""
    if "distribution" not in stage.features():
        return fixed_delay(stage)
    step = stage.delay.step
    mean_steps = stage.delay.spread(tick=step).mean
    return fixed_delay(stage) + mean_steps * step


def clock_of(tick: mpq, stages: Sequence[Stage]) -> Clock:
    """Return one clock for a stage and the event stages after it.

    Their delays add up, and their p multiply. The clock's offset is the start of its first slot.
    """
    head = stages[0]
    offset, slots = head.offset, ONE_SLOT
    if head.slots:
        offset += head.slots[0]
        slots = tuple(int((slot - head.slots[0]) / tick) for slot in head.slots)
    delay, losses, spreads = 0, [], []
    for stage in stages:
        delay += int(fixed_delay(stage) / tick)
        if stage.p != 1:
            losses.append(Loss.of(stage.p, stage.burst))
        if isinstance(stage.delay, Delay) and stage.delay.law != "any":
            spreads.append(stage.delay.spread(tick))
    clock = Clock(
        period=int(head.period / tick),
        offset=int(offset / tick) if offset else 0,
        delay=delay,
        loss=_loss(losses) if losses else NO_LOSS,
        free=head.free,
        slots=slots,
        spreads=tuple(spreads),
    )
    if max(clock.period, abs(clock.offset), clock.longest_delay) >= _TOO_LONG:
        raise LimitError(f"is past the limit of {MAX_DIGITS} digits in ticks; round it")
    return clock


def _loss(losses: list[Loss]) -> Loss:
    """Return the loss of an output that must get through each of these."""
    if len(losses) == 1:
        return losses[0]
    if not all(loss.is_independent for loss in losses):
        raise InputError(
            "burst: with the event stages after it, it has bursts and a second loss, which is not "
            "modelled; give one p and one burst for them all"
        )
    return Loss.of(prod(loss.p for loss in losses))


def spread(stage: Stage) -> mpq:
    """Return by how much the time from a nominal start to the output can vary."""
    width = stage.delay.most - stage.delay.least if isinstance(stage.delay, Delay) else 0
    return width + (stage.wcrt or 0) + (stage.jitter or 0)
