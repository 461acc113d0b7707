"""Hypothesis strategies for systems and chains, for your own test suites."""

from collections.abc import Collection
from dataclasses import replace
from math import gcd

from gmpy2 import mpq
from hypothesis import strategies as st

from aoi_exact.chain import MAX_STAGES, Chain, Delay, Stage
from aoi_exact.chain.stage import FEATURES
from aoi_exact.errors import InputError, quoted, suggestion
from aoi_exact.system import System

__all__ = ["chains", "periods", "probabilities", "systems"]

_KINDS = FEATURES.keys() - {"return"}  # no drawn stage names its clock


def _coprime(x: int, to: int) -> int:
    """The largest divisor of x that is coprime to `to`."""
    while (common := gcd(x, to)) > 1:
        x //= common
    return x


@st.composite
def _from_factors(draw: st.DrawFn, top: int, hard: bool) -> tuple[int, int, int]:
    def factor(room: int, coprime_to: int) -> int:
        return _coprime(draw(st.integers(1, room)), coprime_to)

    # Three different primes first, one for each pair of periods; then whatever room is left.
    primes = draw(st.permutations([2, 3, 5])) if hard else [1, 1, 1]
    a, b, n = primes
    a *= factor(min(top // (a * max(b, n)), 12), b * n)
    b *= factor(min(top // (b * max(a, n)), 12), a * n)
    n *= factor(min(top // (n * max(a, b)), 12), a * b)
    A = factor(top // (b * n), a)
    B = factor(top // (a * b), A * n)
    N = factor(top // (a * n), A * B * b)
    return A * b * n, B * b * a, N * n * a


def periods(max_period: int = 300) -> st.SearchStrategy[tuple[int, int, int]]:
    """(A′, B′, N′) with gcd 1, none above `max_period`.

    Uniformly random periods are mostly coprime in pairs. These are also built from their factors,
    so that a, b and n are routinely all above 1, which needs max_period ≥ 15.
    """
    if max_period < 1:
        raise InputError("max_period: must be 1 or more")
    plain = st.tuples(*[st.integers(1, max_period)] * 3).map(
        lambda x: (x[0] // gcd(*x), x[1] // gcd(*x), x[2] // gcd(*x))
    )
    kinds = [False, True] if max_period >= 15 else [False]
    return st.one_of(plain, *(_from_factors(max_period, hard) for hard in kinds))


def probabilities(max_denominator: int = 100) -> st.SearchStrategy[mpq]:
    """Exact values in (0, 1]. They shrink to 1, and then to 1/2."""
    bottoms = st.integers(1, max_denominator)
    return bottoms.flatmap(lambda d: st.integers(1, d).map(lambda top: mpq(top, d)))


@st.composite
def _systems(draw: st.DrawFn, model: str, max_period: int) -> System:
    g = draw(st.integers(1, min(6, max_period))) if model == "general" else 1
    Ap, Bp, Np = (g * period for period in draw(periods(max_period // g)))
    if model == "basic":
        return System(Ap, Bp, Np)
    Delta_B, Delta_N = (draw(st.integers(-2 * x, 2 * x)) for x in (Bp, Np))
    d_B, d_N = (draw(st.integers(0, 2 * x)) if model == "general" else 1 for x in (Bp, Np))
    return System(Ap, Bp, Np, Delta_B, Delta_N, d_B, d_N, draw(st.just(1) | probabilities()))


def systems(model: str = "basic", max_period: int = 300) -> st.SearchStrategy[System]:
    """Systems of one model.

    "basic" has gcd 1 and nothing else. "extended" adds offsets, delays of 1 and any p. "general"
    also has common factors and any delays.

    >>> from hypothesis import find
    >>> find(systems("extended"), lambda system: system.p < 1)
    System(1, 1, 1, generation_delay=1, transmission_delay=1, p='1/2')
    """
    if model not in ("basic", "extended", "general"):
        raise InputError(f"model: must be basic, extended or general, not {quoted(model)}")
    periods(max_period)
    return _systems(model, max_period)


@st.composite
def _chain_periods(draw: st.DrawFn, max_stages: int, top: int) -> list[int]:
    smooth = st.sampled_from([x for x in range(1, min(top, 360) + 1) if 360 % x == 0])
    period = draw(st.sampled_from([smooth, st.integers(1, top)]))
    drawn = [draw(period) for _ in range(draw(st.integers(2, max_stages)))]
    if len(drawn) > 2 and top > 1 and draw(st.integers(0, 3)):
        # A stage is wide if a period before it and one after it share a prime that it lacks.
        prime = draw(st.sampled_from([x for x in (2, 3, 5) if x <= top]))
        wide = draw(st.integers(1, len(drawn) - 2))
        drawn[wide] = _coprime(drawn[wide], prime)
        for other in draw(st.integers(0, wide - 1)), draw(st.integers(wide + 1, len(drawn) - 1)):
            room = drawn[other] * prime <= top
            drawn[other] = drawn[other] * prime if room else top // prime * prime
    return drawn


@st.composite
def _stages(draw: st.DrawFn, period: int, lossy: bool) -> Stage:
    offset = draw(st.just(0) | st.integers(-2 * period, 2 * period))
    delay = draw(st.sampled_from([0, period]) | st.integers(0, 2 * period))
    p = draw(st.just(1) | probabilities()) if lossy else 1
    if p == 1 or not draw(st.booleans()):
        return Stage(period, offset, delay, p)
    return Stage(period, offset, delay, p, max(1, (1 - p) / p) + mpq(draw(st.integers(0, 8)), 2))


@st.composite
def _of_kinds(draw: st.DrawFn, stage: Stage, kinds: Collection[str]) -> Stage:
    """The stage, with some of these FEATURES."""

    def has(kind: str) -> bool:
        return kind in kinds and draw(st.booleans())

    least, lengths = stage.delay, st.integers(1, 2 * stage.period)
    if has("distribution"):
        weights = st.dictionaries(lengths.map(least.__add__), st.integers(1, 9), max_size=3)
        uniform = lengths.map(lambda x: Delay(least, least + x, "uniform"))
        stage = replace(stage, delay=draw(weights.map(lambda x: {least: 1} | x) | uniform))
    elif has("range"):
        stage = replace(stage, delay=Delay(least, least + draw(lengths)))
    elif has("wcrt"):
        stage = replace(stage, delay=None, wcrt=draw(lengths))
    if has("jitter"):
        stage = replace(stage, jitter=draw(lengths))
    if has("event"):
        return replace(stage, period="event", offset=0)
    if has("slots"):
        slots = st.lists(st.integers(0, stage.period - 1), min_size=1, max_size=4, unique=True)
        return replace(stage, slots=draw(slots))
    return stage


@st.composite
def _chains(
    draw: st.DrawFn, max_stages: int, max_period: int, loss: bool, kinds: frozenset[str]
) -> Chain:
    lossy = loss and draw(st.booleans())
    stages = [draw(_stages(x, lossy)) for x in draw(_chain_periods(max_stages, max_period))]
    losses: list[Stage] = []  # since the last clock; with bursts there may be only one
    for i in range(len(stages) if kinds else 0):
        stage = draw(_of_kinds(stages[i], kinds if i else kinds - {"event"}))
        losses = losses if stage.is_event else []
        if losses and (stage.burst or losses[0].burst):
            stage = replace(stage, p=1, burst=None)
        if stage.p < 1:
            losses.append(stage)
        stages[i] = stage
    return Chain(stages)


def chains(
    max_stages: int = 6, max_period: int = 60, *, loss: bool = True, kinds: Collection[str] = ()
) -> st.SearchStrategy[Chain]:
    """Chains of 2…max_stages stages, with whole periods, offsets and delays, and no free clock.

    Most have a stage whose width is above 1: the periods before it and after it share a factor that
    it lacks. With `loss`, some have stages that lose outputs, independently or in bursts.
    Some stages are of the `kinds` that are named: "range", "distribution" (of weights, or uniform),
    "wcrt", "jitter", "event" or "slots".

    >>> from hypothesis import find
    >>> find(chains(), lambda chain: chain.stages[0].burst)
    Chain(['1:p=0.5:burst=1', '1'])
    """
    if not 2 <= max_stages <= MAX_STAGES:
        raise InputError(f"max_stages: must be from 2 to {MAX_STAGES:,}")
    periods(max_period)
    named = frozenset([kinds] if isinstance(kinds, str) else kinds)
    for kind in named - _KINDS:
        raise InputError(f"kinds: there is no {quoted(kind)}.{suggestion(kind, _KINDS)}")
    return _chains(max_stages, max_period, loss, named)
