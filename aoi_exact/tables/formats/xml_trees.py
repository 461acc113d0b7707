"""XML as a tree of elements. Nothing is expanded or fetched, and its size is limited."""

import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.tables.formats.decoding import decoded, on_disk

#: The bytes, once unpacked, and the elements are those of all files together.
MAX_BYTES, MAX_ELEMENTS, MAX_DEPTH = 64 << 20, 1_000_000, 100
_DECLARED = re.compile(rb"<\?xml[^>]*encoding=[\"'](?!utf-?(?:16|32))([\w.-]+)", re.I)
_MAX_ZIP_DEPTH = 2
_ZIP = b"PK\x03\x04"


def _members(archive: zipfile.ZipFile, suffix: str) -> list[str]:
    names = (name for name in archive.namelist() if not name.startswith("__MACOSX"))
    return [name for name in names if name.endswith((suffix, ".zip"))]


def is_xml(file: Path, head: bytes, suffix: str) -> bool:
    """Whether this is XML with a declaration or a namespace, or a zip of files with the suffix."""
    if not head.startswith(_ZIP):
        return bool(re.match(rb"[\s\x80-\xff]*<(\?xml|!|[^>]*xmlns)", head.replace(b"\0", b"")))
    try:
        with zipfile.ZipFile(file) as archive:
            return bool(_members(archive, suffix))
    except (zipfile.BadZipFile, ValueError, RuntimeError):
        return False


class _Reader:
    def __init__(self, encoding: str | None) -> None:
        self.encoding = encoding
        self.bytes = self.elements = self.depth = 0

    def roots(self, path: Path, suffix: str, depth: int = 0) -> Iterator[Element]:
        """Yield the root of the file, or of each model in it if it is a zip.

        A model may itself be stored as a zip, so a zip of models has two levels.
        """
        with on_disk(path) as (file, head):
            if not head.startswith(_ZIP):
                if not depth:
                    self._count(file)
                yield self._root(file)
                return
        if depth == _MAX_ZIP_DEPTH:
            raise LimitError("the archive holds archives of archives; unpack it")
        try:
            with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as folder:
                for name in _members(archive, suffix) or archive.namelist()[:1]:
                    with archive.open(name) as member:
                        file = Path(folder, "member")
                        file.write_bytes(member.read(MAX_BYTES + 1))
                    self._count(file)
                    yield from self.roots(file, suffix, depth + 1)
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
            raise InputError(f"the archive cannot be unpacked ({quoted(error)})") from None

    def _count(self, path: Path) -> None:
        self.bytes += path.stat().st_size
        if self.bytes > MAX_BYTES:
            raise LimitError(f"the XML is past the limit of {MAX_BYTES >> 20} MiB")

    def _root(self, path: Path) -> Element:
        with on_disk(path) as (file, head):
            match = _DECLARED.match(head)
            declared = match[1].decode() if match else None
            text = "".join(decoded(file, head, self.encoding or declared).pieces())
        self.builder = TreeBuilder()
        parser = expat.ParserCreate(namespace_separator="}")
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        try:
            parser.Parse(text.lstrip("\ufeff \t\n").rstrip("\x1a"), True)
        except expat.ExpatError as error:
            raise InputError(f"the XML is damaged: {error}") from None
        return self.builder.close()

    def _doctype(self, *_: object) -> None:
        raise InputError("the XML has a DOCTYPE, which could define entities; take it out")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        self.elements += 1
        if self.depth > MAX_DEPTH:
            raise LimitError(f"the XML is nested past the limit of {MAX_DEPTH} levels")
        if self.elements > MAX_ELEMENTS:
            raise LimitError(f"the XML is past the limit of {MAX_ELEMENTS:,} elements")
        self.builder.start(tag, attributes)

    def _end(self, tag: str) -> None:
        self.depth -= 1
        self.builder.end(tag)


def read_xml(files: Sequence[Path], suffix: str, encoding: str | None) -> list[Element]:
    """Return the root of each file, or of each in a zip. A name reads "namespace}name"."""
    reader, roots = _Reader(encoding), list[Element]()
    for file in files:
        with blame(file.name) if len(files) > 1 else nullcontext():
            roots += reader.roots(file, suffix)
    return roots
