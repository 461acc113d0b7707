"""Which deadline each chain of a task set is held to, and its verdict."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.analysis.deadline import Outcome, allowance, hold
from aoi_exact.analysis.of_chain import check_point
from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.chain import Chain
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.exact.times import Time
from aoi_exact.task_set import ListedChain, TaskSet


class Terms(NamedTuple):
    """A deadline, the point at which it applies, and the miss probability that is acceptable."""

    deadline: NumberLike
    at: str | None
    allow: mpq
    assumed: tuple[Assumption, ...] = ()  # in choosing them


def common_terms(
    task_set: TaskSet, deadline: NumberLike, at: str | None, allow: NumberLike
) -> Terms:
    """Return the terms that were given for all chains, once they are checked."""
    check_point(at)
    share = allowance(allow)
    if deadline is None:
        return Terms(None, at, share)
    units = {listed.chain.unit for listed in task_set.chains if listed.deadline is None}
    with blame("deadline"):
        time = Time.read(deadline)
        if not time.unit and len(units) > 1:
            raise InputError("has no unit, and the chains have several; add it")
        return Terms(time.to(units.pop()) if len(units) == 1 else time, at, share)


def own_terms(listed: ListedChain, common: Terms) -> Terms:
    """Return a chain's terms. Its own deadline, point and allowance go before the common ones."""
    deadline, at, allow, _ = common
    assumed = []
    if listed.deadline is None:
        at = at or listed.deadline_at or "any"
    else:
        if deadline is not None:
            assumed.append(Assumed.OWN_DEADLINE.of())
        if at and listed.deadline_at not in (None, at):
            assumed.append(Assumed.OWN_POINT.of(listed.deadline_at, at))
        deadline = listed.deadline
        at = listed.deadline_at or at or "any"
    if listed.allow is not None:
        if allow:
            assumed.append(Assumed.OWN_ALLOWANCE.of())
        allow = listed.allow
    elif allow and not listed.chain.is_random:
        assumed.append(Assumed.NO_MISS_ALLOWED.of())
        allow = mpq(0)
    if at == "read" and listed.chain.late_read:
        assumed.append(Assumed.HELD_AT_WRITE.of())
        at = "write"
    if at == "write" and not allow and listed.chain.has_unbounded_writes:
        assumed.append(Assumed.HELD_AT_ANY.of())
        at = "any"
    return Terms(deadline, at, allow, tuple(assumed))


def outcome_of(listed: ListedChain, terms: Terms, assumptions: tuple[str, ...] = ()) -> Outcome:
    """Hold a chain to its own terms. The result carries the `assumptions` as they are."""
    chain, name = listed.chain, listed.name
    with nullcontext() if name is None else blame(f"chain {quoted(name)}"):
        outcome = hold(
            chain,
            terms.deadline,
            terms.at or "any",
            terms.allow,
            name=name,
            assumptions=assumptions,
        )
        jobs = [task.jobs for task in listed.tasks]
        if outcome.verdict == "met" and max(jobs) > 1:
            return _with_further_jobs(outcome, jobs)
    return outcome


def in_doubt(outcome: Outcome, doubts: Sequence[str]) -> Outcome:
    """Return the outcome with these doubts. Any of them could hide a miss, or a deadline."""
    if not doubts:
        return outcome
    outcome = replace(outcome, doubts=tuple(doubts))
    if outcome.verdict in ("missed", "undecided"):
        return outcome
    return replace(outcome, verdict="undecided", only_in_phase=False, reason=doubts[0])


def _with_further_jobs(outcome: Outcome, jobs: Sequence[int]) -> Outcome:
    """Keep the verdict "met" only if it holds where the data needs so many jobs of each stage."""
    pairs = list(zip(outcome.chain.stages, jobs, strict=True))
    if not any(stage.is_event and count > 1 for stage, count in pairs):
        repeated = (stage for stage, count in pairs for _ in range(count))
        slower = Chain(repeated, unit=outcome.chain.unit)
        held = hold(slower, outcome.deadline, outcome.deadline_at, outcome.allow)
        if held.verdict == "met":
            return replace(outcome, only_in_phase=held.only_in_phase)
    reason = "it is met only if the data crosses each task in one job; name its runnables in --path"
    return replace(outcome, verdict="undecided", only_in_phase=False, reason=reason)
