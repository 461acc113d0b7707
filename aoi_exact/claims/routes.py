"""Each route that the analysis of a large chain can take, against the simulator.

The chains stay small, and the thresholds that choose a route are made small too.

They check each route, but not the predicted costs that choose among them.
"""

from dataclasses import replace
from itertools import islice, pairwise, product

from gmpy2 import mpq

from aoi_exact import simulation
from aoi_exact.analysis.cut_method.tuning import Tuning, tuned
from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain, Delay, Stage
from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import Failure, at_most, equal, within
from aoi_exact.claims.chains import PLACE, finite, simulated_statistics, statistics
from aoi_exact.claims.stages import forms_space
from aoi_exact.exact.interval import Enclosure, ends

_SMALL = Tuning(batch=1, chunk=3, one_by_one=0, few_weights=0, between_reports=2)
_ROUTES = {
    "its own route": Tuning(),
    "every cut": _SMALL._replace(short_cuts=False, packs=False),
    "jumps in batches": _SMALL._replace(walks=False, packs=True),
    "the walk in chunks, or closed forms": _SMALL._replace(walks=True, wide=2),
}
#: Fewer bits than are ever used, so that an error of the last bit shows.
_BITS = (8, 13, 40)
POINTS: tuple[simulation.Point, ...] = ("read", "any")
_LISTED = mpq(1, 10)  # the tail that a list of masses may leave out

ANY_ROUTE = forms_space(
    ["{0}:delay=1 {1}:offset=-1 {2}:offset=1:delay=2 {0}:offset=2 {1}"],
    [
        "5 6:offset=1:delay=1 5:offset=2 7",
        "4 21:offset=2 5 4:offset=1",
        "7 4:offset=1 3:delay=1:p=2/3 8:offset=2 5",
        "12:offset=1 8:delay=3 18:offset=4 12:offset=7:delay=2",
        "6:offset=1:delay=2 10:offset=3:delay=1 15:offset=4:delay=5 4:delay=1 9:offset=2",
        "4:p=3/4:burst=1 3:offset=1:p=1/2:burst=1 10:delay=2 4:offset=1 6:p=2/3:burst=1",
        "6 4:offset=1:p=1/2:burst=3 3:delay=4 2:p=2/3 12:offset=7:delay=1",
        "6:delay=1@1+4@2 4:offset=1:delay=0@1+1@2+3@3 9:delay=1..3:uniform 6:delay=1@1+5@1",
        "6:slots=0+2 9:slots=1+4+6:delay=1:p=1/2:burst=1 4:offset=1 6:slots=0+1:delay=1",
    ],
)
ROUNDED = forms_space(
    ["{0} {1}:offset=1:p=2/3 {2}:delay=1 {0}:p=4/7:burst=2"],
    [
        "4:p=5/7 3:offset=1:p=1/3:burst=5 2:delay=1:p=6/7 12:offset=5",
        "6:delay=0@1+1@2 4:p=2/3:delay=0@1+1@1+3@5 3:slots=0+1:p=3/5 6",
        "30:p=9/10:delay=0..29:uniform 1",  # most is lost in rounding a product
        "11 3:p=2/3 7 11",  # many rounded classes are folded into one
    ],
)
LONG_TIMES = forms_space(
    ["6 {0}:offset=1 {1}:delay=1 {2} 6:offset=2"],
    [
        "6:offset=1 10:offset=3:delay=1 15:offset=4 4:delay=1 9:offset=2",
        "12 8:offset=5 3:offset=2 12:offset=11",
        "4 6:slots=0+1+4:offset=1:p=1/2:burst=1 4:offset=2",
        "4 3:offset=1:p=1/2:burst=1 6:delay=0@1+5@2 4:offset=1",
    ],
)
WAITS = forms_space(
    ["{0}:delay=1 {1}:offset=-1 {2}:offset=1:delay=2 {0}:offset=2 {1}:delay=1"],
    [
        "10 1 10",
        "14:offset=3 12:delay=1 8:offset=5 18:offset=4:delay=20 12:offset=7 5",
        "6:offset=1:delay=2 10:offset=3:delay=1 15:offset=4:delay=5 4:delay=1 9:offset=2",
        "8:p=3/4 6:offset=1:delay=1:p=1/2:burst=3 4:offset=2 12:offset=5:p=2/3",
    ],
)
RUNS = forms_space(
    ["{0}:delay=1 {1}:offset=-1 5:delay=2 {2}:offset=1"],
    [
        "2:offset=1:delay=2 10:offset=3:delay=1 15:offset=4:delay=5 4:delay=1 9:offset=2",
        "9 4:offset=1 7:delay=3",
        "3 149 163",  # its jobs can be counted in 16 bits, but not those of two hyperperiods
    ],
)


