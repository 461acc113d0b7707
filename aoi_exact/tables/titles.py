"""The parts of a column's title, and how a message tells the user to name it in a flag."""

import re
import shlex
from functools import lru_cache

from aoi_exact.exact.parsing import plain
from aoi_exact.exact.times import known_unit

#: Patterns see only this many characters of a title, so that a huge one cannot make them slow.
MATCHED_LENGTH = 200
_LONGEST_IN_A_FLAG = 60
#: A stem and a possible unit, as in "period (ms)" and "period [ms]".
_UNIT_IN_BRACKETS = re.compile(r"(.+?)\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]", re.S)
#: The same, as in "period in ms", "period/ms", "period_ms", "loss%" and "periodMs".
_UNIT_AS_LAST_WORD = re.compile(
    r"(.+?)(?:[\s_]in[\s_]|\s?[/,]\s?|[\s_]+|(?=%)|(?<=[a-z])(?=[A-Z][a-z]))([^\W\d_]+|%)", re.S
)
#: After these stems, "min" is more likely the minimum than minutes.
_MAY_HAVE_A_MINIMUM = re.compile(r"(?i)delay|latency|response|jitter|^period|^age")


@lru_cache(256)  # readers ask about the same few titles for each chain
def key(title: str) -> str:
    """Return the title in lower case, with underscores between its words.

    >>> key(" Cycle-Time (ms)")
    'cycle_time_(ms)'
    """
    words = re.sub(r"[\s_\-\u200b]+", "_", plain(title).casefold())
    return re.sub(r"^([abn])['’`]", r"\1′", words).strip("_#'\"")


def header_unit(text: str) -> str | None:
    """Return the unit that this text gives: "" for a pure number, and None if it is unknown.

    The text is the end of a title, or a cell in a row of units.

    >>> [header_unit(text) for text in ("[ms]", "percent", "0..1", "cycles")]
    ['ms', '%', '', None]
    """
    text = plain(text).strip("()[] ").removeprefix("in ")
    if text.lower() in ("%", "pct", "percent"):
        return "%"
    if text in ("", "-", "–", "—", "1", "0-1", "0..1", "0...1"):
        return ""
    without_square = re.sub(r"(?<=s)\^?2$", "", text)  # a variance is in ms^2
    return known_unit(without_square)


def split_title(title: str) -> tuple[str, str | None]:
    """Return the title's stem and its unit: "" if it has none, and None if that is not clear.

    >>> [split_title(title) for title in ("period_ms", "cycle time", "WCET (cycles)", "delay min")]
    [('period', 'ms'), ('cycle time', ''), ('WCET', None), ('delay', None)]
    """
    text = plain(title)[:MATCHED_LENGTH]
    if match := _UNIT_IN_BRACKETS.fullmatch(text):
        stem, in_brackets = match.groups()
        return stem, header_unit(in_brackets)
    if match := _UNIT_AS_LAST_WORD.fullmatch(text):
        stem, last_word = match.groups()
        unit = header_unit(last_word)
        if unit == "min" and _MAY_HAVE_A_MINIMUM.search(stem):
            return stem, None
        if unit:
            return stem, unit
    return title, ""


def _as_argument(title: str) -> str:
    """Return the title as the user can type it, or else a placeholder."""
    can_be_typed = title.isprintable() and len(title) <= _LONGEST_IN_A_FLAG
    return title.strip() if can_be_typed else "TITLE"


def mapping_flag(name: str, title: str) -> str:
    """Return the flag that reads the column with this title under this name.

    >>> print(mapping_flag("delay", "CAN tx"))
    --column 'delay=CAN tx'
    """
    return "--column " + shlex.quote(f"{name}={_as_argument(title)}")


def keep_flag(title: str) -> str:
    """Return the flag that declares the column with this title the user's own.

    >>> keep_flag("WCET (ms)")
    '--keep WCET'
    """
    stem, unit = split_title(title)
    return "--keep " + shlex.quote(_as_argument(stem if unit else title))
