"""A run's tallies on disk, so that it can resume, also under a later release.

It keeps only the shards of a bounded space on which a claim held. The corner cases and the shard
with a witness always run again, so they can change from one release to the next.
"""

import json
import logging
import sys
import time
from collections.abc import Sequence
from dataclasses import asdict, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from aoi_exact.checking.claim import Claim
from aoi_exact.checking.contents import contents
from aoi_exact.checking.reading import are_unchanged, files_read
from aoi_exact.checking.runner import Tally
from aoi_exact.checking.space import unrank
from aoi_exact.checking.surroundings import Precisions, loaded_sources, sources_here
from aoi_exact.errors import InputError
from aoi_exact.files import atomic

FORMAT = "aoi-exact-checkpoint"
VERSION = 2
#: Raise this when a tally that an earlier release saved can be wrong for an unchanged statement.
RESULTS_VERSION = 1
#: The first two releases signed a checkpoint with a digest of their source.
_RESULTS_OF_DIGEST = {
    "c7ee528e027342c69085cff3c5f37c6c22d285ba2365048008333c62e55ada8d": 1,
    "724f7bd0c60203018abbe7efa3ed9084cfcbbf404f9df210c2d8d5ddc5ccbe57": 1,
}
_SECONDS_BETWEEN_SAVES = 1
_MAX_BYTES = 1 << 22
#: Version 1 holds no fingerprints. These are those of the one release that wrote it.
_FINGERPRINTS_1 = Path(__file__).with_name("fingerprints-1.json")


def _checksum(body: object) -> str:
    return sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()


def fingerprint(claim: Claim) -> str | None:
    """What a tally depends on: the statement, the cases and their shards, and a user's code.

    Stored checkpoints hold this value, so the way that it is made belongs to their format.
    A claim that has none never resumes.
    """
    space = claim.space
    shards = [(x.stop, x.step) for x in map(space.shards, range(1, 1001))]
    facts = [claim.statement, space.text, space.sizes, shards]
    if not claim.own:
        first = (unrank(rank, len(space.sizes)) for rank in range(4 ** min(len(space.sizes), 6)))
        axes = ((x, space.axes(*x).items()) for x in first if space.admits(*x))
        facts.append([(x, [(name, [*map(str, xs)]) for name, xs in items]) for x, items in axes])
    else:
        try:
            facts += [contents(claim), repr(Precisions.current()), sys.version]
            facts += [str(Path.cwd()), list(dict.fromkeys(map(str, sys.path)))]  # where files are
        except Exception as error:
            message = "%s cannot resume, as a change to it could go unnoticed (%s)"
            logging.getLogger(__name__).warning(message, claim.id, " ".join(str(error).split()))
            return None
    return _checksum(facts)[:16]


def _read(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            return json.loads(file.read(_MAX_BYTES))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError):
        return None


class Checkpoint:
    """The tallies of one run. With a path, they are read from it if it exists, and saved to it."""

    def __init__(self, path: Path | None, claims: Sequence[Claim], bound: int) -> None:
        self._path, self._bound, self._saved = path, bound, time.monotonic()
        self._claims = {claim.id: claim for claim in claims}
        self._fingerprints = {claim.id: fingerprint(claim) for claim in claims if path}
        self.tallies = {
            x.id: Tally(sources=loaded_sources(), files=files_read()) if x.own else Tally()
            for x in claims
        }
        if path is not None and path.exists() and path.stat().st_size:
            self._resume(path)
        self.save()  # a path that cannot be written should fail before the work, not after it

    def _resume(self, path: Path) -> None:
        body = _read(path)
        if problem := self._problem(body):
            raise InputError(f"{path} {problem}. It is unchanged; name another file to start anew")
        if body["version"] == 1:
            body["fingerprints"] = json.loads(_FINGERPRINTS_1.read_text())
        for id, saved in body["tallies"].items():
            claim = self._claims[id]
            if self._is_unchanged(claim, body):
                if not saved["counterexample"]:  # earlier releases saved witnesses and corners too
                    shards = min(saved["shards"], len(claim.space.shards(self._bound)))
                    self.tallies[id] = replace(Tally(**saved), shards=shards, corner_cases=0)
            elif saved["shards"]:
                message = "%s or its space may have changed since %s was saved, so it starts again"
                logging.getLogger(__name__).warning(message, id, path)

    def _is_unchanged(self, claim: Claim, body: Any) -> bool:
        if body["code"] in _RESULTS_OF_DIGEST and not claim.address:
            # These fingerprints missed some edits. The id of a hunt says all that it asserts.
            return not claim.own
        now = self._fingerprints[claim.id]
        if now is None or now != body["fingerprints"].get(claim.id):
            return False
        saved = Tally(**body["tallies"][claim.id])
        if claim.own and not are_unchanged(saved.files):
            return False
        return not saved.sources or saved.sources.items() <= sources_here(saved.sources).items()

    def _problem(self, body: Any) -> str | None:
        if not isinstance(body, dict) or body.get("format") != FORMAT:
            return "is not a checkpoint, or one that is truncated or damaged"
        if body.get("version") not in (1, VERSION):
            return "is a checkpoint in a format that this release does not know"
        if body.pop("checksum", None) != _checksum(body):
            return "is damaged or was edited"
        if body["bound"] != self._bound:
            return f"was made for bound {body['bound']}, not {self._bound}"
        if body["tallies"].keys() - self._claims.keys():  # fewer are fine: a group can grow
            return "was made for other claims"
        if _RESULTS_OF_DIGEST.get(body["code"], body["code"]) != RESULTS_VERSION:
            return "was made by other code, whose verdicts this release does not trust"
        return None

    def keep(self, claim: Claim, tally: Tally) -> None:
        if not tally.counterexample and tally.shards <= len(claim.space.shards(self._bound)):
            self.tallies[claim.id] = tally
        if time.monotonic() - self._saved >= _SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        if self._path is None:
            return
        body = {
            "format": FORMAT,
            "version": VERSION,
            "bound": self._bound,
            "code": RESULTS_VERSION,
            "fingerprints": self._fingerprints,
            "tallies": {id: asdict(tally) for id, tally in self.tallies.items()},
        }
        with atomic(self._path) as file:
            file.write(json.dumps(body | {"checksum": _checksum(body)}, indent=1).encode())
        self._saved = time.monotonic()
