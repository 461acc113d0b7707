"""A stage on a clock with the event stages after it, and every way in which a job can go."""

from collections import Counter
from dataclasses import dataclass
from math import prod

from gmpy2 import mpq

from aoi_exact.chain import Chain, Delay, Stage
from aoi_exact.chain.lateness import Loss, Weights
from aoi_exact.errors import InputError
from aoi_exact.simulation.jobs import starts, weighted_delays
from aoi_exact.simulation.machine import refuse_free


@dataclass(frozen=True)
class Line:
    """Its times are in ticks."""

    head: Stage
    tick: mpq
    #: The probability of each time from a job's start until the last event stage publishes. A
    #: uniform delay lies at half ticks, which a reader on whole ticks cannot tell from the others.
    delays: dict[mpq, mpq]
    loss: Loss

    def starts(self, since: int, until: int) -> list[int]:
        times = starts(self.head, since * self.tick, until * self.tick)
        return [int(time / self.tick) for time in times]

    @property
    def period(self) -> int:
        return int(self.head.period / self.tick)

    @property
    def is_continuous(self) -> bool:
        return bool(min(self.delays) % 1)


def _choices(delay: mpq | Delay, tick: mpq) -> dict[mpq, int]:
    if not isinstance(delay, Delay):
        return {delay / tick: 1}
    if isinstance(delay.law, Weights):
        return {x / tick: weight for x, weight in weighted_delays(delay, delay.law).items()}
    return {x + mpq(1, 2): 1 for x in range(int(delay.least / tick), int(delay.most / tick))}


def _line(stages: list[Stage], tick: mpq) -> Line:
    varying = [x.delay for x in stages if isinstance(x.delay, Delay)]
    if sum(x.law == "uniform" for x in varying) > 1:
        raise InputError("the steady state takes one uniform delay from one clock to the next")
    head, spread = stages[0], sum(x.most - x.least for x in varying)
    if any(starts(head, t, t + spread)[1:] for t in starts(head, mpq(0), head.period)):
        raise InputError("the steady state takes no delays by which outputs can overtake")
    delays = {mpq(0): mpq(1)}
    for stage in stages:  # each runs when the one before delivers
        choices, later = _choices(stage.delay, tick), Counter[mpq]()
        total = sum(choices.values())
        for time, chance in delays.items():
            later.update({time + x: chance * weight / total for x, weight in choices.items()})
        delays = later
    burst = next((x.burst for x in stages if x.p < 1), None)  # a Chain has no other loss beside one
    return Line(head, tick, delays, Loss.of(prod(x.p for x in stages), burst))


def lines_of(chain: Chain) -> list[Line]:
    refuse_free(chain)
    chain.refuse_bounds("the steady state")
    groups: list[list[Stage]] = []
    for stage in chain.stages:
        if not stage.is_event:
            groups.append([])
        groups[-1].append(stage)
    return [_line(stages, chain.tick) for stages in groups]
