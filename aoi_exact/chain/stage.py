"""One stage of a chain as it is written: reading it, checking it and writing it again."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gmpy2 import mpq

from aoi_exact.chain.delays import Delay, pieces, varying
from aoi_exact.chain.settings import EVENT, SETTINGS, STAGE_TIMES
from aoi_exact.errors import InputError, LimitError, blame, quoted, suggestion
from aoi_exact.exact.parsing import AMBIGUOUS, NumberLike, delivered, plain, rational
from aoi_exact.exact.printing import short
from aoi_exact.exact.times import Time, read_times
from aoi_exact.system import MIN_P_EXPONENT, success

#: What may follow a colon. A loss is 1 − p.
_KINDS = {x.name: x.kind for x in SETTINGS[1:]} | {"loss": "number", "uniform": "switch"}
MAX_SLOTS = 256
#: What not every use of a chain can take, and how a message calls it.
FEATURES = {
    "event": "an event stage",
    "range": "a delay within a range",
    "distribution": "a delay with a distribution",
    "wcrt": "a response time (wcrt)",
    "jitter": "jitter",
    "slots": "slots",
}
_MAX_BURST = 10**MIN_P_EXPONENT


@dataclass(frozen=True, init=False)
class Stage:
    """One stage, as written. Its times may have units; `Chain` reads and checks them.

    Job j starts at offset + j·period, samples the newest output of the stage before, and publishes
    `delay` later with probability p. Losses are independent, unless `burst` gives the mean length
    of a run of them. With `free`, the stage starts a clock that is unrelated to those before it.

    A `period` of "event" makes it run whenever the stage before delivers. With `slots`, jobs start
    at each of these times in a period, after the offset. A delay can vary: give "2..8",
    "2..8:uniform", "2@90%+8@10%", a mapping of delays to weights, a list of samples, or a Delay.
    A task with the response time `wcrt` samples and publishes at any time within that of its start,
    and one with `jitter` starts up to that much late.
    """

    period: Any
    offset: Any = 0
    delay: Any = None
    p: Any = 1
    burst: Any = None
    name: str | None = None
    free: bool = False
    wcrt: Any = field(default=None, kw_only=True)
    jitter: Any = field(default=None, kw_only=True)
    slots: Any = field(default=None, kw_only=True)

    def __init__(
        self,
        period: Any,
        offset: Any = 0,
        delay: Any = None,
        p: Any = 1,
        burst: Any = None,
        name: str | None = None,
        free: bool = False,
        *,
        wcrt: Any = None,
        jitter: Any = None,
        slots: Any = None,
    ) -> None:
        # A frozen dataclass would set each field by a call, at three times the cost.
        own = self.__dict__
        own["period"] = period
        own["offset"] = offset
        own["delay"] = delay
        own["p"] = p
        own["burst"] = burst
        own["name"] = name
        own["free"] = free
        own["wcrt"] = wcrt
        own["jitter"] = jitter
        own["slots"] = slots

    @classmethod
    def parse(cls, text: str) -> Stage:
        """Read a period with any of the settings after colons, or :loss= for 1 − p.

        >>> print(Stage.parse("10ms:loss=5%:burst=3"))
        10ms:p=0.95:burst=3
        """
        period, *settings = text.split(":")
        given: dict[str, Any] = {}
        for setting in settings:
            key, equals, value = (x.strip() for x in setting.partition("="))
            if (key := key.lower()) == "measured":  # as a long list of weights is written
                raise InputError(
                    "the measured delays are not in this text; give them with --delays"
                )
            if key not in _KINDS:
                hint = suggestion(key, _KINDS) if key.isalpha() else " Write PERIOD:delay=TIME."
                raise InputError(f"unknown setting {quoted(key)}.{hint}")
            if key in given:
                raise InputError(f"{key}: is given twice")
            if _KINDS[key] == "switch" and equals:
                raise InputError(f"{key}: takes no value; write :{key}, or leave it out")
            if _KINDS[key] != "switch" and not value:
                raise InputError(f"{key}: has no value; write :{key}=VALUE")
            if key in ("offset", "slots"):
                _note_a_comma(key, value)
            given[key] = value or True
        if "loss" in given:
            with blame("loss"):
                if "p" in given:
                    raise InputError("is 1 − p; give one of the two")
                given["p"] = delivered(given.pop("loss"))
        if given.pop("uniform", False):
            if "delay" not in given:
                raise InputError("uniform: goes with a range, as in :delay=2ms..8ms:uniform")
            given["delay"] += ":uniform"
        return cls(period.strip(), **given)

    @property
    def is_event(self) -> bool:
        return isinstance(self.period, str) and self.period.strip().lower() == EVENT

    def features(self) -> Iterator[str]:
        """Which of FEATURES a stage of a Chain has."""
        if self.is_event:
            yield "event"
        if isinstance(self.delay, Delay):
            yield "range" if self.delay.law == "any" else "distribution"
        yield from (name for name in ("wcrt", "jitter", "slots") if getattr(self, name))

    def __str__(self) -> str:
        return written(self, "")


def _note_a_comma(key: str, value: str) -> None:
    """In 0,70ms it marks decimals, and may be meant to list two starts."""
    if (match := re.fullmatch(r"(\d+,\d+) ?[^\W\d]*", value)) and not AMBIGUOUS.fullmatch(match[1]):
        logging.getLogger(__name__).warning(
            f"{key}={value} is read as {value.replace(',', '.')}; for two starts in each period, "
            f"write :slots={value.replace(',', '+')}"
        )


def written(stage: Stage, unit: str) -> str:
    """The stage as the command takes it. A name that cannot be written there is left out."""
    words = [_number(stage.period, unit)]
    for name, kind, default, _ in SETTINGS[1:]:
        value = getattr(stage, name)
        if kind == "number" and value != default:
            words.append(f"{name}={_number(value)}")
        elif kind == "times" and value is not None:
            words.append(f"{name}={'+'.join(_number(x, unit) for x in _slots(value))}")
        elif kind == "time" and (delay := _listed(value)):
            words.append(f"{name}={delay.written(unit)}")
        elif kind == "time" and value:
            words.append(f"{name}={_number(value, unit)}")
        elif kind == "switch" and value:
            words.append(name)
        elif kind == "text" and value and value.isprintable() and ":" not in value:
            words.append(f"{name}={value}")
    return ":".join(words)


def _listed(value: Any) -> Delay | None:
    return None if isinstance(value, str) else varying(value)


def _slots(value: Any) -> list[NumberLike]:
    if isinstance(value, str):
        return list(pieces(value))
    return list(value) if isinstance(value, Iterable) else [value]


def _number(value: NumberLike, unit: str = "") -> str:
    return plain(value) if isinstance(value, str) else short(rational(value)) + unit


def label(number: int, stage: Stage) -> str:
    """How a message names the stage. Stages count from 1."""
    return f"stage {number} ({quoted(stage.name)})" if stage.name else f"stage {number}"


class Times(NamedTuple):
    """The times that a stage gives, each with the unit that it was written in."""

    #: By setting. A delay that varies is there with its least value, and as "longest delay".
    named: dict[str, Time]
    law: Any = None
    slots: tuple[Time, ...] = ()

    def all(self) -> dict[str, Time]:
        if not self.slots:
            return self.named
        return self.named | {f"slot {i}": time for i, time in enumerate(self.slots, 1)}


def times_of(stage: Stage) -> Times:
    named, law, slots = {}, None, list[Time]()
    for name in STAGE_TIMES:
        if (value := getattr(stage, name)) is None and name != "period":
            continue
        if type(value) in (int, mpq):  # programs build many, and this cannot fail
            named[name] = Time(mpq(value), None)
        elif name != "period" or not stage.is_event:
            with blame(name):
                if name == "delay" and (delay := varying(value)):
                    named[name], named["longest delay"] = read_times((delay.least, delay.most))
                    law = delay.law
                else:
                    named[name] = Time.read(value)
    if stage.slots is not None:
        with blame("slots"):
            if not 0 < len(given := _slots(stage.slots)) <= MAX_SLOTS:
                raise LimitError(f"give from 1 to {MAX_SLOTS}")
            slots = read_times(given)
    return Times(named, law, tuple(slots))


def checked(unit: str | None, let: bool, stage: Stage, times: Times) -> Stage:
    """The stage with exact numbers, and with its times in `unit`."""
    lengths = {name: time.to(unit) for name, time in times.named.items()}
    period, offset = lengths.get("period", EVENT), lengths.get("offset", mpq(0))
    if period is EVENT:
        for name, value in (("offset", offset), ("slots", times.slots), ("free", stage.free)):
            if value:
                raise InputError(f"{name}: needs a clock, and an event stage has none")
    elif period <= 0:
        raise InputError("period: must be above 0")
    for name, length in lengths.items():
        if length < 0 and name in ("delay", "wcrt", "jitter"):
            raise InputError(f"{name}: cannot be negative")
    p = success(stage.p)
    return Stage(
        period,
        offset,
        _delay(lengths, times.law, period if let and period is not EVENT else mpq(0)),
        p,
        None if stage.burst is None else _burst(stage.burst, p),
        None if stage.name is None else str(stage.name),
        bool(stage.free),
        wcrt=lengths.get("wcrt") or None,
        jitter=lengths.get("jitter") or None,
        slots=_within(period, [time.to(unit) for time in times.slots]) if times.slots else None,
    )


def _delay(lengths: dict[str, mpq], law: Any, default: mpq) -> mpq | Delay | None:
    """None beside a response time."""
    if "wcrt" in lengths:
        if "delay" in lengths:
            raise InputError(
                "give a delay (it samples at its start) or a wcrt (it may sample later), not both"
            )
        return None if lengths["wcrt"] else mpq(0)
    least = lengths.get("delay", default)
    if law is None or (most := lengths["longest delay"]) == least:
        return least
    if most < least:
        ends = f"{short(least)} is above {short(most)}"
        raise InputError(f"delay: a range goes from the least to the most, and in one unit {ends}")
    return Delay(least, most, law)


def _within(period: mpq, slots: list[mpq]) -> tuple[mpq, ...]:
    if len(set(slots)) < len(slots):
        raise InputError("slots: two are the same")
    if not all(0 <= slot < period for slot in slots):
        raise InputError("slots: each must be 0 or more, and below the period")
    return tuple(sorted(slots))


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
