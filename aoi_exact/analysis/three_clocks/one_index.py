"""The distribution with one index. All times are in ticks.

With the last l transmissions lost, one hyperperiod's ages are the union over m < M of
⟨C + n·u + f(u), h, J⟩, where u = lM + m and f(u) = (αu + β) % h. The M values of one l are its row.
"""

from collections.abc import Callable
from math import gcd, lcm

from gmpy2 import mpq

from aoi_exact.analysis.three_clocks.floor_sums import floor_sum, remainder_moments, remainder_sum
from aoi_exact.system import System

_KEPT_ROWS = 100_000  # more than the greatest effort visits


def least(holds: Callable[[int], bool], below: int, known: int) -> int:
    """Return the least x in below+1…known at which a monotone condition holds.

    It must hold at `known`.

    >>> least(lambda x: x * x >= 50, below=0, known=100)
    8
    """
    while known - below > 1:
        middle = (below + known) // 2
        if holds(middle):
            known = middle
        else:
            below = middle
    return known


def next_after(holds: Callable[[int], bool], below: int) -> int:
    """Return the `least` x with no known upper end, in time logarithmic in the distance."""
    gap = 1
    while not holds(below + gap):
        gap *= 2
    return least(holds, below + gap // 2, below + gap)


class OneIndex:
    """The constants of that form. docs/derivation.md defines their letters; Bp is B′ and Np N′.

    Two of these are equal if they give the same rows, whatever their systems are.
    """

    def __init__(self, system: System) -> None:
        self.system = s = system
        Ap, self.Bp, self.Np = s.receiver, s.source, s.network
        self.n = n = gcd(Ap, self.Np)
        self.M = self.Np // n
        self.h = h = gcd(lcm(Ap, self.Np), self.Bp)
        self.J = self.Bp // h
        r = (-s.network_offset - s.transmission_delay) % n
        self.C = s.generation_delay + s.transmission_delay + r
        tau = Ap * pow(Ap // n, -1, self.M)
        self.alpha = (tau - n) % h
        first_read = tau * ((r + s.network_offset + s.transmission_delay) // n)
        self.beta = (first_read - self.C - s.source_offset) % h
        # f takes L values, a apart and starting at ρ. The rows repeat after L losses.
        self.a = gcd(self.Bp, self.Np)
        self.L, self.rho = h // self.a, self.beta % self.a
        self.size = self.M * self.J
        # Every age is `residue` modulo `spacing`.
        self.spacing = gcd(Ap, self.Bp)
        self.residue = -s.source_offset % self.spacing
        self._row_sums: dict[int, int] = {}

    @property
    def _rows(self) -> tuple[int, ...]:
        return self.C, self.Bp, self.Np, self.n, self.h, self.alpha, self.beta

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OneIndex) and self._rows == other._rows

    def __hash__(self) -> int:
        return hash(self._rows)

    def intercept(self, l: int) -> int:
        """Return f at the start of row l."""
        return (self.beta + self.alpha * self.M * l) % self.h

    def start(self, m: int, l: int) -> int:
        """Return c(m), the start of a progression."""
        return self.C + l * self.Np + self.n * m + (self.alpha * m + self.intercept(l)) % self.h

    def row_sum(self, l: int) -> int:
        """Return Σ f over row l. It is kept, as a search for a quantile visits a row often."""
        beta = self.intercept(l)
        total = self._row_sums.get(beta)
        if total is None:
            if len(self._row_sums) >= _KEPT_ROWS:
                self._row_sums.clear()
            total = self._row_sums[beta] = remainder_sum(self.M, self.alpha, beta, self.h)
        return total

    def row_moments(self, l: int) -> tuple[int, int, int]:
        """Return Σ f, Σ m·f and Σ f² over row l."""
        return remainder_moments(self.M, self.alpha, self.intercept(l), self.h)

    def count(self, x: int, l: int = 0) -> int:
        """Return how many of row l's M·J ages are at most x."""
        beta, y = self.intercept(l), x - self.C - l * self.Np
        return self._endless_count(y, beta) - self._endless_count(y - self.Bp, beta)

    def _endless_count(self, y: int, beta: int) -> int:
        """Return the same count up to C + lN′ + y, were the progressions endless."""
        k, n, alpha, h = min(max(y // self.n + 1, 0), self.M), self.n, self.alpha, self.h
        return k + floor_sum(k, -(n + alpha), y - beta, h) + floor_sum(k, alpha, beta, h)

    def least_age(self, holds: Callable[[int], bool], below: int, known: int) -> int:
        """Return the `least` x for a condition that changes only at ages."""
        step, first = self.spacing, self.residue
        places = ((below - first) // step, (known - first) // step)
        return first + step * least(lambda i: holds(first + step * i), *places)

    def ranked(self, rank: int) -> int:
        """Return the rank-th smallest age of row 0, counting from 1."""
        return self.least_age(lambda x: self.count(x) >= rank, self.C - 1, self.max_bound(0))

    def age(self, k: int, l: int) -> int:
        """Return the age at read k, if the last l transmissions were lost."""
        s, t = self.system, k * self.system.receiver
        sent = t - s.transmission_delay - l * self.Np
        sent -= (sent - s.network_offset) % self.Np
        generated = sent - s.generation_delay
        return t - generated + (generated - s.source_offset) % self.Bp

    def max_bound(self, l: int) -> int:
        """Return the sharper bound on the largest age of row l."""
        return self.C + self.rho + self.Bp - self.a + self.Np - self.n + l * self.Np

    def estimate(self, p: mpq) -> mpq:
        """Return the sharper estimate of the mean."""
        return mpq(self.C + self.rho + self.max_bound(0), 2) + self.Np * (1 - p) / p

    @property
    def radius(self) -> mpq:
        """How far the mean can be from that estimate."""
        return mpq(self.a * (self.L - 1), 2)
