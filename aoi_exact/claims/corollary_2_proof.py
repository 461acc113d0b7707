"""The steps of the proof of Corollary 2. Σ runs over i < a and j < N, and q = 1 − p.

Where the printed step has a slip, a helper takes the part in question as an argument, so that the
printed form and the right one differ in nothing else.
"""

from gmpy2 import mpq

from aoi_exact import simulation
from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import at_most, equal, same_multiset, within
from aoi_exact.claims import findings
from aoi_exact.claims.corollary_2 import PROOF
from aoi_exact.claims.pins import terms_to_reach
from aoi_exact.claims.spaces import EXTENDED_STEPS, LEVELS, LOSSY, SYMBOLIC
from aoi_exact.exact.block import index, pairs, spread
from aoi_exact.exact.integers import Integer, cmod
from aoi_exact.paper import ExtendedModel


@claim("corollary-2.step.mixture", PROOF, LOSSY)
def mixture(s: ExtendedModel) -> Checks:
    """E[α] is the mean over k of p·α_k^[0] + pq·α_k^[1] + pq²·α_k^[2] + …"""
    p, q, Bp, ks = s.p, 1 - s.p, s.Bp, range(s.period)
    # B′ more losses add B′N′ to every age (the next step), which sums the series.
    head = sum(p * q**l * sum(s.alpha(k, l) for k in ks) for l in range(Bp)) / s.period
    series = (head + Bp * s.Np * q**Bp) / (1 - q**Bp)
    yield equal(mean=simulation.steady_state(s.system).mean, series=series)


@claim("corollary-2.step.more-losses", PROOF, EXTENDED_STEPS)
def more_losses(s: ExtendedModel, l: Integer) -> Checks:
    """α^[l] does not fall as l grows, and α^[l + B′] = α^[l] + B′N′."""
    k = index(1, s.period)
    ages = s.alpha(k, l)
    yield at_most(age=ages, with_one_more_loss=s.alpha(k, l + 1))
    yield equal(left=s.alpha(k, l + s.Bp), right=ages + s.Bp * s.Np)


def _waits(s: ExtendedModel, shift: Integer) -> Checks:
    i, an = index(0, s.a - 1), s.a * s.n
    waits = (i * s.Ap - s.Delta_N - 1) % an
    yield same_multiset(
        values_over_i=waits, shifted_progression=(spread(0, s.n, s.a) + shift - 1) % an
    )
    yield equal(left=waits, right=(i * s.Ap % an - s.Delta_N - 1) % an)
    yield same_multiset(left=waits, right=spread(cmod(s.Delta_N + 1, s.n), s.n, s.a))


@claim(
    "erratum.corollary-2.sign",
    f"{PROOF}, after the mean of the c_ij",
    EXTENDED_STEPS,
    correction="corollary-2.step.waits",
    finding=findings.DOUBLE_MINUS,
)
def printed_waits(s: ExtendedModel, l: Integer) -> Checks:
    """Over i < a, (iA′ − Δ_N − 1) % an gives (⟨0, n, a⟩ − −Δ_N − 1) % an."""
    yield from _waits(s, s.Delta_N)


@claim("corollary-2.step.waits", PROOF, EXTENDED_STEPS)
def waits(s: ExtendedModel, l: Integer) -> Checks:
    """Over i < a, (iA′ − Δ_N − 1) % an gives (⟨0, n, a⟩ − Δ_N − 1) % an, which is
    ⟨(Δ_N + 1) %̄ n, n, a⟩."""
    yield from _waits(s, -s.Delta_N)


def _starts(s: ExtendedModel, l: Integer, factor: int) -> Checks:
    (i, j), an, half = pairs(s.a, s.N), s.a * s.n, mpq(s.a * s.b, 2)
    terms = 2 + l * factor + j * an + half + (i * s.Ap - s.Delta_N - 1) % an
    yield within(mean_of_the_starts=s.c(i, j, l).mean(), stated_centre=terms.mean(), radius=half)
    closed = 2 + l * factor + mpq(s.Np - s.n, 2) + half + cmod(s.Delta_N + 1, s.n)
    yield equal(left=terms.mean(), right=closed)


@claim(
    "erratum.corollary-2.starts",
    f"{PROOF}, the mean of the c_ij",
    EXTENDED_STEPS,
    correction="corollary-2.step.starts",
    finding=findings.MISSING_PRIME,
)
def printed_starts(s: ExtendedModel, l: Integer) -> Checks:
    """Σ c_ij^[l]/aN = 2 + lN + (N′ − n)/2 + (ab ± ab)/2 + (Δ_N + 1) %̄ n."""
    yield from _starts(s, l, s.N)


@claim("corollary-2.step.starts", PROOF, EXTENDED_STEPS)
def starts(s: ExtendedModel, l: Integer) -> Checks:
    """Σ c_ij^[l]/aN = 2 + lN′ + (N′ − n)/2 + (ab ± ab)/2 + (Δ_N + 1) %̄ n."""
    yield from _starts(s, l, s.Np)


def _average(s: ExtendedModel, l: Integer, last: int) -> Checks:
    left, (i, j) = s.alpha(index(0, last), l).sum() / s.period, pairs(s.a, s.N)
    yield equal(
        sum_divided_by_aBN=left, mean_of_the_union=spread(*s.part(i, j, l)).sum() / s.period
    )
    yield equal(left=left, right=s.c(i, j, l).mean() + mpq(s.a * s.b * (s.B - 1), 2))


