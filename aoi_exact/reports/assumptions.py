"""What a chain's result takes for granted. It travels with the result, in text, JSON and tables."""

from collections.abc import Iterator

from gmpy2 import mpq

from aoi_exact.analysis.of_chain import worst_of_all_offsets
from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.chain import Chain, label
from aoi_exact.exact.times import Time
from aoi_exact.reports.wording import ONE_CLOCK, doubt, sentence, sentences
from aoi_exact.task_set import ListedChain


def overtaking(chain: Chain) -> Iterator[Assumption]:
    """Yield an assumption for each clock whose outputs could pass one another."""
    for index, clock in enumerate(chain.clocks):
        if chain.overtakes_at(index):
            group = chain.groups[index]
            head = label(group.start + 1, chain.stages[group.start])
            spread, gap = chain.spread(index), clock.shortest_gap * chain.tick
            times = Time(spread, chain.unit), Time(gap, chain.unit)
            yield Assumed.OVERTAKING.of(head, len(group) > 1, *times, chain.has_bounds)


def of_varying_delays(chain: Chain, at_read: bool) -> Iterator[Assumption]:
    if not chain.features:
        return
    if "distribution" in chain.features:
        yield Assumed.INDEPENDENT_DELAYS.of()
    if not chain.features.isdisjoint(("wcrt", "jitter")):
        yield Assumed.UPPER_BOUNDS.of()
    if chain.returns:
        yield Assumed.RETURN_TO_A_CLOCK.of()
    yield from overtaking(chain)
    if at_read and chain.late_read:
        yield Assumed.NOMINAL_READ.of(Time(chain.late_read, chain.unit))


def of_phases(listed: ListedChain, at: str | None = None) -> Iterator[Assumption]:
    """Yield that the clocks are in phase, if no offset is given. With `at`, add what that saves."""
    chain = listed.chain
    if not chain.shares_a_clock or listed.has_offsets:
        return
    if at is None:
        yield Assumed.IN_PHASE.of()
    else:
        worst = Time(worst_of_all_offsets(chain, at), chain.unit)
        yield Assumed.IN_PHASE_OR_UP_TO.of(chain.has_only_upper_bounds, worst, chain.has_loss)


def _of_clocks(chain: Chain) -> Iterator[Assumption]:
    """Yield which stages share a clock, where only some do."""
    if not chain.has_free_clock:
        return
    if chain.stages[0].clock:
        yield Assumed.CLOCKS_BY_NAME.of()
    elif chain.shares_a_clock:
        runs: list[list[str]] = []
        for place in chain.heads:
            if not runs or chain.stages[place].free:
                runs.append([])
            runs[-1].append(label(place + 1, chain.stages[place]))
        yield Assumed.SHARED_CLOCKS.of(tuple(" and ".join(run) for run in runs if run[1:]))


def of_chain(chain: Chain, at_read: bool = False) -> Iterator[Assumption]:
    """Yield those that follow from the stages alone, whatever their offsets."""
    yield from _of_clocks(chain)
    for number, stage in enumerate(chain.stages if chain.has_loss else (), 1):
        if stage.burst == 1 and stage.p == mpq(1, 2):
            yield Assumed.ALTERNATING_LOSS.of(label(number, stage))
    yield from of_varying_delays(chain, at_read)


def of_input(listed: ListedChain) -> Iterator[Assumption]:
    """Yield what was assumed in reading the chain, and what was left over and is harmless."""
    is_free = listed.chain.has_free_clock  # perhaps only since it was read
    said = [*listed.assumed, *(left.said for left in listed.leftovers if not left.is_doubt)]
    yield from (x for x in said if not (is_free and sentence(x).startswith(ONE_CLOCK)))
    if not listed.has_delays and not any(listed.chain.longest_delays):
        yield Assumed.NO_DELAYS.of()


def doubts(listed: ListedChain) -> list[str]:
    """Return a sentence for each leftover that could make the age larger."""
    return list(dict.fromkeys(doubt(left) for left in listed.leftovers if left.is_doubt))


def of_stages(listed: ListedChain, at_read: bool = False) -> list[str]:
    """Return all that is assumed whatever the offsets, in sentences."""
    said = sentences([*of_input(listed), *of_chain(listed.chain, at_read)])
    return list(dict.fromkeys([*said, *doubts(listed)]))


def assumptions(listed: ListedChain, at: str, deadline_at: str | None = None) -> list[str]:
    """Return all that a report on the age at this point assumes, in sentences."""
    return sentences(of_phases(listed, at)) + of_stages(listed, "read" in (at, deadline_at))
