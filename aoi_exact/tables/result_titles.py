"""The titles of columns that hold results: those that we write, and those that others claim."""

import re
from collections.abc import Iterable

from aoi_exact.errors import blame, quoted
from aoi_exact.quantity import FIGURES, RUNS, STATISTICS, Quantity
from aoi_exact.tables.titles import key

#: The names of the results that take no argument.
RESULTS = (*STATISTICS, "miss_probability")
#: Patterns for a part of an unknown title, each with the results that it may be meant as.
RESULT_HINTS = {
    r"^(avg|average)|^mean_": ("mean",),
    r"^var$": ("variance",),
    r"^min(imum|_)": ("min",),
    r"^max(imum|_)": ("max",),
    r"quanti|percentile|median": ("quantile_0.5",),
}
#: In what we write, this column lists what the user has declared with --keep.
KEPT = "kept_as_own"

_QUANTILE = re.compile(
    r"(?:quantile|q)_?\(?(?P<level>[\d.,][\d.,/%e]*)\)?|p(?P<percent>\d\d(?:[.,]\d+)?)"
)
_AGE = re.compile(r"age_?(\d{1,30})")
#: The columns that our own results add to a table.
_OURS = re.compile(
    rf"({'|'.join((*RESULTS, *FIGURES, *RUNS))}|quantile_[\d/]+)(_best|_worst)?(_decimal)?"
    "|quantiles|contributions|runs|window|figures"
    "|verdict|only_in_phase|(worst|slack|worst_any_phase)(_decimal)?|assumptions|kept_as_own"
)
_ONLY_IN_OUR_OUTPUT = {"variance", "variance_decimal", "worst_any_phase", "worst_any_phase_decimal"}


def is_ours(title: str) -> bool:
    """Return whether our own results have a column with this title."""
    return bool(_OURS.fullmatch(key(title)))


def is_our_output(titles: Iterable[str]) -> bool:
    """Return whether these titles show that we wrote the table."""
    return not _ONLY_IN_OUR_OUTPUT.isdisjoint(titles)


def result_name(title: str) -> str | None:
    """Return the name of the result that a column with this title holds, or None.

    >>> [result_name(title) for title in ("Mean", "mean_decimal", "p95", "age 3", "period")]
    ['mean', 'mean', 'quantile_19/20', 'age_3', None]
    """
    name = key(title).removesuffix("_decimal")
    if quantile := _QUANTILE.fullmatch(name):
        level = quantile["level"] or quantile["percent"] + "%"
        with blame(f"column {quoted(title)}"):
            return str(Quantity.parse(f"quantile_{level}"))
    if age := _AGE.fullmatch(name):
        return str(Quantity("age", argument=int(age[1])))
    return name if name in RESULTS else None
