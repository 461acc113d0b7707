"""One chain of a search, and the figures that a conjecture can ask of it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from math import prod
from typing import Any, Self, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from aoi_exact.analysis.many import analyze_many
from aoi_exact.analysis.statistics import ChainAnalysis, analyze
from aoi_exact.chain import Chain, Stage
from aoi_exact.checking.claim import Undefined
from aoi_exact.errors import LimitError
from aoi_exact.offsets import best_offsets
from aoi_exact.quantity import FIGURES

_CHAINS_AT_ONCE = 4096
_AT_ANY = {"max": "max_reaction_time", "mean": "mean_reaction_time", "min": "min_reaction_time"}


@dataclass(unsafe_hash=True)
class ChainCase:
    """Periods, offsets, delays and each p, with the age taken at `at`.

    It is far cheaper to make than a Chain, which is built only if a figure needs it.
    """

    T: tuple[int, ...]
    O: tuple[int, ...]
    d: tuple[int, ...]
    p: tuple[mpq | int, ...]
    at: str

    @classmethod
    def of(cls, age: ChainAnalysis) -> Self:
        rows = [(int(x.period), int(x.offset), int(x.delay), x.p) for x in age.chain.stages]
        T, O, d, p = zip(*rows, strict=True)
        return cls(T, O, d, p, age.at)

    @cached_property
    def chain(self) -> Chain:
        return Chain(map(Stage, self.T, self.O, self.d, self.p))

    @cached_property
    def _age(self) -> ChainAnalysis:
        return analyze(self.chain, self.at)

    def figure(self, name: str) -> Any:
        """A statistic, or an end-to-end figure."""
        try:
            return getattr(self._age, name)
        except LimitError:
            raise Undefined("the chain is too wide to analyse") from None

    def quantile(self, level: mpq) -> Any:
        return self._age.quantile(level)

    def cdf(self, age: mpq) -> Any:
        return self._age.cdf(age)

    def best_reaction_time(self) -> mpq | None:
        """The least max reaction time of all offsets, or None under loss."""
        if min(self.p) < 1:
            return None
        if (best := _optimum(self.T, self.d)) is None:
            raise Undefined("the search for the best offsets was not completed")
        return best


@lru_cache(1 << 12)
def _optimum(periods: tuple[int, ...], delays: tuple[int, ...]) -> mpq | None:
    try:
        best = best_offsets(Chain(Stage(T, 0, d) for T, d in zip(periods, delays, strict=True)))
    except LimitError:
        return None
    if best.interrupted:
        raise KeyboardInterrupt
    return best.value if best.optimal else None


class EnumeratedCase(ChainCase):
    """A chain of a `chain_space`: its first offset is 0, and its delays are 0 or the periods.

    Without loss it is analysed together with the chains that follow it there.
    """

    def figure(self, name: str) -> Any:
        if name == "variance" or min(self.p) < 1:
            return super().figure(name)
        if name in FIGURES:
            return self._end_to_end(name)
        at_any = self._end_to_end(_AT_ANY[name])
        if self.at == "any":
            return at_any
        # From one write to the next, the age grows by the last period.
        at_write = at_any - {"max": self.T[-1], "mean": mpq(self.T[-1], 2), "min": 0}[name]
        return at_write if self.at == "write" else at_write - self.d[-1]

    def _end_to_end(self, name: str) -> mpq:
        rank = 0
        for period, offset in zip(self.T, self.O, strict=True):
            rank = rank * period + offset
        block, row = divmod(rank, _CHAINS_AT_ONCE)
        return _figures(self.T, self.d == self.T, block)[name][row]


#: Each end-to-end figure, for some chains.
_Figures: TypeAlias = dict[str, NDArray[Any]]


@lru_cache(1)
def _figures(periods: tuple[int, ...], let: bool, block: int) -> _Figures:
    """For one block of these periods' offsets, in lexicographic order.

    A call of `analyze_many` costs as much as hundreds of small chains. So those go together with
    the ones that the enumeration takes next, in which only the last period differs.
    """
    *head, last = periods
    top = max(head, default=0)
    is_small = last <= top and prod(head[1:]) * top * (top + 1) // 2 <= _CHAINS_AT_ONCE
    lasts = range(1, top + 1) if is_small else range(last, last + 1)
    return _together(tuple(head), lasts, let, block)[last]


@lru_cache(1)
def _together(head: tuple[int, ...], lasts: range, let: bool, block: int) -> dict[int, _Figures]:
    rows = [(*head, last) for last in lasts]
    offsets = [_offsets(row, block) for row in rows]
    counts = list(map(len, offsets))
    periods = np.repeat(rows, counts, axis=0)
    found = analyze_many(periods, np.concatenate(offsets), periods if let else 0)
    parts = pairwise(accumulate(counts, initial=0))
    return {
        last: {name: getattr(found, name)[start:end] for name in FIGURES}
        for last, (start, end) in zip(lasts, parts, strict=True)
    }


def _offsets(periods: tuple[int, ...], block: int) -> NDArray[Any]:
    shape = (1, *periods[1:])
    start = block * _CHAINS_AT_ONCE
    ranks = np.arange(start, min(start + _CHAINS_AT_ONCE, prod(shape)))
    return np.transpose(np.unravel_index(ranks, shape))
