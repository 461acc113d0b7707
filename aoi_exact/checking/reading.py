"""The files that a user's code reads, with their digests.

The record lasts as long as the process, since a module or a cache can keep what it once read.
"""

import functools
import hashlib
import importlib.util
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from aoi_exact.checking.foreign import is_installed

#: A digest for each path. None if a change could go unnoticed.
Files: TypeAlias = dict[str, str | None] | None

_MOST_FILES = 500
_READS_UNSEEN = frozenset({"subprocess.Popen", "os.system", "os.posix_spawn", "sqlite3.connect"})
_READS_NOTHING_OLD = os.O_WRONLY | os.O_TRUNC | os.O_EXCL
_MACHINE_STATE = ("/proc/", "/sys/")  # a Dask worker watches it from another thread


def merged(first: Files, second: Files) -> Files:
    if first is None or second is None:
        return None
    both = first | second
    known = first.items() <= both.items() and None not in both.values()
    return both if known and len(both) <= _MOST_FILES else None


@functools.lru_cache(_MOST_FILES)
def _hashed(path: str, *version: int) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def _digest(path: str) -> str | None:
    try:
        stat = os.stat(path)
        if os.path.isfile(path):  # reading a pipe would take its data from the user's code
            return _hashed(path, stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
    except OSError as error:
        return type(error).__name__
    return None


@dataclass
class _Record:
    files: Files = field(default_factory=dict)
    listeners: list[None] = field(default_factory=list)  # one for each recording under way
    lock: threading.RLock = field(default_factory=threading.RLock)
    is_busy: bool = False  # the hook opens files too


_record = _Record()


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if not _record.listeners or (event != "open" and event not in _READS_UNSEEN):
        return
    with _record.lock:
        if event != "open":
            _record.files = None
        elif _record.files is not None and not _record.is_busy:
            _record.is_busy = True
            try:
                if path := _users_file(*arguments):
                    _record.files = merged(_record.files, {path: _digest(path)})
            finally:
                _record.is_busy = False


def _users_file(file: Any, _mode: object, flags: int) -> str | None:
    if isinstance(file, int) or flags & _READS_NOTHING_OLD:
        return None
    path = str(Path(os.fsdecode(file)).absolute())
    with suppress(ValueError):  # an import that finds bytecode never opens the source
        path = importlib.util.source_from_cache(path)
    return None if path.startswith(_MACHINE_STATE) or is_installed(path) else path


@functools.cache
def _add_hook() -> None:
    sys.addaudithook(_hear)


@contextmanager
def recording() -> Iterator[None]:
    """Record what any thread reads, while a user's code runs in here."""
    _add_hook()
    _record.listeners.append(None)
    try:
        yield
    finally:
        _record.listeners.pop()


def files_read() -> Files:
    return _record.files


def are_unchanged(files: Files) -> bool:
    """Whether the files are like this on disk, and were so when this process read them."""
    on_disk = {path: _digest(path) for path in files or ()}
    return merged(merged(files, on_disk), files_read()) is not None
