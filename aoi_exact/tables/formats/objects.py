"""JSON as a table: an object on each line, an array of objects, or an object that holds one."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from aoi_exact.errors import InputError, LimitError, quoted
from aoi_exact.tables.formats.decoding import MAX_LINE, Text
from aoi_exact.tables.formats.records import Absent, Damaged, Records, Rows, json_object, json_value

#: The keys under which an object may hold the array of rows. Its other keys apply to each row.
_ARRAYS = ("results", "systems", "chains", "cases", "rows", "data")
_SPACE = re.compile(r"[\s\ufeff\x1a]*")
_START = re.compile(r"[\s\ufeff]*(\{|\[\s*([{\[]|\]\s*$|$))")

Fields = dict[str, Any]


def is_json(text: Text) -> bool:
    return bool(_START.match(next(text.pieces(), "")))


class _Scanner:
    """Steps through a document, and holds only the value at hand."""

    def __init__(self, text: Text) -> None:
        self._pieces, self._text, self._place = text.pieces(), "", 0
        self.line = 1

    def _read_more(self) -> bool:
        """Double what is at hand, so that a long value is tried only a few times."""
        rest = more = self._text[self._place :]
        for piece in self._pieces:
            more += piece
            if len(more) > 2 * len(rest):
                break
        self._text, self._place = more, 0
        return len(more) > len(rest)

    def _move(self, end: int) -> None:
        self.line += self._text.count("\n", self._place, end)
        self._place = end

    def peek(self) -> str:
        """Return the next character that is not a space, or "" at the end."""
        while space := _SPACE.match(self._text, self._place):
            self._move(space.end())
            if self._place < len(self._text) or not self._read_more():
                break
        return self._text[self._place : self._place + 1]

    def at_objects(self) -> bool:
        """Whether an array of objects comes next."""
        if self.peek() != "[":
            return False
        if len(self._text) - self._place < 1000:
            self._read_more()
        return self._text[self._place + 1 : self._place + 1000].lstrip().startswith("{")

    def key(self) -> str:
        self._expect('"')
        key: str = self.value()
        self.take(":")
        return key

    def _expect(self, marks: str) -> str:
        if not (mark := self.peek()) or mark not in marks:
            actual = quoted(mark) if mark else "the end"
            wanted = " or ".join(map(repr, marks))
            raise InputError(f"line {self.line}: the JSON has {actual} where it needs {wanted}")
        return mark

    def take(self, marks: str) -> str:
        """Pass the next character, which must be one of these, and return it."""
        mark = self._expect(marks)
        self._place += 1
        return mark

    def value(self) -> Any:
        """Pass the next value, and return it."""
        self.peek()
        while True:
            try:
                value, end = json_value(self._text, self._place)
            except LimitError as error:
                raise LimitError(f"line {self.line}: {error}") from None
            except ValueError as error:
                start, wrong = self._place, getattr(error, "pos", self._place)
                line = self.line + self._text.count("\n", start, wrong)
                is_too_long = len(self._text) - start > MAX_LINE
                if is_too_long or not self._read_more():
                    limit = f", or a row is past the limit of {MAX_LINE:,} characters"
                    reason = f"{getattr(error, 'msg', error)}{limit if is_too_long else ''}"
                    raise InputError(f"line {line}: this is not JSON: {reason}") from None
            else:
                length = end - self._place
                if len(self._text) - end < 3 and self._read_more():
                    continue  # a number may go on, as after 1e+
                self._move(self._place + length)
                return value

    def members(self, brackets: str) -> Iterator[None]:
        """Stop before each member of an array or object."""
        self.take(brackets[0])
        if self.peek() == brackets[1]:
            self.take(brackets[1])
            return
        yield
        while self.take("," + brackets[1]) == ",":
            yield

    def items(self) -> Iterator[tuple[int, Fields]]:
        for _ in self.members("[]"):
            self._expect("{")
            yield self.line, self.value()


class Objects:
    """The objects of a file, each with the line on which it starts."""

    def __init__(self, text: Text) -> None:
        self._text = text
        #: The keys beside the array of rows, which apply to each row.
        self._shared = Fields()
        self.form = "jsonl" if self._one_to_a_line() else "json"

    def _one_to_a_line(self) -> bool:
        scanner = _Scanner(self._text)
        if scanner.peek() != "{":
            return False
        start = scanner.line
        for _ in scanner.members("{}"):
            if (scanner.key() in _ARRAYS and scanner.at_objects()) or scanner.line > start:
                return False
            scanner.value()
        return scanner.line == start

    def __iter__(self) -> Iterator[tuple[int, Fields | Damaged]]:
        return self._lines() if self.form == "jsonl" else self._document()

    def _lines(self) -> Iterator[tuple[int, Fields | Damaged]]:
        for number, line in enumerate(self._text.lines(), 1):
            try:
                if line.strip():
                    yield number, json_object(line)
            except InputError as error:
                yield number, Damaged(error)

    def _document(self) -> Iterator[tuple[int, Fields]]:
        scanner, wrapped = _Scanner(self._text), False
        while mark := scanner.peek():
            if wrapped:
                raise InputError(f"line {scanner.line}: more follows the end of the JSON")
            if mark == "[":
                yield from scanner.items()
                continue
            line, fields = scanner.line, Fields()
            for _ in scanner.members("{}"):
                if (key := scanner.key()) in fields:
                    raise InputError(f"line {scanner.line}: the key {quoted(key)} is given twice")
                if key in _ARRAYS and scanner.at_objects():
                    wrapped = True
                    yield from scanner.items()
                else:
                    fields[key] = scanner.value()
            if wrapped:
                self._shared = fields
            else:
                yield line, fields

    def records(self, shape: Callable[[Fields], Iterable[Fields]]) -> Records:
        """Return the rows that `shape` makes of the objects. The titles are all their keys."""
        keys = Fields()
        last_line = 0
        share_lines = False  # if so, a line's number does not tell the objects apart
        for line, fields in self:
            share_lines = share_lines or line == last_line
            last_line = line
            for row in shape(fields) if isinstance(fields, dict) else ():
                keys |= row
        shared = self._shared
        titles = list(shared | keys)
        absent = Absent()

        def rows() -> Rows:
            for item, (line, fields) in enumerate(self, 1):
                if isinstance(fields, Damaged):
                    yield line, [*(absent for _ in titles), fields]
                    continue
                for row in shape(fields):
                    row = shared | row if shared else row
                    cells = [row.get(title, absent) for title in titles]
                    yield (item if share_lines else line), cells

        return Records(titles, rows, self.form, "item" if share_lines else "line")
