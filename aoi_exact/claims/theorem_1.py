"""Theorem 1: the distribution of the age in the basic model."""

from collections.abc import Sequence
from math import lcm

from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import equal, same_multiset
from aoi_exact.claims import findings
from aoi_exact.claims.spaces import BASIC, BASIC_STEPS
from aoi_exact.exact.block import index, pairs, spread
from aoi_exact.exact.integers import ceil_div
from aoi_exact.multiset import Multiset, Progression
from aoi_exact.paper import BasicModel

PROOF = "proof of Theorem 1"


def least_period(cycle: Sequence[object]) -> int:
    """The least period of the sequence that repeats this cycle. It divides the cycle's length."""
    size = len(cycle)
    return next(d for d in range(1, size + 1) if size % d == 0 and cycle[d:] == cycle[: size - d])


def _distribution(s: BasicModel) -> Checks:
    ages = (s.alpha(k) for k in range(1, s.period + 1))
    yield same_multiset(ages=ages, distribution=s.distribution())
    yield equal(period=s.period, reads=lcm(s.Ap, s.Bp, s.Np) // s.Ap)


@claim("theorem-1", "Theorem 1", BASIC, proof="theorem_1", methods=_distribution)
def theorem_1(s: BasicModel) -> Checks:
    """aBN is a period of α, and {α_k : k = 1…aBN} is the union of ⟨c_ij, ab, B⟩ over i < a and
    j < N."""
    k, (i, j) = index(1, s.period), pairs(s.a, s.N)
    ages = s.alpha(k)
    yield equal(age=ages, one_period_later=s.alpha(k + s.period))
    yield same_multiset(ages=ages, union=spread(*s.part(i, j)))


@claim("theorem-1.period", "Theorem 1", BASIC, proof="theorem_1_least_period")
def period(s: BasicModel) -> Checks:
    """No positive number below aBN is a period of α."""
    yield equal(least_period=least_period([s.alpha(k) for k in range(s.period)]), aBN=s.period)


def beta(s: BasicModel, k: int) -> int:
    return k * s.Ap % s.Bp


def eta(s: BasicModel, k: int) -> int:
    return k * s.Ap % s.Np


def age(s: BasicModel, beta: int, eta: int) -> int:
    return eta + (beta - eta) % s.Bp


@claim("theorem-1.step.two-sequences", PROOF, BASIC_STEPS)
def two_sequences(s: BasicModel) -> Checks:
    """α_k = η_k + (β_k − η_k) % B′, for β_k = kA′ % B′ and η_k = kA′ % N′."""
    ks = range(1, s.period + 1)
    yield equal(left=[s.alpha(k) for k in ks], right=[age(s, beta(s, k), eta(s, k)) for k in ks])


@claim("theorem-1.step.factored", PROOF, BASIC_STEPS)
def factored(s: BasicModel) -> Checks:
    """β_k = b(knA % aB) and η_k = n(kbA % aN)."""
    A, B, N, a, b, n, _ = s.system.decomposition
    ks = range(1, a * (B + N) + 1)
    yield equal(left=[beta(s, k) for k in ks], right=[b * (k * n * A % (a * B)) for k in ks])
    yield equal(left=[eta(s, k) for k in ks], right=[n * (k * b * A % (a * N)) for k in ks])


@claim("theorem-1.step.ranges", PROOF, BASIC_STEPS)
def ranges(s: BasicModel) -> Checks:
    """β and η have the periods aB and aN, over which they give ⟨0, b, aB⟩ and ⟨0, n, aN⟩."""
    for sequence, step, size in ((beta, s.b, s.a * s.B), (eta, s.n, s.a * s.N)):
        values = [sequence(s, k) for k in range(1, 2 * size + 1)]
        yield equal(first_period=values[:size], second_period=values[size:])
        yield same_multiset(left=values[:size], right=Progression(0, step, size))


@claim("theorem-1.step.pairing", PROOF, BASIC_STEPS)
def pairing(s: BasicModel) -> Checks:
    """The ages of one period are α(β_(ia+r), η_(ja+r)) over r < a, i = 1…B and j = 1…N."""
    yield same_multiset(
        left=(s.alpha(k) for k in range(1, s.period + 1)),
        right=(
            age(s, beta(s, i * s.a + r), eta(s, j * s.a + r))
            for r in range(s.a)
            for i in range(1, s.B + 1)
            for j in range(1, s.N + 1)
        ),
    )


@claim("theorem-1.step.beta-value", PROOF, BASIC_STEPS)
def beta_value(s: BasicModel) -> Checks:
    """β_(ia+r) = (iaA′ % B′ + rA′) % B′ = (iabnA % abB + rA′) % B′ = (ab(inA % B) + rA′) % B′."""
    A, B, _, a, b, n, _ = s.system.decomposition
    i, r = pairs(B, a)
    i += 1
    for first in (i * a * s.Ap % s.Bp, i * a * b * n * A % (a * b * B), a * b * (i * n * A % B)):
        yield equal(left=(i * a + r) * s.Ap % s.Bp, right=(first + r * s.Ap) % s.Bp)


@claim("theorem-1.step.beta-class", PROOF, BASIC_STEPS)
def beta_class(s: BasicModel) -> Checks:
    """Over i = 1…B, ab(inA % B) gives ⟨0, ab, B⟩, and β_(ia+r) gives (⟨0, ab, B⟩ + rA′) % abB,
    which is ⟨rA′ % ab, ab, B⟩."""
    ab, B = s.a * s.b, s.B
    multiples = Progression(0, ab, B)
    yield same_multiset(left=(ab * (i * s.n * s.A % B) for i in range(1, B + 1)), right=multiples)
    for r in range(s.a):
        values = [beta(s, i * s.a + r) for i in range(1, B + 1)]
        yield same_multiset(left=values, right=((x + r * s.Ap) % (ab * B) for x in multiples))
        yield same_multiset(left=values, right=Progression(r * s.Ap % ab, ab, B))


def _eta_class(s: BasicModel, js: range) -> Checks:
    an = s.a * s.n
    for r in range(s.a):
        values = (eta(s, j * s.a + r) for j in js)
        yield same_multiset(values_of_η=values, progression=Progression(r * s.Ap % an, an, s.N))


@claim(
    "erratum.theorem-1.eta-class",
    f"{PROOF}, the values of η in one class",
    BASIC_STEPS,
    correction="theorem-1.step.eta-class",
    finding=findings.CLASS_SIZE,
)
def printed_eta_class(s: BasicModel) -> Checks:
    """{η_(ja+r) : j = 0…N} = ⟨rA′ % an, an, N⟩."""
    yield from _eta_class(s, range(s.N + 1))


@claim("theorem-1.step.eta-class", PROOF, BASIC_STEPS)
def eta_class(s: BasicModel) -> Checks:
    """{η_(ja+r) : j = 1…N} = ⟨rA′ % an, an, N⟩."""
    yield from _eta_class(s, range(1, s.N + 1))


def _one_eta(s: BasicModel, r: int, eta: int) -> Progression:
    ab = s.a * s.b
    return Progression(r * s.Ap % ab + ceil_div(eta - r * s.Ap % ab, ab) * ab, ab, s.B)


@claim("theorem-1.step.one-eta", PROOF, BASIC_STEPS)
def one_eta(s: BasicModel) -> Checks:
    """For η in class r, η + (⟨rA′ % ab, ab, B⟩ − η) % B′ is
    ⟨rA′ % ab + ⌈(η − rA′ % ab)/ab⌉ab, ab, B⟩."""
    ab = s.a * s.b
    for r in range(s.a):
        betas = Progression(r * s.Ap % ab, ab, s.B)
        for e in (eta(s, j * s.a + r) for j in range(s.N)):
            yield same_multiset(left=(age(s, x, e) for x in betas), right=_one_eta(s, r, e))


@claim("theorem-1.step.one-class", PROOF, BASIC_STEPS)
def one_class(s: BasicModel) -> Checks:
    """Over the η of class r, those progressions are the ⟨c_rj, ab, B⟩ for j < N."""
    for r in range(s.a):
        yield same_multiset(
            left=Multiset(_one_eta(s, r, eta(s, j * s.a + r)) for j in range(s.N)),
            right=Multiset(Progression(*s.part(r, j)) for j in range(s.N)),
        )
