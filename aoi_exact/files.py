"""Writing a file whole or not at all, and keeping all that the shell's `>` keeps."""

import errno
import os
import re
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from aoi_exact.errors import InputError, RunError, signals_held

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xltx", ".xls", ".ods", ".numbers")
_MAX_LINKS = 40
_STDOUT = 1


def check_target(path: Path | None, *, workbook: bool = False) -> None:
    """Refuse, before any long work, a path that cannot take the output.

    Only a caller that writes a `workbook` under such a name may name one, and only as .xlsx.
    """
    if path is None:
        return
    suffix = path.suffix.lower()
    if suffix in _WORKBOOKS and not (workbook and suffix == ".xlsx"):
        reason = "use .xlsx or .csv" if workbook else "that names a workbook, and this is not one"
        raise InputError(f"cannot write {path}: {reason}")
    try:
        if path.is_dir() or not path.parent.is_dir():
            reason = "it is a folder" if path.is_dir() else "its folder does not exist"
            raise InputError(f"cannot write {path}: {reason}")
        _try_writing(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _try_writing(path: Path) -> None:
    """Raise the error that writing would, and change nothing."""
    if isinstance(descriptor := _resolved(path), int):
        import fcntl

        if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
            raise OSError(errno.EBADF, "it is open only for reading")
    elif not path.is_fifo():  # opening a named pipe would wait for its reader, and then end it
        try:
            os.close(os.open(path, os.O_WRONLY))
        except FileNotFoundError:
            with _draft(Path(os.path.realpath(path))):
                pass


def _resolved(path: Path) -> Path | int:
    """The descriptor that a name such as /dev/stdout or /dev/fd/3 stands for, or else the path."""
    folder, step = os.path.realpath("/dev/fd"), path
    for _ in range(_MAX_LINKS):
        if re.fullmatch("[0-9]{1,9}", step.name) and os.path.realpath(step.parent) == folder:
            return int(step.name)
        if not step.is_symlink():
            break
        step = step.parent / step.readlink()
    return path


@contextmanager
def atomic(path: Path | None, *, workbook: bool = False) -> Iterator[IO[bytes]]:
    """Collect bytes, and put them in `path` (None: stdout) only if the block succeeds.

    The file that is given can seek. `workbook` is as in `check_target`.
    """
    check_target(path, workbook=workbook)
    target = _STDOUT if path is None else _resolved(path)
    try:
        if isinstance(target, Path) and (target.is_file() or not target.exists()):
            with _replacing(target) as file:
                yield file
        else:
            with tempfile.TemporaryFile() as file:
                yield file
                _send(file, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        kind = RunError if target == _STDOUT else InputError
        raise kind(f"cannot write {path or 'the output'}: {error.strerror}") from None


def _send(file: IO[bytes], stream: Path | int) -> None:
    """Write to a pipe, a device or a descriptor, which goes on from where it stands."""
    file.seek(0)
    sys.stdout.flush()
    if stream == _STDOUT:
        shutil.copyfileobj(file, sys.stdout.buffer)
        sys.stdout.buffer.flush()
    else:
        with open(stream, "wb", closefd=isinstance(stream, Path)) as target:
            shutil.copyfileobj(file, target)


@contextmanager
def _draft(path: Path) -> Iterator[IO[bytes]]:
    """A new file beside `path`, which is gone afterwards unless it was renamed."""
    draft = path.with_name(f".aoi-exact-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("x+b") as file:
            yield file
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """Rename a draft over the file; or, if the draft cannot stand in for it, copy the draft in."""
    real = Path(os.path.realpath(path))
    with ExitStack() as stack:
        try:
            file = stack.enter_context(_draft(real))
            stands_in = not path.exists() or _made_like(path, Path(file.name))
        except OSError:
            stands_in = False
        if not stands_in:
            stack.close()
            file = stack.enter_context(tempfile.TemporaryFile())
        yield file
        file.flush()
        if stands_in:
            os.fsync(file.fileno())
            file.close()
            with suppress(OSError):  # a file that is mounted by itself cannot be renamed over
                os.replace(file.name, real)
                return
            file = stack.enter_context(open(file.name, "rb"))
        _overwrite(path, file)


def _made_like(path: Path, draft: Path) -> bool:
    """Give the draft the file's owner and mode. Is there nothing else that a rename would lose?"""
    old = path.stat()
    if hasattr(os, "chown"):
        os.chown(draft, old.st_uid, old.st_gid)
    shutil.copymode(path, draft)
    return old.st_nlink == 1 and _attributes(path) == _attributes(draft)


def _attributes(path: Path) -> dict[str, bytes]:
    """The extended attributes, which hold access lists too."""
    try:
        return {name: os.getxattr(path, name) for name in os.listxattr(path)}
    except (AttributeError, OSError):
        return {}


def _overwrite(path: Path, file: IO[bytes]) -> None:
    """Write in place. The file grows first, so that a full disk leaves its old bytes whole."""
    with signals_held():
        size = path.stat().st_size
        file.seek(size)
        try:
            with path.open("ab") as target:
                shutil.copyfileobj(file, target)
        except OSError:
            os.truncate(path, size)
            raise
        file.seek(0)
        with path.open("r+b") as target:
            shutil.copyfileobj(file, target)
            target.truncate()
