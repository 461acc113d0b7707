"""Corollary 1: the estimate and the largest age in the basic model."""

from dataclasses import replace
from math import gcd

from gmpy2 import mpq

from aoi_exact.checking.claim import Checks, Excluded, claim
from aoi_exact.checking.relations import at_most, equal, same_multiset, within
from aoi_exact.claims import findings, pins
from aoi_exact.claims.exact_mean import mean_age, mean_start
from aoi_exact.claims.spaces import BASIC, BASIC_STEPS, root
from aoi_exact.exact.block import Block, index, pairs
from aoi_exact.exact.integers import Integer
from aoi_exact.paper import BasicModel
from aoi_exact.system import System

PROOF = "proof of Corollary 1"
TEXT = "text after Corollary 1"

OTHER_A = replace(
    BASIC,
    text=BASIC.text + ", a new A in 1…12",
    brief="periods ≤ {}, A",
    limit=root,
    axes=lambda *periods: {"new_A": range(1, 13)},
    arguments=lambda new_A, **periods: (BasicModel(System(**periods)), new_A),
    reach=120,
)


def largest_age(s: BasicModel) -> int:
    return int(max(s.alpha(k) for k in range(1, s.period + 1)))


@claim("corollary-1.mean", "Corollary 1", BASIC, proof="corollary_1_mean", methods=pins.basic_mean)
def mean(s: BasicModel) -> Checks:
    """E[α] = (B′ + N′ − n)/2 ± ab/2."""
    yield within(mean=mean_age(s), estimate=s.estimate(), radius=s.radius())


@claim(
    "corollary-1.error", "Corollary 1", BASIC, proof="corollary_1_error", methods=pins.basic_error
)
def error(s: BasicModel) -> Checks:
    """|E − Ê|/E ≤ ab/((B − 1)ab + n(aN − 1)), except where B = aN = 1."""
    if (bound := s.error_bound()) is None:
        raise Excluded
    E = mean_age(s)
    yield at_most(error=abs((E - s.estimate()) / E), bound=bound)


@claim("corollary-1.max", "Corollary 1", BASIC, proof="corollary_1_max", methods=pins.basic_max)
def maximum(s: BasicModel) -> Checks:
    """α_k ≤ B′ + N′ − n for every k."""
    yield at_most(max=largest_age(s), bound=s.max_bound())


@claim("corollary-1.step.null", TEXT, BASIC_STEPS)
def null(s: BasicModel) -> Checks:
    """Every age is 0 just if B = aN = 1."""
    yield equal(all_zero=largest_age(s) == 0, condition=s.B == 1 == s.a * s.N)


@claim(
    "erratum.corollary-1.coprime",
    TEXT,
    BASIC_STEPS,
    correction="corollary-1.step.coprime",
    finding=findings.COPRIME,
)
def printed_coprime(s: BasicModel) -> Checks:
    """A is coprime to each of B, N, a, b and n."""
    yield equal(gcd_of_A_and_BNabn=gcd(s.A, s.B * s.N * s.a * s.b * s.n), if_coprime=1)


@claim("corollary-1.step.coprime", TEXT, BASIC_STEPS)
def coprime(s: BasicModel) -> Checks:
    """A is coprime to aBN."""
    yield equal(gcd=gcd(s.A, s.period), one=1)


@claim("corollary-1.step.free-A", TEXT, OTHER_A)
def free_A(s: BasicModel, A: int) -> Checks:
    """A new A keeps B, N, a, b and n just if it is coprime to aBN, and then keeps the ages too."""
    other = System(A * s.b * s.n, s.Bp, s.Np)
    kept = other.decomposition[1:] == s.system.decomposition[1:]
    yield equal(kept=kept, coprime=gcd(A, s.period) == 1)
    if kept:
        k = index(1, s.period)
        yield same_multiset(ages=s.alpha(k), ages_with_new_A=BasicModel(other).alpha(k))


def wait(s: BasicModel, i: Block, j: Block) -> Block:
    return i * s.Ap % (s.a * s.n) + j * s.a * s.n


@claim("corollary-1.step.start", PROOF, BASIC_STEPS)
def start(s: BasicModel) -> Checks:
    """c_ij = iA′ % an + jan + (ab ± ab)/2."""
    (i, j), half = pairs(s.a, s.N), mpq(s.a * s.b, 2)
    yield within(c=s.c(i, j), centre=wait(s, i, j) + half, radius=half)


@claim("corollary-1.step.starts", PROOF, BASIC_STEPS)
def starts(s: BasicModel) -> Checks:
    """Σ c_ij/aN = (n(aN − 1) + ab ± ab)/2."""
    centre = mpq(s.n * (s.a * s.N - 1) + s.a * s.b, 2)
    yield within(mean=mean_start(s), centre=centre, radius=mpq(s.a * s.b, 2))


@claim("corollary-1.step.worst-error", PROOF, BASIC_STEPS)
def worst_error(s: BasicModel) -> Checks:
    """The error bound is ab/2 divided by the band's lower end (B′ + N′ − n − ab)/2."""
    if (bound := s.error_bound()) is None:
        raise Excluded
    yield equal(quotient=s.radius() / mpq(s.Bp + s.Np - s.n - s.a * s.b, 2), bound=bound)


def from_largest_start(s: BasicModel) -> Integer:
    return s.c(*pairs(s.a, s.N)).max() + (s.B - 1) * s.a * s.b


@claim("corollary-1.step.largest-start", PROOF, BASIC_STEPS)
def largest_start(s: BasicModel) -> Checks:
    """max α = max c_ij + (B − 1)ab."""
    yield equal(max=largest_age(s), right=from_largest_start(s))


@claim("corollary-1.step.largest-wait", PROOF, BASIC_STEPS)
def largest_wait(s: BasicModel) -> Checks:
    """max(iA′ % an) + max(jan) + B′ = n(a − 1) + (N − 1)an + B′ = B′ + N′ − n."""
    middle = s.n * (s.a - 1) + (s.N - 1) * s.a * s.n + s.Bp
    yield equal(left=wait(s, *pairs(s.a, s.N)).max() + s.Bp, right=middle)
    yield equal(left=middle, right=s.max_bound())


@claim(
    "erratum.corollary-1.max",
    f"{PROOF}, last equation",
    BASIC_STEPS,
    correction="corollary-1.step.max",
    finding=findings.MAXIMUM,
)
def printed_max(s: BasicModel) -> Checks:
    """max c_ij + (B − 1)ab = max(iA′ % an) + max(jan) + B′, so that max α = B′ + N′ − n."""
    yield equal(
        largest_age=from_largest_start(s), printed_value=wait(s, *pairs(s.a, s.N)).max() + s.Bp
    )


@claim("corollary-1.step.max", PROOF, BASIC, proof="sharper_max")
def max_not_attained(s: BasicModel) -> Checks:
    """max α ≤ B′ + N′ − n − a, so the bound of Corollary 1 is never attained."""
    yield at_most(max=largest_age(s), bound=s.max_bound() - s.a)
