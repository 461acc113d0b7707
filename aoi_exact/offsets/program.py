"""The offsets of shared tasks as an integer program, for OR-Tools' CP-SAT. Times are in ticks.

It follows only some jobs of each chain, so it can think a worst case too short, but never too long.
"""

import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from itertools import accumulate
from math import gcd, lcm
from typing import NamedTuple

from aoi_exact.analysis.cut_method.ages import ChainAges
from aoi_exact.chain import Clock
from aoi_exact.errors import InputError, RunError

try:
    from ortools.sat.python import cp_model
except ImportError:
    raise InputError('--together needs the extra "solve": pip install ".[solve]"') from None

#: Of a chain's span. The solver adds up the ranges of all its variables in 64 bits.
MAX_TICKS = 10**13
_FIRST_JOBS = 5
#: For each search for a smaller sum. The solver counts it in steps, so every run gives the same.
_EFFORT = 0.5


class Run(NamedTuple):
    """Stages in a row that share a clock, without loss, and the name of each one's task."""

    tasks: tuple[str, ...]
    clocks: tuple[Clock, ...]

    @property
    def slowest(self) -> int:
        periods = [x.period for x in self.clocks]
        return periods.index(max(periods))

    @property
    def longest(self) -> int:
        """No reaction time is above this."""
        return sum(x.period + x.delay for x in self.clocks)

    def worst(self, offsets: Mapping[str, int]) -> tuple[int, int]:
        """The maximum reaction time, and when a period of the slowest stage with it begins."""
        pairs = zip(self.clocks, self.tasks, strict=True)
        clocks = [replace(clock, offset=offsets[task]) for clock, task in pairs]
        waits = ChainAges(clocks, "any").worst_waits()
        *starts, end = accumulate(
            (x.delay + y for x, y in zip(clocks, waits, strict=True)), initial=0
        )
        first, step = 0, 1  # the Chinese remainder theorem gives the first stage's start
        for clock, start in zip(clocks, starts, strict=True):
            shared = gcd(step, clock.period)
            rest = (clock.offset - start - first) // shared
            first += step * (rest * pow(step // shared, -1, clock.period // shared))
            step = lcm(step, clock.period)
            first %= step
        return end, first + starts[self.slowest] - clocks[self.slowest].offset


@dataclass(frozen=True)
class Demand:
    """A chain's runs, whose reaction times add up. Its slack is `limit` less that sum."""

    runs: tuple[Run, ...]
    limit: int
    least: int  # that the sum can be, whatever the offsets

    def slack(self, offsets: Mapping[str, int]) -> int:
        return self.limit - sum(run.worst(offsets)[0] for run in self.runs)


class Program:
    """Maximises the least slack, between `floor` and `bound`. It lowers `bound` as it can prove."""

    def __init__(
        self, demands: Sequence[Demand], ranges: Mapping[str, range], floor: int, bound: int
    ) -> None:
        self.bound, self.interrupted = bound, False
        self._model = model = cp_model.CpModel()
        self._offsets = {x: model.new_int_var(y[0], y[-1], "") for x, y in ranges.items()}
        self._lateness = model.new_int_var(-bound, -floor, "")  # the least slack, negated
        self._worst = {
            run: model.new_int_var(0, run.longest, "") for x in demands for run in x.runs
        }
        totals = [sum(self._worst[run] for run in x.runs) for x in demands]
        for demand, total in zip(demands, totals, strict=True):
            model.add(total >= demand.least)
            model.add(total <= demand.limit + self._lateness)
        self._total, self._is_settling = sum(totals), False
        model.minimize(self._lateness)
        for run in self._worst:
            period, hyperperiod = (
                run.clocks[run.slowest].period,
                lcm(*(x.period for x in run.clocks)),
            )
            for begin in range(0, min(hyperperiod, _FIRST_JOBS * period), period):
                self._follow(run, begin)

    def _follow(self, run: Run, begin: int) -> None:
        """Go back from the slowest stage's job in the period at `begin`, and on from its next job.

        Times count from `begin`, so they stay small in any hyperperiod.
        """
        model, slowest = self._model, run.slowest

        def some_start(i: int) -> cp_model.LinearExpr:
            period = run.clocks[i].period
            most = run.longest // period + 3
            job = model.new_int_var(-most, 2 * most, "")
            return self._offsets[run.tasks[i]] + period * job - begin % period

        sampled: cp_model.LinearExpr = self._offsets[run.tasks[slowest]]
        shown = sampled + run.clocks[slowest].period + run.clocks[slowest].delay
        for i in reversed(range(slowest)):
            clock, start = run.clocks[i], some_start(i)
            model.add_linear_constraint(sampled - start - clock.delay, 0, clock.period - 1)
            sampled = start
        for i in range(slowest + 1, len(run.clocks)):
            clock, start = run.clocks[i], some_start(i)
            model.add_linear_constraint(start - shown, 0, clock.period - 1)
            shown = start + clock.delay
        model.add(self._worst[run] >= shown - sampled)

    def settle(self, least_slack: int) -> None:
        """From now on, keep this least slack and make the sum of the worst cases small."""
        self._model.add(self._lateness <= -least_slack)
        self._model.minimize(self._total)
        self._is_settling = True

    def solve(self, hint: Mapping[str, int], until: float) -> tuple[dict[str, int], bool]:
        """The solver's offsets, or else the hint, and whether they showed it a job to follow."""
        self._model.clear_hints()  # type: ignore[no-untyped-call]
        for task, offset in hint.items():
            self._model.add_hint(self._offsets[task], offset)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1  # several would race, and runs would differ
        # The linear relaxation knows nothing of periods. These two prove optima far sooner.
        solver.parameters.linearization_level = 0
        solver.parameters.search_branching = cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH
        solver.parameters.catch_sigint_signal = False
        solver.parameters.max_time_in_seconds = max(until - time.monotonic(), 0)
        if self._is_settling:
            solver.parameters.max_deterministic_time = _EFFORT
        status = self._status(solver)
        if status == cp_model.UNKNOWN:
            return dict(hint), False
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise RunError(f"the solver ended with {solver.status_name(status)}")
        if not self._is_settling:
            self.bound = min(self.bound, -solver.response_proto.inner_objective_lower_bound)
        offsets, has_grown = {x: solver.value(y) for x, y in self._offsets.items()}, False
        for run, thought in self._worst.items():
            worst, begin = run.worst(offsets)
            if worst > solver.value(thought):
                self._follow(run, begin)
                has_grown = True
        return offsets, has_grown

    def _status(self, solver: cp_model.CpSolver) -> cp_model.CpSolverStatus:
        """Solve in another thread, as Python sees no signal while the solver runs in this one."""
        with ThreadPoolExecutor(1) as pool:
            solving = pool.submit(solver.solve, self._model)
            try:
                wait([solving])
            except KeyboardInterrupt:
                self.interrupted = True
            finally:
                while not solving.done():
                    solver.stop_search()
                    wait([solving], timeout=0.01)
        return solving.result()
