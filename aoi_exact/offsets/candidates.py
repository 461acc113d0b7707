"""One pass of the search: the cut method, run for all the offsets that can still be best.

The stages share one clock, and their own offsets and delays are not read. A *candidate* is a choice
of offsets for the stages so far. The cut method gives it a vector, with the greatest age or the sum
of the ages for each class of jobs. The vectors of all candidates are the columns of one table, so
that each step handles them all at once.

From one stage to the next, with the periods T and T′ and g = gcd(T, T′):

1. Take the cut method's step, up to the window.
2. Drop each candidate that another one dominates (see dominance.py).
3. Branch each of the others into one for each offset O′ = O + c·g that the cut can tell apart.
   An offset between those would only add the same wait to every job.

G, u, m and W are as in docs/cut-method.md.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import gcd, lcm, prod
from typing import NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from aoi_exact.analysis.cut_method.cuts import Array, Cut, cuts, window
from aoi_exact.analysis.cut_method.extremes import Extremes
from aoi_exact.analysis.cut_method.sums import Sums
from aoi_exact.analysis.cut_method.work import Cost, entry
from aoi_exact.chain import Clock
from aoi_exact.exact.block import dtype_for
from aoi_exact.offsets.budget import Budget
from aoi_exact.offsets.dominance import undominated

#: A value of the cut method, with a row for each class and a column for each candidate.
Vectors: TypeAlias = Extremes | Sums

_MAX_STEP = Cost(10**9, 60 * 10**6)  # of one stage, so that the time is checked often
_OPERATIONS_PER_STEP = 20  # on each entry of the table, roughly
_TOO_MANY_BITS = 1 << 24


class PassResult(NamedTuple):
    """The best offsets that a pass has seen, one for each stage and the first of them 0.

    If the pass left nothing out, `value` is their reaction time without the delays, and no offsets
    give less. Otherwise it is None.
    """

    offsets: list[int]
    value: mpq | None


class _Branching(NamedTuple):
    """How the candidates of a stage came from those of the stage before.

    Column c·len(parents) + n continues column parents[n], with an offset that is c·g later.
    """

    g: int
    parents: Array


def search(clocks: Sequence[Clock], mean: bool, budget: Budget) -> PassResult:
    """Return the offsets with the least max reaction time, or with `mean` the least mean.

    They are sure to be the best only if the budget is enough for all classes and candidates.

    >>> clocks = [Clock(period=period) for period in (4, 3, 4)]
    >>> search(clocks, False, Budget(classes=100, candidates=100, until=float("inf")))
    PassResult(offsets=[0, 0, 2], value=mpq(6,1))
    >>> search(clocks, False, Budget(classes=1, candidates=100, until=float("inf")))
    PassResult(offsets=[0, 0, 0], value=None)
    """
    moduli = _moduli(clocks, budget.classes)
    full_moduli = [cut.u * cut.m for cut in cuts([clock.period for clock in clocks])]
    is_complete = moduli == full_moduli

    vectors = _zero(clocks, moduli, mean)
    branchings: list[_Branching] = []
    for (clock, following), G in zip(pairwise(clocks), moduli[:-1], strict=True):
        budget.check_time()
        u = gcd(G, clock.period)
        cut = Cut(u=u, m=G // u, W=clock.period // u)
        vectors = vectors.folded(cut.m)
        if clock.loss:
            vectors = vectors.after_loss(clock)
        vectors = window(vectors, cut, cut.W)

        g = gcd(clock.period, following.period)
        most = _most_parents(vectors, following, entries_each=G // g, budget=budget)
        parents, are_all = undominated(_table(vectors), most, budget)
        is_complete = is_complete and are_all

        branchings.append(_Branching(g, parents))
        vectors = _branched(vectors, parents, cut, g, following.period)

    column, age_at_read = _best_column(vectors)
    offsets = _offsets_of(column, branchings)
    if not is_complete:
        return PassResult(offsets, None)
    return PassResult(offsets, age_at_read + least_added(clocks[-1], 0, mean))


def least_added(clock: Clock, step: int, mean: bool) -> mpq:
    """Return what a stage adds to the max or the mean, if the wait for it is uniform in steps.

    With the period T, the wait is one of 0, step, …, T − step. A step of 0 stands for a wait that
    is uniform on the whole period, as that for the last stage's next output is. No offset gives a
    shorter wait. The mean includes the stage's losses.

    >>> least_added(Clock(period=10), 2, mean=False), least_added(Clock(period=10), 2, mean=True)
    (mpq(8,1), mpq(4,1))
    """
    longest_wait = mpq(clock.period - step)
    if not mean:
        return longest_wait
    return longest_wait / 2 + clock.period * clock.loss.mean


def _moduli(clocks: Sequence[Clock], most_classes: int) -> list[int]:
    """Return G for the cut after each stage, or a divisor of it where G needs too many classes.

    The full G keeps all that the later stages can tell apart. The divisor keeps only what the next
    few of them can: as many as `most_classes` and the memory allow, and always the very next.

    >>> clocks = [Clock(period=period) for period in (5, 7, 5)]
    >>> _moduli(clocks, most_classes=5), _moduli(clocks, most_classes=4)
    ([5, 5, 1], [1, 1, 1])
    """
    moduli = []
    G = 1
    bits = 0  # that the losses so far have added to the exact sums
    for place, (clock, following) in enumerate(pairwise(clocks)):
        known = lcm(G, clock.period)  # the vectors know the time only modulo this
        bits += _bits(clock, known // clock.period)
        g = gcd(clock.period, following.period)
        G = g
        later_periods = (later.period for later in clocks[place + 1 :])
        for later_hyperperiod in accumulate(later_periods, lcm):
            wider = gcd(known, later_hyperperiod)
            classes = wider // g
            entry_cost = entry(1 << (bits + _bits(following, classes)))
            if classes > min(most_classes, _MAX_STEP.bytes // entry_cost.bytes):
                break
            G = wider
        moduli.append(G)
    return [*moduli, 1]  # nothing comes after the last stage


def _bits(clock: Clock, classes: int) -> int:
    """Return the bits that the stage's loss adds to an exact sum, or enough to be too many."""
    return min(classes * clock.loss.bits, _TOO_MANY_BITS)


