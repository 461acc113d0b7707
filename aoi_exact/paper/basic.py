"""The basic model: no offsets, no delays, no loss."""

from gmpy2 import mpq

from aoi_exact.errors import InputError
from aoi_exact.exact.integers import Integer, ceil_div, whole
from aoi_exact.multiset import Multiset, Progression
from aoi_exact.paper.model import Model
from aoi_exact.system import System


class BasicModel(Model):
    """The paper's formulas for the basic model. Raises InputError, saying why, outside it.

    >>> s = BasicModel(System(34, 7, 10))
    >>> s.distribution()
    ⟨0, 1, 7⟩ ∪ ⟨2, 1, 7⟩ ∪ ⟨4, 1, 7⟩ ∪ ⟨6, 1, 7⟩ ∪ ⟨8, 1, 7⟩
    >>> s.exact_mean(), s.estimate(), s.max_bound()
    (mpq(7,1), mpq(15,2), 15)
    """

    def __init__(self, system: System) -> None:
        super().__init__(system, "basic", delay=0)
        if system.source_offset or system.network_offset:
            raise InputError("the basic model has no offsets")
        if system.p != 1:
            raise InputError("the basic model has no loss: p must be 1")

    def alpha(self, k: Integer) -> Integer:
        """α_k, the age at read k, in its first form."""
        Ap, Bp, Np, k = self.Ap, self.Bp, self.Np, whole(k)
        return k * Ap % Np + (k * Ap - k * Ap % Np) % Bp

    def alpha_second_form(self, k: Integer) -> Integer:
        """α_k in its second form."""
        Ap, Bp, Np, k = self.Ap, self.Bp, self.Np, whole(k)
        return k * Ap % Np + (k * Ap % Bp - k * Ap % Np) % Bp

    def c(self, i: Integer, j: Integer) -> Integer:
        """c_ij of Theorem 1."""
        i, j = whole(i), whole(j)
        Ap, ab, an = self.Ap, self.a * self.b, self.a * self.n
        return i * Ap % ab + ceil_div(i * Ap % an - i * Ap % ab + j * an, ab) * ab

    def part(self, i: Integer, j: Integer) -> tuple[Integer, int, int]:
        """The start, step and count of ⟨c_ij, ab, B⟩."""
        return self.c(i, j), self.a * self.b, self.B

    def distribution(self) -> Multiset:
        """The right side of Theorem 1."""
        return Multiset(Progression(*self.part(i, j)) for i, j in self._indices(self.N))

    def remainder_sum(self) -> mpq:
        """The double sum in the exact expectation."""
        N, a, b, n = self.N, self.a, self.b, self.n
        return self._ratio(self._sum(lambda i, j: (j - i * b // a) * n % b, N % b), b)

    def correction(self) -> mpq:
        """The term b/N·(…) that the exact expectation subtracts."""
        N, a, b = self.N, self.a, self.b
        return self._ratio(b, N) * (
            self._ratio(a * (b + 1), 2) * (N // b) + ceil_div(N % b * a, b) + self.remainder_sum()
        )

    def exact_mean(self) -> mpq:
        """The exact expectation E[α_k]."""
        return self._ratio(self.Bp + self.Np - self.n + self.a * self.b, 2) - self.correction()

    def estimate(self) -> mpq:
        """Ê of Corollary 1."""
        return mpq(self.Bp + self.Np - self.n, 2)

    def radius(self) -> mpq:
        """The ± of Corollary 1."""
        return mpq(self.a * self.b, 2)

    def error_bound(self) -> mpq | None:
        """Corollary 1's bound on |E − Ê|/E, or None where B = aN = 1 and every age is 0."""
        B, N, a, b, n = self.B, self.N, self.a, self.b, self.n
        if B == 1 == a * N:
            return None
        return mpq(a * b, (B - 1) * a * b + n * (a * N - 1))

    def max_bound(self) -> int:
        """Corollary 1's bound on the largest age."""
        return self.Bp + self.Np - self.n
