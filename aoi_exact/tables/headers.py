"""What each column of a header means. The package's docstring defines the words used here."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from enum import IntEnum

from aoi_exact.errors import InputError, quoted
from aoi_exact.tables.result_titles import (
    KEPT,
    RESULT_HINTS,
    RESULTS,
    is_our_output,
    is_ours,
    result_name,
)
from aoi_exact.tables.titles import MATCHED_LENGTH, key, mapping_flag, split_title
from aoi_exact.tables.vocabulary import Threat, Vocabulary

_MOST_TITLES_LISTED = 30
#: These are near to a name, but are no misspelling of it.
_OTHER_WORDS = ("state", "mode", "module", "resource", "periodic", "slots")


class Rank(IntEnum):
    """How surely a title gives its name. Of two columns with one name, the higher is read."""

    SYNONYM = 0  # "cycle time", for period
    NAME_ITSELF = 1  # "period"
    SPECIFIC = 2  # "e2e deadline", since a plain "deadline" beside it may be each task's own
    MAPPED = 3  # by --column


@dataclass(frozen=True)
class Column:
    """A column's title, and what that says about it."""

    title: str

    # A column that is read has a name.
    name: str | None = None
    rank: Rank = Rank.SYNONYM
    #: The unit of its bare numbers.
    unit: str = ""
    #: Whether its title ends in _decimal, so that its whole numbers may be rounded too.
    rounded: bool = False
    #: Whether its values must be frequencies.
    is_rate: bool = False

    # These say what to make of one that is not read.
    #: The names that it may be meant as, which make it a lookalike.
    resembles: tuple[str, ...] = ()
    #: Why it is not read, if there is more to say than that its title is unknown.
    why_unread: str = ""
    #: A mapped column has its threat too, which says what reading it assumes.
    threat: Threat | None = None
    #: The name that it would have, but for --keep or a column of higher rank.
    duplicate_of: str | None = None
    #: Whether it is declared the user's own, or is one of our results.
    is_kept: bool = False
    is_our_result: bool = False

    @property
    def is_risky(self) -> bool:
        """Whether its cells could make the age larger, or contradict a column that is read."""
        return bool(self.threat or self.duplicate_of)


