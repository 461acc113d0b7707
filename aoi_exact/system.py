"""A source, a network and a receiver, each on its own period."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import gcd
from typing import Any, NamedTuple, Protocol

from gmpy2 import mpq

from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.exact.parsing import NumberLike, integer, probability, rational
from aoi_exact.exact.times import SECONDS, Time, common_tick, unit_named
from aoi_exact.shown import Shown

PERIODS = ("receiver", "source", "network")
OFFSETS = ("source_offset", "network_offset")
DELAYS = ("generation_delay", "transmission_delay")
TIMES = PERIODS + OFFSETS + DELAYS
PARAMETERS = (*TIMES, "p")

MAX_DIGITS = 200
MIN_P_EXPONENT = 100
_TOO_LONG = 10**MAX_DIGITS
_FAR_TOO_LONG = mpq(_TOO_LONG**2)
_CERTAIN = mpq(1)
_MIN_P = mpq(1, 10**MIN_P_EXPONENT)


class Decomposition(NamedTuple):
    """The factors of A′ = g·A·b·n, B′ = g·B·b·a and N′ = g·N·n·a.

    g divides all three periods. With it taken out, a, b and n are the paper's gcd(B′, N′),
    gcd(A′, B′) and gcd(A′, N′).
    """

    A: int
    B: int
    N: int
    a: int
    b: int
    n: int
    g: int


@dataclass(frozen=True, init=False, repr=False)
class System(Shown):
    """A clocked network, in whole ticks.

    The receiver reads at k·receiver. The source generates an update at source_offset + i·source,
    which is ready generation_delay later. The network sends the newest ready update at
    network_offset + j·network; with probability p it can be read transmission_delay later.

    `tick` is the length of a tick in `unit`, and statistics come back in that unit.
    Raises InputError unless periods are positive, delays are not negative and 0 < p ≤ 1.

    >>> System(6, 10, 15, source_offset=3, p="90%")
    System(6, 10, 15, source_offset=3, p='9/10')
    """

    receiver: int
    source: int
    network: int
    source_offset: int
    network_offset: int
    generation_delay: int
    transmission_delay: int
    p: mpq
    tick: mpq
    unit: str | None

    def __init__(
        self,
        receiver: NumberLike,
        source: NumberLike,
        network: NumberLike,
        source_offset: NumberLike = 0,
        network_offset: NumberLike = 0,
        generation_delay: NumberLike = 0,
        transmission_delay: NumberLike = 0,
        p: NumberLike = 1,
        *,
        tick: NumberLike = 1,
        unit: str | None = None,
    ) -> None:
        given = (receiver, source, network, source_offset, network_offset)
        fields = vars(self)
        fields.update(
            zip(TIMES, _all_ticks(given, (generation_delay, transmission_delay)), strict=True)
        )
        fields["p"] = success(p)
        fields["tick"] = rational(tick)
        if self.tick <= 0:
            raise InputError("tick: must be above 0")
        fields["unit"] = unit and _time_unit(unit)

    @classmethod
    def from_times(
        cls,
        receiver: NumberLike,
        source: NumberLike,
        network: NumberLike,
        *,
        source_offset: NumberLike = None,
        network_offset: NumberLike = None,
        receiver_offset: NumberLike = None,
        generation_delay: NumberLike = None,
        transmission_delay: NumberLike = None,
        p: NumberLike = 1,
        model: str = "basic",
        slot: NumberLike = None,
        unit: str | None = None,
    ) -> "System":
        """Build a system from decimals, fractions or times with units, scaled to a common tick.

        The delays default to 0 in the basic model and to one `slot` in the extended one. `unit`
        defaults to the first unit of time given, or to seconds if there are only frequencies.
        A system counts time from read 0, so `receiver_offset` is taken off the other two offsets.

        >>> System.from_times("20ms", "30Hz", "250us")
        System(240, 400, 3, tick='1/12', unit='ms')
        """
        if model not in ("basic", "extended"):
            raise InputError(f"model: must be basic or extended, not {quoted(model)}")
        given = (receiver, source, network, source_offset, network_offset)
        rest = (generation_delay, transmission_delay, slot, receiver_offset)
        times = {}
        for name, value in zip((*TIMES, "slot", "receiver_offset"), given + rest, strict=True):
            if value is not None or name in PERIODS:
                with blame(name):
                    times[name] = Time.read(value)
        if any(time.unit for time in times.values()):
            refuse_bare(times)
        unit = common_unit(times.values(), unit)
        lengths = {}
        for name, time in times.items():
            with blame(name):
                lengths[name] = time.to(unit)
        if lengths.get("slot", 1) <= 0:
            raise InputError("slot: must be above 0")
        if model == "extended" and not set(DELAYS) <= set(lengths):
            in_slots = not unit and all(x.denominator == 1 for x in lengths.values())
            if slot is None and not in_slots:
                raise InputError(
                    "slot: the extended model delays by one slot, and these times are not in "
                    "whole slots; give the slot's length (such as --slot 1ms), or both delays"
                )
            lengths = dict.fromkeys(DELAYS, lengths.get("slot", mpq(1))) | lengths
        if shift := lengths.pop("receiver_offset", 0):
            lengths |= {name: lengths.get(name, 0) - shift for name in OFFSETS}
        tick = common_tick([lengths.pop("slot", mpq(1)), *lengths.values()])
        return cls(**{name: x / tick for name, x in lengths.items()}, p=p, tick=tick, unit=unit)

    @property
    def decomposition(self) -> Decomposition:
        """The paper's factors of the periods.

        >>> System(34, 7, 10).decomposition
        Decomposition(A=17, B=7, N=5, a=1, b=1, n=2, g=1)
        """
        g = gcd(self.receiver, self.source, self.network)
        Ap, Bp, Np = self.receiver // g, self.source // g, self.network // g
        a, b, n = gcd(Bp, Np), gcd(Ap, Bp), gcd(Ap, Np)
        return Decomposition(Ap // (b * n), Bp // (b * a), Np // (n * a), a, b, n, g)

    def __repr__(self) -> str:
        parts = [str(getattr(self, name)) for name in PERIODS]
        parts += [f"{name}={x}" for name in OFFSETS + DELAYS if (x := getattr(self, name))]
        parts += [f"{name}='{x}'" for name in ("p", "tick") if (x := getattr(self, name)) != 1]
        if self.unit:
            parts.append(f"unit={self.unit!r}")
        return f"System({', '.join(parts)})"


def parameters(system: System) -> dict[str, str]:
    """The system's parameters as exact strings, in its own unit."""
    times = {name: str(getattr(system, name) * system.tick) for name in TIMES}
    return times | {"p": str(system.p)}