def _most_parents(vectors: Vectors, following: Clock, entries_each: int, budget: Budget) -> int:
    """Return how many candidates may go on, if each branches into this many entries in all."""
    entry_cost = entry(int(_table(vectors).max()) << _bits(following, entries_each))
    in_memory = _MAX_STEP.bytes // entry_cost.bytes
    in_time = _MAX_STEP.nanoseconds // entry_cost.nanoseconds // _OPERATIONS_PER_STEP
    affordable = min(in_memory, in_time) // entries_each
    return max(min(budget.candidates, affordable), 1)


def _zero(clocks: Sequence[Clock], moduli: Sequence[int], mean: bool) -> Vectors:
    """Return the first stage's one candidate, of age 0, in a type that holds all later entries."""
    age_bound = 2 * sum(clock.period for clock in clocks)
    if not mean:
        return Extremes(np.zeros((1, 1), dtype_for(age_bound)), np.maximum)
    moduli_before = [1, *moduli[:-1]]
    # Each stage adds up as many ages as it has jobs for one of its classes.
    ages_per_sum = prod(
        lcm(before, clock.period) // after
        for clock, before, after in zip(clocks, moduli_before, moduli, strict=True)
    )
    # The type need hold only the sums without loss, as `after_loss` returns Python's integers.
    return Sums(total=1, first=np.zeros((1, 1), dtype_for(ages_per_sum * age_bound)), second=None)


def _table(vectors: Vectors) -> Array:
    """Return the entries by which candidates are compared: greatest ages, or sums of ages."""
    return vectors.first if isinstance(vectors, Sums) else vectors.ages


def _branched(vectors: Vectors, parents: Array, cut: Cut, g: int, next_period: int) -> Vectors:
    """Return what the next stage's jobs sample, for each of its offsets c·g and each parent.

    The rows of `vectors` are the positions on the cut's circle. Those of the result are the next
    stage's classes, and its columns are in the order that `_Branching` describes.
    """
    G = cut.u * cut.m
    # Modulo G, the next stage's starts lie this far apart. So a larger offset only renumbers them.
    spacing = gcd(G, next_period)
    classes = G // spacing
    dtype = dtype_for(G * (classes + 1))
    job_starts = np.arange(classes).astype(dtype) * (next_period % G)
    offsets = np.arange(spacing // g).astype(dtype) * g
    starts = np.add.outer(job_starts, offsets)
    positions = (starts // cut.u % cut.m).astype(np.intp)
    rests = (starts % cut.u).astype(_table(vectors).dtype)
    sampled = vectors.moved(lambda table: table[:, parents][positions].reshape(classes, -1))
    return sampled.plus(np.repeat(rests, len(parents), axis=1))


def _best_column(vectors: Vectors) -> tuple[int, mpq]:
    """Return the last stage's best candidate, and its max or mean age over all the reads."""
    overall = vectors.folded(1)
    (entries,) = _table(overall)
    column = int(entries.argmin())
    denominator = overall.total if isinstance(overall, Sums) else 1
    return column, mpq(int(entries[column]), denominator)


def _offsets_of(column: int, branchings: Sequence[_Branching]) -> list[int]:
    """Return the offsets of one of the last stage's candidates, by tracing its parents back."""
    differences = []
    for g, parents in reversed(branchings):
        c, n = divmod(column, len(parents))
        differences.append(c * g)
        column = int(parents[n])
    return list(accumulate(reversed(differences), initial=0))
