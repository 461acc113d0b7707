"""Running claims shard by shard. Shards are merged in order, so workers cannot affect a result."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path

from aoi_exact.checking.claim import Claim, Counterexample, Excluded
from aoi_exact.checking.space import single
from aoi_exact.checking.workers import Workers
from aoi_exact.errors import RunError


@dataclass(frozen=True)
class Tally:
    """What a claim's first shards gave. Counting stops at the counterexample, which counts."""

    shards: int = 0
    cases: int = 0
    excluded: int = 0
    counterexample: Counterexample | None = None

    def then(self, later: "Tally") -> "Tally":
        return Tally(
            self.shards + later.shards,
            self.cases + later.cases,
            self.excluded + later.excluded,
            later.counterexample,
        )


@cache
def code_digest() -> str:
    """A fingerprint of this package's source."""
    root, digest = Path(__file__).parents[1], sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update(f"{name}\0{(root / name).read_text('utf-8')}\0".encode())
    return digest.hexdigest()


def check_shard(claim: Claim, bound: int, shard: int, code: str) -> Tally:
    if code != code_digest():
        raise RunError("a worker runs other code; install the same aoi-exact on every machine")
    cases = excluded = 0
    for count, batch in claim.space.batches(bound, shard):
        try:
            failures = claim.failures(batch)
        except Excluded:
            excluded += count
            continue
        if failures:
            position = min(failure.case for failure in failures)
            witness = claim.counterexample(single(batch, position))
            if witness is None:
                raise RunError(f"{claim.id} fails in a block, but not on that case alone")
            return Tally(1, cases + position + 1, excluded, witness)
        cases += count
    return Tally(1, cases, excluded)


def run(
    claims: Sequence[Claim],
    bound: int,
    tallies: dict[str, Tally],
    workers: Workers,
    after_shard: Callable[[Claim], None],
) -> None:
    """Carry each claim's tally on to its last shard or its first counterexample."""

    def remaining() -> Iterator[tuple[Claim, int]]:
        for claim in claims:
            for shard in range(tallies[claim.id].shards, len(claim.space.shards(bound))):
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
        pending.append((claim, workers.submit(check_shard, claim, bound, shard, code_digest())))
        while pending and (pending[0][1].done() or len(pending) >= workers.backlog()):
            merge(*pending.popleft())
    while pending:
        merge(*pending.popleft())
