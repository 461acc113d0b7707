"""The library's front door: the age statistics of a system or a chain."""

from typing import Literal, overload

from aoi_exact.analysis.bounds import BoundedAnalysis, Bounds
from aoi_exact.analysis.of_chain import ChainAnalysis
from aoi_exact.analysis.of_system import Analysis
from aoi_exact.chain import Chain, as_chain
from aoi_exact.system import System

__all__ = ["Analysis", "Bounds", "ChainAnalysis", "analyze"]


@overload
def analyze(system: System, at: Literal["read"] | None = None) -> Analysis: ...
@overload
def analyze(system: Chain, at: str | None = None) -> ChainAnalysis: ...
@overload
def analyze(system: System | Chain, at: str | None = None) -> Analysis | ChainAnalysis: ...
def analyze(system: System | Chain, at: str | None = None) -> Analysis | ChainAnalysis:
    """Return the exact age statistics of a system or a chain, each computed when it is first read.

    The age is taken at the last stage's "read", at its "write", or at "any" instant. The
    default is "read", or "write" for a chain that has one stage or ends in an event. A system is
    analysed as its chain unless `at` is "read". With a range, a response time or jitter, a mean, a
    quantile or a probability comes as Bounds.

    >>> age = analyze(System(6, 10, 15, 3, 4, 1, 1, p="9/10"))
    >>> age.mean, age.quantile("99%"), age.miss_probability(30)
    (mpq(421,33), mpq(35,1), mpq(7,250))
    >>> analyze(Chain([10, 15, 15, 5], let=True)).max_reaction_time
    mpq(65,1)
    """
    if isinstance(system, System) and at in (None, "read"):
        return Analysis(system)
    chain = as_chain(system)
    return (BoundedAnalysis if chain.has_bounds else ChainAnalysis)(chain, at)
