"""The search for the best offsets, with a growing budget, until it is complete or time is up."""

import time
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import accumulate
from math import gcd, lcm

from gmpy2 import mpq

from aoi_exact.analysis.cut_method.parts import pieces
from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.work import watched
from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain, Clock, as_chain
from aoi_exact.chain.clock import one_loss_each
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.interval import Enclosure, ends
from aoi_exact.exact.parsing import NumberLike, rational
from aoi_exact.offsets.candidates import Budget, OutOfTime, least_added, search
from aoi_exact.shown import Printed
from aoi_exact.system import System


@dataclass(frozen=True)
class Offsets(Printed):
    """The best offsets found, one for each stage, and `chain` with them. Made by `best_offsets`.

    `value` is the reaction time that they give, `as_given` that with the chain's own offsets, and
    `free_running` that with every clock free. No offsets give less than `lower_bound`. `optimal`
    says that none give less than `value`, and `interrupted` that Ctrl-C ended the search.
    """

    offsets: tuple[mpq, ...]
    value: mpq | Enclosure
    optimal: bool
    lower_bound: mpq | Enclosure
    minimize: str
    as_given: mpq | Enclosure
    free_running: mpq | Enclosure
    chain: Chain
    interrupted: bool


class _Piece:
    """Stages that share a clock, without those that need add no wait.

    A stage without loss whose period divides a neighbour's adds none if it is in phase with that
    neighbour, and no offset does better than leaving the stage out.
    """

    def __init__(self, clocks: Sequence[Clock], mean: bool) -> None:
        self._clocks, self._mean = clocks, mean
        self._kept: list[int] = []
        self._follows: list[tuple[int, int]] = []
        for i in range(len(clocks)):
            while self._kept and self._can_follow(self._kept[-1], i):
                self._follows.append((self._kept.pop(), i))
            if self._kept and self._can_follow(i, self._kept[-1]):
                self._follows.append((i, self._kept[-1]))
            else:
                self._kept.append(i)
        self._core = [clocks[i] for i in self._kept]
        self._phases, self.is_solved = [0] * len(self._core), False
        self._solved_ends = [0, 0]
        self.bound = mpq(0)
        self.raise_bound(None)

    def _can_follow(self, i: int, leader: int) -> bool:
        return (
            not self._clocks[i].loss and self._clocks[leader].period % self._clocks[i].period == 0
        )

    def search(self, budget: Budget) -> None:
        if not self.is_solved:
            self._phases, value = search(self._core, self._mean, budget)
            if value is not None:
                self.bound, self.is_solved = value, True

    def raise_bound(self, budget: Budget | None) -> None:
        """Solve as long a start of the chain as the budget allows, and add what the rest must.

        Whatever the offsets, an event waits for each later stage a time that is uniform on a
        progression, with the step gcd(its period, the lcm of those before). Seen backwards in time,
        the chain has the same reaction times, so the same goes for its other end.
        """
        for side, clocks in enumerate((self._core, self._core[::-1])):
            known = accumulate((x.period for x in clocks), lcm)
            steps = [0, *(gcd(x.period, L) for x, L in zip(clocks[1:], known, strict=False))]
            added = [least_added(x, u, self._mean) for x, u in zip(clocks, steps, strict=True)]
            self.bound = max(self.bound, sum(added))
            while budget and not self.is_solved and self._solved_ends[side] < len(clocks):
                count = self._solved_ends[side] + 1
                if (value := search(clocks[:count], self._mean, budget).value) is None:
                    break
                self.bound = max(self.bound, value + sum(added[count:]))
                self._solved_ends[side] = count

    def offsets(self) -> Iterator[int]:
        """With the stages and the delays put back. The first stage keeps its offset."""
        phases = dict(zip(self._kept, self._phases, strict=True))
        for i, leader in reversed(self._follows):
            phases[i] = phases[leader]
        start = self._clocks[0].offset
        for i, clock in enumerate(self._clocks):
            yield (start + phases[i]) % clock.period if i else clock.offset
            start += clock.delay


def _reaction_time(chain: Chain, mean: bool) -> mpq | Enclosure:
    chain = chain.without_returns()
    age = analyze(chain.worst_case() if chain.has_bounds else chain, "write")
    return age.mean_reaction_time if mean else age.max_reaction_time


def refuse_unsearchable(chain: Chain) -> None:
    chain.refuse_features(
        "the search for offsets", but=("event", "range", "wcrt", "jitter", "return")
    )


def best_offsets(
    chain: Chain | System, minimize: str = "max", *, time_limit: NumberLike = 10
) -> Offsets:
    """Find the offsets with the least "max" or "mean" reaction time.

    The first stage keeps its offset, and so does each that starts a free clock. The chain is first
    evaluated as it is. About `time_limit` seconds after that, or on KeyboardInterrupt, the best so
    far is returned with a lower bound.
    A range, a response time or jitter is taken at its worst, and an event stage has the offset 0.
    Raises InputError for a distribution, for slots, and for "max" if loss leaves no maximum.

    >>> best = best_offsets(Chain([20, 50, 5, 20], let=True))
    >>> best.value, best.optimal, best.as_given
    (mpq(155,1), True, mpq(160,1))
    """
    chain = as_chain(chain)
    refuse_unsearchable(chain)
    if minimize not in ("max", "mean"):
        raise InputError(f"minimize: must be max or mean, not {quoted(minimize)}")
    with blame("time limit"):
        if (seconds := rational(time_limit)) < 0:
            raise InputError("cannot be negative")
    mean = minimize == "mean"
    if mean and chain.returns:
        raise InputError("a chain that returns to an earlier clock has no mean; use --minimize max")
    if not mean and not all(x.loss.is_bounded for x in chain.clocks):
        raise InputError(
            "under loss the reaction time has no max; use --minimize mean, or leave the loss out"
        )
    clocks = chain.clocks if mean else one_loss_each(chain.clocks)
    parts = [_Piece(clocks[x.start : x.stop], mean) for x in pieces(clocks)]
    best = (as_given := _reaction_time(chain, mean)), chain

    until = time.monotonic() + float(min(seconds, 10**9))

    def tried() -> tuple[mpq | Enclosure, Chain]:
        found = (x * chain.tick for part in parts for x in part.offsets())
        moved = chain.with_offsets(0 if x.is_event else next(found) for x in chain.stages)
        return (best[0] if moved == best[1] else _reaction_time(moved, mean)), moved

    def lower_bound() -> mpq:
        return (sum(x.bound for x in parts) + sum(x.delay for x in clocks)) * chain.tick

    optimal, interrupted, cheaper = False, False, None
    try:
        for budget in (Budget(*sizes, until) for sizes in tuning().passes):
            for part in parts:
                part.search(budget)
            is_complete = all(part.is_solved for part in parts)
            with nullcontext() if is_complete else watched(budget.check_time):
                found = tried()
            lower, upper = ends(found[0])
            if is_complete and lower <= lower_bound() <= upper:
                best, optimal = best if best[0] == lower_bound() else found, True
                break
            best = min(best, found, key=lambda x: ends(x[0])[1])
            for part in parts:
                part.raise_bound(cheaper or budget)
            if best[0] == lower_bound():
                break
            cheaper = budget
    except (OutOfTime, KeyboardInterrupt) as reason:
        interrupted = isinstance(reason, KeyboardInterrupt)
    value, moved = best
    optimal = optimal or value == lower_bound()
    return Offsets(
        tuple(stage.offset for stage in moved.stages),
        value,
        optimal,
        value if optimal else lower_bound(),
        minimize,
        as_given,
        _reaction_time(chain.free_running(), mean),
        moved,
        interrupted,
    )
