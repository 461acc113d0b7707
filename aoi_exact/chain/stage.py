"""One stage of a chain as it is written: reading it, checking it and writing it again."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote

from gmpy2 import mpq

from aoi_exact.chain.delays import Delay, pieces, varying
from aoi_exact.chain.settings import EVENT, SETTINGS
from aoi_exact.errors import InputError, blame, quoted, suggestion
from aoi_exact.exact.parsing import AMBIGUOUS, NumberLike, delivered, plain, rational
from aoi_exact.exact.printing import short

#: What may follow a colon. A loss is 1 − p.
_KINDS = {setting.name: setting.kind for setting in SETTINGS[1:]}
_KINDS |= {"loss": "number", "uniform": "switch"}
#: The characters of a clock's name that are written with a percent sign, as in a URL.
_UNWRITABLE = re.compile(r"[^\w+.#/()-]")
#: What not every use of a chain can take, and how a message calls it.
FEATURES = {
    "event": "an event stage",
    "range": "a delay within a range",
    "distribution": "a delay with a distribution",
    "wcrt": "a response time (wcrt)",
    "jitter": "jitter",
    "slots": "slots",
    "return": "a return to an earlier clock",
}


@dataclass(frozen=True, init=False)
class Stage:
    """One stage, as written. Its times may have units; `Chain` reads and checks them.

    Job j starts at offset + j·period, samples the newest output of the stage before, and publishes
    `delay` later with probability p. Losses are independent, unless `burst` gives the mean length
    of a run of them. With `free`, the stage starts a clock that is unrelated to those before it.
    Or each stage names its `clock`, and different clocks are unrelated.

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
    clock: str | None = field(default=None, kw_only=True)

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
        clock: str | None = None,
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
        own["clock"] = clock

    @classmethod
    def parse(cls, text: str) -> Stage:
        """Read a period with any of the settings after colons, or :loss= for 1 − p.

        >>> print(Stage.parse("10ms:loss=5%:burst=3"))
        10ms:p=0.95:burst=3
        """
        period, *settings = text.split(":")
        return cls(period.strip(), **read_settings(settings))

    @property
    def is_event(self) -> bool:
        # A checked period is an mpq, and that test is the quicker one.
        return type(self.period) is not mpq and is_event(self.period)

    def features(self) -> Iterator[str]:
        """Yield those of FEATURES that a stage of a Chain has."""
        if self.is_event:
            yield "event"
        if isinstance(self.delay, Delay):
            yield "range" if self.delay.law == "any" else "distribution"
        if self.wcrt:
            yield "wcrt"
        if self.jitter:
            yield "jitter"
        if self.slots:
            yield "slots"

    def __str__(self) -> str:
        return written(self, "")


def read_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Return the arguments of a Stage that these words give, such as "wcrt=3ms" and "free"."""
    given: dict[str, Any] = {}
    for setting in settings:
        key, equals, value = (part.strip() for part in setting.partition("="))
        key = key.lower()
        if key == "measured":  # as a long list of weights is written
            raise InputError("the measured delays are not in this text; give them with --delays")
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
        given[key] = value or True  # only a switch has no value
    if "loss" in given:
        with blame("loss"):
            if "p" in given:
                raise InputError("is 1 − p; give one of the two")
            given["p"] = delivered(given.pop("loss"))
    if given.pop("uniform", False):
        if "delay" not in given:
            raise InputError("uniform: goes with a range, as in :delay=2ms..8ms:uniform")
        given["delay"] += ":uniform"
    return given


def is_event(period: Any) -> bool:
    """Whether this stands for "whenever the stage before delivers"."""
    return isinstance(period, str) and period.strip().lower() == EVENT


def _note_a_comma(key: str, value: str) -> None:
    """Warn that the comma in 0,70ms marks decimals, as it may be meant to list two starts."""
    match = re.fullmatch(r"(\d+,\d+) ?[^\W\d]*", value)
    if match and not AMBIGUOUS.fullmatch(match[1]):
        logging.getLogger(__name__).warning(
            f"{key}={value} is read as {value.replace(',', '.')}; for two starts in each period, "
            f"write :slots={value.replace(',', '+')}"
        )


def written(stage: Stage, unit: str) -> str:
    """Return the stage as the command takes it, without any name that it could not read."""
    words = [_number(stage.period, unit)]
    for name, kind, default, _ in SETTINGS[1:]:
        value = getattr(stage, name)
        if kind == "number" and value != default:
            words.append(f"{name}={_number(value)}")
        elif kind == "times" and value is not None:
            words.append(f"{name}={'+'.join(_number(slot, unit) for slot in listed_slots(value))}")
        elif kind == "time" and (delay := _varying_unless_text(value)):
            words.append(f"{name}={delay.written(unit)}")
        elif kind == "time" and value:
            words.append(f"{name}={_number(value, unit)}")
        elif kind == "switch" and value:
            words.append(name)
        elif name == "clock" and value:
            words.append(f"{name}={_UNWRITABLE.sub(lambda match: quote(match[0]), value)}")
        elif kind == "text" and value and value.isprintable() and ":" not in value:
            words.append(f"{name}={value}")
    return ":".join(words)


def _varying_unless_text(value: Any) -> Delay | None:
    """Return the Delay that a value stands for, if any. Text is written back as it was given."""
    return None if isinstance(value, str) else varying(value)


def listed_slots(value: Any) -> list[NumberLike]:
    """Return the single times of a stage's slots."""
    if isinstance(value, str):
        return list(pieces(value))
    return list(value) if isinstance(value, Iterable) else [value]


def _number(value: NumberLike, unit: str = "") -> str:
    return plain(value) if isinstance(value, str) else short(rational(value)) + unit


def label(number: int, stage: Stage) -> str:
    """Return how a message names the stage. Stages count from 1."""
    return f"stage {number} ({quoted(stage.name)})" if stage.name else f"stage {number}"
