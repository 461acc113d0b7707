"""What a column's header means."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches

from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import plain, probability
from aoi_exact.exact.times import HERTZ, SECONDS
from aoi_exact.system import PARAMETERS, PERIODS, STATISTICS

SYSTEM = (*PARAMETERS, "model", "slot", "unit")
INPUTS = (*SYSTEM, "deadline")
RESULTS = (*STATISTICS, "miss_probability")

_UNITS = "|".join([*SECONDS, *HERTZ, "μs", "%"])
_WITH_UNIT = re.compile(rf"(.+?)\s*(?:[(\[]\s*({_UNITS})\s*[)\]]|(?:\sin)?[\s_/]({_UNITS}))", re.I)
_QUANTILE = re.compile(r"(?:quantile|q)_?\(?([\d.,][\d.,/%e]*)\)?|p(\d\d(?:[.,]\d+)?)")
_AGE = re.compile(r"age_?(\d{1,30})")
#: Parts of a header that suggest a known column, however far its spelling is.
_HINTS = {
    r"prob|succes|loss|reliab|^p_?(\d?|val|value|ok|tx|p)$|^q$": ("p",),
    r"offset|phase|delta|δ": ("source_offset", "network_offset"),
    r"delay|latency|^d_?[bn]$": ("generation_delay", "transmission_delay"),
    r"^(avg|average)|^mean_": ("mean",),
    r"^var$": ("variance",),
    r"^min(imum|_)": ("min",),
    r"^max(imum|_)": ("max",),
    r"quanti|percentile|median": ("quantile_0.5",),
}


@dataclass(frozen=True)
class Column:
    title: str
    name: str | None = None  # None: passed through
    unit: str = ""  # of the column's bare numbers
    rounded: bool = False  # a name_decimal column, whose whole numbers may be rounded too
    resembles: tuple[str, ...] = ()


def key(title: str) -> str:
    """The header in lower case, with underscores between its words."""
    return re.sub(r"[\s_\-\u200b]+", "_", plain(title).casefold()).strip("_#'\"")


def _named(title: str, results: bool) -> tuple[str, bool] | None:
    name = key(title)
    squeezed = name.replace("_", "")
    for known in INPUTS:
        if squeezed.removesuffix("period" * (known in PERIODS)) == known.replace("_", ""):
            return known, False
    if not results:
        return None
    name, rounded = name.removesuffix("_decimal"), name.endswith("_decimal")
    if quantile := _QUANTILE.fullmatch(name):
        with blame(f"column {quoted(title)}"):
            return f"quantile_{probability(quantile[1] or quantile[2] + '%')}", rounded
    if age := _AGE.fullmatch(name):
        return f"age_{int(age[1])}", rounded
    return (name, rounded) if name in RESULTS else None


def column(title: str, results: bool = False) -> Column:
    """Read a header. With `results`, the statistics' names are known too."""
    if named := _named(title, results):
        return Column(title, named[0], rounded=named[1])
    if (split := _WITH_UNIT.fullmatch(plain(title)[:200])) and (named := _named(split[1], results)):
        unit = split[2] or split[3]
        return Column(title, named[0], unit.lower() if unit.lower() in SECONDS else unit, named[1])
    return Column(title)


def _resembled(name: str, results: bool) -> tuple[str, ...]:
    known = INPUTS + RESULTS * results
    if name.startswith("miss_prob") and not results:
        return ()
    misspelt = get_close_matches(name, known, 1, 0.8)
    misspelt += [x for x in known if sorted(x) == sorted(name) or re.match(rf"{x}_?[(\[]", name)]
    hinted = (x for pattern, names in _HINTS.items() if re.search(pattern, name) for x in names)
    return tuple(misspelt or (x for x in hinted if x in known or results))


def columns(titles: list[str], results: bool, keep: Collection[str]) -> list[Column]:
    kept = {key(title) for title in keep}

    def read(title: str) -> Column:
        if key(title) in kept:
            return Column(title)
        if (known := column(title, results)).name:
            return known
        return Column(title, resembles=_resembled(key(title)[:200], results))

    found = list(map(read, titles))
    seen: dict[tuple[str, bool], str] = {}
    for x in found:
        if x.name and (x.name, x.rounded) in seen:
            first = seen[x.name, x.rounded]
            raise InputError(f"columns {quoted(first)} and {quoted(x.title)} both give {x.name}")
        seen[x.name or "", x.rounded] = x.title
    for x in found:
        refuse_lookalike(x, {name for name, _ in seen})
    return found


def refuse_lookalike(suspect: Column, present: Collection[str]) -> None:
    """A misspelt header must not leave its column at the default."""
    for name in suspect.resembles:
        if name not in present:
            raise InputError(
                f"column {quoted(suspect.title)} is unknown. Did you mean {name}? "
                "Rename it, or name it with --keep if it is your own"
            )
