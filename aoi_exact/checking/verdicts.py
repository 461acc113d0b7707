"""From claims to verdicts."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from aoi_exact.checking import workers
from aoi_exact.checking.checkpoint import Checkpoint
from aoi_exact.checking.claim import Claim, Counterexample, FindingKind
from aoi_exact.checking.runner import Tally, run
from aoi_exact.errors import InputError, LimitError, quoted
from aoi_exact.shown import Shown

MAX_BOUND = 1000
MAX_JOBS = 1024


@dataclass(frozen=True)
class Result(Shown):
    """A claim's verdict on its space. A claim that had no cases is "untested".

    `cases` counts the bounded space only. An erratum has a `kind` and the name of its `finding`.
    """

    id: str
    statement: str
    place: str
    expected: Literal["holds", "refuted"]
    verdict: Literal["holds", "refuted", "untested"]
    space: str
    cases: int
    excluded: int
    counterexample: Counterexample | None
    correction: str | None
    proof: str | None
    corner_cases: int = 0
    kind: FindingKind | None = None
    finding: str | None = None

    def __str__(self) -> str:
        if self.counterexample and self.corner_cases:
            return f"refuted at corner case {self.corner_cases:,}"
        if self.counterexample:
            return f"refuted at case {self.cases:,}"
        text = f"holds on {self.cases:,} case{'s' * (self.cases > 1)}" if self.cases else "no cases"
        return text + f" ({self.excluded:,} excluded)" * bool(self.excluded)


class Results(Shown, list[Result]):
    """A list that a notebook shows as one table."""


def result(claim: Claim, bound: int, tally: Tally) -> Result:
    return Result(
        claim.id,
        claim.statement,
        claim.place,
        claim.expected,
        "refuted" if tally.counterexample else "holds" if tally.cases else "untested",
        claim.space.text.format(claim.space.limit(bound)),
        tally.cases,
        tally.excluded,
        tally.counterexample,
        claim.correction,
        claim.proof,
        tally.corner_cases,
        claim.finding.kind if claim.finding else None,
        claim.finding.name if claim.finding else None,
    )


def check_bound(bound: int) -> None:
    if bound < 1:
        raise InputError("bound: must be 1 or more")
    if bound > MAX_BOUND:
        raise LimitError(f"bound: the limit is {MAX_BOUND}; hunt --claim samples larger systems")


def count(
    claims: Sequence[Claim],
    bound: int,
    jobs: int = 1,
    checkpoint: Path | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> list[Tally]:
    """Enumerate each claim's space. `progress` is told (claim id, shards done, shards in all)."""
    check_bound(bound)
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"jobs: must be from 1 to {MAX_JOBS}")
    for id, times in Counter(claim.id for claim in claims).items():
        if times > 1:
            raise InputError(f"{times} claims have the id {quoted(id)}; give each its own")
    state = Checkpoint(checkpoint, claims, bound)
    tallies = dict(state.tallies)
    sizes = {claim.id: claim.shards(bound) for claim in claims}

    def after_shard(claim: Claim) -> None:
        state.keep(claim, tallies[claim.id])
        if progress:
            done = (sizes[id] if t.counterexample else t.shards for id, t in tallies.items())
            progress(claim.id, sum(done), sum(sizes.values()))

    try:
        with workers.local(jobs) if scheduler is None else workers.cluster(scheduler) as pool:
            run(claims, bound, tallies, pool, after_shard)
    finally:
        state.save()
    return [tallies[claim.id] for claim in claims]


def check(claims: Sequence[Claim], bound: int, *how: Any) -> list[Result]:
    """The verdicts of `count`, which takes the same arguments."""
    tallies = count(claims, bound, *how)
    pairs = zip(claims, tallies, strict=True)
    return Results(result(claim, bound, tally) for claim, tally in pairs)
