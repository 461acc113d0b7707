"""A chain's statistics as formulas in each stage's p. sympy is imported on first use."""

from functools import cached_property
from math import prod
from typing import TYPE_CHECKING, Any

from aoi_exact.analysis.bounds import Bounds
from aoi_exact.analysis.of_chain import Advising, point
from aoi_exact.chain import Chain
from aoi_exact.errors import InputError
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.formulas.algebra import to_sympy
from aoi_exact.formulas.formula import Formula, q_of
from aoi_exact.formulas.in_p import StatisticsInP
from aoi_exact.system import in_ticks

if TYPE_CHECKING:
    from aoi_exact.formulas.factors import Factors


class ChainFormulas(StatisticsInP):
    """A chain's statistics in one p for each stage with loss. Made by `symbolic`.

    `symbols` maps the number of each such stage, counting from 1, to its symbol: p1, p2, …, or p if
    they share one. A burst length stays at its value. With a range, a response time or jitter, each
    formula but the radius is Bounds, and the variance is None.
    """

    def __init__(self, chain: Chain, at: str | None, same_p: bool = False) -> None:
        from sympy import Symbol

        chain.refuse_return("formulas")
        self.chain, self.at = chain, point(chain, at)
        lossy = (number for number, stage in enumerate(chain.stages, 1) if stage.p < 1)
        self.symbols = {number: Symbol("p" if same_p else f"p{number}") for number in lossy}
        self.domain = self._domain()

    def __repr__(self) -> str:
        same_p = ", same_p=True" if any(p.name == "p" for p in self.domain) else ""
        return f"symbolic({self.chain!r}, at={self.at!r}{same_p})"

    def _domain(self) -> dict[Any, Any]:
        """Return the interval of each symbol. Bursts of mean length β need p ≥ 1/(1 + β)."""
        from sympy import Interval

        intervals = dict.fromkeys(self.symbols.values(), Interval.Lopen(0, 1))
        for number, symbol in self.symbols.items():
            if burst := self.chain.stages[number - 1].burst:
                intervals[symbol] &= Interval(to_sympy(1 / (1 + burst)), 1)
        return intervals

    @cached_property
    def mean(self) -> Any:
        return self._in_p("mean")

    @cached_property
    def variance(self) -> Any:
        return self._in_p("variance")

    def miss_probability(self, deadline: NumberLike) -> Any:
        """Return P(age > deadline), a polynomial."""
        return self._in_p("miss_probability", deadline)

    def written(self, name: str, argument: Any = None) -> Formula | Bounds | None:
        is_bound = self.chain.has_bounds or self.chain.can_overtake
        if name == "exponential_cost" and is_bound and argument < 1:
            raise InputError("z: with these delays, the worst case bounds the cost only for z ≥ 1")
        if not self.chain.has_bounds or name == "radius":
            return self._of(self.chain, name, argument)
        if name == "variance":
            return None
        worst, best = self._of(self.chain, name, argument), self.chain.best_case()
        return Bounds(best and self._of(best, name, argument), worst)

    def _factors(self, chain: Chain) -> "Factors":
        """A clock with lossy event stages has one variable, 1 less the product of their p."""
        from aoi_exact.formulas.factors import Factors

        shares = {}
        for clock, group in enumerate(chain.groups):
            if ps := [self.symbols[place + 1] for place in group if place + 1 in self.symbols]:
                shares[clock] = q_of(ps[0]) if len(ps) == 1 else 1 - prod(ps)
        return Factors(chain, self.at, list(dict.fromkeys(shares.values())), shares)

    def _of(self, chain: Chain, name: str, argument: Any) -> Formula:
        from aoi_exact.formulas import expressions, misses, moments

        with Advising(chain):
            factors = self._factors(chain)
            match name:
                case "generating_function":
                    return expressions.generating_function(factors)
                case "radius":
                    return expressions.radius(factors)
                case "exponential_cost":
                    return expressions.exponential_cost(factors, argument)
                case "miss_probability":
                    deadline = in_ticks(chain, argument, "deadline")
                    return expressions.of_polynomial(misses.miss_probability(factors, deadline))
            moment = moments.moment(factors, order=1 if name == "mean" else 2)
            return expressions.of_moment(moment, chain.tick)
