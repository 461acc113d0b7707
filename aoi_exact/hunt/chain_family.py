"""The chains that a conjecture is tried on: drawing them, listing them and shrinking them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, product
from math import gcd
from typing import Any, NamedTuple

from gmpy2 import mpq
from hypothesis import strategies as st

from aoi_exact.checking.space import Space, unrank
from aoi_exact.claims.own import chain_space
from aoi_exact.claims.spaces import PROBABILITIES
from aoi_exact.hunt.chain_case import ChainCase, EnumeratedCase
from aoi_exact.hunt.chain_names import stage_number
from aoi_exact.strategies import probabilities

#: Shrinking tries this many of the smallest chains of each length, and values up to `_SMALL`.
_SMALLEST = 500
_SMALL = 20


class _Row(NamedTuple):
    T: int
    O: int
    d: int
    p: mpq | int = 1


def _size(case: ChainCase) -> tuple[Any, ...]:
    return len(case.T), max(case.T), case.T, case.d, case.O, [x.denominator for x in case.p]


@dataclass(frozen=True)
class ChainFamily:
    """Chains of these `lengths`, in which the stages of the p's named `lossy` can lose outputs."""

    lengths: range
    max_period: int
    let: bool
    lossy: Sequence[str]
    at: str

    def __str__(self) -> str:
        first, last = self.lengths[0], self.lengths[-1]
        stages = f"{first}…{last} stages" if first < last else f"{first} stage{'s' * (first > 1)}"
        delays = "each delay its period" if self.let else "delays from 0 to twice the period"
        loss = ", ".join(f"any {name}" for name in self.lossy)
        return (
            f"chains of {stages}, periods 1…{self.max_period}, offsets below their periods, "
            f"{delays}, {loss + ', no other loss' if loss else 'no loss'}"
        )

    def _lossy(self, length: int) -> list[int]:
        return sorted({stage_number(name, length) for name in self.lossy})

    def _delays(self, period: int) -> range:
        return range(period, period + 1) if self.let else range(2 * period + 1)

    def _case(self, rows: Iterable[_Row]) -> ChainCase:
        """The chain of these stages, with each value brought into the family's range."""
        rows = list(rows)
        lossy = self._lossy(len(rows))
        fitted = [
            _Row(T, O % T, T if self.let else min(d, 2 * T), p if i in lossy else 1)
            for i, (T, O, d, p) in enumerate(rows, 1)
        ]
        T, O, d, p = zip(*fitted, strict=True)
        return ChainCase(T, O, d, p, self.at)

    def strategy(self) -> st.SearchStrategy[ChainCase]:
        # Uniformly random periods share few factors, and offsets matter only through those.
        smooth = [x for x in range(1, min(self.max_period, 360) + 1) if 360 % x == 0]
        kinds = st.sampled_from([st.sampled_from(smooth), st.integers(1, self.max_period)])

        @st.composite
        def cases(draw: st.DrawFn) -> ChainCase:
            periods, rows = draw(kinds), []
            lossy = self._lossy(length := draw(st.sampled_from(self.lengths)))
            for number in range(1, length + 1):
                T = draw(periods)
                O = draw(st.integers(0, T - 1))
                d = T if self.let else draw(st.integers(0, 2 * T))
                rows.append(_Row(T, O, d, draw(probabilities()) if number in lossy else 1))
            return self._case(rows)

        return cases()

    def _periods(self, length: int) -> Iterator[tuple[int, ...]]:
        return (unrank(rank, length) for rank in range(self.max_period**length))

    def every(self) -> Iterator[ChainCase]:
        """All that `strategy` can give without loss."""
        for periods in chain.from_iterable(map(self._periods, self.lengths)):
            rows = ([_Row(T, O, d) for O in range(T) for d in self._delays(T)] for T in periods)
            yield from map(self._case, product(*rows))

    def _smallest(self, length: int, like: ChainCase) -> Iterator[ChainCase]:
        for periods in self._periods(length):
            for offsets in product([0], *map(range, periods[1:])):
                yield self._case(map(_Row, periods, offsets, [0] * length, like.p))

    def _nearby(self, case: ChainCase) -> Iterator[list[_Row]]:
        rows = list(map(_Row, case.T, case.O, case.d, case.p))
        if len(rows) - 1 in self.lengths:
            yield from (rows[:i] + rows[i + 1 :] for i in range(len(rows)))
        g = gcd(*case.T)
        yield [_Row(T // g, O // g, d // g, p) for T, O, d, p in rows]
        yield [row._replace(O=row.O - case.O[0]) for row in rows]
        for i, row in enumerate(rows):
            simpler = chain(
                (row._replace(T=x) for x in range(1, min(row.T, _SMALL))),
                (row._replace(d=x) for x in range(min(row.d, _SMALL))),
                (row._replace(O=x) for x in range(min(row.O, _SMALL))),
                (row._replace(p=x) for x in PROBABILITIES),
            )
            yield from ([*rows[:i], x, *rows[i + 1 :]] for x in simpler)

    def smaller(self, case: ChainCase) -> Iterator[ChainCase]:
        """Chains that are shorter, or as long and smaller. The shortest come first."""
        lengths = range(self.lengths[0], len(case.T) + 1)
        smallest = (x for k in lengths for x in islice(self._smallest(k, case), _SMALLEST))
        offered = chain(smallest, map(self._case, self._nearby(case)))
        return (x for x in offered if _size(x) < _size(case))

    def space(self) -> Space:
        """The `chain_space` of the first length, whose cases reach a claim as ChainCases."""
        k = self.lengths[0]
        losses: dict[str, Any] = {f"p{i}": PROBABILITIES for i in self._lossy(k)}
        space = chain_space(k, let=self.let, **losses)
        no_delays, no_loss = (0,) * k, (1,) * k

        def arguments(**case: Any) -> tuple[ChainCase]:
            values = tuple(case.values())
            T, O = values[:k], (0, *values[k : 2 * k - 1])
            p = tuple(case.get(f"p{i + 1}", 1) for i in range(k)) if losses else no_loss
            return (EnumeratedCase(T, O, T if self.let else no_delays, p, self.at),)

        return replace(space, arguments=arguments)

    def size(self) -> int:
        """The number of chains in `space`."""
        M = self.max_period
        chains: int = M * (M * (M + 1) // 2) ** (self.lengths[0] - 1)
        return int(chains * len(PROBABILITIES) ** len(self._lossy(self.lengths[0])))
