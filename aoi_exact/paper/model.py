"""What the paper's two models share: their letters and the assumption on the periods."""

from collections.abc import Callable, Iterator

from gmpy2 import mpq

from aoi_exact.errors import InputError, LimitError
from aoi_exact.exact.integers import Integer
from aoi_exact.system import System

MAX_TERMS = 1_000_000


class Model:
    """The letters of A′ = Abn, B′ = Bba and N′ = Nna, for a system that the paper covers."""

    def __init__(self, system: System, name: str, delay: int) -> None:
        if not isinstance(system, System):
            raise InputError(f"give a System, not a {type(system).__name__}")
        self.system = system
        self.Ap, self.Bp, self.Np = system.receiver, system.source, system.network
        self.A, self.B, self.N, self.a, self.b, self.n, g = system.decomposition
        if g != 1:
            raise InputError(f"the periods must have no common factor, but they share {g}")
        delays = (system.generation_delay, system.transmission_delay)
        if delays != (delay, delay):
            raise InputError(f"the {name} model has delays {(delay, delay)}, not {delays}")

    @property
    def period(self) -> int:
        """aBN, the period that Theorems 1 and 2 state."""
        return self.a * self.B * self.N

    # formulas/of_model.py replaces these two, to run the formulas on symbols.
    def _ratio(self, top: Integer, bottom: int) -> mpq:
        return mpq(top, bottom)

    def _sum(self, term: Callable[[int, int], int], count: int) -> int:
        """Σ term(i, j) over i = 0…a−1 and j = 0…count−1."""
        return sum(term(i, j) for i, j in self._indices(count))

    def _indices(self, count: int) -> Iterator[tuple[int, int]]:
        """The pairs i = 0…a−1, j = 0…count−1."""
        if self.a * count > MAX_TERMS:
            raise LimitError(f"this formula has over {MAX_TERMS:,} terms here; use analyze instead")
        return ((i, j) for i in range(self.a if count else 0) for j in range(count))
