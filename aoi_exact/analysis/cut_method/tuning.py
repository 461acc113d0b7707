"""The thresholds that choose among routes to the same result.

A check makes them small, so that a chain which can be simulated goes the way of a large one.
"""

from contextlib import AbstractContextManager
from contextvars import ContextVar
from typing import NamedTuple

from aoi_exact.analysis.cut_method.work import holding
from aoi_exact.analysis.three_clocks.discounting import EXACT_BITS


class Tuning(NamedTuple):
    #: Without these there is no walk, no jump and no closed form.
    short_cuts: bool = True
    #: Whether to walk where that is possible, and whether to multiply polynomials as one integer.
    #: None leaves it to the predicted cost.
    walks: bool | None = None
    packs: bool | None = None
    #: Jobs of a jump at a time. Fresh memory is slow, so long vectors are folded piece by piece.
    batch: int = 1 << 17
    #: Jobs of the walk at a time.
    chunk: int = 1 << 15
    #: Up to so many jobs, Python's own integers beat an array.
    one_by_one: int = 12
    #: From this width on, three stages take the closed forms.
    wide: int = 50
    #: A delay with more weights than this is convolved by one product.
    few_weights: int = 8
    #: Classes of a lossy stage between two reports of progress.
    between_reports: int = 50_000
    #: Longer fractions are rounded, to about `sum_bits` or `mass_bits`.
    exact_bits: int = EXACT_BITS
    sum_bits: int = 140
    mass_bits: int = 160
    #: (classes, candidates) for each pass of the search for offsets. The first few only make sure
    #: of good offsets early.
    passes: tuple[tuple[int, int], ...] = (
        (500, 4),
        (5_000, 32),
        (50_000, 256),
        (500_000, 4096),
        (5_000_000, 1 << 20),
    )
    #: Entries of candidates that the search compares at a time.
    comparisons: int = 1 << 20


_USUAL = Tuning()
_current = ContextVar("tuning", default=_USUAL)


def tuning() -> Tuning:
    return _current.get()


def tuned(thresholds: Tuning) -> AbstractContextManager[None]:
    """Within this block, these thresholds hold. For checks."""
    return holding(_current, thresholds)


def every_cut() -> AbstractContextManager[None]:
    """Return a context in which the cut method stops at every stage, and takes no short cut."""
    return tuned(Tuning(short_cuts=False))
