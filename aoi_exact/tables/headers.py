"""What a column's header means."""

import re
import shlex
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any, NamedTuple

from aoi_exact.assumed import Assumed
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import plain
from aoi_exact.exact.times import known_unit
from aoi_exact.quantity import FIGURES, RUNS, STATISTICS, Quantity

RESULTS = (*STATISTICS, "miss_probability")

_MOST_LISTED = 30
_BRACKETED = re.compile(r"(.+?)\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]", re.S)
_TRAILING = re.compile(
    r"(.+?)(?:[\s_]in[\s_]|\s?[/,]\s?|[\s_]+|(?=%)|(?<=[a-z])(?=[A-Z][a-z]))([^\W\d_]+|%)", re.S
)
_QUANTILE = re.compile(r"(?:quantile|q)_?\(?([\d.,][\d.,/%e]*)\)?|p(\d\d(?:[.,]\d+)?)")
_AGE = re.compile(r"age_?(\d{1,30})")
#: The columns that our own results add to a table.
_OURS = re.compile(
    rf"({'|'.join((*RESULTS, *FIGURES, *RUNS))}|quantile_[\d/]+)(_best|_worst)?(_decimal)?"
    "|quantiles|contributions|runs|window|figures"
    "|verdict|only_in_phase|(worst|slack|worst_any_phase)(_decimal)?|assumptions|kept_as_own"
)
#: One of these shows that a table is our own output.
_OUR_MARKS = {"variance", "variance_decimal", "worst_any_phase", "worst_any_phase_decimal"}
#: In what we write, this column lists what the user has declared with --keep.
KEPT = "kept_as_own"
#: These are near to a name, but are no misspelling of it.
_OTHER_WORDS = ("state", "mode", "module", "resource", "periodic", "slots")
_RESULT_HINTS = {
    r"^(avg|average)|^mean_": ("mean",),
    r"^var$": ("variance",),
    r"^min(imum|_)": ("min",),
    r"^max(imum|_)": ("max",),
    r"quanti|percentile|median": ("quantile_0.5",),
}


class Threat(NamedTuple):
    """A kind of column that is not read, though it could make the age larger."""

    pattern: str  # for a part of its header
    why: str
    harmless: str = r"[±+-]?0+([.,]0*)? ?\D{0,4}|no|none|false|off"  # a pattern for such cells
    within_delay: bool = False  # a time that a long enough delay includes
    vague: bool = False  # it may also be a column of ours, under another title
    settled_by: str = ""  # a column that says all that it could
    #: By the end of a name, what is assumed if --column reads it under that name.
    if_mapped: tuple[tuple[str, Assumed], ...] = ()


@dataclass(frozen=True)
class Vocabulary:
    """The columns of one kind of table. Patterns see a header in lower case, without its unit."""

    #: Each name, with a pattern for its other spellings once the spaces are gone.
    spellings: Mapping[str, str]
    required: tuple[str, ...]
    #: The columns that hold no number, and those of them whose text is kept as it is written.
    words: Collection[str] = ()
    verbatim: Collection[str] = ()
    #: The columns in which JSON may have a list. It is read with a + between its items.
    lists: Collection[str] = ()
    #: The columns that only our own output has.
    unlisted: Collection[str] = ()
    #: Names that are also written with this after them.
    suffixes: Mapping[str, str] = field(default_factory=dict)
    #: What the names mean that are easily confused.
    meanings: Mapping[str, str] = field(default_factory=dict)
    #: Spellings of a period that hold only if its values are frequencies.
    rates: Mapping[str, str] = field(default_factory=dict)
    #: The words that such a column may hold too.
    rate_words: Collection[str] = ()
    #: Names that count only if all are there, or by --column.
    together: frozenset[str] = frozenset()
    #: Parts of a header that suggest these names. It is refused if one of them is missing.
    hints: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    #: Parts of a header that name something outside the model, and what to say of it.
    unmodelled: Mapping[str, str] = field(default_factory=dict)
    threats: tuple[Threat, ...] = ()
    #: Said when the table seems to be of another kind.
    advice: str = ""
    #: Cells that count as empty.
    blanks: Collection[str] = ()
    #: Whether a word stands for a number that is not there, so that its row is one of data.
    is_missing: Callable[[str], bool] = lambda cell: False
    #: Whether a row may go on past the header's last column.
    ragged: bool = False
    #: The titles of a table without a header, if its first rows make them clear.
    headless: Callable[[list[list[str]]], list[str] | None] = lambda rows: None
    #: The rows that a JSON object stands for.
    shape: Callable[[dict[str, Any]], Iterable[dict[str, Any]]] = lambda fields: (fields,)

    def listed(self) -> str:
        """The names for a message, less those that only we write."""
        return ", ".join(x for x in self.spellings if x[0] != "_" and x not in self.unlisted)


