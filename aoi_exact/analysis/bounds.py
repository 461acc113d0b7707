"""The age in a chain whose delays are known only by their bounds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import Any, NoReturn

from gmpy2 import mpq

from aoi_exact.analysis.age_statistics import DEFAULT_TAIL
from aoi_exact.analysis.of_chain import ChainAnalysis, point
from aoi_exact.chain import Chain
from aoi_exact.exact.parsing import NumberLike


@dataclass(frozen=True)
class Bounds:
    """A statistic in the best and in the worst case. `best` is None where nothing bounds it.

    It has no arithmetic, so it never passes for a number.
    """

    best: Any
    worst: Any


def in_each_case(function: Callable[[Any], Any], value: Any) -> Any:
    """Apply the function to a plain value, or to each case that Bounds has. None stays None."""
    if isinstance(value, Bounds):
        return Bounds(in_each_case(function, value.best), function(value.worst))
    return None if value is None else function(value)


class BoundedAnalysis(ChainAnalysis):
    """For a chain with a range, a response time or jitter. Made by `analyze`.

    Every age is monotone in every delay, so the statistics lie between those of two chains, `best`
    and `worst`. A stage that can sample late leaves no best one. Minima and maxima are plain
    values, what has no bound is None, and the others are Bounds.

    Of a chain that returns to an earlier clock, only the maxima have a bound.

    It has no distribution of its own, so no `ticks`. A method of ChainAnalysis that is not written
    anew here therefore fails, and cannot pass the worst case off as the answer.
    """

    def __init__(self, chain: Chain, at: str | None = None) -> None:
        self.subject = self.chain = chain
        self.at = point(chain, at)
        self._elsewhere = {}
        self.worst = ChainAnalysis(chain.without_returns().worst_case(), self.at)
        best = chain.best_case()
        self.best = None if best is None else ChainAnalysis(best, self.at)

    def _both(self, statistic: Callable[[ChainAnalysis], Any]) -> Any:
        """Return the statistic's Bounds, or None if the chain returns to an earlier clock."""
        if self.chain.returns:
            return None
        return Bounds(self.best and statistic(self.best), statistic(self.worst))

    def _refuse(self, what: str) -> NoReturn:
        self.chain.refuse_bounds(what)
        raise AssertionError("the chain has no bounds")

    @cached_property
    def mean(self) -> Any:
        return self._both(lambda case: case.mean)

    @cached_property
    def variance(self) -> Any:
        return None

    @cached_property
    def min(self) -> mpq | None:
        return self.best and self.best.min

    @cached_property
    def max(self) -> mpq | None:
        return self.worst.max

    @property
    def step(self) -> mpq:
        return self.worst.step

    def miss_probability(self, deadline: NumberLike) -> Any:
        return self._both(lambda case: case.miss_probability(deadline))

    def cdf(self, age: NumberLike) -> Any:
        return self._both(lambda case: case.cdf(age))

    def quantile(self, level: NumberLike) -> Any:
        return self._both(lambda case: case.quantile(level))

    @property
    def mean_reaction_time(self) -> Any:
        return self._both(lambda case: case.mean_reaction_time)

    @property
    def max_reaction_time(self) -> mpq | None:
        return self.worst.max_reaction_time

    @property
    def min_reaction_time(self) -> mpq | None:
        return self.best and self.best.min_reaction_time

    @cached_property
    def worst_waits(self) -> tuple[mpq, ...]:
        return self.worst.worst_waits

    @cached_property
    def worst_shares(self) -> tuple[mpq, ...]:
        return self.worst.worst_shares

    @cached_property
    def contributions(self) -> Any:
        """Each stage's part of the mean in the two cases. Only their sums bound anything."""
        if self.chain.returns:
            return None
        worst = self.worst.contributions
        return tuple(map(Bounds, self.best.contributions if self.best else repeat(None), worst))

    def pmf(self, age: NumberLike) -> NoReturn:
        self._refuse("the probability of one age")

    def masses(self, tail: NumberLike = DEFAULT_TAIL) -> Iterator[tuple[mpq, mpq]]:
        self._refuse("a list of the distribution")
