"""Corollary 2: the estimate and the probable bound under loss, against the simulator."""

from collections.abc import Callable
from dataclasses import replace

from gmpy2 import mpq

from aoi_exact import simulation
from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import at_most, within
from aoi_exact.claims.spaces import EXTENDED_STEPS, LEVEL_TEXT, LEVELS, LOSSY, extended
from aoi_exact.exact.block import index
from aoi_exact.exact.integers import Integer
from aoi_exact.paper import ExtendedModel

PROOF = "proof of Corollary 2"

EACH_LEVEL = replace(LOSSY, text=f"{LOSSY.text}, each case at {LEVEL_TEXT}")
RUNS_OF_READS = replace(
    LOSSY,
    text=f"{LOSSY.text}, {LEVEL_TEXT}, 1…8 reads",
    axes=lambda *periods: {**LOSSY.axes(*periods), "sigma": LEVELS, "reads": range(1, 9)},
    arguments=lambda sigma, reads, **case: (extended(**case), sigma, reads),
)


@claim("corollary-2.mean", "Corollary 2", LOSSY)
def mean(s: ExtendedModel) -> Checks:
    """E[α] = (B′ + N′ − n)/2 + K + N′q/p ± ab/2, where K = 2 + (Δ_N + 1) %̄ n and q = 1 − p."""
    E = simulation.steady_state(s.system).mean
    yield within(mean=E, estimate=s.estimate(), radius=s.radius())


@claim("corollary-2.error", "Corollary 2", LOSSY)
def error(s: ExtendedModel) -> Checks:
    """|E − Ê|/E ≤ ab/((B − 1)ab + n(aN − 1) + 2(K + N′q/p))."""
    E = simulation.steady_state(s.system).mean
    yield at_most(error=abs((E - s.estimate()) / E), bound=s.error_bound())


def _each_read(s: ExtendedModel, bound_at: Callable[[mpq], int]) -> Checks:
    bounds = {sigma: bound_at(sigma) for sigma in LEVELS}
    for read in simulation.each_read(s.system):
        for sigma, bound in bounds.items():
            yield at_most(sigma=sigma, probability=read.cdf(bound))


@claim("corollary-2.quantile", "Corollary 2", EACH_LEVEL)
def quantile(s: ExtendedModel) -> Checks:
    """At each single read, α_k ≤ B′ + N′ − n + K + (λ − 1)N′ with probability σ or more, where λ
    is the least λ ≥ 1 with q^λ ≤ 1 − σ."""
    yield from _each_read(s, s.quantile_bound)


@claim("corollary-2.mean-given-l", PROOF, EXTENDED_STEPS, proof="corollary_2_mean_given_l")
def mean_given_l(s: ExtendedModel, l: Integer) -> Checks:
    """The mean of α^[l] is (B′ + N′ − n)/2 + K + lN′ ± ab/2."""
    ages = s.alpha(index(1, s.period), l)
    yield within(mean=ages.mean(), estimate=s.estimate_given(l), radius=s.radius())


@claim("corollary-2.max-given-l", PROOF, EXTENDED_STEPS, proof="corollary_2_max_given_l")
def max_given_l(s: ExtendedModel, l: Integer) -> Checks:
    """α_k^[l] ≤ B′ + N′ − n + K + lN′ for every k."""
    yield at_most(max=s.alpha(index(1, s.period), l).max(), bound=s.max_bound(l))


@claim("erratum.corollary-2.all-reads", "Corollary 2", RUNS_OF_READS, correction=quantile.id)
def printed_all_reads(s: ExtendedModel, sigma: mpq, reads: int) -> Checks:
    """With probability σ, the bound holds at all reads together."""
    probability = simulation.all_within(s.system, s.quantile_bound(sigma), reads)
    yield at_most(sigma=sigma, probability=probability)


@claim("erratum.corollary-2.logarithm", "Corollary 2", EACH_LEVEL, correction=quantile.id)
def printed_logarithm(s: ExtendedModel) -> Checks:
    """The printed bound holds at p = 1 too. There ln(1 − p) has no value; read as −∞, it makes
    ⌈ln(1 − σ)/ln(1 − p) − 1⌉ equal to −1."""
    yield from _each_read(s, lambda sigma: s.quantile_bound(sigma) if s.p < 1 else s.max_bound(-1))