class Naming:
    """Gives the columns of a header their names, by a vocabulary and the user's flags.

    With `results`, the statistics' names are known too. `keep` has the titles of --keep, and
    `columns` the names and titles of --column.

    >>> naming = Naming(Vocabulary({"period": "cycletime"}, required=("period",)))
    >>> [(column.name, column.unit) for column in naming.columns(["Cycle time (ms)", "owner"])]
    [('period', 'ms'), (None, '')]
    """

    def __init__(
        self,
        vocabulary: Vocabulary,
        results: bool = False,
        keep: Collection[str] = (),
        columns: Collection[tuple[str, str]] = (),
    ) -> None:
        self.vocabulary = vocabulary
        self.results = results
        self._kept_by_flag = {key(title) for title in keep}
        #: The keys of what the table itself lists under KEPT.
        self.kept_by_table: set[str] = set()
        #: The columns that --column asks for, by the keys of their titles.
        self.mapped: dict[str, Column] = {}
        for name, title in columns:
            self._add_mapping(name, title)

    def _add_mapping(self, name: str, title: str) -> None:
        is_reversed = not self._by_title(name).name and self._by_title(title).name
        if is_reversed:  # the user wrote TITLE=NAME
            name, title = title, name
        if key(title) in self.mapped:
            raise InputError(f"--column: {quoted(title)} is given twice")
        self.mapped[key(title)] = replace(self._by_title(name), title=title, rank=Rank.MAPPED)

    def name(self, title: str) -> str | None:
        """Return the name that this title gives, or None. Any cell may be tried as a title."""
        if title[:1].isdigit() and not self.mapped:  # most cells end here, which is quick
            return None
        with suppress(InputError):
            return (self._by_mapping(title) or self._by_title(title)).name
        return None

    def is_kept(self, title: str) -> bool:
        """Return whether --keep names this title."""
        return key(title) in self._kept_by_flag

    def columns(self, titles: list[str]) -> list[Column]:
        """Return the columns of this header. Of several with one name, only the best has it."""
        self._keep_by_stems(titles)
        is_output = not self.results and is_our_output(titles)
        columns = [self._column(title, is_output) for title in titles]
        self.refuse_unmapped(titles)
        columns = self._without_incomplete_group(columns)
        return self._with_each_name_once(columns)

    def refuse_unmapped(self, titles: list[str]) -> None:
        """Refuse a --column whose name is unknown, or whose title is not among these."""
        for wanted in self.mapped.values():
            if not wanted.name:
                names = ", ".join(self.vocabulary.offered_names())
                raise InputError(f"--column: write NAME=TITLE, with NAME one of {names}")
            if not any(self._by_mapping(title) is wanted for title in titles):
                raise InputError(f"--column: the table has no column {quoted(wanted.title)}")

    def lacking(self, names: Sequence[str], titles: Sequence[str]) -> str:
        """Return a message that these names are missing from these titles, and what to do."""
        shown = [quoted(title) for title in titles if title.strip()]
        left_out = len(shown) - _MOST_TITLES_LISTED
        more = f" and {left_out:,} more" if left_out > 0 else ""
        others = [name for name in self.vocabulary.offered_names() if name not in names]
        return (
            f"the table has no column {', '.join(names)}. It has "
            f"{', '.join(shown[:_MOST_TITLES_LISTED])}{more}. Say which is which, as in --column "
            f"{names[0]}=TITLE, and likewise for any of {', '.join(others)}."
            f"{self.vocabulary.advice}"
        )

    # One title at a time.

    def _column(self, title: str, is_output: bool) -> Column:
        """Return the column with this title. The user's flags go before the vocabulary."""
        if mapped := self._by_mapping(title):
            _, title_unit = split_title(title)
            unit = mapped.unit or title_unit or ""
            return replace(mapped, title=title, unit=unit, threat=self._threat(title))
        if self.is_kept(title):
            threat = self._threat(title)
            return Column(title, threat=threat, duplicate_of=self.name(title), is_kept=True)
        if key(title) in self.kept_by_table:
            return Column(title, is_kept=True)
        column = self._by_title(title)
        if column.name:
            return column
        if key(title) in ("assumptions", KEPT) or (is_output and is_ours(title)):
            return Column(title, is_kept=True, is_our_result=True)
        return self._unread_column(title)

    def _by_mapping(self, title: str) -> Column | None:
        """Return what --column says of this title, which it may give without the unit."""
        if not self.mapped:
            return None
        if key(title) in self.mapped:
            return self.mapped[key(title)]
        stem, unit = split_title(title)
        return self.mapped.get(key(stem)) if unit else None

    def _by_title(self, title: str) -> Column:
        """Return the column as its title alone gives it. It has no name if that is unknown."""
        as_a_whole = self._by_spelling(title)
        stem, unit = split_title(title)  # the unit is "" if there is none, and None if unknown
        if as_a_whole and not unit:
            return as_a_whole
        by_stem = None if unit is None else self._by_spelling(stem)
        # If both give one name, the unit counts: age_s is in seconds, and is no plural.
        if by_stem and (not as_a_whole or as_a_whole.name == by_stem.name):
            return replace(by_stem, title=title, unit=unit or "")
        return as_a_whole or Column(title)

    def _by_spelling(self, text: str) -> Column | None:
        """Return the column whose name all of this text spells, or None."""
        vocabulary = self.vocabulary
        letters = key(text).replace("_", "")
        for name, pattern in vocabulary.spellings.items():
            suffix = vocabulary.suffixes.get(name, "")
            if letters.removesuffix(suffix) == name.replace("_", ""):
                return Column(text, name, rank=Rank.NAME_ITSELF)
            if pattern and re.fullmatch(pattern, letters):
                rank = Rank.SPECIFIC if name == "deadline" else Rank.SYNONYM
                return Column(text, name, rank=rank)
        for name, pattern in vocabulary.rates.items():
            if re.fullmatch(pattern, letters):
                return Column(text, name, is_rate=True)
        if self.results and (result := result_name(text)):
            rounded = key(text).endswith("_decimal")
            return Column(text, result, rank=Rank.NAME_ITSELF, rounded=rounded)
        return None

    def _threat(self, title: str) -> Threat | None:
        title_key = key(title)[:MATCHED_LENGTH]
        for threat in self.vocabulary.threats:
            if re.search(threat.pattern, title_key):
                return threat
        return None

    def _unread_column(self, title: str) -> Column:
        """Return a column without a name, with all that its title suggests."""
        title_key = key(title)[:MATCHED_LENGTH]
        for pattern, why_unread in self.vocabulary.unmodelled.items():
            if re.search(pattern, title_key):
                resembles = self._resembled_names(title_key, stem_key="")
                return Column(title, resembles=resembles, why_unread=why_unread)
        threat = self._threat(title)
        stem, unit = split_title(title)
        if threat and not threat.may_be_lookalike:
            return Column(title, unit=unit or "", threat=threat)
        if unit is None and (meant := self.name(stem)):
            why_unread = (
                f"its unit is unknown. Convert it, or give {mapping_flag(meant, title)} if its "
                "numbers are right without one"
            )
            return Column(title, resembles=(meant,), why_unread=why_unread, threat=threat)
        resembles = self._resembled_names(title_key, key(stem)[:MATCHED_LENGTH])
        return Column(title, resembles=resembles, threat=threat)

    def _resembled_names(self, title_key: str, stem_key: str) -> tuple[str, ...]:
        """Return the names that an unknown title may misspell, or else those that it hints at."""
        # Our own tables put input_ before a user's title that a result needs.
        if title_key.removeprefix("input_").startswith("miss_prob"):
            return ("miss_probability",) if self.results else ()
        all_names = list(self.vocabulary.spellings)
        hints = self.vocabulary.hints
        if self.results:
            all_names += RESULTS
            hints = {**RESULT_HINTS, **hints}
        hinted: list[str] = []
        for pattern, names in hints.items():
            if re.search(pattern, title_key):
                hinted += names
        if hinted:
            misspelt = _misspelt_names(stem_key, hinted, least_likeness=0.85)
        else:
            misspelt = _misspelt_names(stem_key, all_names, least_likeness=0.8)
        return tuple(dict.fromkeys(misspelt or hinted))

    # The header as a whole.

    def _keep_by_stems(self, titles: list[str]) -> None:
        """Let --keep WCET stand for "WCET (ms)", unless some title is just "WCET"."""
        unmatched = self._kept_by_flag - set(map(key, titles))
        for title in titles:
            stem, _ = split_title(title)
            if key(stem) in unmatched:
                self._kept_by_flag.add(key(title))

    def _without_incomplete_group(self, columns: list[Column]) -> list[Column]:
        """Return the columns, with those unread that count only beside one that is missing."""
        group = self.vocabulary.only_together
        if group <= {column.name for column in columns}:
            return columns
        return [
            self._unread_column(column.title)
            if column.name in group and column.rank < Rank.MAPPED
            else column
            for column in columns
        ]

    def _with_each_name_once(self, columns: list[Column]) -> list[Column]:
        """Return the columns, with each name left only to the one of highest rank.

        A result's exact and rounded columns do not compete.
        """
        winners: dict[tuple[str | None, bool], Column] = {}
        named = [column for column in columns if column.name]
        for column in sorted(named, key=lambda column: column.rank, reverse=True):
            winner = winners.setdefault((column.name, column.rounded), column)
            if winner is not column and winner.rank == column.rank:
                self._refuse_tie(winner, column)
        settled = []
        for column in columns:
            winner = winners.get((column.name, column.rounded), column)
            settled.append(column if winner is column else self._outranked(column, winner))
        return settled

    def _refuse_tie(self, first: Column, second: Column) -> None:
        """Refuse two columns of one name and rank. Of two synonyms for words, the first wins."""
        if second.rank == Rank.SYNONYM and second.name in self.vocabulary.words:
            return
        advice = self.vocabulary.advice if second.name in self.vocabulary.required else ""
        raise InputError(
            f"columns {quoted(first.title)} and {quoted(second.title)} both give {second.name}; "
            f"rename one, or name it with --keep.{advice}"
        )

    def _outranked(self, column: Column, winner: Column) -> Column:
        """Return the column without its name. As a duplicate, it must agree with the winner."""
        if winner.rank == Rank.NAME_ITSELF and column.name not in self.vocabulary.words:
            return replace(column, name=None, duplicate_of=column.name)
        # Beside a mapped or a more specific title, or as a word, it may well be something else.
        return Column(column.title)


