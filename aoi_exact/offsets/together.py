"""One offset for each task, with the largest least slack. It needs the extra "solve"."""

import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from gmpy2 import mpq

from aoi_exact.chain import Chain
from aoi_exact.chain.clock import one_loss_each, pieces
from aoi_exact.chain.points import lead
from aoi_exact.errors import InputError, LimitError, RunError, blame, quoted
from aoi_exact.exact.times import common_tick
from aoi_exact.offsets.best import Offsets, best_offsets, refuse_unsearchable
from aoi_exact.offsets.demands import Demand, Segment
from aoi_exact.offsets.program import MAX_TICKS, Program
from aoi_exact.offsets.tasks import Timing, note_doubts, scale, timings
from aoi_exact.task_set import ListedChain, TaskSet


@dataclass(frozen=True)
class Together:
    """The offsets by task, and the goals' `chains` with them. Times are in `unit`.

    No offsets in whole ticks give a least slack above `upper_bound`. No offsets at all give a goal
    more slack than its entry in `most_slack`. A goal without a deadline has its own optimum as one,
    and `unsettled` names those for which that is only the best found.
    """

    offsets: dict[str, mpq]
    least_slack: mpq
    upper_bound: mpq
    optimal: bool
    as_given: mpq
    tick: mpq
    unit: str | None
    interrupted: bool
    tasks: dict[str, Timing]
    fixed: Collection[str]
    chains: list[Chain]
    most_slack: list[mpq]
    unsettled: list[str]


def _moved(goal: ListedChain, offsets: Mapping[str, mpq], unit: str | None) -> Chain:
    length = scale(goal, unit)
    stages = goal.chain.stages
    return goal.chain.with_offsets(
        0 if x.is_event else offsets[str(x.name)] / length for x in stages
    )


def _limit(goal: ListedChain) -> mpq | None:
    """The deadline as one on the reaction time, which is a constant above the age at its point."""
    refuse_unsearchable(goal.chain)
    if not all(x.loss.is_bounded for x in goal.chain.clocks):
        raise InputError("under loss it has no max, so no slack; leave out the loss, or this chain")
    if goal.deadline is None:
        return None
    last = one_loss_each(goal.chain.clocks)[-1]
    return (
        goal.deadline + lead(goal.deadline_at or "any", last.delay, last.period) * goal.chain.tick
    )


def _segments(chain: Chain, ticks: int) -> tuple[Segment, ...]:
    """In a tick of which the chain's own has this many."""
    tasks = tuple(str(chain.stages[i].name) for i in chain.heads)
    clocks = tuple(
        replace(x, period=x.period * ticks, offset=0, delay=x.delay * ticks, free=False)
        for x in one_loss_each(chain.clocks)
    )
    parts = (slice(x.start, x.stop) for x in pieces(chain.clocks))
    return tuple(Segment(tasks[part], clocks[part]) for part in parts)


def _tick(goals: Sequence[ListedChain], limits: Sequence[mpq | None], unit: str | None) -> mpq:
    lengths, spans = [], []
    for goal, limit in zip(goals, limits, strict=True):
        own, length = goal.chain.tick, scale(goal, unit)
        lengths += [own * length, (limit or 0) * length]
        longest = sum(x.longest for x in _segments(goal.chain, 1)) * own
        spans.append(max(longest, abs(limit or 0)) * length)
    if max(spans) > MAX_TICKS * (tick := common_tick(lengths)):
        raise LimitError(
            f"chain {quoted(goals[spans.index(max(spans))].name)} or its deadline is past the "
            f"solver's limit of {MAX_TICKS:.0e} ticks, where a tick divides every time of every "
            "chain. Round the periods, offsets, delays and deadlines, say to whole microseconds"
        )
    return tick


def _search(
    program: Program, demands: Sequence[Demand], best: dict[str, int], until: float
) -> dict[str, int]:
    """Solve, and again while our analysis finds a worse job than the solver has followed."""

    def merit(offsets: dict[str, int]) -> tuple[int, int, int]:
        slacks = [x.slack(offsets) for x in demands]
        return min(slacks), sum(x >= 0 for x in slacks), sum(slacks)

    last_tenth = until - (until - time.monotonic()) / 10  # is kept for the sum
    try:
        for is_settling, end in ((False, last_tenth), (True, until)):
            if is_settling:
                program.settle(merit(best)[0])
            has_grown = True
            while has_grown and not program.interrupted and time.monotonic() < end:
                if not is_settling and merit(best)[0] == program.bound:
                    break
                found, has_grown = program.solve(best, end)
                best = max(best, found, key=merit)
    except KeyboardInterrupt:
        program.interrupted = True
    return best


def search_together(task_set: TaskSet, fixed: Collection[str], seconds: mpq) -> Together:
    """Make the least slack as large as possible, and then the sum of the worst cases small.

    The tasks in `fixed` keep their offsets. After about `seconds`, or on KeyboardInterrupt, the
    best so far is returned. It is never worse than the offsets as given.
    """
    goals, tasks = task_set.chains, timings(task_set, fixed)
    unit = goals[0].chain.unit
    note_doubts(tasks)
    limits = []
    for goal in goals:
        with blame(f"chain {quoted(goal.name)}"):
            limits.append(_limit(goal))
    tick = _tick(goals, limits, unit)
    until = time.monotonic() + float(min(seconds, 10**9))

    alone: list[Offsets] = []
    demands, interrupted = [], False
    half_time = (time.monotonic() + until) / 2
    for goal, limit in zip(goals, limits, strict=True):
        # Most chains take milliseconds, so each may have a tenth of what is left for them all.
        share = 0 if interrupted else max(half_time - time.monotonic(), 0) / min(len(goals), 10)
        with blame(f"chain {quoted(goal.name)}"):
            alone.append(own := best_offsets(goal.chain, time_limit=mpq(share)))
        interrupted |= own.interrupted
        ticks = scale(goal, unit) / tick
        segments = _segments(goal.chain, int(goal.chain.tick * ticks))
        limit = own.value if limit is None else limit
        demands.append(Demand(segments, int(limit * ticks), int(own.lower_bound * ticks)))

    given = {name: int(x.offset % x.period / tick) for name, x in tasks.items()}
    ranges = {name: range(int(x.period / tick)) for name, x in tasks.items()}
    # Moving all tasks alike changes nothing, so one can always stay.
    kept = fixed or [max(tasks, key=lambda name: tasks[name].period)]
    ranges |= {name: range(given[name], given[name] + 1) for name in kept}
    as_given = min(x.slack(given) for x in demands)
    most_slack = [x.limit - x.least for x in demands]
    program = Program(demands, ranges, as_given, min(most_slack))
    program.interrupted = interrupted
    best = _search(program, demands, given, until)

    if (least := min(x.slack(best) for x in demands)) > program.bound:
        raise RunError("the solver's bound is below a slack that our analysis confirms")
    offsets = {x: tasks[x].offset if best[x] == given[x] else best[x] * tick for x in tasks}
    pairs = zip(goals, alone, strict=True)
    unsettled = [str(goal.name) for goal, own in pairs if goal.deadline is None and not own.optimal]
    return Together(
        offsets,
        least * tick,
        program.bound * tick,
        least == program.bound and not unsettled,
        as_given * tick,
        tick,
        unit,
        program.interrupted,
        tasks,
        fixed,
        [_moved(goal, offsets, unit) for goal in goals],
        [x * tick for x in most_slack],
        unsettled,
    )
