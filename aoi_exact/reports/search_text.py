"""What `hunt` found, as text."""

from collections.abc import Iterator, Mapping
from typing import Any

from aoi_exact.reports.columns import Block, Rows, assignments
from aoi_exact.reports.spans import exact_ends, inequalities
from aoi_exact.system import DELAYS, OFFSETS

_MOST_REASONS = 8
_DEFAULTS = dict.fromkeys(OFFSETS + DELAYS, "0") | {"p": "1"}


def without_defaults(case: Mapping[str, str]) -> dict[str, str]:
    return {name: value for name, value in case.items() if value != _DEFAULTS.get(name)}


def undefined_counts(by_reason: Mapping[str, int]) -> list[str]:
    """Return a phrase for each reason. Where each names a p, there can be too many."""
    counts = list(by_reason.items())
    phrases = [f"{count:,} undefined ({reason})" for reason, count in counts[:_MOST_REASONS]]
    if others := sum(count for _, count in counts[_MOST_REASONS:]):
        phrases.append(f"{others:,} more undefined")
    return phrases


def search_blocks(summary: str, found: Mapping[str, Any], level: str = "") -> Iterator[Block]:
    """Yield the report on a search, whose JSON document is `found`.

    `level` is that of false alarms on a program's traces.
    """
    example = found["counterexample"]
    if found.get("fault"):
        yield f"The program {found['fault']}"
        yield f"That was after {found['examples']:,} answers, at:"
    else:
        seed = "" if found["exhaustive"] else f", seed {found['seed']}"
        sentence = summary[0].upper() + summary[1:]
        yield f"{sentence} ({found['space']}{seed}){':' if example else '.'}"
    if example:
        yield f"  {assignments(without_defaults(example['parameters']))}"
        yield Rows([[name, "=", value] for name, value in example["values"].items()], indent="  ")
    if spans := found["fails_for"]:
        _, p, *_ = found["covers"].split()
        yield f"It fails for {inequalities(spans, p)}."
        yield from exact_ends(spans)
    if found.get("command"):
        yield f"See it with: {found['command']}"
    if found.get("compared"):
        yield f"Compared: {', '.join(found['compared'])}."
        if "trace" in found["compared"]:
            yield f"All traces together have a level of false alarms of {level}."
    yield from found.get("notes", ())
    if found["excluded"]:
        yield f"Not counted: {found['excluded']:,} excluded by the assumptions."
    for undefined in undefined_counts(found["undefined"]):
        yield f"Not counted: {undefined}."
