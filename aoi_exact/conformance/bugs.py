"""Known bugs, each as what an implementation that has it would answer.

Floats appear here as the thing modelled. They are correctly rounded, so the same on any machine.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import gcd
from typing import Any

import gmpy2
from gmpy2 import mpq

from aoi_exact.analysis.statistics import Analysis, ChainAnalysis, analyze
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.chain import Chain
from aoi_exact.conformance.claimed import right_value
from aoi_exact.errors import LimitError
from aoi_exact.exact.integers import ceil_div
from aoi_exact.exact.interval import Enclosure, least_power
from aoi_exact.simulation import Distribution, reads_per_hyperperiod
from aoi_exact.system import TIMES, System, in_ticks

#: The most ages that a model works out for one system.
MAX_AGES = 20_000

#: Answers (a statistic's name, the deadline) for one system. It may raise Unknown.
Answers = Callable[[str, Any], Any]


class Unknown(Exception):
    """The model cannot say what the implementation would answer."""


@dataclass(frozen=True)
class Arithmetic:
    """The sequence formula with a fault in one of its parts."""

    result: Callable[[int], int] = lambda x: x  # applied to each intermediate result
    remainder: Callable[[int, int], int] = lambda x, y: x % y
    losses_by_N: bool = False
    floor: bool = False
    nested: bool = True  # the paper's form, with a remainder of remainders
    first_read: int = 0


class Walked:
    """The answers of an implementation that walks a hyperperiod with faulty arithmetic."""

    def __init__(self, arithmetic: Arithmetic, system: System) -> None:
        self._arithmetic, self._system, self._form = arithmetic, system, OneIndex(system)
        self._per_loss = system.decomposition.N if arithmetic.losses_by_N else system.network

    def _age(self, k: int, l: int) -> int:
        s, held, mod = self._system, self._arithmetic.result, self._arithmetic.remainder
        Ap, Bp, Np, Delta_B, Delta_N, d_B, d_N = (held(getattr(s, name)) for name in TIMES)
        if not (Bp and Np):
            raise Unknown
        t = held(k * Ap)
        wait = mod(held(held(t - Delta_N) - d_N), Np)
        phase = held(held(held(t - Delta_B) - (d_B + d_N)) - l * Np)
        rest = mod(held((mod(phase, Bp) if self._arithmetic.nested else phase) - wait), Bp)
        if self._arithmetic.floor and rest % self._form.h:
            rest -= self._form.h
        return held(held(d_B + d_N + l * self._per_loss + wait) + rest)

    @cached_property
    def _distribution(self) -> Distribution:
        p, reads = self._system.p, reads_per_hyperperiod(self._system)
        rows = self._form.L if p < 1 else 1
        if reads * rows > MAX_AGES:
            raise Unknown
        head: defaultdict[int, mpq] = defaultdict(mpq)
        for l in range(rows):
            weight = p * (1 - p) ** l / reads
            for k in range(reads):
                head[self._age(self._arithmetic.first_read + k, l)] += weight
        return Distribution(head, rows * self._per_loss, ((1 - p) ** rows,) if p < 1 else ())

    def __call__(self, name: str, deadline: Any) -> Any:
        kind, _, argument = name.partition("_")
        if kind == "age":
            return self._age(int(argument), 0) * self._system.tick
        if self._system.p < mpq(1, 1000) and kind in ("quantile", "miss"):
            raise Unknown
        return listed_value(self._distribution, self._system, name, deadline)


def listed_value(ages: Distribution, system: System | Chain, name: str, deadline: Any) -> Any:
    """A statistic of ages that a model has worked out in ticks."""
    if name == "miss_probability":
        x = int(in_ticks(system, deadline, "deadline") // 1)
        if ages.ratios and x > MAX_AGES * ages.shift:
            raise Unknown
        return 1 - ages.cdf(x)
    if name == "variance":
        return ages.variance * system.tick**2
    if name == "max":
        return None if ages.max is None else ages.max * system.tick
    if name.startswith("quantile_"):
        return ages.quantile(mpq(name.removeprefix("quantile_"))) * system.tick
    return (ages.mean if name == "mean" else ages.min) * system.tick


def _truncated(x: int, y: int) -> int:
    return abs(x) % abs(y) * (-1 if x < 0 else 1)


def _wrapped(bits: int) -> Callable[[int], int]:
    return lambda x: (x + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def _walks(**fault: Any) -> list[Callable[[System], Answers]]:
    """An implementation may use either form of the sequence, and count reads from 0 or 1."""
    return [
        partial(Walked, Arithmetic(**fault, nested=nested, first_read=first))
        for nested in (True, False)
        for first in (0, 1)
    ]


def float_losses(p: mpq, level: mpq) -> int:
    """⌈ln(1 − σ)/ln(1 − p) − 1⌉ in doubles, where ln 0 is −∞."""
    with gmpy2.ieee(64):
        sigma, success = gmpy2.mpfr(level), gmpy2.mpfr(p)
        losses = gmpy2.ceil(gmpy2.log(1 - sigma) / gmpy2.log(1 - success) - 1)
    if not gmpy2.is_finite(losses):
        raise Unknown
    return int(losses)


def _by_logarithm(lossy: bool, system: System) -> Answers:
    """Each quantile moves by N′ for each loss that the logarithm miscounts."""
    age = analyze(system)

    def answers(name: str, deadline: Any) -> Any:
        right = exact_value(age, name, deadline)
        if not name.startswith("quantile_") or (system.p < 1) != lossy:
            return right
        level = mpq(name.removeprefix("quantile_"))
        extra = float_losses(system.p, level) - least_power(1 - system.p, 1 - level) + 1
        return right + extra * system.network * system.tick

    return answers


def exact_value(age: Analysis | ChainAnalysis, name: str, deadline: Any) -> Any:
    try:
        value = right_value(age, name, deadline)
    except LimitError:  # the bug can make a harder case of an easy one
        raise Unknown from None
    if isinstance(value, Enclosure):
        raise Unknown
    return value


def _not_scaled_back(system: System) -> Answers:
    g = system.decomposition.g
    times = {name: getattr(system, name) // g for name in TIMES}
    return partial(exact_value, analyze(replace(system, **times)))


def _raw_gcds(system: System) -> Answers:
    """Theorem 1 applied as if the periods had no common factor, without loss."""
    Ap, Bp, Np = system.receiver, system.source, system.network
    a, b, n = gcd(Bp, Np), gcd(Ap, Bp), gcd(Ap, Np)
    B, N, ab, an = Bp // (a * b), Np // (a * n), a * b, a * n
    if system != System(Ap, Bp, Np, tick=system.tick, unit=system.unit):
        raise Unknown
    if not 0 < a * B * N <= MAX_AGES:
        raise Unknown
    head: defaultdict[int, mpq] = defaultdict(mpq)
    for i in range(a):
        for j in range(N):
            c = i * Ap % ab + ceil_div(i * Ap % an - i * Ap % ab + j * an, ab) * ab
            for age in range(c, c + B * ab, ab):
                head[age] += mpq(1, a * B * N)
    ages, right = Distribution(head), partial(exact_value, analyze(system))
    return lambda name, x: (
        right(name, x) if name.startswith("age") else listed_value(ages, system, name, x)
    )


@dataclass(frozen=True)
class Bug:
    flag: str
    description: str
    models: Sequence[Callable[..., Answers]]  # of a system, or of a chain and a point


def _double(x: int) -> int:
    return int(gmpy2.mpfr(x, 53))


BUGS = (
    Bug(
        "truncated-remainder",
        "a remainder that is truncated toward zero, as % is in C",
        _walks(remainder=_truncated),
    ),
    Bug("overflow-32", "32-bit overflow", _walks(result=_wrapped(32))),
    Bug("overflow-64", "64-bit overflow", _walks(result=_wrapped(64))),
    Bug("rounding-53", "times held in doubles, which round past 2^53", _walks(result=_double)),
    Bug("n-for-n-prime", "N in place of N′ for each loss", _walks(losses_by_N=True)[:1]),
    Bug("floor-for-ceiling", "a floor in place of the ceiling in c_ij", _walks(floor=True)[:1]),
    Bug(
        "float-logarithm",
        "the number of losses taken from a float logarithm, at a tie",
        [partial(_by_logarithm, True)],
    ),
    Bug("p-one", "the logarithm of 1 − p taken at p = 1", [partial(_by_logarithm, False)]),
    Bug(
        "common-factor", "a common factor of the periods not handled", [_not_scaled_back, _raw_gcds]
    ),
    Bug("null-sequence", "a division by the mean where every age is 0", []),
)