@dataclass(frozen=True)
class Column:
    title: str
    name: str | None = None  # None: passed through
    unit: str = ""  # of the column's bare numbers
    rounded: bool = False  # a name_decimal column, whose whole numbers may be rounded too
    rate: bool = False  # its values must be frequencies
    rank: int = 0  # of two columns with one name, the higher is read
    resembles: tuple[str, ...] = ()
    remark: str = ""  # why it is not read
    threat: Threat | None = None
    second_to: str | None = None  # the name that it would have, but for a column of higher rank
    kept: bool = False  # the user's own, or one of our results
    ours: bool = False  # one of our results


#: Ranks: by another spelling, by its own name, as in "e2e deadline", by --column.
SPELT, NAMED, SPECIFIC, MAPPED = range(4)


def key(title: str) -> str:
    """The header in lower case, with underscores between its words."""
    words = re.sub(r"[\s_\-\u200b]+", "_", plain(title).casefold())
    return re.sub(r"^([abn])['’`]", r"\1′", words).strip("_#'\"")


def is_ours(title: str) -> bool:
    """Whether our own results have a column with this title."""
    return bool(_OURS.fullmatch(key(title)))


def header_unit(text: str) -> str | None:
    """The unit that a header or a row of units gives: "" for a pure number, None if unknown."""
    text = plain(text).strip("()[] ").removeprefix("in ")
    if text.lower() in ("%", "pct", "percent"):
        return "%"
    if text in ("", "-", "–", "—", "1", "0-1", "0..1", "0...1"):
        return ""
    return known_unit(re.sub(r"(?<=s)\^?2$", "", text))


def split_title(title: str) -> tuple[str, str | None]:
    """The title without what stands for its unit, and that unit if it is known."""
    text = plain(title)[:200]
    if match := _BRACKETED.fullmatch(text):
        return match[1], header_unit(match[2])
    if (match := _TRAILING.fullmatch(text)) and (unit := header_unit(match[2])):
        least = unit == "min" and re.search(
            r"(?i)delay|latency|response|jitter|^period|^age", match[1]
        )
        return match[1], None if least else unit  # "delay min" is hardly in minutes
    return title, ""