class Timed(Protocol):
    """A system or a chain."""

    @property
    def tick(self) -> mpq: ...

    @property
    def unit(self) -> str | None: ...


def in_ticks(system: Timed, time: NumberLike, name: str) -> mpq:
    """A time in the system's ticks, not rounded. A bare number is in the system's unit."""
    with blame(name):
        ticks = (time if type(time) is mpq else Time.read(time).to(system.unit)) / system.tick
        if abs(ticks) >= _FAR_TOO_LONG:
            raise LimitError(f"is past the limit of {2 * MAX_DIGITS} digits in ticks")
    return ticks


def _all_ticks(given: tuple[Any, ...], delays: tuple[Any, ...]) -> Iterable[int]:
    """Enumerations build systems by the million, so plain valid integers are passed in one go."""
    times = given + delays
    is_plain = set(map(type, times)) == {int} and max(map(abs, times)) < _TOO_LONG
    if is_plain and min(given[:3]) > 0 and min(delays) >= 0:
        return times
    return map(_ticks, TIMES, times)


def success(p: Any) -> mpq:
    """A probability of success that is within the limit."""
    if type(p) is int and p == 1:
        return _CERTAIN
    if type(p) is mpq and _MIN_P <= p <= 1:
        return mpq(p)
    with blame("p"):
        if (exact := probability(p)) < _MIN_P:
            raise LimitError(f"is past the limit: use 1e-{MIN_P_EXPONENT} or more")
    return exact


def _ticks(name: str, value: NumberLike) -> int:
    if type(value) is not int:
        with blame(name):
            value = integer(value)
    if abs(value) >= _TOO_LONG:
        raise LimitError(f"{name}: is past the limit of {MAX_DIGITS} digits in ticks; round it")
    if name in PERIODS and value <= 0:
        raise InputError(f"{name}: a period must be above 0")
    if name in DELAYS and value < 0:
        raise InputError(f"{name}: a delay cannot be negative")
    return value


def _time_unit(name: str) -> str:
    with blame("unit"):
        if (unit := unit_named(name)) not in SECONDS:
            raise InputError(f"ages are times, so use one of {', '.join(SECONDS)}")
    return unit


def refuse_bare(times: dict[str, Time]) -> None:
    """For times beside one that has a unit."""
    for name, time in times.items():
        if time.amount and not time.unit:
            raise InputError(f"{name}: has no unit, but other times have one; add it")


def common_unit(times: Iterable[Time], wanted: str | None) -> str | None:
    units = [time.unit for time in times if time.unit]
    if wanted or not units:
        return wanted and _time_unit(wanted)
    return next((unit for unit in units if unit in SECONDS), "s")
