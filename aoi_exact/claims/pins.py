"""The value of each bound, written out a second time.

A bound that is looser than the printed one holds on every case, so no comparison with the ages can
expose it. The claim about each bound makes these comparisons too, at its corner cases.
"""

from functools import lru_cache
from itertools import accumulate, count
from math import gcd

from gmpy2 import mpq

from aoi_exact.analysis.statistics import analyze
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.checking.claim import Checks
from aoi_exact.checking.relations import equal
from aoi_exact.claims.spaces import LEVELS
from aoi_exact.paper import BasicModel, ExtendedModel
from aoi_exact.system import System


def basic_mean(s: BasicModel) -> Checks:
    yield equal(estimate=s.estimate(), printed=mpq(s.Bp + s.Np - s.n, 2))
    yield equal(radius=s.radius(), printed=mpq(s.a * s.b, 2))


def basic_error(s: BasicModel) -> Checks:
    ab, bound = s.a * s.b, s.error_bound()
    divisor = (s.B - 1) * ab + s.n * (s.a * s.N - 1)
    yield equal(has_no_bound=bound is None, divides_by_0=divisor == 0)
    if bound is not None and divisor:
        yield equal(bound=bound, printed=mpq(ab, divisor))


def basic_max(s: BasicModel) -> Checks:
    yield equal(bound=s.max_bound(), printed=s.Bp + s.Np - s.n)


def _K(s: ExtendedModel) -> int:
    return 2 + int(-s.system.network_offset - 1) % s.n


def mean(s: ExtendedModel) -> Checks:
    printed = mpq(s.Bp + s.Np - s.n, 2) + _K(s) + (1 - s.p) / s.p * s.Np
    yield equal(K=s.K(), printed=_K(s))
    yield equal(estimate=s.estimate(), printed=printed)
    yield equal(radius=s.radius(), printed=mpq(s.a * s.b, 2))


def error(s: ExtendedModel) -> Checks:
    ab = s.a * s.b
    divisor = (s.B - 1) * ab + s.n * (s.a * s.N - 1) + 2 * (_K(s) + (1 - s.p) / s.p * s.Np)
    yield equal(bound=s.error_bound(), printed=ab / divisor)


@lru_cache(256)
def terms_to_reach(sigma: mpq, p: mpq) -> int:
    """The least λ with p(1 + q + … + q^(λ−1)) ≥ σ."""
    sums = accumulate(p * (1 - p) ** l for l in count())
    return next(terms for terms, total in enumerate(sums, 1) if total >= sigma)


def quantile(s: ExtendedModel) -> Checks:
    for sigma in LEVELS:
        printed = s.Bp + s.Np - s.n + _K(s) + (terms_to_reach(sigma, s.p) - 1) * s.Np
        yield equal(bound=s.quantile_bound(sigma), printed=printed)


def mean_given_l(s: ExtendedModel, l: int) -> Checks:
    yield equal(estimate=s.estimate_given(l), printed=mpq(s.Bp + s.Np - s.n, 2) + _K(s) + l * s.Np)
    yield equal(radius=s.radius(), printed=mpq(s.a * s.b, 2))


def max_given_l(s: ExtendedModel, l: int) -> Checks:
    yield equal(bound=s.max_bound(l), printed=s.Bp + s.Np - s.n + _K(s) + l * s.Np)


def _sharper(s: System) -> tuple[int, int]:
    """d_B + d_N + r + ρ, and B′ − a + N′ − n."""
    n, a = gcd(s.receiver, s.network), gcd(s.source, s.network)
    r = (-s.network_offset - s.transmission_delay) % n
    rho = (s.network_offset - s.source_offset - s.generation_delay) % a
    return s.generation_delay + s.transmission_delay + r + rho, s.source - a + s.network - n


def sharper_max(s: System, l: int) -> Checks:
    yield equal(bound=OneIndex(s).max_bound(l), stated=sum(_sharper(s)) + l * s.network)


def sharper_estimate(s: System) -> Checks:
    (least, width), age = _sharper(s), analyze(s)
    L = gcd(s.receiver, s.source) // gcd(s.receiver, s.source, s.network)
    yield equal(estimate=age.estimate, stated=least + mpq(width, 2) + s.network * (1 - s.p) / s.p)
    yield equal(radius=age.estimate_radius, stated=mpq(gcd(s.source, s.network) * (L - 1), 2))
