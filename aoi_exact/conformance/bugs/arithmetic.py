"""Models of an implementation that has a fault in one of the paper's formulas."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import gcd
from typing import Any

import gmpy2
from gmpy2 import mpq

from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.conformance.bugs.answers import MAX_AGES, Answers, Unknown, exactly, listed_value
from aoi_exact.exact.integers import ceil_div
from aoi_exact.exact.interval import least_power
from aoi_exact.quantity import Quantity
from aoi_exact.simulation import Distribution, reads_per_hyperperiod
from aoi_exact.system import TIMES, System


@dataclass(frozen=True)
class Arithmetic:
    """The sequence formula with a fault in one of its parts."""

    result: Callable[[int], int] = lambda x: x  # applied to each intermediate result
    remainder: Callable[[int, int], int] = lambda x, y: x % y
    losses_by_N: bool = False
    floor: bool = False
    nested: bool = True  # the paper's form, with a remainder of remainders
    first_read: int = 0


class SystemWalk:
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

    def __call__(self, quantity: Quantity, deadline: Any) -> Any:
        if quantity.statistic == "age":
            return self._age(quantity.argument, 0) * self._system.tick
        if self._system.p < mpq(1, 1000) and quantity.statistic in ("quantile", "miss_probability"):
            raise Unknown
        return listed_value(self._distribution, self._system, quantity, deadline)


def truncated(x: int, y: int) -> int:
    return abs(x) % abs(y) * (-1 if x < 0 else 1)


def wrapped(bits: int) -> Callable[[int], int]:
    return lambda x: (x + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def in_53_bits(x: int) -> int:
    return int(gmpy2.mpfr(x, 53))


def _float_losses(p: mpq, level: mpq) -> int:
    """⌈ln(1 − σ)/ln(1 − p) − 1⌉ in doubles, where ln 0 is −∞."""
    with gmpy2.ieee(64):
        sigma, success = gmpy2.mpfr(level), gmpy2.mpfr(p)
        losses = gmpy2.ceil(gmpy2.log(1 - sigma) / gmpy2.log(1 - success) - 1)
    if not gmpy2.is_finite(losses):
        raise Unknown
    return int(losses)


def by_logarithm(lossy: bool, system: System) -> Answers:
    """Each quantile moves by N′ for each loss that the logarithm miscounts."""
    right = exactly(system)

    def answers(quantity: Quantity, deadline: Any) -> Any:
        value, level = right(quantity, deadline), quantity.argument
        if quantity.statistic != "quantile" or (system.p < 1) != lossy:
            return value
        extra = _float_losses(system.p, level) - least_power(1 - system.p, 1 - level) + 1
        return value + extra * system.network * system.tick

    return answers


def not_scaled_back(system: System) -> Answers:
    g = system.decomposition.g
    times = {name: getattr(system, name) // g for name in TIMES}
    return exactly(replace(system, **times))


def raw_gcds(system: System) -> Answers:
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
    ages, right = Distribution(head), exactly(system)
    return lambda asked, x: (
        right(asked, x) if asked.statistic == "age" else listed_value(ages, system, asked, x)
    )
