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
    path: Path
    encoding: str

    def lines(self) -> Iterator[str]:
        with self.path.open(encoding=self.encoding, newline="") as file:
            while line := file.readline(MAX_LINE):
                if len(line) == MAX_LINE:
                    raise LimitError(f"a line is past the limit of {MAX_LINE:,} characters")
                yield line.lstrip("\ufeff").rstrip("\x1a")

    def pieces(self) -> Iterator[str]:
        """The text in pieces of one size, however long its lines are."""
        with self.path.open(encoding=self.encoding) as file:
            while piece := file.read(1 << 16):
                yield piece

    def decodes(self) -> bool:
        try:
            return not any("\0" in piece for piece in self.pieces())
        except UnicodeError:
            return False


@contextmanager
def on_disk(path: Path) -> Iterator[tuple[Path, bytes]]:
    """A file, or a copy of a pipe or of stdin ("-"), with its first bytes."""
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


def decoded(path: Path, head: bytes, encoding: str | None) -> Text:
    """Decode by the file's byte-order mark, or else by `encoding`, or else by trial."""
    marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    try:
        named = encoding and codecs.lookup(encoding).name
        if given := marked or named:
            candidates = [given]
        elif 0 < 4 * head.count(0) < len(head):
            raise InputError("the file holds NUL bytes, so it is damaged or is not a text table")
        elif b"\0" in head:
            candidates = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
        else:
            candidates = ["utf-8", "cp1252"]
        found = next((name for name in candidates if Text(path, name).decodes()), None)
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}") from None
    if found is None and marked:
        raise InputError(f"the file is marked as {marked} text but is not, so it is damaged")
    if found is None:
        raise InputError(f"the file is not {' or '.join(candidates)} text; name its --encoding")
    if found != candidates[0]:
        note("the file is not UTF-8, so it is read as Windows-1252; --encoding names another")
    if marked and named and not named.startswith(marked.removesuffix("-sig")):
        note(f"the file is marked as {marked}, so it is read as that and not as {named}")
    return Text(path, found)
