"""From a stage as it is written to one with exact numbers that a chain may have."""

from dataclasses import replace
from typing import Any, NamedTuple

from gmpy2 import mpq

from aoi_exact.chain.delays import Delay, varying
from aoi_exact.chain.settings import EVENT, STAGE_TIMES
from aoi_exact.chain.stage import Stage, is_event, listed_slots
from aoi_exact.errors import InputError, LimitError, blame
from aoi_exact.exact.parsing import NumberLike, rational
from aoi_exact.exact.printing import short
from aoi_exact.exact.times import Time, read_times
from aoi_exact.system import MIN_P_EXPONENT, success

MAX_SLOTS = 256
_MAX_BURST = 10**MIN_P_EXPONENT
_ZERO = mpq(0)


def exact_value(setting: str, value: Any) -> Any:
    """Parse the value of one setting. Times keep the units that they were written in.

    A Stage takes the result in the place of the text, and nothing parses it again.

    >>> exact_value("period", "30 Hz"), exact_value("period", "Event"), exact_value("p", "90%")
    (Time(amount=mpq(30,1), unit='Hz'), 'event', mpq(9,10))
    """
    if setting == "p":
        return success(value)
    if setting == "period" and is_event(value):
        return EVENT
    with blame(setting):
        if setting == "period" and isinstance(value, str) and ".." in value:
            raise InputError(
                "cannot be a range. To bound the max, give the longest period, on a clock of its "
                "own: mark this stage and the next as free. The other figures then do not hold"
            )
        if setting == "slots":
            slots = listed_slots(value)
            if not 0 < len(slots) <= MAX_SLOTS:
                raise LimitError(f"give from 1 to {MAX_SLOTS}")
            return tuple(read_times(slots))
        if setting == "delay" and (delay := varying(value)):
            least, most = read_times((delay.least, delay.most))
            return Delay(least, most, delay.law)
        return Time.read(value) if setting in STAGE_TIMES else value


class Times(NamedTuple):
    """The times that a stage gives, each with the unit that it was written in."""

    #: By setting. A delay that varies is there with its least value, and as "longest delay".
    named: dict[str, Time]
    law: Any = None
    slots: tuple[Time, ...] = ()

    def all(self) -> dict[str, Time]:
        """Return the named times and the slots, each by what a message calls it."""
        if not self.slots:
            return self.named
        return self.named | {f"slot {i}": time for i, time in enumerate(self.slots, 1)}


def times_of(stage: Stage) -> Times:
    """Return the times that the stage gives, parsing those that are still text."""
    named, law = {}, None
    for name in STAGE_TIMES:
        value = getattr(stage, name)
        if value is None and name != "period":
            continue
        if type(value) is Time:
            named[name] = value
        elif type(value) in (int, mpq):
            if value or name != "offset":  # an offset of 0 is none
                named[name] = Time(mpq(value), None)
        else:
            exact = exact_value(name, value)
            if isinstance(exact, Delay):
                named[name] = exact.least
                named["longest delay"] = exact.most
                law = exact.law
            elif exact is not EVENT:
                named[name] = exact
    slots = () if stage.slots is None else exact_value("slots", stage.slots)
    return Times(named, law, slots)


def checked(unit: str | None, let: bool, stage: Stage, times: Times) -> Stage:
    """Return the stage with exact numbers, and its `times` in `unit`. Refuse what is invalid."""
    lengths = {name: time.to(unit) for name, time in times.named.items()}
    period, offset = lengths.get("period", EVENT), lengths.get("offset", _ZERO)
    if period is EVENT:
        for name, value in (("offset", offset), ("slots", times.slots), ("free", stage.free)):
            if value:
                raise InputError(f"{name}: needs a clock, and an event stage has none")
    elif period <= 0:
        raise InputError("period: must be above 0")
    for name in ("delay", "wcrt", "jitter"):
        if name in lengths and lengths[name] < 0:
            raise InputError(f"{name}: cannot be negative")
    p = success(stage.p)
    default_delay = period if let and period is not EVENT else _ZERO
    return Stage(
        period=period,
        offset=offset,
        delay=_delay(lengths, times.law, default_delay),
        p=p,
        burst=None if stage.burst is None else _burst(stage.burst, p),
        name=None if stage.name is None else str(stage.name),
        free=bool(stage.free),
        wcrt=lengths.get("wcrt") or None,
        jitter=lengths.get("jitter") or None,
        slots=_slots(period, [time.to(unit) for time in times.slots]) if times.slots else None,
        clock=None if stage.clock is None else str(stage.clock),
    )


def _delay(lengths: dict[str, mpq], law: Any, default: mpq) -> mpq | Delay | None:
    """Return the stage's delay, or None if it has a wcrt. Refuse both together."""
    if "wcrt" in lengths:
        if "delay" in lengths:
            raise InputError(
                "give a delay (it samples at its start) or a wcrt (it may sample later), not both"
            )
        return None if lengths["wcrt"] else mpq(0)
    least = lengths.get("delay", default)
    if law is None:
        return least
    most = lengths["longest delay"]
    if most == least:
        return least
    if most < least:
        ends = f"{short(least)} is above {short(most)}"
        raise InputError(f"delay: a range goes from the least to the most, and in one unit {ends}")
    return Delay(least, most, law)


def _slots(period: mpq, slots: list[mpq]) -> tuple[mpq, ...]:
    """Return the slots in order. Refuse two that are the same, and any outside the period."""
    if len(set(slots)) < len(slots):
        raise InputError("slots: two are the same")
    if not all(0 <= slot < period for slot in slots):
        raise InputError("slots: each must be 0 or more, and below the period")
    return tuple(sorted(slots))


def _burst(value: NumberLike, p: mpq) -> mpq:
    """Return the mean length of a run of losses. Refuse one that no channel with this p has."""
    with blame("burst"):
        burst = rational(value)
        least = max(mpq(1), (1 - p) / p)
        if p == 1 and burst != 1:
            raise InputError("needs a p below 1, the share of outputs that get through")
        if burst < least:
            raise InputError(f"at p = {short(p)}, runs of losses average {short(least)} or more")
        if burst > _MAX_BURST:
            raise LimitError(f"is past the limit of 1e{MIN_P_EXPONENT}")
    return burst


def with_times_in(stage: Stage, unit: str | None) -> Stage:
    """Return a stage of a Chain with the chain's unit attached to each of its times."""

    def attached(value: Any) -> Any:
        if isinstance(value, Delay):
            return Delay(attached(value.least), attached(value.most), value.law)
        if isinstance(value, tuple):
            return tuple(map(attached, value))
        return Time(value, unit) if isinstance(value, mpq) else value

    times = {name: attached(getattr(stage, name)) for name in (*STAGE_TIMES, "slots")}
    return replace(stage, **times)
