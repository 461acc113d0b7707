"""How a reader describes the columns of its kind of table."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from aoi_exact.assumed import Assumed


class Threat(NamedTuple):
    """A kind of column that is not read, though it could make the age larger.

    An execution time is one: to pass over it in silence could turn a missed deadline into a met
    one. So a row is refused unless its cell in that column is shown to add nothing.
    """

    #: A pattern for a part of the title's key.
    pattern: str
    #: What the refusal says about it.
    why: str
    #: A pattern for the cells that add nothing.
    harmless_cells: str = r"[±+-]?0+([.,]0*)? ?\D{0,4}|no|none|false|off"
    #: Whether it is a time that adds nothing if the row's delay is at least as long.
    can_be_within_delay: bool = False
    #: Whether it may also be a column that we do read, under a title that we do not know.
    may_be_lookalike: bool = False
    #: The name of a column that says all that this one could. Beside that, it is no threat.
    settled_by: str = ""
    #: What is assumed if --column reads it after all: pairs of a name's ending and an assumption.
    assumed_if_mapped: tuple[tuple[str, Assumed], ...] = ()


@dataclass(frozen=True)
class Vocabulary:
    """The columns of one kind of table, and what else is special about it."""

    # Which titles are read. These patterns must match all of a stem's key, less its underscores.

    #: Each name, with a pattern for its other spellings.
    spellings: Mapping[str, str]
    #: The names that a table must have.
    required: tuple[str, ...]
    #: Names that are also written with this word after them, as in "source period".
    suffixes: Mapping[str, str] = field(default_factory=dict)
    #: Spellings of a period that hold only if its values are frequencies.
    rates: Mapping[str, str] = field(default_factory=dict)
    #: Names that count only if the table has all of them, or by --column.
    only_together: frozenset[str] = frozenset()

    # What the other titles suggest. These patterns are searched for in a title's key.

    #: Patterns that suggest these names. Such a column is refused if one of the names is missing.
    hints: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    #: Patterns that name something outside the model, and what to say of it.
    unmodelled: Mapping[str, str] = field(default_factory=dict)
    #: The first that fits a title counts.
    threats: tuple[Threat, ...] = ()

    # How the cells are read.

    #: The names of the columns that hold no number.
    words: Collection[str] = ()
    #: Those of them whose text is kept as it is written.
    verbatim: Collection[str] = ()
    #: The names of the columns in which JSON may have a list. Its items are joined by +.
    lists: Collection[str] = ()
    #: The words that a column of rates may hold in place of a frequency.
    rate_words: Collection[str] = ()
    #: Cells that count as empty.
    blanks: Collection[str] = ()

    # How the rows are laid out.

    #: Whether a word stands for a number that is not there, so that its row is one of data.
    is_missing: Callable[[str], bool] = lambda cell: False
    #: Whether a row may go on past the header's last column.
    ragged: bool = False
    #: Returns the titles of a table without a header, if its first rows make them clear.
    guess_titles: Callable[[list[list[str]]], list[str] | None] = lambda rows: None
    #: Returns the rows that a JSON object stands for.
    shape: Callable[[dict[str, Any]], Iterable[dict[str, Any]]] = lambda fields: (fields,)

    # What messages say.

    #: The names that only our own output has, so that no message offers them.
    unlisted: Collection[str] = ()
    #: What the names mean that are easily confused.
    meanings: Mapping[str, str] = field(default_factory=dict)
    #: Said when the table seems to be of another kind.
    advice: str = ""

    def offered_names(self) -> list[str]:
        """Return the names that a message may offer: all but those that only we write."""
        return [
            name
            for name in self.spellings
            if not name.startswith("_") and name not in self.unlisted
        ]
