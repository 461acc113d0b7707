"""The library's front door: the age statistics of a system or a chain."""

from typing import Literal, overload

from aoi_exact.analysis.of_chain import ChainAnalysis
from aoi_exact.analysis.of_system import Analysis
from aoi_exact.chain import Chain, as_chain
from aoi_exact.system import System

__all__ = ["Analysis", "ChainAnalysis", "analyze"]


@overload
def analyze(system: System, at: Literal["read"] = "read") -> Analysis: ...
@overload
def analyze(system: Chain, at: str = "read") -> ChainAnalysis: ...
@overload
def analyze(system: System | Chain, at: str = "read") -> Analysis | ChainAnalysis: ...
def analyze(system: System | Chain, at: str = "read") -> Analysis | ChainAnalysis:
    """Return the exact age statistics of a system or a chain, each computed when it is first read.

    The age is taken at the last stage's "read", at its "write", or at "any" instant. A system is
    analysed as its chain unless `at` is "read".

    >>> age = analyze(System(6, 10, 15, 3, 4, 1, 1, p="9/10"))
    >>> age.mean, age.quantile("99%"), age.miss_probability(30)
    (mpq(421,33), mpq(35,1), mpq(7,250))
    >>> analyze(Chain([10, 15, 15, 5], let=True)).max_reaction_time
    mpq(65,1)
    """
    if isinstance(system, System) and at == "read":
        return Analysis(system)
    return ChainAnalysis(as_chain(system), at)
