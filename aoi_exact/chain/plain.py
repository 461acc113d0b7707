"""A chain as three rows of whole numbers, which programs build and read by the thousand."""

from collections.abc import Sequence
from math import gcd
from operator import attrgetter
from typing import Any, NamedTuple

from gmpy2 import mpq

from aoi_exact.chain.clock import Clock
from aoi_exact.chain.settings import SETTINGS
from aoi_exact.chain.stage import Stage
from aoi_exact.system import MAX_DIGITS

_TOO_LONG = 10**MAX_DIGITS
_TIMES = ("period", "offset", "delay")
_OTHERS = [x for x in SETTINGS if x.name not in _TIMES]
_times_of, _others_of = attrgetter(*_TIMES), attrgetter(*(x.name for x in _OTHERS))
_DEFAULTS = tuple(x.default for x in _OTHERS)


class Plain(NamedTuple):
    """Stages on one clock, with one slot each, fixed delays and no loss."""

    periods: tuple[int, ...]
    offsets: tuple[int, ...]
    delays: tuple[int, ...]

    @classmethod
    def of_clocks(cls, clocks: Sequence[Clock]) -> "Plain | None":
        if any(x.loss or x.free or x.spreads or x.is_slotted for x in clocks):
            return None
        return cls(*zip(*map(_times_of, clocks), strict=True))

    @classmethod
    def of_stages(cls, stages: Sequence[Stage], let: bool) -> "Plain | None":
        """None unless they give only periods, offsets and delays, and those as valid ints."""
        periods, offsets, delays = zip(*map(_times_of, stages), strict=True)
        if type(periods[0]) is not int:
            return None
        try:
            is_usual = list(map(_others_of, stages)).count(_DEFAULTS) == len(stages)
        except ValueError:  # an array is neither equal nor unequal
            return None
        if not is_usual or {type(x.p) for x in stages} != {int}:
            return None
        if type(None) in map(type, delays):
            missing = periods if let else (0,) * len(periods)
            delays = tuple(y if x is None else x for x, y in zip(delays, missing, strict=True))
        return cls.of_numbers(periods, offsets, delays)

    @classmethod
    def of_numbers(
        cls, periods: tuple[Any, ...], offsets: tuple[Any, ...], delays: tuple[Any, ...]
    ) -> "Plain | None":
        """None unless all are ints that a chain may have. `Chain` then says what is wrong."""
        if {*map(type, periods + offsets + delays)} != {int} or min(periods) < 1 or min(delays) < 0:
            return None
        if max(sum(periods), sum(delays), max(offsets), -min(offsets)) >= _TOO_LONG:
            return None
        return cls(periods, offsets, delays)

    def in_ticks(self) -> "tuple[Plain, int]":
        """Divided by the longest time that divides them all, and that time."""
        if (tick := gcd(*self.offsets, *self.periods, *self.delays)) == 1:
            return self, 1
        return Plain(*(tuple([x // tick for x in row]) for row in self)), tick

    def stages(self, tick: mpq) -> tuple[Stage, ...]:
        p = mpq(1)
        return tuple(Stage(T * tick, O * tick, d * tick, p) for T, O, d in zip(*self, strict=True))

    def clocks(self) -> tuple[Clock, ...]:
        return tuple(Clock(period=T, offset=O, delay=d) for T, O, d in zip(*self, strict=True))
