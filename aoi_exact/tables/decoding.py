"""From a file's bytes to text that can be read more than once."""

import codecs
import logging
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from aoi_exact.errors import InputError, LimitError, quoted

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

    def decodes(self) -> bool:
        try:
            return not any("\0" in line for line in self.lines())
        except UnicodeError:
            return False


@contextmanager
def decoded(path: Path, encoding: str | None) -> Iterator[Text]:
    """Open a file, a pipe, or "-" for stdin."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            if str(path) == "-" or not path.is_file():
                with sys.stdin.buffer if str(path) == "-" else path.open("rb") as stream:
                    with (Path(folder) / "table").open("wb") as copy:
                        shutil.copyfileobj(stream, copy)
                    text = _detected(Path(copy.name), encoding)
            else:
                text = _detected(path, encoding)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        yield text


def _detected(path: Path, encoding: str | None) -> Text:
    with path.open("rb") as file:
        head = file.read(4096)
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive; save the sheet as CSV")
    marked = [name for mark, name in _MARKS.items() if head.startswith(mark)][:1]
    if encoding or marked:
        candidates = [encoding] if encoding else marked
    elif 0 < 4 * head.count(0) < len(head):
        raise InputError("the file holds NUL bytes, so it is damaged or is not a text table")
    elif b"\0" in head:
        candidates = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    else:
        candidates = ["utf-8", "cp1252"]
    try:
        found = next((name for name in candidates if Text(path, name).decodes()), None)
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}") from None
    if found is None:
        raise InputError(f"the file is not {' or '.join(candidates)} text; name its --encoding")
    if found != candidates[0]:
        logging.getLogger(__name__).warning(
            "the file is not UTF-8, so it is read as Windows-1252; --encoding names another"
        )
    return Text(path, found)
