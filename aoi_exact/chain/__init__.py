"""A chain of any number of stages, each on its own period."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

from gmpy2 import mpq

from aoi_exact.errors import InputError, LimitError, blame, quoted, suggestion
from aoi_exact.exact.parsing import NumberLike, delivered, plain, rational
from aoi_exact.exact.printing import short
from aoi_exact.exact.times import Time, common_tick
from aoi_exact.system import MAX_DIGITS, MIN_P_EXPONENT, System, common_unit, success

T = TypeVar("T")

MAX_STAGES = 1000
_TIMES = ("period", "offset", "delay")
_SETTINGS = ("offset", "delay", "p", "loss", "burst", "name", "free")
_TOO_LONG = 10**MAX_DIGITS
_MAX_BURST = 10**MIN_P_EXPONENT


@dataclass(frozen=True)
class Stage:
    """One stage, as written. Its times may have units; `Chain` reads and checks them.

    Job j starts at offset + j·period, samples the newest output of the stage before, and publishes
    `delay` later with probability p. Losses are independent, unless `burst` gives the mean length
    of a run of them. With `free`, the stage starts a clock that is unrelated to those before it.
    """

    period: Any
    offset: Any = 0
    delay: Any = None
    p: Any = 1
    burst: Any = None
    name: str | None = None
    free: bool = False

    @classmethod
    def parse(cls, text: str) -> Stage:
        """Read a period with any of :offset= :delay= :p= :loss= :burst= :name= :free.

        >>> print(Stage.parse("10ms:loss=5%:burst=3"))
        10ms:p=0.95:burst=3
        """
        period, *settings = text.split(":")
        given: dict[str, Any] = {}
        for setting in settings:
            key, equals, value = (x.strip() for x in setting.partition("="))
            if (key := key.lower()) not in _SETTINGS:
                hint = suggestion(key, _SETTINGS) if key.isalpha() else " Write PERIOD:delay=TIME."
                raise InputError(f"unknown setting {quoted(key)}.{hint}")
            if key in given:
                raise InputError(f"{key}: is given twice")
            if key == "free" and equals:
                raise InputError("free: takes no value; write :free, or leave it out")
            if key != "free" and not value:
                raise InputError(f"{key}: has no value; write :{key}=VALUE")
            given[key] = value or True
        if "loss" in given:
            with blame("loss"):
                if "p" in given:
                    raise InputError("is 1 − p; give one of the two")
                given["p"] = delivered(given.pop("loss"))
        return cls(period.strip(), **given)

    def __str__(self) -> str:
        return _written(self, "")


def _written(stage: Stage, unit: str) -> str:
    def shown(value: Any, unit: str = "") -> str:
        return plain(value) if isinstance(value, str) else short(rational(value)) + unit

    parts = [shown(stage.period, unit)]
    parts += [f"{x}={shown(getattr(stage, x), unit)}" for x in _TIMES[1:] if getattr(stage, x)]
    if stage.p != 1:
        parts.append(f"p={shown(stage.p)}")
    if stage.burst is not None:
        parts.append(f"burst={shown(stage.burst)}")
    if stage.free:
        parts.append("free")
    if stage.name and stage.name.isprintable() and ":" not in stage.name:
        parts.append(f"name={stage.name}")
    return ":".join(parts)


class Clock(NamedTuple):
    """A stage in whole ticks. After a loss, the next output is lost with probability `again`.

    So the last l outputs were lost with P(0) = p and P(l) = (1 − p)·(1 − again)·again^(l − 1).
    """

    period: int
    offset: int = 0
    delay: int = 0
    p: mpq = mpq(1)
    again: mpq = mpq(0)
    free: bool = False


def without_loss(clocks: Sequence[Clock]) -> list[Clock]:
    return [Clock(x.period, x.offset, x.delay, free=x.free) if x.p != 1 else x for x in clocks]


def one_loss_each(clocks: Sequence[Clock]) -> list[Clock]:
    """The chain in which each stage that can lose has just lost one output: it is a period late."""
    return without_loss([x._replace(delay=x.delay + x.period) if x.p != 1 else x for x in clocks])


@dataclass(frozen=True, init=False, repr=False)
class Chain:
    """Two or more stages, from the one that samples the world to the last.

    A stage is a Stage, its text, or just a period. A missing delay is 0, or with `let` the period.
    `unit` defaults to the first unit of time given, or to seconds if there are only frequencies.
    `stages` then holds the stages with exact times in `unit`, and `tick` divides them all.

    Raises InputError unless periods are positive, delays are not negative, 0 < p ≤ 1, and each
    burst length β can go with its p: β ≥ 1 and (1 − p)/β ≤ p.

    >>> Chain(["30Hz:delay=5ms", Stage("10ms", p="95%"), "20ms"], let=True)
    Chain(['100/3ms:delay=5ms', '10ms:delay=10ms:p=0.95', '20ms:delay=20ms'])
    """

    stages: tuple[Stage, ...]
    unit: str | None
    tick: mpq = field(init=False, compare=False)
    clocks: tuple[Clock, ...] = field(init=False, compare=False)

    def __init__(
        self, stages: Iterable[Stage | NumberLike], *, let: bool = False, unit: str | None = None
    ) -> None:
        given = _as_stages(stages)
        places = [label(number, stage) for number, stage in enumerate(given, 1)]
        times = _each(_times, places, given)
        named = ((place, *x) for place, own in zip(places, times, strict=True) for x in own.items())
        unit = common_unit({f"{place}: {name}": time for place, name, time in named}, unit)
        exact = _each(partial(_checked, unit, let), places, given, times)
        exact[0] = replace(exact[0], free=False)  # there is no clock before it
        tick = common_tick(
            {x for stage in exact for x in (stage.period, stage.offset, stage.delay)}
        )
        clocks = tuple(_each(partial(_clock, tick), places, exact))
        vars(self).update(stages=tuple(exact), unit=unit, tick=tick, clocks=clocks)

    @classmethod
    def from_system(cls, system: System) -> Chain:
        """The chain source, network, receiver.

        >>> Chain.from_system(System(6, 10, 15, source_offset=3))
        Chain(['10:offset=3:name=source', '15:name=network', '6:name=receiver'])
        """
        s, tick = system, system.tick
        rows = [
            ("source", s.source, s.source_offset, s.generation_delay, 1),
            ("network", s.network, s.network_offset, s.transmission_delay, s.p),
            ("receiver", s.receiver, 0, 0, 1),
        ]
        stages = (Stage(x * tick, O * tick, d * tick, p, name=name) for name, x, O, d, p in rows)
        return cls(stages, unit=s.unit)

    def with_offsets(self, offsets: Iterable[NumberLike]) -> Chain:
        """The same chain with these offsets, one for each stage, as numbers in `unit`."""
        if len(values := list(map(rational, offsets))) != len(self.stages):
            raise InputError(f"offsets: give one for each of the {len(self.stages)} stages")
        moved = (replace(stage, offset=x) for stage, x in zip(self.stages, values, strict=True))
        return Chain(moved, unit=self.unit)

    def free_running(self) -> Chain:
        """The same chain with every clock unrelated to the others."""
        return Chain((replace(stage, free=True) for stage in self.stages), unit=self.unit)

    def words(self) -> list[str]:
        """Each stage as the command takes it. A name that cannot be written there is left out."""
        return [_written(stage, self.unit or "") for stage in self.stages]

    def __repr__(self) -> str:
        return f"Chain({self.words()})"


def label(number: int, stage: Stage) -> str:
    """How a message names the stage. Stages count from 1."""
    return f"stage {number} ({quoted(stage.name)})" if stage.name else f"stage {number}"


def _as_stages(items: Iterable[Stage | NumberLike]) -> list[Stage]:
    stages = []
    for number, item in enumerate(items.split() if isinstance(items, str) else items, 1):
        if number > MAX_STAGES:
            raise LimitError(f"a chain may have {MAX_STAGES:,} stages")
        if isinstance(item, str):
            with blame(f"stage {number}"):
                item = Stage.parse(item)
        stages.append(item if isinstance(item, Stage) else Stage(item))
    if len(stages) < 2:
        raise InputError(f"a chain needs two stages or more, and this one has {len(stages)}")
    return stages


def _each(read: Callable[..., T], places: list[str], *columns: Iterable[Any]) -> list[T]:
    """Read every stage, and name the one that fails."""
    done: list[T] = []
    try:
        done.extend(map(read, *columns))
    except InputError as error:
        raise type(error)(f"{places[len(done)]}: {error}") from None
    return done


def _times(stage: Stage) -> dict[str, Time]:
    times = {}
    for name, value in zip(_TIMES, (stage.period, stage.offset, stage.delay), strict=True):
        if type(value) is int:  # programs build many chains, and this cannot fail
            times[name] = Time(mpq(value), None)
        elif value is not None or name == "period":
            with blame(name):
                times[name] = Time.read(value)
    return times


def _checked(unit: str | None, let: bool, stage: Stage, times: dict[str, Time]) -> Stage:
    lengths = {name: time.to(unit) for name, time in times.items()}
    period = lengths["period"]
    delay = lengths.get("delay", period if let else mpq(0))
    if period <= 0:
        raise InputError("period: must be above 0")
    if delay < 0:
        raise InputError("delay: cannot be negative")
    p = success(stage.p)
    burst = None if stage.burst is None else _burst(stage.burst, p)
    title = None if stage.name is None else str(stage.name)
    return Stage(period, lengths.get("offset", mpq(0)), delay, p, burst, title, bool(stage.free))


def _burst(value: NumberLike, p: mpq) -> mpq:
    with blame("burst"):
        burst, least = rational(value), max(mpq(1), (1 - p) / p)
        if p == 1 and burst != 1:
            raise InputError("needs a p below 1, the share of outputs that get through")
        if burst < least:
            raise InputError(f"at p = {short(p)}, runs of losses average {short(least)} or more")
        if burst > _MAX_BURST:
            raise LimitError(f"is past the limit of 1e{MIN_P_EXPONENT}")
    return burst


def _clock(tick: mpq, stage: Stage) -> Clock:
    period, offset, delay = map(int, (stage.period / tick, stage.offset / tick, stage.delay / tick))
    if max(period, abs(offset), delay) >= _TOO_LONG:
        raise LimitError(f"is past the limit of {MAX_DIGITS} digits in ticks; round it")
    again = 1 - (stage.p if stage.burst is None else 1 / stage.burst)
    return Clock(period, offset, delay, stage.p, again, stage.free)
