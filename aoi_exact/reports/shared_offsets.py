"""One offset for each task of several chains, as JSON and as text."""

from collections.abc import Iterator, Sequence
from typing import Any

from aoi_exact.analysis.deadline import Outcome
from aoi_exact.offsets.together import Together
from aoi_exact.reports.columns import Block, Rows
from aoi_exact.reports.deadlines import outcome_blocks, outcome_document
from aoi_exact.reports.rows import printable, value_row, with_unit

_KEYS = (
    "offsets",
    "least_slack",
    "upper_bound",
    "optimal",
    "as_given",
    "tick",
    "unit",
    "interrupted",
)


def _meet(*outcomes: Outcome) -> str:
    """Where a worst case is only an upper bound, a real schedule may yet meet the deadline."""
    is_bound = any(x.chain.has_only_upper_bounds or x.chain.can_overtake for x in outcomes)
    return "can guarantee" if is_bound else "can meet"


def _impossible(best: Together, outcomes: Sequence[Outcome]) -> Iterator[str]:
    """What the bounds prove. They are on worst cases, so say nothing where misses are allowed."""
    pairs = zip(outcomes, best.most_slack, strict=True)
    hopeless = [(x, slack) for x, slack in pairs if slack < 0 and not x.allow]
    for outcome, slack in hopeless:
        yield (
            f"No offsets {_meet(outcome)} the deadline of {printable(str(outcome.name))}, even for "
            f"that chain alone: it is over by {with_unit(-slack, best.unit)} or more."
        )
    if (
        best.upper_bound < 0
        and not hopeless
        and all(x.deadline is not None and not x.allow for x in outcomes)
    ):
        # On one clock, offsets that meet deadlines of whole ticks still do when rounded down.
        whole = " in whole ticks" * any(y.free for x in outcomes for y in x.chain.clocks)
        kept = ", with those of --fix as they are" * bool(best.fixed)
        yield f"No offsets{whole} {_meet(*outcomes)} all the deadlines together{kept}."


def _notes(best: Together, outcomes: Sequence[Outcome]) -> Iterator[str]:
    ticks = f"in whole ticks of {with_unit(best.tick, best.unit)}"
    if best.optimal:
        others = "with those of --fix as they are, no" if best.fixed else "no"
        yield f"These offsets are optimal: {others} others {ticks} give a larger least slack."
    else:
        yield f"The search among offsets {ticks} was not complete, so others may do better."
    yield from _impossible(best, outcomes)
    if any(x.deadline is None for x in outcomes):
        yield "In the least slack, a chain without a deadline has its own optimum as one."
        if any(x.verdict == "missed" for x in outcomes):
            yield "That can cost another chain its deadline; to avoid it, give a long --deadline."
    if best.unsettled:
        names = ", ".join(map(printable, best.unsettled))
        yield f"For {names}, the best value found for the chain alone stands for its optimum."
    if any(x.allow for x in outcomes):
        yield "The offsets are chosen for the worst cases, not for the allowed miss probabilities."


def search_fields(best: Together, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Return what a user is told of the search: all but the chains' results."""
    return {key: getattr(best, key) for key in _KEYS} | {"notes": list(_notes(best, outcomes))}


def together_document(best: Together, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    return search_fields(best, outcomes) | {"results": list(map(outcome_document, outcomes))}


def together_blocks(best: Together, outcomes: Sequence[Outcome]) -> Iterator[Block]:
    rows = [["task", "period", "offset as given", "new offset"]]
    for name, task in best.tasks.items():
        times = (with_unit(x, best.unit) for x in (task.period, task.offset, best.offsets[name]))
        rows.append([printable(name), *times, *["fixed"] * (name in best.fixed)])
    yield from (Rows(rows, has_titles=True), "")
    yield from outcome_blocks(outcomes)
    rows = [
        ["The least slack"],
        value_row("with the new offsets", best.least_slack, best.unit),
        value_row("with the offsets as given", best.as_given, best.unit),
    ]
    if not best.optimal:
        rows.append(value_row("with any in whole ticks, at most", best.upper_bound, best.unit))
    yield from ("", Rows(rows), "")
    yield from _notes(best, outcomes)
