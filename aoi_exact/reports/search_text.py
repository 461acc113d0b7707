"""What `hunt` found, as text."""

from collections.abc import Mapping
from typing import Any

from aoi_exact.reports.columns import assignments, print_columns
from aoi_exact.reports.spans import exact_ends, inequalities

_MOST_REASONS = 8


def undefined_counts(by_reason: Mapping[str, int]) -> list[str]:
    """Return a phrase for each reason. Where each names a p, there can be too many."""
    counts = list(by_reason.items())
    phrases = [f"{count:,} undefined ({reason})" for reason, count in counts[:_MOST_REASONS]]
    if others := sum(count for _, count in counts[_MOST_REASONS:]):
        phrases.append(f"{others:,} more undefined")
    return phrases


def print_search(
    summary: str, found: Mapping[str, Any], case: Mapping[str, str], level: str
) -> None:
    """`found` is the JSON document, `case` the counterexample's parameters that are to be shown,
    and `level` that of false alarms on a program's traces.
    """
    example = found["counterexample"]
    if found.get("fault"):
        print(f"The program {found['fault']}\nThat was after {found['examples']:,} answers, at:")
    else:
        seed = "" if found["exhaustive"] else f", seed {found['seed']}"
        print(
            f"{summary[0].upper()}{summary[1:]} ({found['space']}{seed}){':' if example else '.'}"
        )
    if example:
        print(f"  {assignments(case)}")
        print_columns([[name, "=", value] for name, value in example["values"].items()], "  ")
    if spans := found["fails_for"]:
        p = found["covers"].split()[1]
        print(f"It fails for {inequalities(spans, p)}.", *exact_ends(spans), sep="\n")
    if found["command"]:
        print(f"See it with: {found['command']}")
    if found.get("compared"):
        print(f"Compared: {', '.join(found['compared'])}.")
        if "trace" in found["compared"]:
            print(f"All traces together have a level of false alarms of {level}.")
    for note in found.get("notes", ()):
        print(note)
    if found["excluded"]:
        print(f"Not counted: {found['excluded']:,} excluded by the assumptions.")
    for undefined in undefined_counts(found["undefined"]):
        print(f"Not counted: {undefined}.")
