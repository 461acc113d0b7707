"""Running claims shard by shard. Shards are merged in order, so workers cannot affect a result."""

import logging
import pickle
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from hashlib import sha256
from pathlib import Path
from pkgutil import resolve_name

from aoi_exact.checking.claim import Claim, Counterexample, Excluded, Undefined
from aoi_exact.checking.foreign import StaysHere, crashes, pack
from aoi_exact.checking.reading import Files, files_read, merged, recording
from aoi_exact.checking.slow_cases import await_aloud, watched
from aoi_exact.checking.space import Case, named, single
from aoi_exact.checking.surroundings import Precisions, loaded_sources, sources_here
from aoi_exact.checking.workers import Workers, at_once
from aoi_exact.errors import InputError, RunError

_MAIN = ("__main__", "__mp_main__")  # each process has its own


@dataclass(frozen=True)
class Tally:
    """What a claim's first shards gave. Counting stops at the counterexample, which counts."""

    shards: int = 0
    cases: int = 0
    excluded: int = 0
    counterexample: Counterexample | None = None
    corner_cases: int = 0
    undefined: dict[str, int] = field(default_factory=dict)  # by reason
    sources: dict[str, str] = field(default_factory=dict)  # a user's modules, with their digests
    files: Files = field(default_factory=dict)  # what a user's code has read

    def then(self, later: "Tally") -> "Tally":
        return Tally(
            self.shards + later.shards,
            self.cases + later.cases,
            self.excluded + later.excluded,
            later.counterexample,
            self.corner_cases + later.corner_cases,
            dict(Counter(self.undefined) + Counter(later.undefined)),
            later.sources | self.sources,
            merged(self.files, later.files),
        )


@cache
def _source_digest() -> str:
    """Tells whether a worker runs this very code. It is never stored."""
    root, digest = Path(__file__).parents[1], sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update(f"{name}\0{(root / name).read_text('utf-8')}\0".encode())
    return digest.hexdigest()


def _parcel(claim: Claim) -> Claim | str | bytes:
    """A claim as it travels to a worker: its address, or else its code. Itself, if it must stay."""
    with crashes(lambda: f"{claim.id} cannot go to other processes; run it as one job", InputError):
        try:
            return claim.address or pack((claim, Precisions.current()))
        except StaysHere as reason:
            message = "%s runs as one job, since %s; to use workers, import only at the top"
            logging.getLogger(__name__).warning(message, claim.id, reason)
            return claim


@lru_cache(16)
def _unpacked(parcel: str | bytes) -> tuple[Claim, Precisions]:
    with crashes(lambda: "a worker cannot load a claim"):
        if isinstance(parcel, str):
            return resolve_name(parcel), Precisions.current()
        claim, precisions = pickle.loads(parcel)
    return claim, precisions


def check_shard(claim: Claim | str | bytes, bound: int, shard: int, code: str) -> Tally:
    if code != _source_digest():
        raise RunError("a worker runs other code; install the same aoi-exact on every machine")
    if not isinstance(claim, Claim):
        claim, precisions = _unpacked(claim)
        with precisions.applied():
            return check_shard(claim, bound, shard, code)
    if not claim.own:
        return _tally(claim, bound, shard)
    started = time.time()
    try:
        with recording():
            tally = _tally(claim, bound, shard)
    finally:  # after a crash too, as what the claim has imported stays loaded
        sources = loaded_sources(since=started)
    sources = {name: x for name, x in sources.items() if name not in _MAIN}
    return replace(tally, sources=sources, files=files_read())


def _tally(claim: Claim, bound: int, shard: int) -> Tally:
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
        return f"{claim.id} broke off at {named(current)}" if current else f"{claim.id} broke off"

    with crashes(where), watched(claim.id, lambda: current) if claim.own else nullcontext():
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


def _confirmed(claim: Claim, bound: int, shard: int, tally: Tally) -> Tally:
    """A worker's tally, if it ran the modules of this process and its witness is one here too."""
    here = sources_here(tally.sources) if tally.sources else {}
    if stale := [
        name for name, digest in tally.sources.items() if here.get(name, digest) != digest
    ]:
        raise RunError(
            f"{claim.id} has no verdict: a worker has another version of the module {stale[0]}. "
            "Give the workers this one and restart them, or run it as one job"
        )
    witness = tally.counterexample
    if witness and witness != check_shard(claim, bound, shard, _source_digest()).counterexample:
        raise RunError(
            f"{claim.id} has no verdict: on a worker it fails at "
            f"{named(witness.parameters)}, but this process finds otherwise. "
            "It depends on something that does not travel to workers; run it as one job"
        )
    return tally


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

    def merge(claim: Claim, shard: int, future: Future[Tally]) -> None:
        if tallies[claim.id].counterexample:
            future.cancel()
            return
        if claim.own and workers.is_remote:
            await_aloud(claim.id, future)
        tally = workers.result(future)
        if parcels[claim.id] is not claim:
            tally = _confirmed(claim, bound, shard, tally)
        tallies[claim.id] = tallies[claim.id].then(tally)
        after_shard(claim)

    pending: deque[tuple[Claim, int, Future[Tally]]] = deque()
    for claim, shard in remaining():
        submit = at_once if parcels[claim.id] is claim else workers.submit
        future = submit(check_shard, parcels[claim.id], bound, shard, _source_digest())
        pending.append((claim, shard, future))
        while pending and (pending[0][-1].done() or len(pending) >= workers.backlog()):
            merge(*pending.popleft())
    while pending:
        merge(*pending.popleft())