@claim(
    "erratum.corollary-2.terms",
    f"{PROOF}, the mean for one l",
    EXTENDED_STEPS,
    correction="corollary-2.step.average",
    finding=findings.MEAN_TERMS,
)
def printed_average(s: ExtendedModel, l: Integer) -> Checks:
    """The sum of α_k^[l] over k = 0…aBN, divided by aBN, is ab(B − 1)/2 + Σ c_ij^[l]/aN."""
    yield from _average(s, l, s.period)


@claim("corollary-2.step.average", PROOF, EXTENDED_STEPS)
def average(s: ExtendedModel, l: Integer) -> Checks:
    """The sum of α_k^[l] over k = 0…aBN − 1, divided by aBN, is ab(B − 1)/2 + Σ c_ij^[l]/aN."""
    yield from _average(s, l, s.period - 1)


@claim(
    "erratum.corollary-2.lN",
    f"{PROOF}, the mean for one l",
    EXTENDED_STEPS,
    correction="corollary-2.mean-given-l",
    finding=findings.MISSING_PRIME,
)
def printed_mean_given_l(s: ExtendedModel, l: Integer) -> Checks:
    """The mean of α^[l] is (B′ + N′ − n)/2 + K + lN ± ab/2."""
    mean = s.alpha(index(1, s.period), l).mean()
    yield within(mean=mean, printed_centre=s.estimate_given(0) + l * s.N, radius=s.radius())


@claim(
    "erratum.corollary-2.mean",
    f"{PROOF}, the sum over l",
    LOSSY,
    correction="corollary-2.mean",
    finding=findings.MISSING_PRIME,
)
def printed_mean(s: ExtendedModel) -> Checks:
    """E[α] = (B′ + N′ − n)/2 + K + Nq/p ± ab/2."""
    centre = s.estimate_given(0) + (1 - s.p) / s.p * s.N
    yield within(
        mean=simulation.steady_state(s.system).mean, printed_centre=centre, radius=s.radius()
    )


def _largest(s: ExtendedModel, l: Integer, factor: int) -> Checks:
    largest = s.c(*pairs(s.a, s.N), l).max() + (s.B - 1) * s.a * s.b
    yield at_most(largest_age=largest, stated_bound=s.max_bound(0) + l * factor)


@claim(
    "erratum.corollary-2.max",
    f"{PROOF}, the largest value",
    EXTENDED_STEPS,
    correction="corollary-2.step.max",
    finding=findings.MISSING_PRIME,
)
def printed_largest(s: ExtendedModel, l: Integer) -> Checks:
    """For l = λ − 1, max c_ij^[l] + (B − 1)ab ≤ B′ + N′ − n + K + (λ − 1)N."""
    yield from _largest(s, l, s.N)


@claim("corollary-2.step.max", PROOF, EXTENDED_STEPS)
def largest(s: ExtendedModel, l: Integer) -> Checks:
    """For l = λ − 1, max c_ij^[l] + (B − 1)ab ≤ B′ + N′ − n + K + (λ − 1)N′."""
    yield from _largest(s, l, s.Np)


@claim("corollary-2.step.level", PROOF, LOSSY)
def level(s: ExtendedModel) -> Checks:
    """The bound at σ is the one for l = λ − 1, where p(1 + q + … + q^(λ−1)) first reaches σ."""
    for sigma in LEVELS:
        l = terms_to_reach(sigma, s.p) - 1
        yield equal(bound=s.quantile_bound(sigma), right=s.max_bound(l))


@claim("corollary-2.step.worst-error", PROOF, LOSSY)
def worst_error(s: ExtendedModel) -> Checks:
    """The error bound is ab/2 divided by the band's lower end."""
    yield equal(quotient=s.radius() / (s.estimate() - s.radius()), bound=s.error_bound())


@claim("corollary-2.step.series", PROOF, SYMBOLIC)
def series() -> Checks:
    """For 0 < p ≤ 1, the sums over l ≥ 0 of pq^l and of l·pq^l are 1 and q/p."""
    from sympy import Symbol, oo, simplify, summation

    # As t runs over t > 0, p runs over (0, 1), and sympy can see that the series converge.
    t, l = Symbol("t", positive=True), Symbol("l", integer=True, nonnegative=True)
    p, q = t / (1 + t), 1 / (1 + t)
    for factor, stated in ((l**0, p**0), (l, q / p)):
        total = simplify(summation(factor * p * q**l, (l, 0, oo)))
        yield equal(sum_is_as_stated=simplify(total - stated) == 0, true=True)
        yield equal(first_term_at_p_1=factor.subs(l, 0), stated=stated.limit(t, oo))


@claim("corollary-2.step.partial-sum", PROOF, SYMBOLIC)
def partial_sum() -> Checks:
    """p(1 + q + … + q^(λ−1)) = 1 − q^λ."""
    from sympy import Symbol, simplify, summation

    q, l, lam = Symbol("q"), Symbol("l", integer=True), Symbol("λ", integer=True, positive=True)
    difference = simplify(summation((1 - q) * q**l, (l, 0, lam - 1)) - 1 + q**lam)
    yield equal(difference_is_zero=difference == 0, true=True)
