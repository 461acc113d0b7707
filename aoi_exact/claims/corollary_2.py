"""Corollary 2: the estimate and the probable bound under loss, against the simulator."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from math import isqrt

from gmpy2 import mpq

from aoi_exact import simulation
from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import at_most, equal, within
from aoi_exact.claims import findings, pins
from aoi_exact.claims.corners import corners_and_all_offsets
from aoi_exact.claims.spaces import EXTENDED_STEPS, LEVEL_TEXT, LEVELS, LOSSY, extended
from aoi_exact.exact.block import index
from aoi_exact.exact.integers import Integer
from aoi_exact.paper import ExtendedModel

PROOF = "proof of Corollary 2"

STATED = replace(LOSSY, corners=corners_and_all_offsets)
EACH_LEVEL = replace(STATED, text=f"{LOSSY.text}, each case at {LEVEL_TEXT}")
FEW_LOSSY = replace(LOSSY, limit=isqrt)
RUNS_OF_READS = replace(
    LOSSY,
    text=f"{LOSSY.text}, {LEVEL_TEXT}, 1…8 reads",
    axes=lambda *periods: {**LOSSY.axes(*periods), "sigma": LEVELS, "reads": range(1, 9)},
    arguments=lambda sigma, reads, **case: (extended(**case), sigma, reads),
)


@claim("corollary-2.mean", "Corollary 2", STATED, proof="corollary_2_mean", methods=pins.mean)
def mean(s: ExtendedModel) -> Checks:
    """E[α] = (B′ + N′ − n)/2 + K + N′q/p ± ab/2, where K = 2 + (Δ_N + 1) %̄ n and q = 1 − p."""
    E = simulation.steady_state(s.system).mean
    yield within(mean=E, estimate=s.estimate(), radius=s.radius())


@claim("corollary-2.error", "Corollary 2", STATED, proof="corollary_2_error", methods=pins.error)
def error(s: ExtendedModel) -> Checks:
    """|E − Ê|/E ≤ ab/((B − 1)ab + n(aN − 1) + 2(K + N′q/p))."""
    E = simulation.steady_state(s.system).mean
    yield at_most(error=abs((E - s.estimate()) / E), bound=s.error_bound())


def _each_read(s: ExtendedModel, bound_at: Callable[[mpq], int]) -> Checks:
    # Of the levels that share a bound, the highest asks the most.
    levels = {bound_at(sigma): sigma for sigma in sorted(LEVELS)}
    for read in simulation.each_read(s.system):
        for bound, sigma in levels.items():
            yield at_most(sigma=sigma, probability_of_the_bound=read.cdf(bound))


@claim(
    "corollary-2.quantile",
    "Corollary 2",
    EACH_LEVEL,
    proof="corollary_2_quantile",
    methods=pins.quantile,
)
def quantile(s: ExtendedModel) -> Checks:
    """At each single read, α_k ≤ B′ + N′ − n + K + (λ − 1)N′ with probability σ or more, where λ
    is the least λ ≥ 1 with q^λ ≤ 1 − σ."""
    yield from _each_read(s, s.quantile_bound)


@claim(
    "corollary-2.mean-given-l",
    PROOF,
    EXTENDED_STEPS,
    proof="corollary_2_mean_given_l",
    methods=pins.mean_given_l,
)
def mean_given_l(s: ExtendedModel, l: Integer) -> Checks:
    """The mean of α^[l] is (B′ + N′ − n)/2 + K + lN′ ± ab/2."""
    ages = s.alpha(index(1, s.period), l)
    yield within(mean=ages.mean(), estimate=s.estimate_given(l), radius=s.radius())


@claim(
    "corollary-2.max-given-l",
    PROOF,
    EXTENDED_STEPS,
    proof="corollary_2_max_given_l",
    methods=pins.max_given_l,
)
def max_given_l(s: ExtendedModel, l: Integer) -> Checks:
    """α_k^[l] ≤ B′ + N′ − n + K + lN′ for every k."""
    yield at_most(max=s.alpha(index(1, s.period), l).max(), bound=s.max_bound(l))


@claim("corollary-2.step.all-reads", "the caveat on Corollary 2", FEW_LOSSY)
def all_reads(s: ExtendedModel) -> Checks:
    """Read k exceeds a bound just if the transmissions before it failed for each l at which α_k^[l]
    is within it. Inclusion and exclusion then give the chance that no read of several does."""
    bound, fatal = s.max_bound(1), []
    for k in range(3):
        last = (k * s.Ap - s.Delta_N - 1) // s.Np
        fatal.append({last - l for l in range(bound // s.Np + 1) if s.alpha(k, l) <= bound})
        sets = (x for size in range(k + 2) for x in combinations(fatal, size))
        chance = sum((-1) ** len(x) * (1 - s.p) ** len(set().union(*x)) for x in sets)
        yield equal(simulated=simulation.all_within(s.system, bound, k + 1), formula=chance)


@claim(
    "erratum.corollary-2.all-reads",
    "Corollary 2",
    RUNS_OF_READS,
    correction=quantile.id,
    finding=findings.SINGLE_READ,
)
def printed_all_reads(s: ExtendedModel, sigma: mpq, reads: int) -> Checks:
    """With probability σ, the bound holds for all k. (Read as: at all reads together.)"""
    probability = simulation.all_within(s.system, s.quantile_bound(sigma), reads)
    yield at_most(sigma=sigma, probability_at_all_these_reads=probability)


@claim(
    "erratum.corollary-2.logarithm",
    "Corollary 2",
    EACH_LEVEL,
    correction=quantile.id,
    finding=findings.LOGARITHM,
)
def printed_logarithm(s: ExtendedModel) -> Checks:
    """With probability σ, α_k ≤ B′ + N′ − n + K + N′⌈ln(1 − σ)/ln(1 − p) − 1⌉. (Read as: at p = 1
    too, with ln 0 = −∞.)"""
    yield from _each_read(s, lambda sigma: s.quantile_bound(sigma) if s.p < 1 else s.max_bound(-1))
