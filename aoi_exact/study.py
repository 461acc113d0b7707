"""The relative error (E − Ê)/E of the estimates, over a whole grid of the extended model.

The mean and both estimates depend on the offsets only through r and β, so each class of offsets is
worked out once and weighted. Each error is an exact fraction. Its bin, its side of the band and
its rank are decided exactly; only the means are rounded.
"""

import heapq
import logging
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import gcd
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from aoi_exact.analysis.estimate_errors import Errors, Study
from aoi_exact.analysis.three_clocks.discounting import Discounting
from aoi_exact.analysis.three_clocks.moments import moment
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.errors import InputError, LimitError, blame
from aoi_exact.exact.parsing import NumberLike, integer, probability
from aoi_exact.paper import ExtendedModel
from aoi_exact.system import OFFSETS, PERIODS, System

__all__ = ["Errors", "Study", "study"]

PANELS = (*PERIODS, "a", "b", "n", *OFFSETS, "p")
#: The paper's −4% ± 10%.
BAND = (mpq(-14, 100), mpq(6, 100))
BINS_PER_UNIT = 100
TENTHS = tuple(mpq(k, 10) for k in range(1, 11))

MAX_CONFIGURATIONS = 3 * 10**9
MAX_SYSTEMS = 3 * 10**6  # period triples × values of p
MAX_PERIOD = MAX_OFFSETS = 1000
_WORST = 5
_SCALE = 10**30
_SAMPLE_SECONDS = 0.5
_LONG_SECONDS = 30


class _Classes(NamedTuple):
    """One triple's classes of offsets: a member of each, and their counts by Δ_B and by Δ_N."""

    members: list[tuple[int, int]]
    by_offset: tuple[Any, Any]


