"""Choosing the stages at which the cut method stops.

A stop costs passes over a vector with an entry for each of the stage's classes. A jump over the
stage spares that, but has more jobs to trace. The cheapest plan is a shortest path from the first
stage to the last, whose edges are the jumps.
"""

from collections.abc import Callable, Iterator, Sequence
from math import lcm
from typing import NamedTuple

from aoi_exact.analysis.cut_method.cuts import cuts
from aoi_exact.analysis.cut_method.jumps import Jump, Plan, batch_size
from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.work import MAX_BYTES, Cost, entry
from aoi_exact.chain import Clock

_NANOSECONDS_PER_CALL = 4_000  # what one operation on a vector costs however short it is
_LONGEST_JUMP = 64  # in stages, with both ends


class _Arrival(NamedTuple):
    """A way from the first stage to a later one. Of two, the lesser is preferred."""

    is_too_large: bool = False
    #: Of the whole way.
    cost: Cost = Cost()
    #: The stage that its last jump starts from, and that jump's `pattern` and `jobs` (see Jump).
    start: int = 0
    pattern: int = 1
    jobs: int = 1


def plan(
    clocks: Sequence[Clock], entries: Sequence[Cost], late_passes: Callable[[Clock], int]
) -> Plan:
    """Return the cheapest plan, of those that fit in memory if any does.

    Offsets must lie within the periods. `entries` has the cost of one class at each stage.
    `late_passes` gives the passes over the vector that a stage's loss or its random delay takes.

    Here the second stage has a million classes, and the plan jumps over it:

    >>> clocks = [Clock(period=T) for T in (10**6, 3, 10**6)]
    >>> [len(jump.clocks) for jump in plan(clocks, [Cost(2, 8)] * 3, lambda _: 0).jumps]
    [3]
    """
    planner = _Planner(clocks, entries, late_passes)
    last = len(clocks) - 1
    best = {0: _Arrival()}
    for start in range(last):
        for end, arrival in planner.arrivals_from(start, best[start].cost):
            if end not in best or arrival < best[end]:
                best[end] = arrival

    jumps_backwards = []
    end = last
    while end:
        jumps_backwards.append(planner.last_jump(best[end], end))
        end = best[end].start
    return Plan(best[last].cost, tuple(reversed(jumps_backwards)))


class _Planner:
    """The jumps that a stretch allows, and what each costs. Stages go by their indices."""

    def __init__(
        self, clocks: Sequence[Clock], entries: Sequence[Cost], late_passes: Callable[[Clock], int]
    ) -> None:
        self._clocks, self._entries, self._late_passes = clocks, entries, late_passes
        periods = [clock.period for clock in clocks]
        self._cuts = cuts(periods)
        self._slots = [len(clock.slots) for clock in clocks]
        self._is_late = [bool(clock.loss or clock.spreads) for clock in clocks]
        self._classes = [cut.m * slots for cut, slots in zip(self._cuts, self._slots, strict=True)]
        self._classes[-1] = 1  # the answer is for all of the last stage's jobs together
        self._passes = [self._count_passes(stage) for stage in range(len(clocks) - 1)]
        self._nanoseconds_per_step = entry(4 * lcm(*periods)).nanoseconds
        self._may_jump = tuning().short_cuts

    def arrivals_from(self, start: int, cost_so_far: Cost) -> Iterator[tuple[int, _Arrival]]:
        """Yield each stage that one jump from `start` can reach, with that way to it."""
        u, m, _ = self._cuts[start]
        longest = _LONGEST_JUMP if self._may_jump and self._slots[start] == 1 else 2
        duration = u  # the time after which the jobs that `end` traces back through repeat
        steps = 0  # of that tracing: one for each slot of each stage
        for end in range(start + 1, min(start + longest, len(self._clocks))):
            period, slots = self._clocks[end].period, self._slots[end]
            duration = lcm(duration, period)
            steps += slots
            pattern = duration // period * slots
            jobs = lcm(duration, u * m) // period * slots
            cost = cost_so_far.then(self._jump_cost(start, end, pattern, jobs, steps))
            yield end, _Arrival(cost.bytes > MAX_BYTES, cost, start, pattern, jobs)
            if self._is_late[end]:  # such a stage cannot be walked through
                return

    def last_jump(self, arrival: _Arrival, end: int) -> Jump:
        """Return the jump with which this way arrives at the stage `end`."""
        clocks, cut = self._clocks[arrival.start : end + 1], self._cuts[arrival.start]
        return Jump(clocks, cut, arrival.pattern, arrival.jobs, self._classes[end])

    def _count_passes(self, stage: int) -> int:
        """Return the passes over a stage's vector that its window and its lateness take."""
        W = self._cuts[stage].W
        for_window = 5 * W.bit_length() if W > 1 else 0
        for_lateness = self._late_passes(self._clocks[stage]) if self._is_late[stage] else 0
        return for_window + for_lateness

    def _jump_cost(self, start: int, end: int, pattern: int, jobs: int, steps: int) -> Cost:
        """Return the predicted cost of one jump. The factors are rough counts of operations."""
        classes, slots, passes = self._classes[start], self._slots[start], self._passes[start]
        each = self._entries[end]
        picks = 2 * slots - 1  # for a job: each slot's window, and an extra position in all but one
        on_entries = (passes * classes + 3 * picks * jobs) * each.nanoseconds
        on_tracing = pattern * steps * self._nanoseconds_per_step
        on_calls = ((passes + 6) * slots + steps) * _NANOSECONDS_PER_CALL

        batch = batch_size(pattern, jobs, self._classes[end])
        vector_bytes = max(classes, batch) * each.bytes
        position_bytes = batch * slots * 8
        return Cost(on_entries + on_tracing + on_calls, max(vector_bytes, position_bytes))
