"""Every statistic of a system of three clocks, in ticks, from the one-index form."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from gmpy2 import mpq

from aoi_exact.analysis.three_clocks import listing, tails
from aoi_exact.analysis.three_clocks.discounting import Discounting, Effort
from aoi_exact.analysis.three_clocks.moments import moment
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import NO_LOSS
from aoi_exact.exact.interval import Enclosure, ends, least_power
from aoi_exact.system import System


class ClosedForm:
    """The `Ages` of a system, as age_statistics.py asks for them."""

    is_continuous = False

    def __init__(self, system: System) -> None:
        self.form = OneIndex(system)
        self._discounting = Discounting(self.form, system.p)
        self.is_bounded, self.step = system.p == 1, self.form.spacing

    def moment(self, second: bool) -> mpq | Enclosure:
        return moment(self._discounting, second)

    @cached_property
    def least(self) -> int:
        return self.form.ranked(1)

    @cached_property
    def greatest(self) -> int | None:
        return self.form.ranked(self.form.size) if self.is_bounded else None

    def tail(self, age: mpq) -> mpq | Enclosure:
        return tails.Tail(self._discounting, int(age // 1)).probability()

    def curve(self, ages: Sequence[mpq]) -> list[mpq]:
        """Return about P(age > x) at each x, for drawing: the middle of a quick enclosure."""
        effort = Effort(rows=1000, accuracy=40)
        events = (tails.Tail(self._discounting, int(age // 1)) for age in ages)
        return [sum(ends(event.probability(effort))) / 2 for event in events]

    def beyond(self, tail: mpq) -> int:
        return self.form.max_bound(least_power(self._discounting.q, tail) - 1)

    def quantile(self, level: mpq) -> mpq:
        return mpq(tails.quantile(self._discounting, level))

    def masses(self, tail: mpq) -> Iterator[tuple[int, mpq]]:
        return listing.masses(self._discounting, tail)


def as_system(clocks: Sequence[Clock], at: str) -> System | None:
    """Return the system of three clocks, in the same ticks, that has this chain's ages; or None."""
    if len(clocks) not in (2, 3) or at not in ("read", "write"):
        return None
    if any(clock.free or clock.spreads or clock.is_slotted for clock in clocks):
        return None
    if len(clocks) == 2:  # a source that sends each update itself
        clocks = [replace(clocks[0], delay=0, loss=NO_LOSS), *clocks]
    source, network, receiver = clocks
    if source.loss or not network.loss.is_independent or (at == "write" and receiver.loss):
        return None
    # The last stage's delay is as if each update had been generated that much earlier.
    extra = receiver.delay if at == "write" else 0
    return System(
        receiver.period,
        source.period,
        network.period,
        (source.offset - receiver.offset - extra) % source.period,
        (network.offset - receiver.offset) % network.period,
        source.delay + extra,
        network.delay,
        network.loss.p,
    )