def _misspelt_names(word: str, names: list[str], least_likeness: float) -> list[str]:
    """Return the name that is nearest to the word, or else those with its letters in any order.

    >>> _misspelt_names("ofset", ["offset", "order"], least_likeness=0.8)
    ['offset']
    """
    if word in _OTHER_WORDS:
        return []
    candidates = [name for name in names if name[0] == word[:1]]
    nearest = get_close_matches(word, candidates, n=1, cutoff=least_likeness)
    misspelt = nearest or [name for name in candidates if sorted(name) == sorted(word)]
    if "p" in misspelt or "loss" in misspelt:
        return []  # "lossless" is near to its opposite
    return misspelt


def refuse_lookalike(
    column: Column, present_names: Collection[str | None], meanings: Mapping[str, str]
) -> None:
    """Refuse the column if it may be meant as a name that is missing, and so at its default."""
    if "p" in present_names or "loss" in present_names:  # each gives the other
        present_names = [*present_names, "p", "loss"]
    names = column.resembles
    if all(name in present_names for name in names):
        return
    title = quoted(column.title)
    if column.why_unread:
        raise InputError(
            f"column {title}: {column.why_unread}. To go without it, name it with --keep"
        )
    choices = [f"{name} ({meanings[name]})" if name in meanings else name for name in names]
    flag = mapping_flag(names[0] if len(names) == 1 else "NAME", column.title)
    raise InputError(
        f"column {title} is unknown. Did you mean {' or '.join(choices)}? Give {flag}, or name it "
        "with --keep if it is your own"
    )
