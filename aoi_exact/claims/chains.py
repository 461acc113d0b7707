"""The analysis of chains, against the simulator and against the closed forms for three clocks.

Stage i has the period T_i, the offset O_i, the delay d_i, the success probability p_i and the mean
burst length β_i. `analyze` would walk chains as small as these, so the claims about the cut method
make it stop at every cut.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import permutations
from math import isqrt
from typing import Any, get_args

from gmpy2 import iroot, mpq

from aoi_exact import simulation
from aoi_exact.analysis.age_statistics import AgeStatistics
from aoi_exact.analysis.cut_method.cuts import cuts
from aoi_exact.analysis.cut_method.tuning import every_cut
from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain, Stage
from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import equal
from aoi_exact.checking.space import Case, Space
from aoi_exact.claims.spaces import offsets
from aoi_exact.exact.interval import Enclosure, ends
from aoi_exact.system import PERIODS, System

PLACE = "docs/cut-method.md"

_FIELDS = {"T": "period", "O": "offset", "d": "delay", "p": "p", "β": "burst"}
_LEVELS = (mpq(99, 100), mpq(1, 2))  # the higher first, as its masses then serve the rest


def _chain(**case: Any) -> tuple[Chain]:
    stages: defaultdict[str, dict[str, Any]] = defaultdict(dict)
    for name, value in case.items():
        letter, number = name.split("_")
        stages[number][_FIELDS[letter]] = value
    return (Chain(Stage(**stage) for stage in stages.values()),)


def _case(text: str) -> Case:
    stages = list(enumerate(Chain(text).stages, 1))
    values = {f"{x}_{i}": getattr(s, field) for x, field in _FIELDS.items() for i, s in stages}
    return {name: value for name, value in values.items() if value}


def _chains(stages: int, axes: dict[str, Sequence[Any]], fixed: list[str], reach: int) -> Space:
    """Chains with a width above 1. At M = 21, periods go up to 4 in four stages, and 3 in five."""
    listed = "; ".join(f"{name} = {', '.join(map(str, values))}" for name, values in axes.items())
    return Space(
        f"{stages} periods 1…{{}} with a width above 1; {listed}",
        f"{stages} periods ≤ {{}}",
        tuple(f"T_{i + 1}" for i in range(stages)),
        limit=lambda M: max(2, int(iroot(4 * M, stages - 1)[0])),
        admits=lambda *periods: any(cut.m > 1 for cut in cuts(periods)),
        axes=lambda *periods: axes,
        arguments=_chain,
        reach=reach,
        corners=lambda space: list(map(_case, fixed)),
    )


_TIMES: dict[str, Sequence[Any]] = {"O_1": [-1], "O_3": [4], "d_1": [2], "d_3": [5], "d_4": [1]}
#: Widths that are composite or powers of a prime, more stages, a tick that is not 1, far offsets.
_WIDE = [
    "8:delay=3 3:offset=1 2:offset=-5:delay=9 12:offset=7 8:offset=2:delay=1",
    "4 6:offset=1:delay=6 9:offset=4 2:delay=1 3:offset=-1 12:offset=5:delay=2 8:offset=3",
    f"9:offset={10**20} 2:delay=1 12:offset=5 1 18:offset=-{10**20}:delay=4",
    "6:offset=1:delay=2 10:offset=3:delay=1 15:offset=4:delay=5 4:delay=1 9:offset=2:delay=3",
    "15:delay=15 3.5:offset=0.5 2:delay=3 10.5:offset=4 5:delay=5",
    "30:offset=2 7:delay=3 4:offset=1 21:offset=11:delay=30 20:offset=3",
]
#: Loss on the first and the last stage too, p near 0 and 1, and bursts at both ends of their range.
_WIDE_AND_LOSSY = [
    "2:p=2/3:burst=1 3:p=1/2:burst=1 2:offset=1:p=3/4:burst=1 3:delay=2:p=1/2:burst=1",
    "4:delay=1 3:offset=1:delay=1:p=1/2:burst=4 6:delay=2:p=9/10 4:offset=1",
    "4:p=999/1000 3:offset=-2:p=1/10:burst=9 2:delay=3 12:offset=5:p=3/4:burst=2",
    "6:p=3/4:burst=2 4:offset=1:p=1/2 3:delay=4:p=9/10:burst=3 2:p=2/3 12:offset=7:delay=1:p=4/5",
    "9:offset=2 2:delay=1:p=1/5 6:offset=-1 1:p=1/2:burst=5 18:offset=4:delay=2",
    "6:offset=1:delay=2 10:offset=3:p=9/10 15:delay=5:p=1/2:burst=3 4:delay=1 10:offset=2",
]
FIVE = _chains(5, _TIMES | {"O_5": [3], "d_5": [2]}, _WIDE, reach=12)
FOUR = _chains(4, _TIMES, _WIDE, reach=20)
FOUR_LOSSY = replace(
    _chains(
        4,
        _TIMES | {"p_2": [mpq(2, 3)], "β_2": [1, 4], "p_3": [mpq(1, 2)]},
        _WIDE_AND_LOSSY,
        reach=6,
    ),
    limit=FIVE.limit,
)
THREE = Space(
    "periods 1…{} with b > 1, all offsets below their periods, d_B = 1, d_N = 3, p = 1, 1/2",
    "periods ≤ {}, Δ, p",
    PERIODS,
    limit=lambda M: max(2, isqrt(M)),
    admits=lambda receiver, source, network: cuts([source, network, receiver])[1].m > 1,
    axes=lambda *periods: {**offsets(*periods), "p": (mpq(1), mpq(1, 2))},
    arguments=lambda **case: (System(**case, generation_delay=1, transmission_delay=3),),
    reach=60,
    corners=lambda space: [
        dict(zip(PERIODS, periods, strict=True), source_offset=-7, network_offset=100, p=p)
        for periods in [*permutations((6, 10, 15)), (24, 40, 18), (36, 45, 20)]
        for p in (mpq(1), mpq(9, 10))
    ],
)


def finite(*values: Any) -> list[Any]:
    """Without the last value, if that is None for a max or a stretch that has no end.

    An enclosure stands as its two ends, and so equals no exact value.
    """
    kept = values[:-1] if values[-1] is None else values
    return [ends(x) if isinstance(x, Enclosure) else x for x in kept]


def statistics(age: AgeStatistics, x: mpq) -> list[Any]:
    quantiles = list(map(age.quantile, _LEVELS))
    return finite(age.cdf(x), age.mean, age.variance, *quantiles, age.min, age.max)


def simulated_statistics(s: simulation.Distribution, tick: mpq) -> list[Any]:
    """Those of `statistics`, with the mean for x."""
    times = [s.mean, s.variance * tick, *map(s.quantile, _LEVELS), s.min, s.max]
    return finite(s.cdf(s.mean), *(x and x * tick for x in times))


def by_cuts(chain: Chain, at: str, s: simulation.Distribution, *, stops: bool = True) -> Checks:
    """The cut method gives the simulated statistics. It `stops` at every cut, or picks a route."""
    with every_cut() if stops else nullcontext():
        found = statistics(analyze(chain, at), s.mean * chain.tick)
    yield equal(**{f"cuts at {at}": found, "simulated": simulated_statistics(s, chain.tick)})


def _against_the_simulator(chain: Chain) -> Checks:
    for at in get_args(simulation.Point):
        yield from by_cuts(chain, at, simulation.steady_state(chain, at))


@claim("analysis.chain.lossless", PLACE, FIVE)
def lossless(chain: Chain) -> Checks:
    """At a read, a write and any instant, the cut method gives the simulator's P(age ≤ mean), mean,
    variance, 99% quantile, median, min and max."""
    yield from _against_the_simulator(chain)


@claim("analysis.chain.loss", PLACE, FOUR_LOSSY)
def loss(chain: Chain) -> Checks:
    """Under independent and bursty loss on several stages, the cut method gives the simulator's
    P(age ≤ mean), mean, variance, 99% quantile, median, min and max, at all three points."""
    yield from _against_the_simulator(chain)


@claim("analysis.chain.three-clocks", PLACE, THREE)
def three_clocks(system: System) -> Checks:
    """On the chain source, network, receiver, the cut method gives the closed forms'
    P(age ≤ mean), mean, variance, 99% quantile, median, min and max."""
    age = analyze(system)
    with every_cut():
        found = statistics(analyze(Chain.from_system(system)), age.mean)
    yield equal(cuts=found, closed_form=statistics(age, age.mean))


@claim("analysis.chain.runs", PLACE, FOUR)
def runs(chain: Chain) -> Checks:
    """The walk gives the simulator's reaction times and throughput, and at four deadlines its
    misses in a window of 5 and its longest exceedance."""
    age, tick, T = analyze(chain), chain.tick, chain.clocks[0].period
    # An event waits up to one period for the first stage, and then as long as that job's sample.
    waits = simulation.latencies(chain, simulation.hyperperiod(chain) // T)
    reactions = [min(waits), mpq(sum(waits), len(waits)) + mpq(T, 2), max(waits) + T]
    yield equal(
        reaction_times=[age.min_reaction_time, age.mean_reaction_time, age.max_reaction_time],
        simulated=[x * tick for x in reactions],
    )
    yield equal(throughput=age.throughput, simulated=simulation.throughput(chain) / tick)
    for x in (min(waits) - mpq(1, 2), min(waits), reactions[1] // 1, max(waits) + mpq(1, 2)):
        longest = simulation.longest_exceedance(chain, x)
        simulated = finite(simulation.window_misses(chain, x, 5), longest and longest * tick)
        walked = finite(age.window_misses(x * tick, 5), age.longest_exceedance(x * tick))
        yield equal(**{f"runs at deadline {x * tick}": walked, "simulated": simulated})
