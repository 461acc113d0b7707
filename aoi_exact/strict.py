"""What `check --strict` asks beyond a verdict, so that a build passes on nothing unsaid."""

from collections.abc import Iterator, Sequence

from aoi_exact.analysis.deadline import Outcome
from aoi_exact.chain.clock import pieces
from aoi_exact.errors import quoted
from aoi_exact.tables.titles import keep_flag
from aoi_exact.task_set import ListedChain

_MOST_NAMED = 10


def _some(words: Sequence[str], joint: str = ", ") -> str:
    more = f" and {len(words) - _MOST_NAMED:,} more" if words[_MOST_NAMED:] else ""
    return joint.join(words[:_MOST_NAMED]) + more


def _without_offsets(listed: ListedChain, outcome: Outcome) -> list[str]:
    """Return the tasks on whose phases the pass may rest, if the input does not give them."""
    any_phase, chain = outcome.worst_any_phase, listed.chain
    if outcome.verdict != "met" or (any_phase is not None and any_phase <= outcome.deadline):
        return []
    shared = (run for run in pieces(chain.clocks) if len(run) > 1)
    places = (chain.heads[index] for run in shared for index in run)
    missing = (place for place in places if not listed.tasks[place].has_offset)
    return [quoted(chain.names[place] or f"stage {place + 1}") for place in missing]


def objections(chains: Sequence[ListedChain], outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Yield what the input lacks for a strict pass, each with what to add."""
    if names := [quoted(outcome.name) for outcome in outcomes if outcome.deadline is None]:
        yield f"There is no deadline for {_some(names)}. Add one to the file, or give --deadline."
    handles = dict.fromkeys(left.handle for listed in chains for left in listed.leftovers)
    if flags := [keep_flag(handle) for handle in handles if handle]:
        yield f"Some of the file is not read. If that is right, give {_some(flags, ' ')}."
    names, tasks = [], dict[str, None]()
    for listed, outcome in zip(chains, outcomes, strict=True):
        if missing := _without_offsets(listed, outcome):
            names.append(quoted(outcome.name))
            tasks |= dict.fromkeys(missing)
    if names:
        yield (
            f"The pass of {_some(names)} may rest on phases that nobody gave. Add an offset for "
            f"{_some(list(tasks))} (0, if they start together). If they share no clock, give "
            "--free-running, or name each one's with a column clock or --set TASK:clock=NAME."
        )
