"""The statistics that systems and chains share, in the user's own unit."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from gmpy2 import mpq

from aoi_exact.chain import Chain
from aoi_exact.errors import InputError, blame
from aoi_exact.exact.interval import Enclosure, between, ends, scaled
from aoi_exact.exact.parsing import NumberLike, probability
from aoi_exact.shown import Printed
from aoi_exact.system import System, in_ticks

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

DEFAULT_TAIL = mpq(1, 10**6)


class Ages(Protocol):
    """A distribution of the age, in ticks."""

    is_bounded: bool

    @property
    def is_continuous(self) -> bool: ...

    @property
    def step(self) -> int:
        """It divides the difference of any two ages, or of the ends of their intervals."""

    @property
    def least(self) -> int: ...

    @property
    def greatest(self) -> int | None: ...

    def moment(self, second: bool) -> mpq | Enclosure:
        """The mean, or with `second` the variance."""

    def tail(self, age: mpq) -> mpq | Enclosure:
        """P(age > the given one)."""

    def curve(self, ages: Sequence[mpq]) -> list[mpq]:
        """The tail at many ages, only as accurately as drawing needs."""

    def beyond(self, tail: mpq) -> int:
        """An age that is passed with probability `tail` at most. It is cheap, and not the least."""

    def quantile(self, level: mpq) -> mpq | Enclosure: ...

    def masses(self, tail: mpq) -> Iterator[tuple[int, mpq]]: ...


class AgeStatistics(Printed):
    """The age in steady state. Each statistic is computed when it is first read.

    Every value is an mpq, or an Enclosure if its fraction would be too long. One that is past a
    limit raises LimitError, and leaves the others to be read.
    """

    def __init__(self, subject: System | Chain, ages: Ages) -> None:
        self.subject, self.ticks = subject, ages

    def advising(self) -> AbstractContextManager[None]:
        """Add to a LimitError what the user can do about it."""
        return nullcontext()

    @cached_property
    def mean(self) -> mpq | Enclosure:
        with self.advising():
            return scaled(self.ticks.moment(second=False), self.subject.tick)

    @cached_property
    def variance(self) -> mpq | Enclosure:
        with self.advising():
            return scaled(self.ticks.moment(second=True), self.subject.tick**2)

    @cached_property
    def min(self) -> mpq:
        with self.advising():
            return self.ticks.least * self.subject.tick

    @cached_property
    def max(self) -> mpq | None:
        """The largest age, or None where loss leaves none. For a continuous age, the supremum."""
        with self.advising():
            return None if (age := self.ticks.greatest) is None else age * self.subject.tick

    def _in_ticks(self, time: NumberLike, name: str) -> mpq:
        return in_ticks(self.subject, time, name)

    def _tail(self, ticks: mpq) -> mpq | Enclosure:
        with self.advising():
            return self.ticks.tail(ticks)

    def miss_probability(self, deadline: NumberLike) -> mpq | Enclosure:
        """P(age > deadline)."""
        return self._tail(self._in_ticks(deadline, "deadline"))

    def cdf(self, age: NumberLike) -> mpq | Enclosure:
        """P(age ≤ the given one)."""
        lower, upper = ends(self._tail(self._in_ticks(age, "age")))
        return between(1 - upper, 1 - lower)

    def pmf(self, age: NumberLike) -> mpq | Enclosure:
        """P(age = the given one). For a continuous age that is 0."""
        x = self._in_ticks(age, "age")
        if self.ticks.is_continuous or (x - self.min / self.subject.tick) % self.ticks.step:
            return mpq(0)
        after, before = ends(self._tail(x)), ends(self._tail(x - 1))
        return between(max(before[0] - after[1], mpq(0)), before[1] - after[0])

    def quantile(self, level: NumberLike) -> mpq | Enclosure:
        """The least x with P(age ≤ x) ≥ level, for 0 < level ≤ 1. With no `max`, level < 1.

        Only a continuous age can give an Enclosure here.
        """
        with blame("quantile"):
            exact = probability(level)
            if exact == 1 and not self.ticks.is_bounded:
                raise InputError("under loss there is no largest age; use a level below 1")
            with self.advising():
                return scaled(self.ticks.quantile(exact), self.subject.tick)

    def masses(self, tail: NumberLike = DEFAULT_TAIL) -> Iterator[tuple[mpq, mpq]]:
        """Yield (age, probability) in rising order. With no `max`, until at most `tail` is left.

        For a continuous age, the probability is that of the interval from there, `step` long.
        Raises LimitError at once if that could be over 100,000 ages.
        """
        with blame("tail"):
            left = probability(tail)
        pairs = self.ticks.masses(mpq(0) if self.ticks.is_bounded else left)
        return ((age * self.subject.tick, mass) for age, mass in pairs)

    def table(self, tail: NumberLike = DEFAULT_TAIL) -> "dict[str, NDArray[float64]]":
        """Return the `masses` as arrays of floats, for a plot or a DataFrame.

        The keys are `age`, `probability`, and `tail` for P(age > that age). Of a continuous age, a
        row is the interval from there, `step` long. With bounds on the delays, ask `.worst`.
        """
        import numpy as np

        rows, left = [], mpq(1)
        for age, mass in self.masses(tail):
            # A continuous age has its mass after the age that is listed.
            above = left if self.ticks.is_continuous else left - mass
            rows.append((float(age), float(mass), float(above)))
            left -= mass
        return dict(zip(("age", "probability", "tail"), np.array(rows).T, strict=True))

    @property
    def step(self) -> mpq:
        """The spacing of the grid on which `masses` lie."""
        return self.ticks.step * self.subject.tick
