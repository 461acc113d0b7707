"""The library's front door: the age statistics of one system, in its own unit."""

from collections.abc import Iterator
from functools import cached_property
from itertools import count

from gmpy2 import mpq

from aoi_exact.analysis import listing, tails
from aoi_exact.analysis.discounting import Discounting
from aoi_exact.analysis.moments import moment
from aoi_exact.analysis.one_index import OneIndex
from aoi_exact.errors import InputError, LimitError, blame
from aoi_exact.exact.interval import Enclosure, between, ends, scaled
from aoi_exact.exact.parsing import NumberLike, integer, probability
from aoi_exact.multiset import Multiset, Progression
from aoi_exact.system import System, in_ticks

DEFAULT_TAIL = mpq(1, 10**6)


class Analysis:
    """The steady-state age at a uniformly chosen read. Made by `analyze`.

    Every value is an mpq. Under loss, a mean, variance or probability whose fraction would be too
    long is an Enclosure instead; ages and quantiles are always exact.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self._form = OneIndex(system)
        self._discounting = Discounting(self._form, system.p)

    def __repr__(self) -> str:
        return f"analyze({self.system!r})"

    @cached_property
    def mean(self) -> mpq | Enclosure:
        return scaled(moment(self._discounting, second=False), self.system.tick)

    @cached_property
    def variance(self) -> mpq | Enclosure:
        return scaled(moment(self._discounting, second=True), self.system.tick**2)

    @cached_property
    def min(self) -> mpq:
        return self._form.ranked(1) * self.system.tick

    @cached_property
    def max(self) -> mpq | None:
        """The largest age, or None under loss, where there is none."""
        return self.quantile(1) if self.system.p == 1 else None

    @property
    def estimate(self) -> mpq:
        """The sharper estimate of the mean. It is within `estimate_radius` of it."""
        return self._form.estimate(self.system.p) * self.system.tick

    @property
    def estimate_radius(self) -> mpq:
        return self._form.radius * self.system.tick

    def _tail(self, ticks: mpq) -> mpq | Enclosure:
        return tails.Tail(self._discounting, int(ticks // 1)).probability()

    def miss_probability(self, deadline: NumberLike) -> mpq | Enclosure:
        """P(age > deadline)."""
        return self._tail(in_ticks(self.system, deadline, "deadline"))

    def cdf(self, age: NumberLike) -> mpq | Enclosure:
        """P(age ≤ the given one)."""
        lower, upper = ends(self._tail(in_ticks(self.system, age, "age")))
        return between(1 - upper, 1 - lower)

    def pmf(self, age: NumberLike) -> mpq | Enclosure:
        """P(age = the given one)."""
        x = in_ticks(self.system, age, "age")
        if x % self._form.spacing != self._form.residue:
            return mpq(0)
        before, after = ends(self._tail(x - 1)), ends(self._tail(x))
        return between(max(before[0] - after[1], mpq(0)), before[1] - after[0])

    def quantile(self, level: NumberLike) -> mpq:
        """The least x with P(age ≤ x) ≥ level, for 0 < level ≤ 1. Under loss, level < 1."""
        with blame("quantile"):
            exact = probability(level)
            if exact == 1 and self.system.p < 1:
                raise InputError("under loss there is no largest age; use a level below 1")
            return tails.quantile(self._discounting, exact) * self.system.tick

    def masses(self, tail: NumberLike = DEFAULT_TAIL) -> Iterator[tuple[mpq, mpq]]:
        """Yield (age, probability) in rising order. Under loss, stop once at most `tail` is left.

        Raises LimitError at once if that could be over 100,000 ages.
        """
        with blame("tail"):
            left = probability(tail)
        pairs = listing.masses(self._discounting, left if self.system.p < 1 else mpq(0))
        return ((age * self.system.tick, mass) for age, mass in pairs)

    def distribution(self, lost: int = 0) -> Multiset:
        """One hyperperiod's ages, when at each read the last `lost` transmissions failed.

        At p = 1 this is the whole distribution. Under loss it has the weight p·(1 − p)^lost.
        """
        form, l = self._form, _count(lost)
        if form.M > listing.MAX_AGES:
            raise LimitError(
                f"the union is past the limit of {listing.MAX_AGES:,} progressions; "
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
        if (l := integer(lost)) < 0:
            raise InputError("cannot be negative")
    return l


def analyze(system: System) -> Analysis:
    """Return the exact age statistics of any system. Each is computed when it is first read.

    >>> age = analyze(System(6, 10, 15, 3, 4, 1, 1, p="9/10"))
    >>> age.mean, age.quantile("99%"), age.miss_probability(30)
    (mpq(421,33), mpq(35,1), mpq(7,250))
    """
    return Analysis(system)
