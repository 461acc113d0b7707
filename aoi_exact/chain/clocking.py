"""From checked stages to the clocks that the analysis takes."""

from collections.abc import Iterator, Sequence
from math import prod

from gmpy2 import mpq

from aoi_exact.chain.clock import ONE_SLOT, Clock
from aoi_exact.chain.delays import Delay
from aoi_exact.chain.lateness import NO_LOSS, Loss
from aoi_exact.chain.stage import Stage
from aoi_exact.errors import InputError, LimitError
from aoi_exact.system import MAX_DIGITS

_TOO_LONG = 10**MAX_DIGITS


def lengths(stage: Stage) -> Iterator[mpq]:
    """The times that a tick must divide."""
    if not stage.is_event:
        yield from (stage.period, stage.offset, *(stage.slots or ()))
    if isinstance(stage.delay, Delay):
        yield from (stage.delay.least, stage.delay.step)
    yield from (x for x in (stage.delay, stage.wcrt, stage.jitter) if isinstance(x, mpq))


def fixed_delay(stage: Stage) -> mpq:
    """The part of a stage's delay that is not random, in the worst case."""
    delay = stage.wcrt or stage.delay
    if isinstance(delay, Delay):
        delay = delay.most if delay.law == "any" else delay.least
    return delay + stage.jitter if stage.jitter else delay


def longest_delay(stage: Stage) -> mpq:
    """From a job's nominal start until it publishes, at most."""
    delay = stage.wcrt or stage.delay
    return (delay.most if isinstance(delay, Delay) else delay) + (stage.jitter or 0)


def mean_delay(stage: Stage) -> mpq:
    """In the worst case."""
    if "distribution" not in stage.features():
        return fixed_delay(stage)
    return fixed_delay(stage) + stage.delay.spread(stage.delay.step).mean * stage.delay.step


def clock_of(tick: mpq, stages: Sequence[Stage]) -> Clock:
    """A stage and the event stages after it, whose delays add up and whose p multiply."""
    head, delays = stages[0], [x.delay for x in stages if isinstance(x.delay, Delay)]
    first, *others = [int(slot / tick) for slot in head.slots] if head.slots else ONE_SLOT
    clock = Clock(
        period=int(head.period / tick),
        offset=int(head.offset / tick) + first,
        delay=int(sum(map(fixed_delay, stages)) / tick),
        loss=_loss([Loss.of(x.p, x.burst) for x in stages if x.p != 1]),
        free=head.free,
        slots=(0, *(slot - first for slot in others)),
        spreads=tuple(x.spread(tick) for x in delays if x.law != "any"),
    )
    if max(clock.period, abs(clock.offset), clock.longest_delay) >= _TOO_LONG:
        raise LimitError(f"is past the limit of {MAX_DIGITS} digits in ticks; round it")
    return clock


def _loss(losses: list[Loss]) -> Loss:
    if len(losses) < 2:
        return losses[0] if losses else NO_LOSS
    if not all(x.is_independent for x in losses):
        raise InputError(
            "burst: with the event stages after it, it has bursts and a second loss, which is not "
            "modelled; give one p and one burst for them all"
        )
    return Loss.of(prod(x.p for x in losses))
