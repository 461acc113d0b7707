"""A chain as three rows of whole numbers, which programs build and read by the thousand.

This is only a short cut: it skips the parsing and the checks of each stage. Whatever it does not
take goes the general way, through building.py.
"""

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
_OTHERS = [setting for setting in SETTINGS if setting.name not in _TIMES]
_times_of = attrgetter(*_TIMES)
_others_of = attrgetter(*(setting.name for setting in _OTHERS))
_DEFAULTS = tuple(setting.default for setting in _OTHERS)


class Plain(NamedTuple):
    """Stages on one clock, with one slot each, fixed delays and no loss."""

    periods: tuple[int, ...]
    offsets: tuple[int, ...]
    delays: tuple[int, ...]

    @classmethod
    def of_clocks(cls, clocks: Sequence[Clock]) -> "Plain | None":
        """Return the clocks' times, or None unless they are that simple."""
        if any(clock.loss or clock.free or clock.spreads or clock.is_slotted for clock in clocks):
            return None
        return cls(*zip(*map(_times_of, clocks), strict=True))

    @classmethod
    def of_stages(cls, stages: Sequence[Stage], let: bool) -> "Plain | None":
        """Return the stages' times, or None unless those are valid ints and all that they give."""
        periods, offsets, delays = zip(*map(_times_of, stages), strict=True)
        if type(periods[0]) is not int:
            return None
        try:
            has_only_times = list(map(_others_of, stages)).count(_DEFAULTS) == len(stages)
        except ValueError:  # an array is neither equal nor unequal
            return None
        if not has_only_times or {type(stage.p) for stage in stages} != {int}:
            return None
        if type(None) in map(type, delays):
            defaults = periods if let else (0,) * len(periods)
            delays = tuple(
                default if delay is None else delay
                for delay, default in zip(delays, defaults, strict=True)
            )
        return cls.of_numbers(periods, offsets, delays)

    @classmethod
    def of_numbers(
        cls, periods: tuple[Any, ...], offsets: tuple[Any, ...], delays: tuple[Any, ...]
    ) -> "Plain | None":
        """Return None unless all are ints that a chain may have. `Chain` says what is wrong."""
        if {*map(type, periods + offsets + delays)} != {int}:
            return None
        if min(periods) < 1 or min(delays) < 0:
            return None
        if max(sum(periods), sum(delays), max(offsets), -min(offsets)) >= _TOO_LONG:
            return None
        return cls(periods, offsets, delays)

    def in_ticks(self) -> "tuple[Plain, int]":
        """Return the times in ticks, and the tick: the longest time that divides them all."""
        tick = gcd(*self.offsets, *self.periods, *self.delays)
        if tick == 1:
            return self, 1
        return Plain(*(tuple([time // tick for time in row]) for row in self)), tick

    def stages(self, tick: mpq) -> tuple[Stage, ...]:
        """Return the stages as a Chain holds them, if these times are in ticks of this length."""
        p = mpq(1)
        return tuple(
            Stage(period * tick, offset * tick, delay * tick, p)
            for period, offset, delay in zip(*self, strict=True)
        )

    def clocks(self) -> tuple[Clock, ...]:
        return tuple(
            Clock(period=period, offset=offset, delay=delay)
            for period, offset, delay in zip(*self, strict=True)
        )
