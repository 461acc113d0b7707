"""The search among the stages that share one clock: its best offsets so far, and a lower bound.

A chain falls into such *pieces* at each free clock, and their reaction times add up. Times are in
ticks. Delays add only a constant, so the bounds here leave them out.

The bound: whatever the offsets, an event waits for stage i a time that is uniform on a progression
with the step gcd(T_i, lcm(T_1…T_{i−1})). That is added to the optimum of the longest start of the
piece that could be solved.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import gcd, lcm

from gmpy2 import mpq

from aoi_exact.chain import Clock
from aoi_exact.offsets.budget import Budget
from aoi_exact.offsets.candidates import least_added, search


@dataclass
class _Direction:
    """The stages from first to last, or from last to first.

    Seen backwards in time, a chain has the same reaction times. So each direction gives a bound.
    """

    clocks: Sequence[Clock]
    least_added: list[mpq]  # by each stage, whatever the offsets
    solved: int = 0  # the optimum of this many stages from the start is known


class Piece:
    """Stages that share a clock. No offsets give them less than `bound`.

    Once `is_solved`, `offsets` gives just that. The search runs only over the *core*, which is the
    stages without the *followers* (see `_split_off_followers`).

    >>> piece = Piece([Clock(period=period) for period in (4, 3, 4, 2)], mean=False)
    >>> piece.search(Budget(classes=100, candidates=100, until=float("inf")))
    >>> piece.is_solved, piece.bound, list(piece.offsets())
    (True, mpq(6,1), [0, 0, 2, 0])
    """

    def __init__(self, clocks: Sequence[Clock], mean: bool) -> None:
        self._clocks = clocks
        self._mean = mean
        self._core_places, self._leaders = _split_off_followers(clocks)
        self._core = [clocks[place] for place in self._core_places]
        self._core_offsets = [0] * len(self._core)
        self._directions = [
            _Direction(ordered, _least_added_by_each(ordered, mean))
            for ordered in (self._core, self._core[::-1])
        ]
        self.is_solved = False
        self.bound: mpq = max(sum(direction.least_added) for direction in self._directions)

    def search(self, budget: Budget) -> None:
        """Make one pass, and take its offsets. If it is complete, the piece is solved."""
        if self.is_solved:
            return
        self._core_offsets, optimum = search(self._core, self._mean, budget)
        if optimum is not None:
            self.bound = optimum
            self.is_solved = True

    def raise_bound(self, budget: Budget) -> None:
        """Solve as many stages from each end as the budget allows, and add what the rest must."""
        if self.is_solved:
            return
        for direction in self._directions:
            for count in range(direction.solved + 1, len(direction.clocks) + 1):
                optimum = search(direction.clocks[:count], self._mean, budget).value
                if optimum is None:
                    break
                self.bound = max(self.bound, optimum + sum(direction.least_added[count:]))
                direction.solved = count

    def offsets(self) -> Iterator[int]:
        """Yield each stage's offset from the last pass, with the followers and delays put back.

        The first stage keeps its own offset.
        """
        undelayed = dict(zip(self._core_places, self._core_offsets, strict=True))
        # A leader may itself follow a stage, which is then further on in `_leaders`.
        for follower, leader in reversed(self._leaders.items()):
            undelayed[follower] = undelayed[leader]
        shift = self._clocks[0].offset
        for place, clock in enumerate(self._clocks):
            yield clock.offset if place == 0 else (shift + undelayed[place]) % clock.period
            shift += clock.delay


def _split_off_followers(clocks: Sequence[Clock]) -> tuple[list[int], dict[int, int]]:
    """Return the places of the stages that need a search, and for each other one its leader's.

    A stage without loss whose period divides a neighbour's can *follow* that neighbour. In phase
    with it, the stage adds no wait, and no offset does better. Once it is left out, the stages on
    its two sides are neighbours.

    >>> _split_off_followers([Clock(period=period) for period in (5, 10, 20, 50, 25)])
    ([2, 3], {0: 1, 1: 2, 4: 3})
    """
    core: list[int] = []
    leaders: dict[int, int] = {}
    for place, clock in enumerate(clocks):
        while core and _can_follow(clocks[core[-1]], clock):
            follower = core.pop()
            leaders[follower] = place
        if core and _can_follow(clock, clocks[core[-1]]):
            leaders[place] = core[-1]
        else:
            core.append(place)
    return core, leaders


def _can_follow(follower: Clock, leader: Clock) -> bool:
    return not follower.loss and leader.period % follower.period == 0


def _least_added_by_each(clocks: Sequence[Clock], mean: bool) -> list[mpq]:
    """Return what each stage adds to the reaction time at least, whatever the offsets.

    An event in the world waits for the first stage a time that is uniform on its period. For each
    later stage it waits a time that is uniform on a progression, whose step is the gcd of that
    stage's period and the hyperperiod of those before. At best the progression starts at 0.
    """
    periods = [clock.period for clock in clocks]
    hyperperiods_before = accumulate(periods[:-1], lcm)
    steps = [0, *map(gcd, periods[1:], hyperperiods_before)]
    return [least_added(clock, step, mean) for clock, step in zip(clocks, steps, strict=True)]
