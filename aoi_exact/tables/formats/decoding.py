"""From a file's bytes to text that can be read more than once."""

import codecs
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from aoi_exact.errors import InputError, LimitError, quoted
from aoi_exact.tables.formats.records import note

MAX_LINE = 1 << 22
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Text:
    """A text file whose encoding is known."""

    path: Path
    encoding: str

    def lines(self) -> Iterator[str]:
        with self.path.open(encoding=self.encoding, newline="") as file:
            while line := file.readline(MAX_LINE):
                if len(line) == MAX_LINE:
                    raise LimitError(f"a line is past the limit of {MAX_LINE:,} characters")
                yield line.lstrip("\ufeff").rstrip("\x1a")

    def pieces(self) -> Iterator[str]:
        """Yield the text in pieces of one size, however long its lines are."""
        with self.path.open(encoding=self.encoding) as file:
            while piece := file.read(1 << 16):
                yield piece

    def decodes(self) -> bool:
        """Return whether all of the file is text in this encoding."""
        try:
            return not any("\0" in piece for piece in self.pieces())
        except UnicodeError:
            return False


@contextmanager
def on_disk(path: Path) -> Iterator[tuple[Path, bytes]]:
    """Give the file, or a copy of a pipe or of stdin ("-"), with its first bytes."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            file = path
            if str(path) == "-" or not path.is_file():
                file = Path(folder) / "table"
                if str(path) == "-" and sys.stdin is None:
                    raise InputError("cannot read stdin: it is closed")
                stream = sys.stdin.buffer if str(path) == "-" else path.open("rb")
                with stream, file.open("wb") as copy:
                    shutil.copyfileobj(stream, copy)
            with file.open("rb") as start:
                head = start.read(4096)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        yield file, head


def _likely_encodings(head: bytes) -> list[str]:
    """Return the encodings to try for a file that starts with these bytes, and has no mark."""
    nul_bytes = head.count(0)
    if not nul_bytes:
        return ["utf-8", "cp1252"]
    if 4 * nul_bytes < len(head):  # in UTF-16, about every second byte would be one
        raise InputError("the file holds NUL bytes, so it is damaged or is not a text table")
    is_little_endian = head[1::2].count(0) > head[::2].count(0)
    return ["utf-16-le" if is_little_endian else "utf-16-be"]


def decoded(path: Path, head: bytes, encoding: str | None) -> Text:
    """Decode by the file's byte-order mark, or else by `encoding`, or else by trial."""
    marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    try:
        named = encoding and codecs.lookup(encoding).name
        given = marked or named
        candidates = [given] if given else _likely_encodings(head)
        chosen = next((name for name in candidates if Text(path, name).decodes()), None)
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}") from None
    if chosen is None and marked:
        raise InputError(f"the file is marked as {marked} text but is not, so it is damaged")
    if chosen is None:
        raise InputError(f"the file is not {' or '.join(candidates)} text; name its --encoding")
    if chosen != candidates[0]:
        note("the file is not UTF-8, so it is read as Windows-1252; --encoding names another")
    if marked and named and not named.startswith(marked.removesuffix("-sig")):
        note(f"the file is marked as {marked}, so it is read as that and not as {named}")
    return Text(path, chosen)
