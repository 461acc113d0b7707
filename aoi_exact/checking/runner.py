"""Running claims shard by shard. Shards are merged in order, so workers cannot affect a result."""

import pickle
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import cache, lru_cache
from hashlib import sha256
from pathlib import Path
from pkgutil import resolve_name

from aoi_exact.checking.claim import Claim, Counterexample, Excluded, Undefined
from aoi_exact.checking.foreign import crashes, pack
from aoi_exact.checking.space import Case, single
from aoi_exact.checking.workers import Workers
from aoi_exact.errors import InputError, RunError


@dataclass(frozen=True)
class Tally:
    """What a claim's first shards gave. Counting stops at the counterexample, which counts."""

    shards: int = 0
    cases: int = 0
    excluded: int = 0
    counterexample: Counterexample | None = None
    corner_cases: int = 0
    undefined: dict[str, int] = field(default_factory=dict)  # by reason

    def then(self, later: "Tally") -> "Tally":
        return Tally(
            self.shards + later.shards,
            self.cases + later.cases,
            self.excluded + later.excluded,
            later.counterexample,
            self.corner_cases + later.corner_cases,
            dict(Counter(self.undefined) + Counter(later.undefined)),
        )


@cache
def _source_digest() -> str:
    """Tells whether a worker runs this very code. It is never stored."""
    root, digest = Path(__file__).parents[1], sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update(f"{name}\0{(root / name).read_text('utf-8')}\0".encode())
    return digest.hexdigest()


def _parcel(claim: Claim) -> str | bytes:
    """A claim as it travels to a worker: its address, or else its code."""
    with crashes(lambda: f"{claim.id} cannot go to other processes; run it as one job", InputError):
        return claim.address or pack(claim)


@lru_cache(16)
def _unpacked(parcel: str | bytes) -> Claim:
    with crashes(lambda: "a worker cannot load a claim"):
        claim: Claim = resolve_name(parcel) if isinstance(parcel, str) else pickle.loads(parcel)
    return claim


def check_shard(claim: Claim | str | bytes, bound: int, shard: int, code: str) -> Tally:
    if code != _source_digest():
        raise RunError("a worker runs other code; install the same aoi-exact on every machine")
    if not isinstance(claim, Claim):
        claim = _unpacked(claim)
    space = claim.space
    if space.corners and shard == len(space.shards(bound)):
        tally = _count(claim.at_corners(), ((1, case) for case in space.corners(space)))
        return Tally(1, counterexample=tally.counterexample, corner_cases=tally.cases)
    return _count(claim, space.batches(bound, shard))


def _count(claim: Claim, batches: Iterable[tuple[int, Case]]) -> Tally:
    cases = excluded = 0
    undefined, witness = Counter[str](), None
    current: Case = {}

    def where() -> str:
        case = ", ".join(f"{name} = {x}" for name, x in single(current, 0).items())
        return f"{claim.id} broke off at {case}" if case else f"{claim.id} broke off"

    with crashes(where):
        for count, current in batches:
            try:
                failures = claim.failures(current)
            except Excluded:
                excluded += count
            except Undefined as reason:
                undefined[str(reason)] += count
            else:
                if failures:
                    position = min(failure.case for failure in failures)
                    cases += position + 1
                    if not (witness := claim.counterexample(single(current, position))):
                        raise RunError("it failed, but not when that case was checked again")
                    break
                cases += count
            current = {}
    return Tally(1, cases, excluded, witness, undefined=dict(undefined))


def run(
    claims: Sequence[Claim],
    bound: int,
    tallies: dict[str, Tally],
    workers: Workers,
    after_shard: Callable[[Claim], None],
) -> None:
    """Carry each claim's tally on to its last shard or its first counterexample."""
    parcels = {claim.id: claim if workers.in_process else _parcel(claim) for claim in claims}

    def remaining() -> Iterator[tuple[Claim, int]]:
        for claim in claims:
            for shard in range(tallies[claim.id].shards, claim.shards(bound)):
                if tallies[claim.id].counterexample:
                    break
                yield claim, shard

    def merge(claim: Claim, future: Future[Tally]) -> None:
        if tallies[claim.id].counterexample:
            future.cancel()
        else:
            tallies[claim.id] = tallies[claim.id].then(future.result())
            after_shard(claim)

    pending: deque[tuple[Claim, Future[Tally]]] = deque()
    for claim, shard in remaining():
        future = workers.submit(check_shard, parcels[claim.id], bound, shard, _source_digest())
        pending.append((claim, future))
        while pending and (pending[0][1].done() or len(pending) >= workers.backlog()):
            merge(*pending.popleft())
    while pending:
        merge(*pending.popleft())
