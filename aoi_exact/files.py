"""Writing a file whole or not at all."""

import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from aoi_exact.errors import InputError


def check_target(path: Path | None) -> None:
    """Refuse, before any long work, a path that cannot take the output."""
    if path is not None and path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"cannot write {path}: workbooks are not supported; use .csv")
    if path is not None and (path.is_dir() or not path.parent.is_dir()):
        reason = "it is a folder" if path.is_dir() else "its folder does not exist"
        raise InputError(f"cannot write {path}: {reason}")


@contextmanager
def atomic(path: Path | None) -> Iterator[IO[bytes]]:
    """Collect bytes, and put them in `path` (None: stdout) only if the block succeeds."""
    try:
        check_target(path)
        if path is None or (path.exists() and not path.is_file()):
            yield from _spooled(path)
        else:
            yield from _replaced(Path(os.path.realpath(path)))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path or 'the output'}: {error.strerror}") from None


def _replaced(path: Path) -> Iterator[IO[bytes]]:
    draft = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _spooled(device: Path | None) -> Iterator[IO[bytes]]:
    """A pipe or device cannot be renamed over, so the bytes wait in a temporary file."""
    with tempfile.TemporaryFile() as file:
        yield file
        file.seek(0)
        if device is None:
            sys.stdout.flush()
            shutil.copyfileobj(file, sys.stdout.buffer)
            sys.stdout.buffer.flush()
        else:
            with device.open("wb") as target:
                shutil.copyfileobj(file, target)
