"""The bugs that chain analysers have, each as what an analyser that has it would answer.

A model takes a chain, and the point at which the statistics are asked for.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise
from math import floor
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain, Stage
from aoi_exact.conformance.bugs import MAX_AGES, Answers, Bug, Unknown, exact_value, listed_value
from aoi_exact.simulation import Distribution, hyperperiod

#: The field's own figures, each as a statistic of the age at one point.
FIGURES = {
    "max_reaction_time": ("max", "any"),
    "mean_reaction_time": ("mean", "any"),
    "min_reaction_time": ("min", "any"),
    "max_reduced_data_age": ("max", "write"),
}
RUNS = ("throughput", "longest_exceedance", "window_misses")


def _read_before_write(chain: Chain, at: str = "read") -> Answers:
    """Missing an output at its very instant is the same as getting each output one tick later."""
    stages = [
        stage if reader.free else replace(stage, delay=stage.delay + chain.tick)
        for stage, reader in pairwise(chain.stages)
    ]
    return partial(exact_value, analyze(Chain([*stages, chain.stages[-1]], unit=chain.unit), at))


def _no_last_delay(chain: Chain, at: str = "read") -> Answers:
    *stages, last = chain.stages
    changed = Chain([*stages, replace(last, delay=0)], unit=chain.unit)
    return partial(exact_value, analyze(changed, at))


def _no_last_period(chain: Chain, at: str = "read") -> Answers:
    """The age at a write is taken for the age at any instant."""

    def answers(name: str, deadline: Any) -> Any:
        name, point = FIGURES.get(name, (name, at))
        return exact_value(ages["write" if point == "any" else point], name, deadline)

    ages = {point: analyze(chain, point) for point in ("read", "write")}
    return answers


def _no_offsets(chain: Chain, at: str = "read") -> Answers:
    return partial(exact_value, analyze(chain.with_offsets([0] * len(chain.stages)), at))


def _exactly(stage: Stage, reader: Stage, job: int) -> int:
    """The stage's newest job whose output is there when that job of the reader starts."""
    return int((reader.offset + job * reader.period - stage.offset - stage.delay) // stage.period)


def _double(x: mpq) -> float:
    """The nearest double. In some versions of gmpy2, float(x) is the next one toward 0."""
    return int(x.numerator) / int(x.denominator)


def _in_doubles(stage: Stage, reader: Stage, job: int) -> int:
    start = _double(reader.offset) + job * _double(reader.period)
    return floor((start - _double(stage.offset) - _double(stage.delay)) / _double(stage.period))


def _quotient_in_doubles(stage: Stage, reader: Stage, job: int) -> int:
    start = reader.offset + job * reader.period
    return floor(_double((start - stage.offset - stage.delay) / stage.period))


class Walk:
    """The answers of an analyser that follows each read back to its sample, without loss.

    `span` gives the ticks that it walks, if they are fewer than the hyperperiod.
    """

    def __init__(
        self,
        chain: Chain,
        at: str = "read",
        *,
        newest: Callable[[Stage, Stage, int], int] = _exactly,
        span: Callable[[Chain], int] = hyperperiod,
    ) -> None:
        if any(stage.p < 1 or stage.free for stage in chain.stages):
            raise Unknown
        self._chain, self._at, self._newest = chain, at, newest
        self._reads = -(-min(span(chain), hyperperiod(chain)) // chain.clocks[-1].period)

    def _age(self, read: int) -> int:
        """In ticks."""
        job, (first, *_, last) = read, self._chain.clocks
        for reader, stage in pairwise(reversed(self._chain.stages)):
            try:
                job = self._newest(stage, reader, job)
            except (OverflowError, ZeroDivisionError, ValueError):
                raise Unknown from None  # the times are past the range of doubles
        return last.offset + read * last.period - first.offset - job * first.period

    @cached_property
    def _masses(self) -> dict[int, mpq]:
        if self._reads * (len(self._chain.stages) - 1) > 2 * MAX_AGES:
            raise Unknown
        counts = Counter(map(self._age, range(self._reads)))
        return {age: mpq(count, self._reads) for age, count in counts.items()}

    def __call__(self, name: str, deadline: Any) -> Any:
        chain, (name, at) = self._chain, FIGURES.get(name, (name, self._at))
        if name.startswith("age_"):
            return self._age(int(name.removeprefix("age_"))) * chain.tick
        period = chain.stages[-1].period
        waits = {"min": 0, "mean": period / 2, "max": period, "variance": period**2 / 12}
        if name in RUNS or (at == "any" and name not in waits):
            raise Unknown
        delay = 0 if at == "read" else chain.clocks[-1].delay
        ages = Distribution({age + delay: w for age, w in self._masses.items()})
        return listed_value(ages, chain, name, deadline) + (waits[name] if at == "any" else 0)


def _longest_periods(count: int, chain: Chain) -> int:
    return count * max(clock.period for clock in chain.clocks)


def _reads(count: int, chain: Chain) -> int:
    return count * chain.clocks[-1].period


CHAIN_BUGS = (
    Bug(
        "read-before-write",
        "a read taken before a write at the same instant",
        [_read_before_write],
    ),
    Bug("no-last-delay", "the last stage's delay left out", [_no_last_delay]),
    Bug(
        "no-last-period", "the last stage's period left out of the reaction time", [_no_last_period]
    ),
    Bug(
        "float-division",
        "a job's number taken from a division in doubles",
        [partial(Walk, newest=x) for x in (_in_doubles, _quotient_in_doubles)],
    ),
    Bug(
        "short-walk",
        "a walk that stops short of the hyperperiod",
        [partial(Walk, span=partial(_longest_periods, x)) for x in (2, 1, 10)]
        + [partial(Walk, span=partial(_reads, x)) for x in (100, 1000)],
    ),
    Bug("no-offsets", "offsets ignored", [_no_offsets]),
)
