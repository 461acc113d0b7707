"""The search for the best offsets, with a growing budget, until it is complete or time is up."""

import time
from contextlib import nullcontext
from dataclasses import dataclass
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.work import watched
from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain, as_chain
from aoi_exact.chain.clock import one_loss_each, pieces
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.interval import Enclosure, ends
from aoi_exact.exact.parsing import NumberLike, rational
from aoi_exact.offsets.budget import Budget, OutOfTime
from aoi_exact.offsets.piece import Piece
from aoi_exact.shown import Printed
from aoi_exact.system import System

_LONGEST_LIMIT = 10**9  # seconds: as good as none, and a float can hold it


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


class _Evaluated(NamedTuple):
    """A chain with some offsets, and the reaction time that the analysis gives it."""

    chain: Chain
    value: mpq | Enclosure


class _Search:
    """The state of one chain's search. `best` and `lower_bound` hold wherever it is stopped."""

    def __init__(self, chain: Chain, mean: bool) -> None:
        self._chain = chain
        self._mean = mean
        # Where the max exists, no loss follows another. So at worst each stage has lost one output.
        clocks = chain.clocks if mean else one_loss_each(chain.clocks)
        self._pieces = [Piece(clocks[span.start : span.stop], mean) for span in pieces(clocks)]
        self._total_delay = sum(clock.delay for clock in clocks)
        self._is_confirmed = False
        self.best = _Evaluated(chain, _reaction_time(chain, mean))

    @property
    def lower_bound(self) -> mpq:
        """A reaction time that no offsets get below, in the chain's unit."""
        ticks = sum(piece.bound for piece in self._pieces) + self._total_delay
        return ticks * self._chain.tick

    @property
    def is_optimal(self) -> bool:
        """Whether no offsets do better than `best`."""
        return self._is_confirmed or self.best.value == self.lower_bound

    def run(self, until: float) -> None:
        """Make ever larger passes until `best` is optimal, or none is left. May raise OutOfTime."""
        previous_budget = None
        for classes, candidates in tuning().passes:
            budget = Budget(classes, candidates, until)
            self._make_pass(budget)
            if self._is_confirmed:
                return
            # The bound takes a search for each length of the chain, so it gets the smaller budget.
            for piece in self._pieces:
                piece.raise_bound(previous_budget or budget)
            if self.is_optimal:
                return
            previous_budget = budget

    def _make_pass(self, budget: Budget) -> None:
        """Search every piece, have the analysis evaluate the offsets, and keep them if better."""
        for piece in self._pieces:
            piece.search(budget)
        is_complete = all(piece.is_solved for piece in self._pieces)
        # The offsets of a complete pass are worth evaluating even past the time limit.
        with nullcontext() if is_complete else watched(budget.check_time):
            latest = self._evaluate_latest()
        lower, upper = ends(latest.value)
        _, best_upper = ends(self.best.value)
        if is_complete and lower <= self.lower_bound <= upper:
            # The analysis confirms the optimum, even if it gives only an enclosure.
            if self.best.value != self.lower_bound:
                self.best = latest
            self._is_confirmed = True
        elif upper < best_upper:
            self.best = latest

    def _evaluate_latest(self) -> _Evaluated:
        """Return the chain with the offsets of the last pass, and its reaction time."""
        chain = self._chain
        offsets = (ticks * chain.tick for piece in self._pieces for ticks in piece.offsets())
        moved = chain.with_offsets(0 if stage.is_event else next(offsets) for stage in chain.stages)
        if moved == self.best.chain:
            return _Evaluated(moved, self.best.value)
        return _Evaluated(moved, _reaction_time(moved, self._mean))


def _reaction_time(chain: Chain, mean: bool) -> mpq | Enclosure:
    """Return the mean or the max reaction time by the analysis, with each bound at its worst."""
    chain = chain.without_returns()
    age = analyze(chain.worst_case() if chain.has_bounds else chain, "write")
    return age.mean_reaction_time if mean else age.max_reaction_time


def refuse_unsearchable(chain: Chain) -> None:
    """Raise InputError at a stage with slots, or with a delay that has a distribution."""
    chain.refuse_features(
        "the search for offsets", but=("event", "range", "wcrt", "jitter", "return")
    )


def _refuse_missing_figure(chain: Chain, mean: bool) -> None:
    """Raise InputError if the chain does not have the figure that is to be made small."""
    if mean and chain.returns:
        raise InputError("a chain that returns to an earlier clock has no mean; use --minimize max")
    if not mean and not all(clock.loss.is_bounded for clock in chain.clocks):
        raise InputError(
            "under loss the reaction time has no max; use --minimize mean, or leave the loss out"
        )


def _seconds(time_limit: NumberLike) -> float:
    """Return the time limit as a float. Refuse one that is negative."""
    with blame("time limit"):
        seconds = rational(time_limit)
        if seconds < 0:
            raise InputError("cannot be negative")
    return float(min(seconds, _LONGEST_LIMIT))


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
    seconds = _seconds(time_limit)
    mean = minimize == "mean"
    _refuse_missing_figure(chain, mean)

    search = _Search(chain, mean)
    as_given = search.best.value
    interrupted = False
    try:
        search.run(until=time.monotonic() + seconds)
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        interrupted = True

    best = search.best
    return Offsets(
        offsets=tuple(stage.offset for stage in best.chain.stages),
        value=best.value,
        optimal=search.is_optimal,
        lower_bound=best.value if search.is_optimal else search.lower_bound,
        minimize=minimize,
        as_given=as_given,
        free_running=_reaction_time(chain.free_running(), mean),
        chain=best.chain,
        interrupted=interrupted,
    )