class Naming:
    """Reads headers in a vocabulary. With `results`, the statistics' names are known too."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        results: bool = False,
        keep: Collection[str] = (),
        columns: Collection[tuple[str, str]] = (),
    ) -> None:
        self.vocabulary, self.results = vocabulary, results
        self.kept = {key(title) for title in keep}
        #: What the table itself lists under KEPT.
        self.declared: set[str] = set()
        self.mapped: dict[str, Column] = {}
        for name, title in columns:
            if not self._known(name).name and self._known(title).name:
                name, title = title, name
            if key(title) in self.mapped:
                raise InputError(f"--column: {quoted(title)} is given twice")
            self.mapped[key(title)] = replace(self._known(name), title=title, rank=MAPPED)

    def _spelt(self, title: str) -> Column | None:
        name, vocabulary = key(title), self.vocabulary
        squeezed = name.replace("_", "")
        for known, pattern in vocabulary.spellings.items():
            bare = squeezed.removesuffix(vocabulary.suffixes.get(known, ""))
            if bare == known.replace("_", ""):
                return Column(title, known, rank=NAMED)
            if pattern and re.fullmatch(pattern, squeezed):
                return Column(title, known, rank=SPECIFIC if known == "deadline" else SPELT)
        for known, pattern in vocabulary.rates.items():
            if re.fullmatch(pattern, squeezed):
                return Column(title, known, rate=True)
        if not self.results:
            return None
        name, rounded = name.removesuffix("_decimal"), name.endswith("_decimal")
        if quantile := _QUANTILE.fullmatch(name):
            with blame(f"column {quoted(title)}"):
                name = str(Quantity.parse(f"quantile_{quantile[1] or quantile[2] + '%'}"))
        elif age := _AGE.fullmatch(name):
            name = str(Quantity("age", argument=int(age[1])))
        elif name not in RESULTS:
            return None
        return Column(title, name, rounded=rounded, rank=NAMED)

    def _known(self, title: str) -> Column:
        whole, (stem, unit) = self._spelt(title), split_title(title)
        if whole and not unit:
            return whole
        found = None if unit is None else self._spelt(stem)
        if found and (not whole or whole.name == found.name):  # age_s is no plural
            return replace(found, title=title, unit=unit or "")
        return whole or Column(title)

    def _mapping(self, title: str) -> Column | None:
        if not self.mapped:
            return None
        stem, unit = split_title(title)
        return self.mapped.get(key(title)) or (self.mapped.get(key(stem)) if unit else None)

    def is_kept(self, title: str) -> bool:
        return key(title) in self.kept

    def name(self, title: str) -> str | None:
        """The name of what may be a header, or any other cell."""
        if title[:1].isdigit() and not self.mapped:  # most cells end here, which is quick
            return None
        with suppress(InputError):
            return (self._mapping(title) or self._known(title)).name
        return None

    def _threat(self, title: str) -> Threat | None:
        name = key(title)[:200]
        return next((x for x in self.vocabulary.threats if re.search(x.pattern, name)), None)

    def _column(self, title: str, is_output: bool) -> Column:
        if mapped := self._mapping(title):
            unit = mapped.unit or split_title(title)[1] or ""
            return replace(mapped, title=title, unit=unit, threat=self._threat(title))
        if self.is_kept(title):
            return Column(title, threat=self._threat(title), second_to=self.name(title), kept=True)
        if key(title) in self.declared:
            return Column(title, kept=True)
        if (known := self._known(title)).name:
            return known
        if key(title) in ("assumptions", KEPT) or (is_output and is_ours(title)):
            return Column(title, kept=True, ours=True)
        return self._unknown(title)

    def _unknown(self, title: str) -> Column:
        name, threat = key(title)[:200], self._threat(title)
        stem, unit = split_title(title)
        remarks = (x for part, x in self.vocabulary.unmodelled.items() if re.search(part, name))
        if remark := next(remarks, ""):
            return Column(title, resembles=self._resembled(name, ""), remark=remark)
        if threat and not threat.vague:
            return Column(title, unit=unit or "", threat=threat)
        if unit is None and (meant := self.name(stem)):
            remark = (
                f"its unit is unknown. Convert it, or give {mapping_flag(meant, title)} if its "
                "numbers are right without one"
            )
            return Column(title, resembles=(meant,), remark=remark, threat=threat)
        return Column(title, resembles=self._resembled(name, key(stem)[:200]), threat=threat)

    def _resembled(self, name: str, stem: str) -> tuple[str, ...]:
        known, hints = list(self.vocabulary.spellings), self.vocabulary.hints
        if self.results:
            known, hints = [*known, *RESULTS], {**_RESULT_HINTS, **hints}
        if name.removeprefix("input_").startswith("miss_prob"):
            return ("miss_probability",) if self.results else ()
        hinted = [x for pattern, names in hints.items() if re.search(pattern, name) for x in names]
        alike = [x for x in hinted or known if x[0] == stem[:1] and stem not in _OTHER_WORDS]
        misspelt = get_close_matches(stem, alike, 1, 0.85 if hinted else 0.8)
        misspelt = misspelt or [x for x in alike if sorted(x) == sorted(stem)]
        if set(misspelt) & {"p", "loss"}:
            misspelt = []  # "lossless" is near to its opposite
        return tuple(dict.fromkeys(misspelt or hinted))

    def lacking(self, names: Sequence[str], titles: Sequence[str]) -> str:
        """Say which columns are needed, which are there, and how to get from these to those."""
        shown = [quoted(title) for title in titles if title.strip()]
        more = f" and {len(shown) - _MOST_LISTED:,} more" if shown[_MOST_LISTED:] else ""
        others = [name for name in self.vocabulary.listed().split(", ") if name not in names]
        return (
            f"the table has no column {', '.join(names)}. It has "
            f"{', '.join(shown[:_MOST_LISTED])}{more}. Say which is which, as in --column "
            f"{names[0]}=TITLE, and likewise for any of {', '.join(others)}."
            f"{self.vocabulary.advice}"
        )

    def refuse_unmapped(self, titles: list[str]) -> None:
        for wanted in self.mapped.values():
            if not wanted.name:
                names = self.vocabulary.listed()
                raise InputError(f"--column: write NAME=TITLE, with NAME one of {names}")
            if not any(self._mapping(title) is wanted for title in titles):
                raise InputError(f"--column: the table has no column {quoted(wanted.title)}")

    def columns(self, titles: list[str]) -> list[Column]:
        """Read a header. Of two columns with one name, that of lower rank is passed through."""
        stems = self.kept - set(map(key, titles))  # --keep WCET stands for "WCET (ms)" too
        self.kept |= {key(x) for x in titles if key(split_title(x)[0]) in stems}
        is_output = not self.results and not _OUR_MARKS.isdisjoint(titles)
        found = [self._column(title, is_output) for title in titles]
        self.refuse_unmapped(titles)
        if (together := self.vocabulary.together) - {x.name for x in found}:
            found = [
                self._unknown(x.title) if x.name in together and x.rank < MAPPED else x
                for x in found
            ]
        words = self.vocabulary.words
        best: dict[tuple[str | None, bool], Column] = {}
        for x in sorted((x for x in found if x.name), key=lambda x: -x.rank):
            first = best.setdefault((x.name, x.rounded), x)
            if first is not x and first.rank == x.rank and (x.rank or x.name not in words):
                advice = self.vocabulary.advice if x.name in self.vocabulary.required else ""
                raise InputError(
                    f"columns {quoted(first.title)} and {quoted(x.title)} both give {x.name}; "
                    f"rename one, or name it with --keep.{advice}"
                )
        return [_ranked(x, best.get((x.name, x.rounded), x), words) for x in found]


def _ranked(column: Column, best: Column, words: Collection[str]) -> Column:
    if best is column:
        return column
    if best.rank == NAMED and column.name not in words:
        return replace(column, name=None, second_to=column.name)
    return Column(column.title)


def refuse_lookalike(
    suspect: Column, present: Collection[str | None], meanings: Mapping[str, str]
) -> None:
    """A header that may mean a missing column must not leave that at its default."""
    if "p" in present or "loss" in present:
        present = [*present, "p", "loss"]
    if all(name in present for name in suspect.resembles):
        return
    names, title = suspect.resembles, quoted(suspect.title)
    if suspect.remark:
        raise InputError(f"column {title}: {suspect.remark}. To go without it, name it with --keep")
    choices = " or ".join(f"{x} ({meanings[x]})" if x in meanings else x for x in names)
    flag = mapping_flag(names[0] if len(names) == 1 else "NAME", suspect.title)
    raise InputError(
        f"column {title} is unknown. Did you mean {choices}? Give {flag}, or name it with --keep "
        "if it is your own"
    )


def _typed(title: str) -> str:
    return title.strip() if title.isprintable() and len(title) <= 60 else "TITLE"


def mapping_flag(name: str, title: str) -> str:
    return "--column " + shlex.quote(f"{name}={_typed(title)}")


def keep_flag(title: str) -> str:
    stem, unit = split_title(title)
    return "--keep " + shlex.quote(_typed(stem if unit else title))
