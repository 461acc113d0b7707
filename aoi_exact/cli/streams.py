"""Stdout and stderr that are closed, full, or in an encoding without our symbols."""

import codecs
import io
import os
import select
import sys
import unicodedata
from typing import Any, TextIO

from aoi_exact.cli.signals import SIGPIPE, Signalled
from aoi_exact.errors import RunError

_SPELLINGS = {
    "≈": "~",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "−": "-",
    "–": "-",
    "±": "+-",
    "·": "*",
    "×": "x",
    "′": "'",
    "’": "'",
    "″": "''",
    "²": "^2",
    "⟨": "<",
    "⟩": ">",
    "⌈": "ceil(",
    "⌉": ")",
    "⌊": "floor(",
    "⌋": ")",
    "∪": "U",
    "∅": "{}",
    "∞": "inf",
    "≡": "==",
    "→": "->",
    "…": "...",
    "Ê": "E^",
    "μ": "u",
    "★": "*",
    "\N{COMBINING MACRON}": "bar",
}


def _spelled(symbol: str) -> str:
    """A symbol in ASCII.

    >>> [_spelled(x) for x in "≈Δσ表"]
    ['~', 'Delta', 'sigma', '\\\\u8868']
    """
    if symbol in _SPELLINGS:
        return _SPELLINGS[symbol]
    match unicodedata.name(symbol, "").split():
        case ["GREEK", size, "LETTER", name]:
            return name.lower() if size == "SMALL" else name.title()
    return symbol.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


class _Output(io.FileIO):
    """After a failure it drops what it is given. Only a failure of stdout ends the command.

    No OSError comes out, as typer and rich turn some of those into status 1.
    """

    failed = False

    def write(self, data: Any) -> int:
        if not self.failed:
            try:
                while (written := super().write(data)) is None:  # it is non-blocking, and full
                    select.select([], [self], [])
                return written
            except OSError as error:
                self.failed = True
                if self.fileno() == 1 and isinstance(error, BrokenPipeError):
                    raise Signalled(SIGPIPE) from None
                if self.fileno() == 1:
                    raise RunError(f"cannot write the output: {error.strerror}") from None
        return len(data)


def _guarded(stream: TextIO | None, descriptor: int) -> TextIO:
    is_terminal = bool(stream and stream.isatty())
    if isinstance(stream, io.TextIOWrapper) and is_terminal and os.name == "nt":  # it is no file
        stream.reconfigure(errors="spell-out")
        return stream
    return io.TextIOWrapper(
        io.BufferedWriter(_Output(descriptor, "w", closefd=False)),
        stream.encoding if stream else "utf-8",
        "spell-out",
        line_buffering=is_terminal or descriptor == 2 or getattr(stream, "write_through", False),
    )


def guard_streams() -> None:
    # A closed descriptor would go to the next file that is opened. Writing to these still fails.
    while (descriptor := os.open(os.devnull, os.O_RDONLY)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    codecs.register_error("spell-out", _spell_out)
    sys.stdout, sys.stderr = _guarded(sys.stdout, 1), _guarded(sys.stderr, 2)
