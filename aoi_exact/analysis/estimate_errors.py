"""What the error study finds."""

from dataclasses import dataclass

from gmpy2 import mpq

from aoi_exact.system import System


@dataclass(frozen=True)
class Errors:
    """One estimate's errors; 0.01 is 1%.

    `worst` lists the largest errors in size, one system for each class of offsets. `histograms`
    maps (parameter, value) to the number of configurations in each bin: bin k is k% ≤ error < k+1%.
    """

    mean_error: float
    mean_absolute_error: float
    share_in_band: mpq
    worst: list[tuple[mpq, System]]
    histograms: dict[tuple[str, mpq], dict[int, int]]


@dataclass(frozen=True)
class Study:
    configurations: int
    paper: Errors
    sharper: Errors
