"""The library's front door for formulas: those of a system, or the mean of a chain."""

from functools import cached_property
from typing import Any, Literal, overload

from aoi_exact.analysis.bounds import Bounds
from aoi_exact.analysis.of_chain import point
from aoi_exact.chain import Chain, as_chain
from aoi_exact.formulas.of_system import Formulas
from aoi_exact.system import System

__all__ = ["ChainFormulas", "Formulas", "symbolic"]


class ChainFormulas:
    """A chain's mean as a float-free sympy expression. Made by `symbolic`.

    `symbols` maps the number of each stage that has loss, counting from 1, to its symbol: p1, p2, …
    A burst length stays at its value. With a range, a response time or jitter, `mean` is Bounds.
    """

    def __init__(self, chain: Chain, at: str | None) -> None:
        from sympy import Symbol

        self.chain, self.at = chain, point(chain, at)
        lossy = (number for number, stage in enumerate(chain.stages, 1) if stage.p < 1)
        self.symbols = {number: Symbol(f"p{number}") for number in lossy}

    @cached_property
    def mean(self) -> Any:
        from aoi_exact.formulas.chain_mean import mean

        worst = mean(self.chain, self.at, self.symbols)
        if not self.chain.has_bounds:
            return worst
        return Bounds((best := self.chain.best_case()) and mean(best, self.at, self.symbols), worst)


@overload
def symbolic(system: System, at: Literal["read"] | None = None) -> Formulas: ...
@overload
def symbolic(system: Chain, at: str | None = None) -> ChainFormulas: ...
def symbolic(system: System | Chain, at: str | None = None) -> Formulas | ChainFormulas:
    """Return a system's statistics as functions of p, or a chain's mean as one of each stage's p.

    A system's own p is not used. A chain's only say which stages get a symbol. `at` is as for
    `analyze`. Reading a formula whose degree could pass 2,000 raises LimitError, and for a chain
    so does one that could have over 200 terms in a numerator.

    >>> symbolic(System(6, 10, 15, 3, 4, 1, 1)).mean
    (3*p**2 - 22*p + 30)/(p*(2 - p))
    >>> symbolic(Chain("10:p=0.9 3 7")).mean
    11/2 + (10 - 10*p1)/p1
    """
    if isinstance(system, System) and at in (None, "read"):
        return Formulas(system)
    return ChainFormulas(as_chain(system), at)
