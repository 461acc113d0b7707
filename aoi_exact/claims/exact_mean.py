"""The exact expectation in the basic model, and its derivation. Σ runs over i < a and j < N."""

from itertools import product

from gmpy2 import mpq

from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import at_most, equal
from aoi_exact.claims import findings
from aoi_exact.claims.spaces import BASIC, BASIC_STEPS
from aoi_exact.exact.block import Block, index, pairs, spread
from aoi_exact.exact.integers import Integer, ceil_div
from aoi_exact.paper import BasicModel

PROOF = "derivation of the exact expectation"


def mean_age(s: BasicModel) -> mpq:
    return mpq(sum(s.alpha(k) for k in range(1, s.period + 1)), s.period)


def mean_start(s: BasicModel) -> mpq:
    return mpq(sum(s.c(i, j) for i, j in product(range(s.a), range(s.N))), s.a * s.N)


@claim("exact-mean", "the exact expectation, after Theorem 1", BASIC, proof="exact_mean")
def exact_mean(s: BasicModel) -> Checks:
    """E[α] = (B′ + N′ − n + ab)/2 − b/N·(a(b + 1)/2·⌊N/b⌋ + ⌈(N % b)a/b⌉ + S), where S sums
    ((j − ⌊ib/a⌋)n % b)/b over i < a and j < N % b."""
    yield equal(mean=mean_age(s), formula=s.exact_mean())


@claim("exact-mean.step.average", PROOF, BASIC_STEPS)
def average(s: BasicModel) -> Checks:
    """E[α] is the mean of the union of ⟨c_ij, ab, B⟩, which is Σ c_ij/aN + (B − 1)ab/2."""
    yield equal(mean=mean_age(s), right=spread(*s.part(*pairs(s.a, s.N))).mean())
    yield equal(mean=mean_age(s), right=mean_start(s) + mpq((s.B - 1) * s.a * s.b, 2))


