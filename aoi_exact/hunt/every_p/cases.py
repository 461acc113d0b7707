"""A system or a chain in which one p is left open, and how each name depends on that p."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

from gmpy2 import mpq

from aoi_exact.analysis.statistics import Analysis, ChainAnalysis, analyze
from aoi_exact.chain import Chain
from aoi_exact.formulas import in_one_p
from aoi_exact.formulas.in_one_p import Quotient
from aoi_exact.hunt.chain_case import ChainCase
from aoi_exact.quantity import FIGURES

#: What is a rational function of p, beside p itself and `cdf`.
RATIONAL = ("mean", "variance", "mean_reaction_time")
#: What has one value at p = 1, and one value or none for all lower p.
STEPS = ("max", "max_reaction_time", "max_reduced_data_age", "best_reaction_time")
#: A p below 1 that every burst length allows.
SOME_LOSS = mpq(3, 4)


def with_p(chain: Chain, numbers: Collection[int], p: mpq) -> Chain:
    """Return the chain in which the stages of these numbers have this p."""
    changes: dict[str, Any] = {"p": p} if p < 1 else {"p": p, "burst": None}
    numbered = enumerate(chain.stages, 1)
    stages = (replace(stage, **changes) if n in numbers else stage for n, stage in numbered)
    return Chain(stages, unit=chain.unit)


class OpenCase(Protocol):
    """`lossless` and `lossy` are what the expression's getter takes, at p = 1 and below it."""

    @property
    def lossless(self) -> Any: ...

    @property
    def lossy(self) -> Any: ...

    def statistic(self, name: str, age: mpq | None = None) -> Quotient: ...


@dataclass
class OpenSystem:
    lossless: Analysis

    @property
    def lossy(self) -> Analysis:
        return analyze(replace(self.lossless.system, p=SOME_LOSS))

    def statistic(self, name: str, age: mpq | None = None) -> Quotient:
        return in_one_p.of_system(self.lossless.system, name, age)


@dataclass
class OpenChain:
    """The stages with the numbers `unknown` have the open p, and the others keep theirs.

    In `chain`, the open p is SOME_LOSS.
    """

    chain: Chain
    at: str
    unknown: Collection[int]

    @cached_property
    def lossless(self) -> ChainAnalysis:
        return analyze(with_p(self.chain, self.unknown, mpq(1)), self.at)

    @cached_property
    def lossy(self) -> ChainAnalysis:
        return analyze(self.chain, self.at)

    def statistic(self, name: str, age: mpq | None = None) -> Quotient:
        return _of_chain(self.chain, self.at, self.unknown, name, age)


@dataclass
class OpenChainCase:
    """A lossless chain of a search, in which the stage of this number gets the open p."""

    lossless: ChainCase
    number: int

    def at(self, p: mpq) -> ChainCase:
        case = self.lossless
        ps = tuple(p if number == self.number else 1 for number in range(1, len(case.T) + 1))
        return ChainCase(case.T, case.O, case.d, ps, case.at)

    @cached_property
    def lossy(self) -> ChainCase:
        return self.at(SOME_LOSS)

    def statistic(self, name: str, age: mpq | None = None) -> Quotient:
        return _of_chain(self.lossy.chain, self.lossy.at, [self.number], name, age)


def _of_chain(
    chain: Chain, at: str, unknown: Collection[int], name: str, age: mpq | None
) -> Quotient:
    if figure := FIGURES.get(name):
        name, at = figure.statistic, figure.at or at
    return in_one_p.of_chain(chain, at, unknown, name, age)
