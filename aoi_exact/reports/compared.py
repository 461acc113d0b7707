"""The verdict on a table of someone else's results, and its words."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from aoi_exact.errors import quoted
from aoi_exact.reports.columns import shortened
from aoi_exact.reports.judgement import causes_text
from aoi_exact.reports.values import Value, decimal_text, exact_text


@dataclass(frozen=True)
class WrongValue:
    line: int
    column: str
    claimed: str
    right: Value
    verdict: str  # "mismatch" or "undecided"


@dataclass
class Comparison:
    rows: int = 0
    compared: int = 0
    sampled: int = 0  # values that are not the exact one, and need not be
    findings: list[WrongValue] = field(default_factory=list)
    causes: dict[str, str] = field(default_factory=dict)  # by flag; each explains every value
    notes: dict[str, None] = field(default_factory=dict)

    def document(self) -> dict[str, Any]:
        return {
            "rows": self.rows,
            "compared": self.compared,
            "sampled": self.sampled,
            "mismatches": [vars(x) for x in self.findings if x.verdict == "mismatch"],
            "undecided": [vars(x) for x in self.findings if x.verdict == "undecided"],
            "likely_causes": list(self.causes),
            "notes": list(self.notes),
        }

    def lines(self, place: Callable[[int], str]) -> Iterator[str]:
        """`place` names a line of the table."""
        for x in self.findings:
            right = exact_text(x.right)
            about = f" ({decimal_text(x.right)})" if "/" in right else ""
            where = f"{place(x.line)}, column {quoted(x.column)}"
            if x.verdict == "undecided":
                where += " (undecided)"
            yield shortened(f"{where}: claimed {quoted(x.claimed)}, right {right}{about}")
        matching = self.compared - len(self.findings)
        sampled = f" Sampled, and not judged: {self.sampled:,}." if self.sampled else ""
        matches = f"Values that match: {matching:,} of {self.compared:,}."
        summary = matches if self.compared else "Nothing could be judged."
        yield f"{summary}{sampled} Rows: {self.rows:,}."
        if self.causes:
            yield f"Likely cause, as it gives the same values: {causes_text(self.causes)}."
        yield from self.notes
