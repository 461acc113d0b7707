"""The offsets of shared tasks as an integer program, for OR-Tools' CP-SAT. Times are in ticks.

The program *follows* a job by tracing its data through the chain, with an integer for each job on
the way. It follows only some jobs of each chain, so it can think a worst case too short, but never
too long. Where the analysis shows that it did, the worst job is followed too.

Take a job of a chain's slowest stage. Go back from it to the first stage's start, and forward from
the next job to the last stage's output. The longest such span is the maximum reaction time. Each
step on that way is two linear inequalities in the offsets.
"""

import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from math import lcm

from aoi_exact.errors import InputError, RunError
from aoi_exact.offsets.demands import Demand, Segment

try:
    from ortools.sat.python import cp_model
except ImportError:
    raise InputError('--together needs the extra "solve": pip install ".[solve]"') from None

#: Of a chain's span. The solver adds up the ranges of all its variables in 64 bits.
MAX_TICKS = 10**13
#: How many jobs of each segment's slowest stage are followed from the start.
_FIRST_JOBS = 5
#: For each search for a smaller sum. The solver counts it in steps, so every run gives the same.
_EFFORT = 0.5


class Program:
    """Maximises the least slack of the demands, with each task's offset in its range.

    `floor` is a least slack that some offsets reach, and `bound` one that none exceed. The program
    lowers `bound` as far as it can prove. `interrupted` says that Ctrl-C has stopped the solver.
    """

    def __init__(
        self, demands: Sequence[Demand], ranges: Mapping[str, range], floor: int, bound: int
    ) -> None:
        self.bound = bound
        self.interrupted = False
        self._is_settling = False
        self._model = model = cp_model.CpModel()
        self._offsets = {
            task: model.new_int_var(allowed[0], allowed[-1], "") for task, allowed in ranges.items()
        }
        #: The most by which a chain is past its limit, which is the least slack negated.
        self._lateness = model.new_int_var(-bound, -floor, "")
        #: For each segment, at least the reaction time of every job that is followed.
        self._worst = {
            segment: model.new_int_var(0, segment.longest, "")
            for demand in demands
            for segment in demand.segments
        }
        totals = [sum(self._worst[segment] for segment in demand.segments) for demand in demands]
        for demand, total in zip(demands, totals, strict=True):
            model.add(total >= demand.least)
            model.add(total <= demand.limit + self._lateness)
        self._sum_of_worst = sum(totals)
        model.minimize(self._lateness)
        for segment in self._worst:
            self._follow_first_jobs(segment)

    def _follow_first_jobs(self, segment: Segment) -> None:
        period = segment.clocks[segment.slowest].period
        hyperperiod = lcm(*(clock.period for clock in segment.clocks))
        for period_start in range(0, min(hyperperiod, _FIRST_JOBS * period), period):
            self._follow(segment, period_start)

    def _follow(self, segment: Segment, period_start: int) -> None:
        """Require that the segment's worst case is at least the reaction time at one job.

        That is the slowest stage's job in the period from `period_start`. A change in the world
        that it just misses is shown through the next job. So go back from the one job to when the
        world was sampled, and on from the next to the last stage's output.

        Times count from `period_start`, so they stay small in any hyperperiod.
        """
        model, slowest = self._model, segment.slowest

        def start_of_some_job(place: int) -> cp_model.LinearExpr:
            period = segment.clocks[place].period
            reach = segment.longest // period + 3
            job = model.new_int_var(-reach, 2 * reach, "")
            return self._offsets[segment.tasks[place]] + period * job - period_start % period

        sampled: cp_model.LinearExpr = self._offsets[segment.tasks[slowest]]
        shown = sampled + segment.clocks[slowest].period + segment.clocks[slowest].delay
        for place in reversed(range(slowest)):
            # The last job that has published by then.
            clock, start = segment.clocks[place], start_of_some_job(place)
            model.add_linear_constraint(sampled - start - clock.delay, 0, clock.period - 1)
            sampled = start
        for place in range(slowest + 1, len(segment.clocks)):
            # The first job that starts then or later.
            clock, start = segment.clocks[place], start_of_some_job(place)
            model.add_linear_constraint(start - shown, 0, clock.period - 1)
            shown = start + clock.delay
        model.add(self._worst[segment] >= shown - sampled)

    def settle(self, least_slack: int) -> None:
        """From now on, keep this least slack and make the sum of the worst cases small."""
        self._model.add(self._lateness <= -least_slack)
        self._model.minimize(self._sum_of_worst)
        self._is_settling = True

    def solve(self, hint: Mapping[str, int], until: float) -> tuple[dict[str, int], bool]:
        """Return the solver's offsets, and whether they showed the program more jobs to follow.

        If they did, solving again may do better. If the solver has none in time, return the hint.
        """
        self._model.clear_hints()  # type: ignore[no-untyped-call]
        for task, offset in hint.items():
            self._model.add_hint(self._offsets[task], offset)
        solver = self._new_solver(until)
        status = self._status(solver)
        if status == cp_model.UNKNOWN:
            return dict(hint), False
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise RunError(f"the solver ended with {solver.status_name(status)}")
        if not self._is_settling:
            least_lateness = solver.response_proto.inner_objective_lower_bound
            self.bound = min(self.bound, -least_lateness)

        offsets = {task: solver.value(variable) for task, variable in self._offsets.items()}
        has_grown = False
        for segment, variable in self._worst.items():
            worst = segment.worst(offsets)
            if worst.reaction_time > solver.value(variable):
                self._follow(segment, worst.period_start)
                has_grown = True
        return offsets, has_grown

    def _new_solver(self, until: float) -> cp_model.CpSolver:
        """Return a solver that stops at this time, by time.monotonic."""
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1  # several would race, and runs would differ
        # The linear relaxation knows nothing of periods. These two prove optima far sooner.
        solver.parameters.linearization_level = 0
        solver.parameters.search_branching = cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH
        solver.parameters.catch_sigint_signal = False
        solver.parameters.max_time_in_seconds = max(until - time.monotonic(), 0)
        if self._is_settling:
            solver.parameters.max_deterministic_time = _EFFORT
        return solver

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
