"""One stage of a chain as it is written: reading it, checking it and writing it again."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from aoi_exact.chain.settings import SETTINGS, STAGE_TIMES
from aoi_exact.errors import InputError, LimitError, blame, quoted, suggestion
from aoi_exact.exact.parsing import NumberLike, delivered, plain, rational
from aoi_exact.exact.printing import short
from aoi_exact.exact.times import Time
from aoi_exact.system import MIN_P_EXPONENT, success

#: What may follow a colon. A loss is 1 − p.
_KINDS = {x.name: x.kind for x in SETTINGS[1:]} | {"loss": "number"}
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
            if (key := key.lower()) not in _KINDS:
                hint = suggestion(key, _KINDS) if key.isalpha() else " Write PERIOD:delay=TIME."
                raise InputError(f"unknown setting {quoted(key)}.{hint}")
            if key in given:
                raise InputError(f"{key}: is given twice")
            if _KINDS[key] == "switch" and equals:
                raise InputError(f"{key}: takes no value; write :{key}, or leave it out")
            if _KINDS[key] != "switch" and not value:
                raise InputError(f"{key}: has no value; write :{key}=VALUE")
            given[key] = value or True
        if "loss" in given:
            with blame("loss"):
                if "p" in given:
                    raise InputError("is 1 − p; give one of the two")
                given["p"] = delivered(given.pop("loss"))
        return cls(period.strip(), **given)

    def __str__(self) -> str:
        return written(self, "")


def written(stage: Stage, unit: str) -> str:
    """The stage as the command takes it. A name that cannot be written there is left out."""
    words = [_number(stage.period, unit)]
    for name, kind, default, _ in SETTINGS[1:]:
        value = getattr(stage, name)
        if kind == "number" and value != default:
            words.append(f"{name}={_number(value)}")
        elif kind == "time" and value:
            words.append(f"{name}={_number(value, unit)}")
        elif kind == "switch" and value:
            words.append(name)
        elif kind == "text" and value and value.isprintable() and ":" not in value:
            words.append(f"{name}={value}")
    return ":".join(words)


def _number(value: NumberLike, unit: str = "") -> str:
    return plain(value) if isinstance(value, str) else short(rational(value)) + unit


def label(number: int, stage: Stage) -> str:
    """How a message names the stage. Stages count from 1."""
    return f"stage {number} ({quoted(stage.name)})" if stage.name else f"stage {number}"


def times_of(stage: Stage) -> dict[str, Time]:
    """The times that the stage gives, each with the unit that it was written in."""
    times = {}
    for name in STAGE_TIMES:
        if type(value := getattr(stage, name)) is int:  # programs build many, and this cannot fail
            times[name] = Time(mpq(value), None)
        elif value is not None or name == "period":
            with blame(name):
                times[name] = Time.read(value)
    return times


def checked(unit: str | None, let: bool, stage: Stage, times: dict[str, Time]) -> Stage:
    """The stage with exact numbers, and with its times in `unit`."""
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
