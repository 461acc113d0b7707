"""The notation and the two models: the sequence formulas, and the steps that lead to them."""

from itertools import count

from aoi_exact import simulation
from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import equal
from aoi_exact.checking.space import Space
from aoi_exact.claims import findings
from aoi_exact.claims.spaces import BASIC_SIMULATED, BASIC_STEPS, EXTENDED_SIMULATED, EXTENDED_STEPS
from aoi_exact.exact.block import index
from aoi_exact.exact.integers import Integer, cmod, mod
from aoi_exact.paper import BasicModel, ExtendedModel

PAIRS = Space("x, y in 1…{}", "x, y ≤ {}", ("x", "y"), reach=20_000)
NOTATION = "notation, in the introduction"
EXTENDED_MODEL = "the extended system model"


@claim("sequence.basic", "the basic system model", BASIC_SIMULATED)
def basic(s: BasicModel) -> Checks:
    """Both forms of α_k give the simulated age at each read of a hyperperiod."""
    simulated = simulation.hyperperiod_ages(s.system)
    for alpha in (s.alpha, s.alpha_second_form):
        yield equal(formula=[alpha(k) for k in range(len(simulated))], simulated=simulated)


@claim("sequence.extended", EXTENDED_MODEL, EXTENDED_SIMULATED)
def extended(s: ExtendedModel, l: int) -> Checks:
    """α_k^[l] is the simulated age at each read of a hyperperiod, when the last l transmissions
    failed."""
    simulated = simulation.hyperperiod_ages(s.system, lost=l)
    yield equal(formula=[s.alpha(k, l) for k in range(len(simulated))], simulated=simulated)


def _distances(x: int, y: int, first: int) -> Checks:
    yield equal(
        remainder=mod(x, y), distance_down=next(d for d in count(first) if (x - d) % y == 0)
    )
    yield equal(
        complement=cmod(x, y), distance_up=next(d for d in count(first) if (x + d) % y == 0)
    )


@claim(
    "erratum.notation.remainder",
    NOTATION,
    PAIRS,
    correction="model.step.remainder",
    finding=findings.REMAINDER,
)
def printed_remainder(x: int, y: int) -> Checks:
    """x % y and x %̄ y are the distances to the nearest multiples of y below and above x."""
    yield from _distances(x, y, first=1)


@claim("model.step.remainder", NOTATION, PAIRS)
def remainder(x: int, y: int) -> Checks:
    """x % y and x %̄ y are the distances to the nearest multiples of y at or below x and at or
    above x, and (−x) % y = x %̄ y."""
    yield from _distances(x, y, first=0)
    yield equal(left=mod(-x, y), right=cmod(x, y))


@claim("model.step.factors", "the basic system model", BASIC_STEPS)
def factors(s: BasicModel) -> Checks:
    """A′ = Abn, B′ = Bba and N′ = Nna with whole A, B and N."""
    products = [s.A * s.b * s.n, s.B * s.b * s.a, s.N * s.n * s.a]
    yield equal(periods=[s.Ap, s.Bp, s.Np], products=products)


@claim("model.step.delay", EXTENDED_MODEL, EXTENDED_STEPS)
def delay(s: ExtendedModel, l: Integer) -> Checks:
    """1 + (kA′ − Δ_N − 1) % N′ equals (kA′ − Δ_N) % N′, except that it is N′ where that is 0."""
    t = index(1, s.a * s.N) * s.Ap - s.Delta_N
    is_zero = (s.Np - t % s.Np) // s.Np
    yield equal(left=1 + (t - 1) % s.Np, right=t % s.Np + is_zero * s.Np)


def _two_waits(s: ExtendedModel, l: Integer, factor: int) -> Checks:
    k = index(1, s.period)
    network = l * factor + 1 + (k * s.Ap - s.Delta_N - 1) % s.Np
    source = 1 + (k * s.Ap - network - s.Delta_B - 1) % s.Bp
    yield equal(age=s.alpha(k, l), sum_of_the_two_waits=network + source)


@claim(
    "erratum.model.lN",
    EXTENDED_MODEL,
    EXTENDED_STEPS,
    correction="model.step.two-waits",
    finding=findings.MISSING_PRIME,
)
def printed_two_waits(s: ExtendedModel, l: Integer) -> Checks:
    """l failures add lN slots to the time since the last transmission."""
    yield from _two_waits(s, l, s.N)


@claim("model.step.two-waits", EXTENDED_MODEL, EXTENDED_STEPS)
def two_waits(s: ExtendedModel, l: Integer) -> Checks:
    """α_k^[l] = ★ + 1 + (kA′ − ★ − Δ_B − 1) % B′, where ★ = lN′ + 1 + (kA′ − Δ_N − 1) % N′."""
    yield from _two_waits(s, l, s.Np)
