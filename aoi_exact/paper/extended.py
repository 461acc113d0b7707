"""The extended model: offsets, delays of one slot, and loss."""

from gmpy2 import mpq

from aoi_exact.errors import InputError, blame
from aoi_exact.exact.integers import Integer, ceil_div, cmod, whole
from aoi_exact.exact.interval import least_power
from aoi_exact.exact.parsing import NumberLike, probability
from aoi_exact.multiset import Multiset, Progression
from aoi_exact.paper.model import Model
from aoi_exact.system import System


class ExtendedModel(Model):
    """The paper's formulas for the extended model. Raises InputError, saying why, outside it.

    l ≥ 0 is the number of transmissions lost since the last one that succeeded.

    >>> s = ExtendedModel(System(6, 10, 15, 3, 4, 1, 1, p="9/10"))
    >>> s.K(), s.estimate(), s.quantile_bound("0.99")
    (3, mpq(47,3), 40)
    """

    def __init__(self, system: System) -> None:
        super().__init__(system, "extended", delay=1)
        self.Delta_B: Integer = system.source_offset
        self.Delta_N: Integer = system.network_offset
        self.p = system.p

    def alpha(self, k: Integer, l: Integer = 0) -> Integer:
        """α_k^[l], the age at read k."""
        k, l = whole(k), whole(l)
        Ap, Bp, Np, Delta_B, Delta_N = self.Ap, self.Bp, self.Np, self.Delta_B, self.Delta_N
        wait = (k * Ap - Delta_N - 1) % Np
        return 2 + l * Np + wait + ((k * Ap - Delta_B - 2 - l * Np) % Bp - wait) % Bp

    def c(self, i: Integer, j: Integer, l: Integer = 0) -> Integer:
        """c_ij^[l] of Theorem 2."""
        i, j, l = whole(i), whole(j), whole(l)
        Ap, Np, ab, an = self.Ap, self.Np, self.a * self.b, self.a * self.n
        phase = (i * Ap - self.Delta_B - 2 - l * Np) % ab
        wait = (i * Ap - self.Delta_N - 1) % an
        return 2 + l * Np + phase + ceil_div(wait - phase + j * an, ab) * ab

    def part(self, i: Integer, j: Integer, l: Integer = 0) -> tuple[Integer, int, int]:
        """The start, step and count of ⟨c_ij^[l], ab, B⟩."""
        return self.c(i, j, l), self.a * self.b, self.B

    def distribution(self, l: int = 0) -> Multiset:
        """The right side of Theorem 2."""
        return Multiset(Progression(*self.part(i, j, l)) for i, j in self._indices(self.N))

    def K(self) -> Integer:
        """K of Corollary 2."""
        return 2 + cmod(self.Delta_N + 1, self.n)

    def estimate_given(self, l: Integer | mpq) -> mpq:
        """The centre (B′ + N′ − n)/2 + K + lN′ of the band for the mean of α^[l]."""
        l = l if isinstance(l, mpq) else whole(l)
        return mpq(self.Bp + self.Np - self.n, 2) + self.K() + l * self.Np

    def estimate(self) -> mpq:
        """Ê of Corollary 2, which has q/p in the place of l."""
        return self.estimate_given((1 - self.p) / self.p)

    def radius(self) -> mpq:
        """The ± of Corollary 2."""
        return mpq(self.a * self.b, 2)

    def error_bound(self) -> mpq:
        """Corollary 2's bound on |E − Ê|/E."""
        B, N, Np, a, b, n, p = self.B, self.N, self.Np, self.a, self.b, self.n, self.p
        return a * b / ((B - 1) * a * b + n * (a * N - 1) + 2 * (self.K() + (1 - p) / p * Np))

    def max_bound(self, l: Integer = 0) -> Integer:
        """The bound B′ + N′ − n + K + lN′ on α^[l]."""
        l = whole(l)
        return self.Bp + self.Np - self.n + self.K() + l * self.Np

    def quantile_bound(self, sigma: NumberLike) -> int:
        """Corollary 2's bound on the age at a single read, met with probability σ or more.

        ⌈ln(1 − σ)/ln(1 − p) − 1⌉ is taken as λ − 1 for the least λ ≥ 1 with q^λ ≤ 1 − σ. That is
        the same number for p < 1, and exists at p = 1 too. Under loss, σ = 1 raises InputError.
        """
        with blame("sigma"):
            level = probability(sigma)
            if level == 1 and self.p < 1:
                raise InputError("under loss no bound holds with probability 1")
        return int(self.max_bound(least_power(1 - self.p, 1 - level) - 1))