def _holds(name: str, value: mpq | Enclosure, exact: mpq) -> Failure | None:
    lower, upper = ends(value)
    sides = {f"middle of {name}": (lower + upper) / 2, "radius": (upper - lower) / 2}
    return within(simulated=exact, **sides)


def _listed(masses: dict[mpq, mpq], step: mpq, s: simulation.Distribution, tick: mpq) -> Checks:
    """A mass is that of one step: from its age on if the age is continuous, or else up to it."""
    tops = [x + step if s.spread else x for x in masses]
    simulated = [s.cdf(x / tick) - s.cdf((x - step) / tick) for x in tops]
    yield equal(masses=list(masses.values()), simulated=simulated)
    yield at_most(unlisted=1 - sum(masses.values()), allowed=_LISTED if s.max is None else 0)


@claim("analysis.chain.routes", PLACE, ANY_ROUTE)
def routes(chain: Chain) -> Checks:
    """By its own route, at every cut, by jumps in batches, by the walk in chunks and by the closed
    forms within a stretch, with products packed or by pairs, the analysis gives the simulator's
    masses, P(age ≤ mean), mean, variance, 99% quantile, median, min and max."""
    tick = chain.tick
    for at in POINTS:
        s = simulation.steady_state(chain, at)
        simulated = simulated_statistics(s, tick)
        for name, route in _ROUTES.items():
            with tuned(route):
                age = analyze(chain, at)
                found, masses = statistics(age, s.mean * tick), dict(age.masses(_LISTED))
            yield equal(**{f"{name}, at {at}": found, "simulated": simulated})
            yield from _listed(masses, age.step, s, tick)


@claim("analysis.chain.rounded", PLACE, ROUNDED)
def rounded(chain: Chain) -> Checks:
    """With sums and masses rounded to 8, 13 or 40 bits, the enclosures of the mean, the variance,
    three miss probabilities and the 90% quantile hold the simulator's values."""
    tick, level = chain.tick, mpq(9, 10)
    for at in POINTS:
        s = simulation.steady_state(chain, at)
        tails = {x * tick: 1 - s.cdf(x) for x in (s.mean, 2 * s.mean, 6 * s.mean)}
        quantile = s.quantile(level) * tick
        for bits in _BITS:
            with tuned(_SMALL._replace(exact_bits=0, sum_bits=bits, mass_bits=bits)):
                age = analyze(chain, at)
                values = [
                    ("mean", age.mean, s.mean * tick),
                    ("variance", age.variance, s.variance * tick**2),
                    *((f"P(age > {x})", age.miss_probability(x), p) for x, p in tails.items()),
                    ("quantile", age.quantile(level), quantile),
                ]
            yield from (_holds(f"{name} at {at}, {bits} bits", *pair) for name, *pair in values)


