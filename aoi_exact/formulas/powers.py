"""What z^time is taken to be: exact, cut off at a limit, or its first few derivatives at z = 1.

Each is a polynomial of one ring, whose first variable is z and whose others are the q's.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from gmpy2 import mpq
from sympy import QQ
from sympy.polys.ring_series import rs_mul

#: One of sympy's sparse polynomials: a dict from each term's exponents to its coefficient.
Polynomial: TypeAlias = Any


def coefficient(value: int | mpq) -> Any:
    return QQ(int(value.numerator), int(value.denominator))


@dataclass(frozen=True)
class Powers:
    """Exact powers of z, for a time in ticks."""

    ring: Any

    def _of_terms(self, coefficients: Iterable[tuple[int, Any]]) -> Polynomial:
        no_q = self.ring.zero_monom[1:]
        return self.ring.zero.new({(power, *no_q): value for power, value in coefficients if value})

    def of_run(self, start: int, step: int, count: int) -> Polynomial:
        """Return the sum of z^time over the progression ⟨start, step, count⟩."""
        return self._of_terms((start + i * step, QQ.one) for i in range(count))

    def of(self, time: int) -> Polynomial:
        return self.of_run(time, 1, 1)

    def times(self, left: Polynomial, right: Polynomial) -> Polynomial:
        return left * right


@dataclass(frozen=True)
class PowersUpTo(Powers):
    """Times past the limit are dropped."""

    limit: int

    def of_run(self, start: int, step: int, count: int) -> Polynomial:
        return super().of_run(start, step, min(count, (self.limit - start) // step + 1))

    def times(self, left: Polynomial, right: Polynomial) -> Polynomial:
        return rs_mul(left, right, self.ring.gens[0], self.limit + 1)


@dataclass(frozen=True)
class Moments(Powers):
    """The first variable is t = ln z, and z^time is 1 + time·t + time²·t²/2 up to this order."""

    order: int

    def of_run(self, start: int | mpq, step: int, count: int) -> Polynomial:
        mean = start + mpq(step * (count - 1), 2)
        mean_square = mean**2 + mpq(step**2 * (count**2 - 1), 12)
        terms = (1, mean, mean_square / 2)[: self.order + 1]
        return self._of_terms(enumerate(coefficient(count * term) for term in terms))

    def times(self, left: Polynomial, right: Polynomial) -> Polynomial:
        return rs_mul(left, right, self.ring.gens[0], self.order + 1)
