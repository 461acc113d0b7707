"""The age in a system of three clocks."""

from collections.abc import Iterator
from itertools import count

from gmpy2 import mpq

from aoi_exact.analysis.age_statistics import AgeStatistics
from aoi_exact.analysis.three_clocks.closed_form import ClosedForm
from aoi_exact.analysis.three_clocks.listing import MAX_AGES
from aoi_exact.errors import InputError, LimitError, blame
from aoi_exact.exact.parsing import NumberLike, integer
from aoi_exact.multiset import Multiset, Progression
from aoi_exact.system import System


class Analysis(AgeStatistics):
    """The steady-state age at a uniformly chosen read of a system. Made by `analyze`.

    Every value is an mpq. Under loss, a mean, variance or probability whose fraction would be too
    long is an Enclosure instead; ages and quantiles are always exact.
    """

    def __init__(self, system: System) -> None:
        ages = ClosedForm(system)
        super().__init__(system, ages)
        self.system, self._form = system, ages.form

    def __repr__(self) -> str:
        return f"analyze({self.system!r})"

    def quantile(self, level: NumberLike) -> mpq:
        """The least x with P(age ≤ x) ≥ level, for 0 < level ≤ 1. Under loss, level < 1."""
        return super().quantile(level)

    @property
    def estimate(self) -> mpq:
        """The sharper estimate of the mean. It is within `estimate_radius` of it."""
        return self._form.estimate(self.system.p) * self.system.tick

    @property
    def estimate_radius(self) -> mpq:
        return self._form.radius * self.system.tick

    def distribution(self, lost: int = 0) -> Multiset:
        """One hyperperiod's ages, when at each read the last `lost` transmissions failed.

        At p = 1 this is the whole distribution. Under loss it has the weight p·(1 − p)^lost.
        """
        form, l = self._form, _count(lost)
        if form.M > MAX_AGES:
            raise LimitError(
                f"the union is past the limit of {MAX_AGES:,} progressions; "
                "ask for the cdf or quantiles instead"
            )
        tick = self.system.tick
        return Multiset(
            Progression(form.start(m, l) * tick, form.h * tick, form.J) for m in range(form.M)
        )

    def ages(self, lost: int = 0, start: int = 0) -> Iterator[mpq]:
        """Yield the age at reads start, start + 1, …, if the last `lost` transmissions failed."""
        l = _count(lost)
        return (self._form.age(k, l) * self.system.tick for k in count(integer(start)))


def _count(lost: int) -> int:
    with blame("lost"):
        l = integer(lost)
        if l < 0:
            raise InputError("cannot be negative")
    return l