def _without_A(s: BasicModel) -> Integer:
    a, b, n, (i, j) = s.a, s.b, s.n, pairs(s.a, s.N)
    top = n * (i * b - i * b // a * a) + j * a * n - b * (i * n - i * n // a * a)
    return ceil_div(top, a * b).sum()


@claim("exact-mean.step.drop-A", PROOF, BASIC_STEPS)
def drop_A(s: BasicModel) -> Checks:
    """Σ ⌈(iA′ % an + jan − iA′ % ab)/ab⌉ = Σ ⌈(n(ib − ⌊ib/a⌋a) + jan − b(in − ⌊in/a⌋a))/ab⌉."""
    ab, an, (i, j) = s.a * s.b, s.a * s.n, pairs(s.a, s.N)
    yield equal(
        left=ceil_div(i * s.Ap % an + j * an - i * s.Ap % ab, ab).sum(), right=_without_A(s)
    )


def x(s: BasicModel) -> Block:
    """(j − ⌊ib/a⌋)n for every i and j."""
    i, j = pairs(s.a, s.N)
    return (j - i * s.b // s.a) * s.n


@claim("exact-mean.step.separate", PROOF, BASIC_STEPS)
def separate(s: BasicModel) -> Checks:
    """That sum is Σ ⌊in/a⌋ + Σ ⌈(j − ⌊ib/a⌋)n/b⌉."""
    i, _ = pairs(s.a, s.N)
    yield equal(left=_without_A(s), right=(i * s.n // s.a).sum() + ceil_div(x(s), s.b).sum())


@claim(
    "erratum.exact-mean.natural",
    f"{PROOF}, the substitution for x/y",
    BASIC_STEPS,
    correction="exact-mean.step.whole-part",
    finding=findings.WHOLE_PART,
)
def printed_whole_part(s: BasicModel) -> Checks:
    """The whole part (x − x % b)/b of x = (j − ⌊ib/a⌋)n is a natural number."""
    yield at_most(least_natural_number=0, whole_part=(x(s) - x(s) % s.b) / s.b)


@claim("exact-mean.step.whole-part", PROOF, BASIC_STEPS)
def whole_part(s: BasicModel) -> Checks:
    """The whole part (x − x % b)/b of x = (j − ⌊ib/a⌋)n is an integer, so it leaves the ceiling."""
    X, b = x(s), s.b
    yield equal(left=ceil_div(X, b), right=(X - X % b) / b + ceil_div(X % b, b))


@claim("exact-mean.step.ceilings", PROOF, BASIC_STEPS)
def ceilings(s: BasicModel) -> Checks:
    """Σ ⌈((j − ⌊ib/a⌋)n % b)/b⌉ = aN − a⌊N/b⌋ − ⌈(N % b)a/b⌉, where a term is 0 if j − ⌊ib/a⌋ is
    a multiple of b, and otherwise 1."""
    N, a, b, (i, j) = s.N, s.a, s.b, pairs(s.a, s.N)
    yield equal(term=ceil_div(x(s) % b, b), no_multiple=ceil_div((j - i * b // a) % b, b))
    right = a * N - a * (N // b) - ceil_div(N % b * a, b)
    yield equal(left=ceil_div(x(s) % b, b).sum(), right=right)


@claim("exact-mean.step.remainders", PROOF, BASIC_STEPS)
def remainders(s: BasicModel) -> Checks:
    """Σ ((j − ⌊ib/a⌋)n % b)/b = a(b − 1)/2·⌊N/b⌋ + S, as any b terms in a row add to (b − 1)/2."""
    N, a, b = s.N, s.a, s.b
    yield equal(left=(x(s) % b).sum() / b, right=mpq(a * (b - 1), 2) * (N // b) + s.remainder_sum())
    for first in range(-b, 0):
        yield equal(left=(index(first, first + b - 1) * s.n % b).sum() / b, right=mpq(b - 1, 2))


def multiples(s: BasicModel, i: int) -> Integer:
    """For how many j < N the number j − ⌊ib/a⌋ is a multiple of b."""
    return sum((j - i * s.b // s.a) % s.b == 0 for j in range(s.N))


@claim(
    "erratum.exact-mean.multiples",
    f"{PROOF}, the count of multiples of b",
    BASIC_STEPS,
    correction="exact-mean.step.multiples",
    finding=findings.MULTIPLES,
)
def printed_multiples(s: BasicModel) -> Checks:
    """For i = 0, j − ⌊ib/a⌋ is a multiple of b for ⌊N/b⌋ + 1 values of j."""
    yield equal(multiples=multiples(s, 0), printed_count=s.N // s.b + 1)


@claim("exact-mean.step.multiples", PROOF, BASIC_STEPS)
def first_multiples(s: BasicModel) -> Checks:
    """For i = 0, j − ⌊ib/a⌋ is a multiple of b for ⌈N/b⌉ values of j."""
    yield equal(multiples=multiples(s, 0), right=ceil_div(s.N, s.b))


def _threshold(s: BasicModel, threshold: int) -> Checks:
    below = [i * s.b // s.a < threshold for i in range(s.a)]
    yield equal(
        values_of_i_below_the_threshold=sum(below), stated_count=ceil_div(s.N % s.b * s.a, s.b)
    )
    for i in range(s.a):
        yield equal(multiples=multiples(s, i), stated=s.N // s.b + below[i])


@claim(
    "erratum.exact-mean.threshold",
    f"{PROOF}, the count of multiples of b",
    BASIC_STEPS,
    correction="exact-mean.step.threshold",
    finding=findings.THRESHOLD,
)
def printed_threshold(s: BasicModel) -> Checks:
    """There are ⌊N/b⌋ + 1 multiples while ⌊ib/a⌋ < (N − 1) % b, which is so for ⌈(N % b)a/b⌉
    values of i, and ⌊N/b⌋ otherwise."""
    yield from _threshold(s, (s.N - 1) % s.b)


@claim("exact-mean.step.threshold", PROOF, BASIC_STEPS)
def threshold(s: BasicModel) -> Checks:
    """There are ⌊N/b⌋ + 1 multiples while ⌊ib/a⌋ < N % b, which is so for ⌈(N % b)a/b⌉ values of
    i, and ⌊N/b⌋ otherwise."""
    yield from _threshold(s, s.N % s.b)


@claim("exact-mean.step.starts", PROOF, BASIC_STEPS)
def starts(s: BasicModel) -> Checks:
    """Σ c_ij/aN = (N′ − n + 2ab)/2 − b/N·(a(b + 1)/2·⌊N/b⌋ + ⌈(N % b)a/b⌉ + S)."""
    yield equal(left=mean_start(s), right=mpq(s.Np - s.n + 2 * s.a * s.b, 2) - s.correction())
