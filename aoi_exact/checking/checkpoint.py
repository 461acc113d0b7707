"""A run's tallies on disk, so that it can resume."""

import json
import time
from dataclasses import asdict
from hashlib import sha256
from pathlib import Path
from typing import Any

from aoi_exact.checking.claim import Counterexample
from aoi_exact.checking.runner import Tally, code_digest
from aoi_exact.errors import InputError
from aoi_exact.files import atomic

FORMAT = "aoi-exact-checkpoint"
VERSION = 1
_SECONDS_BETWEEN_SAVES = 1
_MAX_BYTES = 1 << 22


def _checksum(body: dict[str, Any]) -> str:
    return sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()


class Checkpoint:
    """The tallies of one run. With a path, they are read from it if it exists, and saved to it."""

    def __init__(self, path: Path | None, ids: list[str], bound: int) -> None:
        self._path, self._bound, self._saved = path, bound, time.monotonic()
        self.tallies = dict.fromkeys(ids, Tally())
        if path is not None and path.exists() and path.stat().st_size:
            self._resume(path)
        self.save()  # a path that cannot be written should fail before the work, not after it

    def _resume(self, path: Path) -> None:
        try:
            with path.open("rb") as file:
                body = json.loads(file.read(_MAX_BYTES))
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except (ValueError, RecursionError):
            body = None
        if problem := self._problem(body):
            raise InputError(f"{path} {problem}. It is unchanged; name another file to start anew")
        for id, saved in body["tallies"].items():
            witness = saved.pop("counterexample")
            self.tallies[id] = Tally(**saved, counterexample=witness and Counterexample(**witness))

    def _problem(self, body: Any) -> str | None:
        if not isinstance(body, dict) or body.get("format") != FORMAT:
            return "is not a checkpoint"
        if body.get("version") != VERSION:
            return "is a checkpoint in a format that this release does not know"
        if body.pop("checksum", None) != _checksum(body):
            return "is damaged or was edited"
        if body["bound"] != self._bound:
            return f"was made for bound {body['bound']}, not {self._bound}"
        if set(body["tallies"]) != set(self.tallies):
            return "was made for other claims"
        if body["code"] != code_digest():
            return "was made by other code, whose verdicts this code cannot vouch for"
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
            "tallies": {id: asdict(tally) for id, tally in self.tallies.items()},
        }
        with atomic(self._path) as file:
            file.write(json.dumps(body | {"checksum": _checksum(body)}, indent=1).encode())
        self._saved = time.monotonic()
