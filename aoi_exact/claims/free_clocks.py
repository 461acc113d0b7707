"""Clocks that run free, against the simulator at every phase.

A free clock's phase is some whole ticks and a fraction of one, counted from the clock before it.
The fraction changes no job's data, and only adds to the age. So the age is that of a chain with
whole phases, chosen uniformly, plus one wait that is uniform on [0, 1) for each free clock.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import comb, factorial, lcm

from gmpy2 import mpq

from aoi_exact import simulation
from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain
from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import at_most, equal
from aoi_exact.claims.chains import PLACE, finite
from aoi_exact.claims.routes import POINTS
from aoi_exact.claims.stages import forms_space
from aoi_exact.exact.interval import ends

#: Each has a tick of 1, whatever its phases.
FREE = forms_space(
    ["{0}:delay=1 {1}:free {2}:offset=1"],
    [
        "3:delay=1 2:free 2:free 3:free",
        "4 3:offset=1:delay=1 4 2:free:p=2/3:burst=2 2:offset=1",
        "5:delay=0@1+1@2 3:slots=0+1:free 2:free:delay=1",
        "7 2:delay=1 5 3:free",
    ],
)


def _at_whole_phases(chain: Chain) -> Iterator[Chain]:
    clock_of, periods = [], [1]
    for stage in chain.stages:
        if stage.free:
            periods.append(1)
        clock_of.append(len(periods) - 1)
        periods[-1] = lcm(periods[-1], int(stage.period))
    for phases in product([0], *map(range, periods[1:])):
        yield Chain(
            replace(x, offset=x.offset + phases[clock], free=False)
            for x, clock in zip(chain.stages, clock_of, strict=True)
        )


def _fractions_below(x: mpq, count: int) -> mpq:
    """The probability that `count` uniform waits on [0, 1) add up to x or less."""
    terms = ((-1) ** k * comb(count, k) * max(x - k, 0) ** count for k in range(count + 1))
    return mpq(sum(terms)) / factorial(count)


@claim("analysis.chain.free-clocks", PLACE, FREE)
def free_clocks(chain: Chain) -> Checks:
    """With free clocks, the mean, variance, min, max, three values of the CDF and three quantiles
    are those of the simulator over all phases, at a read and at any instant."""
    phased = list(_at_whole_phases(chain))
    for at in POINTS:
        count = sum(x.free for x in chain.stages) + (at == "any")
        runs = [replace(simulation.steady_state(x, at), spread=False) for x in phased]
        least, age = min(s.min for s in runs), analyze(chain, at)
        mean = sum(s.mean for s in runs) / len(runs)
        variance = sum(s.variance + (s.mean - mean) ** 2 for s in runs) / len(runs)
        most = None if runs[0].max is None else max(s.max for s in runs) + count
        levels = (mpq(1, 48), mpq(1, 2), mpq(99, 100))
        quantiles = [ends(age.quantile(level)) for level in levels]
        xs = [least + mpq(1, 2), mean // 1, mean + mpq(4, 3)]
        cdf = {x: _cdf(runs, x, count) for x in {*xs, *(x for pair in quantiles for x in pair)}}
        found = [age.mean, age.variance, *map(age.cdf, xs), age.min, age.max]
        simulated = [
            mean + mpq(count, 2),
            variance + mpq(count, 12),
            *map(cdf.get, xs),
            least,
            most,
        ]
        yield equal(**{f"free at {at}": finite(*found), "simulated": finite(*simulated)})
        for level, (lower, upper) in zip(levels, quantiles, strict=True):
            yield at_most(**{f"P(age ≤ {lower}) at {at}": cdf[lower]}, level=level)
            yield at_most(level=level, **{f"P(age ≤ {upper}) at {at}": cdf[upper]})


def _cdf(runs: list[simulation.Distribution], x: mpq, count: int) -> mpq:
    """The fractions add up to between k and k + 1, and then the whole ticks must be few enough."""
    whole, total = int(x // 1), mpq(0)
    for k in range(count + 1):
        share = _fractions_below(x - whole + k, count) - _fractions_below(x - whole + k - 1, count)
        total += share * sum(s.cdf(whole - k) for s in runs)
    return total / len(runs)
