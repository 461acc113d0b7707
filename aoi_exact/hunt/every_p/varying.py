"""A number that varies with p, for the evaluator of expressions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from gmpy2 import mpq

from aoi_exact.errors import LimitError

_MAX_POWER_DEGREE = 4000


@dataclass(eq=False)
class Varying:
    """A quotient of two polynomials in q, seen within one cell of p. `bottom` is positive there.

    Each comparison asks `sign` about a polynomial, and so tells where the cells must be cut.
    """

    top: Any
    bottom: Any
    sign: Callable[[Any], int]

    def _made(self, top: Any, bottom: Any) -> Self:
        return type(self)(top, bottom, self.sign)

    def _like(self, other: Self | mpq) -> Self:
        if isinstance(other, type(self)):
            return other
        ring = self.top.ring
        return self._made(ring(int(other.numerator)), ring(int(other.denominator)))  # type: ignore[union-attr]

    def _inverse(self) -> Self:
        if not (sign := self.sign(self.top)):
            raise ZeroDivisionError
        return self._made(self.bottom * sign, self.top * sign)

    def _against(self, other: Self | mpq) -> int:
        return self.sign((self - other).top)

    def __add__(self, other: Self | mpq) -> Self:
        other = self._like(other)
        top = self.top * other.bottom + other.top * self.bottom
        return self._made(top, self.bottom * other.bottom)

    def __mul__(self, other: Self | mpq) -> Self:
        other = self._like(other)
        return self._made(self.top * other.top, self.bottom * other.bottom)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Self:
        return self._made(-self.top, self.bottom)

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> Self:
        return -self if self.sign(self.top) < 0 else self

    def __sub__(self, other: Self | mpq) -> Self:
        return self + -self._like(other)

    def __rsub__(self, other: mpq) -> Self:
        return self._like(other) - self

    def __truediv__(self, other: Self | mpq) -> Self:
        return self * self._like(other)._inverse()

    def __rtruediv__(self, other: mpq) -> Self:
        return self._like(other) / self

    def __pow__(self, exponent: int) -> Self:
        if max(self.top.degree(), self.bottom.degree(), 1) * abs(exponent) > _MAX_POWER_DEGREE:
            raise LimitError(f"a power is past the limit of degree {_MAX_POWER_DEGREE:,} in p")
        if not exponent:
            return self._like(mpq(1))
        base = self._inverse() if exponent < 0 else self
        return self._made(base.top ** abs(exponent), base.bottom ** abs(exponent))

    def __lt__(self, other: Self | mpq) -> bool:
        return self._against(other) < 0

    def __le__(self, other: Self | mpq) -> bool:
        return self._against(other) <= 0

    def __gt__(self, other: Self | mpq) -> bool:
        return self._against(other) > 0

    def __ge__(self, other: Self | mpq) -> bool:
        return self._against(other) >= 0

    def __eq__(self, other: Any) -> bool:
        return self._against(other) == 0