def _stretched(chain: Chain, factor: int) -> Chain:
    """All times `factor` times as long. A stage of period 1 adds no wait, and keeps the factor."""

    def longer(x: Stage) -> Stage:
        if isinstance(d := x.delay, Delay):
            d = replace(d, least=d.least * factor, most=d.most * factor)
        return replace(
            x,
            period=x.period * factor,
            offset=x.offset * factor,
            delay=d if isinstance(d, Delay) else d * factor,
            slots=x.slots and [slot * factor for slot in x.slots],
        )

    first, *later = map(longer, chain.stages)
    return Chain([first, Stage(1), *later])


@claim("analysis.chain.long-times", PLACE, LONG_TIMES)
def long_times(chain: Chain) -> Checks:
    """With all times stretched to either side of 16, 32 and 64 bits, jumps and the walk give the
    simulator's statistics, stretched alike."""
    s = simulation.steady_state(chain)
    for bits, share in product((15, 31, 63), (1, 4, 16, 64, 256)):
        factor = (1 << bits) // (share * 3) + 1
        long, tick = _stretched(chain, factor), chain.tick * factor
        for walks in (False, True):
            with tuned(_SMALL._replace(walks=walks)):
                found = statistics(analyze(long), s.mean * tick)
            yield equal(**{f"times {factor}": found, "simulated": simulated_statistics(s, tick)})


def _ways(chain: Chain) -> set[tuple[mpq, ...]]:
    """For each read without loss, how long its data has waited after each stage."""
    stages = [replace(x, p=1, burst=None) for x in chain.stages]
    suffixes = [Chain(stages[i:]) for i in range(len(stages) - 1)]
    since = [map(x.tick.__mul__, simulation.ages(x)) for x in suffixes]
    reads = islice(zip(*since, strict=True), simulation.reads_per_hyperperiod(chain))
    return {
        tuple(x - y - z.delay for (x, y), z in zip(pairwise((*ages, 0)), stages, strict=False))
        for ages in reads
    }


@claim("analysis.chain.waits", PLACE, WAITS)
def waits(chain: Chain) -> Checks:
    """By each route, a stage's contribution is the simulator's mean time from its sample to the
    next stage's, and the worst waits are those of a read with the greatest age without loss."""
    suffixes = [Chain(chain.stages[i:]) for i in range(len(chain.stages))]
    since = [simulation.steady_state(x, "any").mean * x.tick for x in suffixes]
    stays = [x - y for x, y in pairwise((*since, 0))]
    ways = _ways(chain)
    for name, route in _ROUTES.items():
        with tuned(route):
            added, worst = analyze(chain, "any").contributions, analyze(chain).worst_waits[:-1]
        yield equal(**{f"contributions by {name}": added, "simulated": stays})
        yield equal(**{f"worst waits by {name}": sum(worst), "simulated": max(map(sum, ways))})
        yield equal(**{f"a read waits {', '.join(map(str, worst))}": worst in ways}, claimed=True)


@claim("analysis.chain.long-runs", PLACE, RUNS)
def long_runs(chain: Chain) -> Checks:
    """Walked in chunks, a chain has the simulator's throughput, and at two deadlines its longest
    exceedance and its misses in windows of 1, of under a hyperperiod and of over two."""
    tick = chain.tick
    jobs = simulation.hyperperiod(chain) // chain.clocks[0].period
    latencies = sorted(simulation.latencies(chain, jobs))
    with tuned(Tuning(chunk=3)):
        age = analyze(chain)
        yield equal(throughput=age.throughput, simulated=simulation.throughput(chain) / tick)
    for x in (latencies[jobs // 3], latencies[-1] - mpq(1, 2)):
        windows = (1, jobs * 2 // 5 + 1, 3 * jobs - 1)
        longest = simulation.longest_exceedance(chain, x)
        simulated = [simulation.window_misses(chain, x, n) for n in windows]
        walked = [age.window_misses(x * tick, n) for n in windows]
        yield equal(
            **{f"runs at deadline {x * tick}": finite(*walked, age.longest_exceedance(x * tick))},
            simulated=finite(*simulated, longest and longest * tick),
        )
