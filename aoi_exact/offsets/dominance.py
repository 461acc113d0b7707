"""Which candidates can be dropped, because another does at least as well whatever follows.

A candidate is a vector of ages round a circle. The offsets of later stages can rotate it, and no
later step turns smaller ages into a larger result. So a vector is *dominated* by another if it is,
entry by entry, at or above some rotation of that one. (5, 1, 3) is dominated by (1, 2, 4), which
rotates to (4, 1, 2).
"""

import numpy as np

from aoi_exact.analysis.cut_method.cuts import Array
from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.offsets.budget import Budget


def undominated(table: Array, most: int, budget: Budget) -> tuple[Array, bool]:
    """Return the indices of up to `most` undominated columns, and whether those are all.

    The columns with the least sums come first. Of several that are rotations of one another, one
    is kept.

    >>> table = np.array([(5, 1, 3), (1, 2, 4), (0, 0, 8)]).T
    >>> budget = Budget(classes=3, candidates=3, until=float("inf"))
    >>> undominated(table, 3, budget)
    (array([1, 2]), True)
    >>> undominated(table, 1, budget)
    (array([1]), False)
    """
    if table.shape[1] == 1:
        return np.zeros(1, np.intp), True
    # A column can be dominated only by one with a smaller sum. Rounding here could only cost time.
    has_long_integers = table.dtype == object
    remaining = np.argsort(table.sum(axis=0, dtype=object if has_long_integers else float))
    if has_long_integers:  # only their order matters from here on, so their ranks will do
        _, table = np.unique(table, return_inverse=True)
    vectors = np.ascontiguousarray(table.T)
    sorted_vectors = np.sort(vectors)
    kept: list[int] = []
    while len(remaining) and len(kept) < most:
        budget.check_time()
        lowest, remaining = remaining[0], remaining[1:]
        kept.append(lowest)
        # A cheap test first: a vector that is above another stays so when both are sorted.
        (suspects,) = (sorted_vectors[remaining] >= sorted_vectors[lowest]).all(axis=1).nonzero()
        if len(suspects):
            dominated = _above(vectors[remaining[suspects]], vectors[lowest], budget)
            remaining = np.delete(remaining, suspects[dominated])
    return np.array(kept), len(remaining) == 0


def _above(rows: Array, low: Array, budget: Budget) -> Array:
    """Return the indices of the rows that are at or above some rotation of the vector `low`.

    Every rotation of every row is held against `low`, a few entries at a time, until it fails. The
    highest entries of `low` go first, as they rule out most.
    """
    width = len(low)
    highest_first = np.argsort(low)[::-1]
    peak = highest_first[0]
    # With each row written twice, a rotation is a slice, known by its start in the flat array.
    doubled = np.concatenate([rows, rows], axis=1)
    row, rotation = (doubled[:, peak : peak + width] >= low[peak]).nonzero()
    starts = row * 2 * width + rotation
    compared = 1
    while compared < width and len(starts):
        budget.check_time()
        count = max(min(4 * compared, tuning().comparisons // len(starts)), 1)
        places = highest_first[compared : compared + count]
        still_above = (doubled.take(starts[:, None] + places) >= low[places]).all(axis=1)
        starts = starts[still_above]
        compared += len(places)
    return np.unique(starts // (2 * width))