def _classes(periods: tuple[int, int, int], offsets: Sequence[int]) -> _Classes:
    forms = [OneIndex(System(*periods, 0, Delta_N, 1, 1)) for Delta_N in offsets]
    h = forms[0].h
    # C holds r, and Δ_B enters β as −Δ_B.
    Cs, betas = np.array([x.C for x in forms]), np.array([x.beta for x in forms])
    keys = Cs * h + (betas - np.array([x % h for x in offsets])[:, None]) % h
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    which, size = which.reshape(keys.shape), len(offsets)
    counts = np.zeros((2, size, len(firsts)), np.int64)
    np.add.at(counts[0], (np.arange(size)[:, None], which), 1)
    np.add.at(counts[1], (np.arange(size), which), 1)
    return _Classes(
        [(offsets[i // size], offsets[i % size]) for i in firsts], (counts[0], counts[1])
    )


class _Totals:
    def __init__(self, offsets: Sequence[int], ps: Sequence[mpq]) -> None:
        self.offsets, self.ps = offsets, ps
        self.total = self.absolute = self.inside = 0
        self.worst: list[tuple[mpq, System]] = []
        self.counts: defaultdict[tuple[str, Any], Counter[int]] = defaultdict(Counter)
        self.by_offset: defaultdict[int, Any] = defaultdict(int)

    def add(self, system: System, classes: _Classes, errors: list[list[mpq]]) -> None:
        """Add one triple's errors, listed by class and then by p."""
        weights = classes.by_offset[0].sum(axis=0).tolist()
        bins: defaultdict[int, list[int]] = defaultdict(lambda: [0] * len(weights))
        by_p = [self.counts["p", p] for p in self.ps]
        least = abs(self.worst[-1][0]) if len(self.worst) == _WORST else -1
        for place, (weight, row) in enumerate(zip(weights, errors, strict=True)):
            for p, counts, error in zip(self.ps, by_p, row, strict=True):
                scaled = int(error * _SCALE // 1)
                self.total += weight * scaled
                self.absolute += weight * abs(scaled)
                self.inside += weight * (BAND[0] <= error <= BAND[1])
                bin = scaled * BINS_PER_UNIT // _SCALE
                bins[bin][place] += 1
                counts[bin] += weight
                if abs(error) > least:
                    Delta_B, Delta_N = classes.members[place]
                    case = replace(system, source_offset=Delta_B, network_offset=Delta_N, p=p)
                    ranked = [*self.worst, (error, case)]
                    self.worst = heapq.nlargest(_WORST, ranked, key=lambda x: abs(x[0]))
        tables = np.stack(classes.by_offset) @ np.array(list(bins.values())).T
        totals = dict(zip(bins, tables[0].sum(axis=0).tolist(), strict=True))
        for column, bin in enumerate(bins):
            self.by_offset[bin] += tables[:, :, column]
        for name in PERIODS:
            self.counts[name, getattr(system, name)].update(totals)
        for name in "abn":
            self.counts[name, getattr(system.decomposition, name)].update(totals)

    def summary(self, configurations: int) -> Errors:
        for bin, table in self.by_offset.items():
            for name, counts in zip(OFFSETS, table.tolist(), strict=True):
                for offset, count in zip(self.offsets, counts, strict=True):
                    self.counts[name, offset][bin] = count
        keys = sorted(self.counts, key=lambda key: (PANELS.index(key[0]), key[1]))
        return Errors(
            self.total / (_SCALE * configurations),
            self.absolute / (_SCALE * configurations),
            mpq(self.inside, configurations),
            self.worst,
            {(name, mpq(x)): dict(sorted((+self.counts[name, x]).items())) for name, x in keys},
        )


def _errors(system: System, ps: Sequence[mpq]) -> Iterator[tuple[mpq, mpq]]:
    """The paper's error and the sharper one, for each p."""
    form, model = OneIndex(system), ExtendedModel(system)
    for p in ps:
        E = moment(Discounting(form, p), second=False)
        if not isinstance(E, mpq):
            raise LimitError("p: an exact mean would be too long; use values with fewer digits")
        yield 1 - model.estimate_given((1 - p) / p) / E, 1 - form.estimate(p) / E


def _add(periods: tuple[int, int, int], totals: tuple[_Totals, _Totals]) -> None:
    """Add one triple's errors to the totals of the paper's estimate and of the sharper one."""
    classes, ps = _classes(periods, totals[0].offsets), totals[0].ps
    both = [list(_errors(System(*periods, *member, 1, 1), ps)) for member in classes.members]
    for side, total in enumerate(totals):
        total.add(System(*periods, 0, 0, 1, 1), classes, [[x[side] for x in row] for row in both])


def _seconds(triples: list[tuple[int, int, int]], offsets: list[int], ps: list[mpq]) -> float:
    """How long the grid will take, judged by a sample, as large periods cost more than small."""
    totals, started, done = (_Totals(offsets, ps), _Totals(offsets, ps)), perf_counter(), 0
    for periods in random.Random(0).sample(triples, len(triples) // 25 + 1):
        _add(periods, totals)
        done += 1
        if (spent := perf_counter() - started) > _SAMPLE_SECONDS:
            break
    return spent / done * len(triples)


def _roughly(seconds: float) -> str:
    """A time in round figures.

    >>> [_roughly(x) for x in (44, 400, 50_000)]
    ['40 seconds', '7 minutes', '14 hours']
    """
    if seconds < 100:
        return f"{round(seconds, -1):.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5900 else f"{seconds / 3600:.0f} hours"


def _values(
    name: str, given: Iterable[NumberLike], read: Callable[[Any], Any], most: int
) -> list[Any]:
    with blame(name):
        values = set()
        for value in given:
            values.add(read(value))
            if len(values) > most:
                raise LimitError(f"the limit is {most:,} values; use a shorter range")
        if not values:
            raise InputError("the range is empty")
    return sorted(values)


def study(
    periods: Iterable[NumberLike] = range(2, 22),
    offsets: Iterable[NumberLike] = range(21),
    p: Iterable[NumberLike] = TENTHS,
    progress: Callable[[str, int, int], None] | None = None,
) -> Study:
    """Take every triple of the periods with gcd 1, every pair of the offsets and every p.

    A long run first logs how long it will take.
    `progress` is called with (a label, done, total). Raises LimitError past 3·10^9 configurations.

    >>> study(periods=range(2, 5), offsets=range(3), p=[1]).configurations
    162
    """
    sizes = _values("periods", periods, integer, MAX_PERIOD)
    shifts = _values("offsets", offsets, integer, MAX_OFFSETS)
    ps = _values("p", p, probability, 1000)
    if not 0 < sizes[0] <= sizes[-1] <= MAX_PERIOD:
        raise InputError(f"periods: must be from 1 to {MAX_PERIOD}")
    systems = len(sizes) ** 3 * len(ps)
    if systems > MAX_SYSTEMS or systems * len(shifts) ** 2 > MAX_CONFIGURATIONS:
        raise LimitError(
            f"the grid is past the limit of {MAX_CONFIGURATIONS:,} configurations, or of "
            f"{MAX_SYSTEMS:,} without the offsets; use shorter ranges"
        )
    triples = [(A, B, N) for A, B, N in product(sizes, repeat=3) if gcd(A, B, N) == 1]
    if not triples:
        raise InputError("periods: no three of them have gcd 1")
    count = len(triples) * len(shifts) ** 2 * len(ps)
    if (seconds := _seconds(triples, shifts, ps)) >= _LONG_SECONDS:
        note = f"these {count:,} configurations will take about {_roughly(seconds)}"
        logging.getLogger(__name__).warning(note)
    totals = _Totals(shifts, ps), _Totals(shifts, ps)
    for done, triple in enumerate(triples):
        _add(triple, totals)
        if progress:
            progress("study", done + 1, len(triples))
    return Study(count, *(total.summary(count) for total in totals))
