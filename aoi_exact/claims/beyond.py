"""Results beyond the paper, on which the fast analysis rests.

Here n = gcd(A′, N′) and a = gcd(B′, N′) whatever the periods' common factor g, d_B and d_N are the
delays, r = (−Δ_N − d_N) % n and ρ = (Δ_N − Δ_B − d_B) % a.
"""

from dataclasses import replace
from functools import partial
from itertools import islice
from math import isqrt

from aoi_exact import simulation
from aoi_exact.analysis.statistics import analyze
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import at_most, equal, same_multiset, within
from aoi_exact.checking.space import Space
from aoi_exact.claims import pins
from aoi_exact.claims.corners import corners
from aoi_exact.claims.spaces import LEVELS, LOSSES, P_TEXT, PROBABILITIES, offsets, root
from aoi_exact.formulas.algebra import to_sympy
from aoi_exact.formulas.symbolic import symbolic
from aoi_exact.system import PERIODS, System

PLACE = "docs/derivation.md"

_TEXT = "periods 1…{} with any gcd, all offsets below their periods, d_B = 0, 1, d_N = 0, 3"
_DELAYS = {"generation_delay": (0, 1), "transmission_delay": (0, 3)}

GIVEN_L = Space(
    f"{_TEXT}, l = 0, 1, 2",
    "periods ≤ {}, Δ, d, l",
    PERIODS,
    limit=root,
    axes=lambda *periods: {**offsets(*periods), **_DELAYS, "l": LOSSES},
    arguments=lambda l, **case: (System(**case), l),
    reach=120,
    corners=corners,
)
GIVEN_P = Space(
    f"{_TEXT}, {P_TEXT}",
    "periods ≤ {}, Δ, d, p",
    PERIODS,
    limit=isqrt,
    axes=lambda *periods: {**offsets(*periods), **_DELAYS, "p": PROBABILITIES},
    arguments=lambda **case: (System(**case),),
    reach=30,
    corners=corners,
)
ANY_P = replace(
    GIVEN_P,
    text="periods 1…{} with any gcd, all offsets below their periods, d_B = d_N = 1",
    brief="periods ≤ {}, Δ",
    axes=lambda *periods: {**offsets(*periods), **dict.fromkeys(_DELAYS, (1,))},
    corners=partial(corners, turns=1),
)


def _ages(system: System, l: int) -> Checks:
    simulated = simulation.hyperperiod_ages(system, l)
    yield equal(ages=list(islice(analyze(system).ages(l), len(simulated))), simulated=simulated)


@claim("analysis.one-index", PLACE, GIVEN_L, proof="one_index", methods=_ages)
def one_index(system: System, l: int) -> Checks:
    """For any gcd and delays, one hyperperiod's ages are the union over m < M of ⟨c(m), h, J⟩."""
    yield same_multiset(
        ages=simulation.hyperperiod_ages(system, l), union=analyze(system).distribution(l)
    )


@claim("analysis.max", PLACE, GIVEN_L, proof="sharper_max", methods=pins.sharper_max)
def sharper_max(system: System, l: int) -> Checks:
    """Every age is at most d_B + d_N + r + ρ + B′ − a + N′ − n + lN′. In the basic model that is
    B′ + N′ − n − a."""
    yield at_most(
        max=max(simulation.hyperperiod_ages(system, l)), bound=OneIndex(system).max_bound(l)
    )


@claim(
    "analysis.estimate",
    PLACE,
    replace(GIVEN_P, limit=root),
    proof="sharper_estimate",
    methods=pins.sharper_estimate,
)
def sharper_estimate(system: System) -> Checks:
    """E = d_B + d_N + r + ρ + (B′ − a + N′ − n)/2 + N′q/p ± a(L − 1)/2, where L = gcd(A′, B′)/g."""
    age, E = analyze(system), simulation.steady_state(system).mean
    yield within(mean=E, estimate=age.estimate, radius=age.estimate_radius)


def _other_statistics(system: System) -> Checks:
    age, simulated = analyze(system), simulation.steady_state(system)
    yield equal(min=age.min, simulated=simulated.min)
    if system.p == 1:
        yield equal(max=age.max, simulated=simulated.max)
    for x in (simulated.min, simulated.min + system.source + system.network):
        cdf = simulated.cdf(x)
        yield equal(cdf=age.cdf(x), simulated=cdf)
        yield equal(miss_probability=age.miss_probability(x), simulated=1 - cdf)
        yield equal(pmf=age.pmf(x), simulated=cdf - simulated.cdf(x - 1))


@claim("analysis.statistics", PLACE, GIVEN_P, methods=_other_statistics)
def statistics(system: System) -> Checks:
    """The closed forms give the simulator's mean, variance and quantiles."""
    age, simulated = analyze(system), simulation.steady_state(system)
    yield equal(
        closed_form=[age.mean, age.variance, *map(age.quantile, LEVELS)],
        simulated=[simulated.mean, simulated.variance, *map(simulated.quantile, LEVELS)],
    )


@claim("analysis.limit", PLACE, ANY_P)
def limit(system: System) -> Checks:
    """As p → 1, the mean's formula tends to the mean without loss."""
    formulas = symbolic(system)
    lossless = to_sympy(simulation.steady_state(system).mean)
    # A reduced rational function is continuous wherever it has a value.
    yield equal(limit=formulas.mean.subs(formulas.p, 1), lossless_mean=lossless)


@claim("analysis.pole", PLACE, ANY_P)
def pole(system: System) -> Checks:
    """At p = 0 the mean's formula has a simple pole with residue N′."""
    formulas = symbolic(system)
    top, bottom = (x.as_poly(formulas.p) for x in formulas.mean.as_numer_denom())
    yield equal(denominator_at_0=bottom.nth(0), zero=0)
    yield equal(residue=top.nth(0) / bottom.nth(1), N=system.network)
