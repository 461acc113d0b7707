"""The rule by which a cell that is not read counts as harmless. docs/tables.md states it."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Any

from aoi_exact.exact.parsing import plain
from aoi_exact.exact.times import HERTZ, SECONDS, known_unit
from aoi_exact.readers.threats import NOT_PERIODIC
from aoi_exact.tables.titles import key, split_title

_SIZE = r"[kmg]?i?(b|bytes?|bits?)"
#: What describes a task, and says nothing of its timing.
_TOPIC = (
    r"cores?|cpu|kern|processor|affinity|ecu|node|resource|partition|prio\w*|id|no|nr|number|index"
    r"|version|rev|revision|date|year|author|owner|team|asil|sil|criticality|requirement|req|ticket"
    r"|comments?|notes?|remarks?|description|bemerkung|kommentar|title|project"
    rf"|dlc|size|stack|memory|ram|rom|payload|load|utili[sz]ation|{_SIZE}"
)
_QUALIFIER = r"task|can|os|rtos|message|msg|frame|base|static|name|level|usage|doc|document|%"
_DESCRIPTIVE = re.compile(rf"(({_QUALIFIER})_?)*({_TOPIC})(_?({_QUALIFIER}|{_TOPIC})){{0,4}}")
_NUMBER = r"[.,]?\d[\d.,/' ]*(?:e[+-]?\d+)?"
_QUANTITY = re.compile(
    rf"(?:\w+#|[<>≤≥~≈±=+ -]*)(?:{_NUMBER}[^\W\d]{{0,3}} ?(?:[–+-]|\.\.|to) ?)?{_NUMBER}"
    r"(?P<unit>[^\W\d]+\.?|%)?|(?:\d+ days?,? )?\d+:\d\d:[\d.]+|inf|∞|=.+",
    re.I,
)
_WORD_AFTER_NUMBER = re.compile(r"(?<!\w)\d[\d.,]* ?([^\W\d]+)\b")
_ZERO = re.compile(r"[+-]?0+([.,]0*)? ?\D{0,4}")
_BLANKS = ("", "n/a", "-", "–")
_LIST_MARK = re.compile(r"-+>|=>|[→⇒⟶➔>,;\n]")


@lru_cache(1024)
def _is_descriptive(title: str) -> bool:
    """Return whether the title is one that says nothing of timing, such as "CAN id"."""
    words = re.sub(r"[()\[\]/.:]", " ", title[:80])
    return bool(_DESCRIPTIVE.fullmatch(key(words)))


@lru_cache(1024)
def _has_time_unit(title: str) -> bool:
    unit = split_title(title.rstrip(": "))[1]
    return unit in SECONDS or unit in HERTZ


def _names_a_time(text: str) -> bool:
    return any(known_unit(word) in SECONDS for word in _WORD_AFTER_NUMBER.findall(text))


def is_harmless(title: str, cell: Any) -> bool:
    """Whether a cell under this title can be no time, no limit and no loss.

    >>> is_harmless("core", 2), is_harmless("state", "reviewed"), is_harmless("CAN tx (ms)", 0)
    (True, True, True)
    >>> is_harmless("CAN tx (ms)", 15), is_harmless("Sendezeit", 15), is_harmless("note", "15 ms")
    (False, False, False)
    """
    if isinstance(cell, dict | list):
        return not cell or _is_descriptive(title)
    return _is_harmless_text(title, "" if cell is None else plain(str(cell))[:500])


@lru_cache(4096)
def _is_harmless_text(title: str, text: str) -> bool:
    if text.lower() in _BLANKS or _ZERO.fullmatch(text):
        return True
    if _has_time_unit(title) or NOT_PERIODIC.fullmatch(text):
        return False
    quantity = _QUANTITY.fullmatch(text[:80].strip("[]()"))
    if _is_descriptive(title):
        return not (quantity and _names_a_time(text))
    if quantity:
        return bool(re.fullmatch(_SIZE, quantity["unit"] or "", re.I))
    return not _names_a_time(text)


def names_in(cell: Any) -> list[str]:
    """Return the parts of a cell, taken as a list of names."""
    return [name.strip() for name in _LIST_MARK.split(str(cell))]


def first_doubtful(rows: Iterable[list[Any]], task_names: Collection[str] = ()) -> str | None:
    """Return the first cell of these loose rows that is not harmless, or that names a task.

    A cell's title is the text to its left, or else the first one above it.
    """
    above: dict[int, str] = {}
    for cells in rows:
        left = ""
        for place, cell in enumerate(cells):
            if not (text := str(cell).strip()):
                continue
            titles = [title for title in (left, above.get(place)) if title] or [""]
            has_unit = any(map(_has_time_unit, titles)) and any(map(str.isdigit, text))
            if has_unit and not _ZERO.fullmatch(text):
                return text
            if not any(is_harmless(title, text) for title in [*titles, ""]):
                return text
            if any(name in task_names for name in names_in(text)):
                return text
            if not _QUANTITY.fullmatch(text[:80]):
                left = text
                above.setdefault(place, text)
    return None
