"""A run's tallies on disk, so that it can resume, also under a later release.

A tally is trusted if this code or a release made it, and its claim still has the same fingerprint.
"""

import json
import logging
import time
from collections.abc import Sequence
from dataclasses import asdict, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from aoi_exact.checking.claim import Claim, Counterexample
from aoi_exact.checking.foreign import contents, crashes
from aoi_exact.checking.runner import Tally, code_digest
from aoi_exact.checking.space import unrank
from aoi_exact.errors import InputError
from aoi_exact.files import atomic

FORMAT = "aoi-exact-checkpoint"
VERSION = 2
_SECONDS_BETWEEN_SAVES = 1
_MAX_BYTES = 1 << 22
_BROKEN = object()
_RELEASES = Path(__file__).with_name("releases.txt")
#: Version 1 holds no fingerprints. These are those of the one release that wrote it.
_FINGERPRINTS_1 = Path(__file__).with_name("fingerprints-1.json")


def _checksum(body: object) -> str:
    return sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()


def fingerprint(claim: Claim) -> str:
    """What a tally depends on: the statement, the cases and their shards, and a user's code.

    Stored checkpoints hold this value, so the way that it is made belongs to their format.
    """
    space = claim.space
    shards = [(x.stop, x.step) for x in map(space.shards, range(1, 1001))]
    facts = [claim.statement, space.text, space.sizes, shards]
    if claim.address:
        first = (unrank(rank, len(space.sizes)) for rank in range(4 ** len(space.sizes)))
        axes = ((x, space.axes(*x).items()) for x in first if space.admits(*x))
        facts.append([(x, [(name, [*map(str, xs)]) for name, xs in items]) for x, items in axes])
    else:
        with crashes(lambda: f"{claim.id} cannot have a checkpoint", InputError):
            facts.append(contents(claim))
    return _checksum(facts)[:16]


def _read(path: Path) -> Any:
    """The file's JSON. If it has none: _BROKEN if it starts as a checkpoint does, or else None."""
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        return json.loads(data)
    except (ValueError, RecursionError):
        start = f'{{"format":"{FORMAT}"'.encode()
        found = b"".join(data[:200].split())[: len(start)]
        return _BROKEN if found and start.startswith(found) else None


def _carried_over(tally: Tally, claim: Claim, bound: int) -> Tally:
    """Another release's tally, less the witness and the corners, which this code finds anew."""
    if tally.counterexample:
        return Tally()
    return replace(tally, shards=min(tally.shards, len(claim.space.shards(bound))), corner_cases=0)


class Checkpoint:
    """The tallies of one run. With a path, they are read from it if it exists, and saved to it."""

    def __init__(self, path: Path | None, claims: Sequence[Claim], bound: int) -> None:
        self._path, self._bound, self._saved = path, bound, time.monotonic()
        self._claims = {claim.id: claim for claim in claims}
        self._fingerprints = {claim.id: fingerprint(claim) for claim in claims if path}
        self.tallies = dict.fromkeys(self._claims, Tally())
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
            witness = saved.pop("counterexample")
            tally = Tally(**saved, counterexample=witness and Counterexample(**witness))
            if body["code"] != code_digest():
                tally = _carried_over(tally, self._claims[id], self._bound)
            if body["fingerprints"].get(id) == self._fingerprints[id]:
                self.tallies[id] = tally
            elif tally.shards:
                message = "%s or its space has changed since %s was saved, so it starts again"
                logging.getLogger(__name__).warning(message, id, path)

    def _problem(self, body: Any) -> str | None:
        if body is _BROKEN:
            return "is a checkpoint that is truncated or damaged"
        if not isinstance(body, dict) or body.get("format") != FORMAT:
            return "is not a checkpoint"
        if body.get("version") not in (1, VERSION):
            return "is a checkpoint in a format that this release does not know"
        if body.pop("checksum", None) != _checksum(body):
            return "is damaged or was edited"
        if body["bound"] != self._bound:
            return f"was made for bound {body['bound']}, not {self._bound}"
        saved, wanted, same_code = (
            set(body["tallies"]),
            set(self._claims),
            body["code"] == code_digest(),
        )
        # Since another release, a group of claims may have grown.
        if saved - wanted or (same_code and wanted - saved):
            return "was made for other claims"
        if not same_code and body["code"] not in _RELEASES.read_text().split():
            return "was made by other code, not an earlier release, so its verdicts are not trusted"
        return None

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved >= _SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        if self._path is None:
            return
        body = {
            "format": FORMAT,
            "version": VERSION,
            "bound": self._bound,
            "code": code_digest(),
            "fingerprints": self._fingerprints,
            "tallies": {id: asdict(tally) for id, tally in self.tallies.items()},
        }
        with atomic(self._path) as file:
            file.write(json.dumps(body | {"checksum": _checksum(body)}, indent=1).encode())
        self._saved = time.monotonic()
