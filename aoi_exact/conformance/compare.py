"""A table of systems and claimed values, against the right values."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from aoi_exact.analysis.statistics import analyze
from aoi_exact.conformance.bugs import BUGS, Answers, Bug, Unknown
from aoi_exact.conformance.values import Claimed, Tolerance, claimed, right_value
from aoi_exact.errors import InputError, blame
from aoi_exact.reports.values import Value
from aoi_exact.tables.headers import INPUTS
from aoi_exact.tables.reading import Options, Row, Table, open_table


@dataclass(frozen=True)
class Finding:
    line: int
    column: str
    claimed: str
    right: Value
    verdict: str


@dataclass
class Comparison:
    rows: int = 0
    compared: int = 0
    findings: list[Finding] = field(default_factory=list)
    causes: list[Bug] = field(default_factory=list)  # each explains every value of the table


def _claims(
    row: Row, unit: str | None, tolerance: Tolerance | None
) -> Iterator[tuple[int, str, Claimed]]:
    for place, column in enumerate(row.table.columns):
        if column.name and column.name not in INPUTS:
            says_none = row.cells[place] is None and column.name == "max"
            if text := "null" if says_none else row.text(place):
                with blame(column.name):
                    claim = claimed(text, column.name, unit, tolerance, column.rounded)
                yield place, column.name, claim


def _explains(
    answers: Answers, name: str, deadline: str | None, claim: Claimed, fine: bool
) -> bool:
    """Whether the bug gives this value. If the model cannot tell, only a right value may pass."""
    try:
        return claim.judge(answers(name, deadline)) == "match"
    except Unknown:
        return fine


def _causes(table: Table, tolerance: Tolerance | None, wrong: set[tuple[int, str]]) -> list[Bug]:
    suspects = [(bug, model) for bug in BUGS for model in bug.models]
    wrong_lines = {line for line, _ in wrong}
    for mismatched in (True, False):  # the mismatches rule out most bugs, so they go first
        for row in (row for row in table if (row.line in wrong_lines) == mismatched):
            if not suspects:
                return []
            system, deadline, kept = row.system(), row.deadline, []
            claims = list(_claims(row, system.unit, tolerance))
            for bug, model in suspects:
                try:
                    answers = model(system)
                except Unknown:
                    kept += [] if mismatched else [(bug, model)]
                    continue
                if all(
                    _explains(answers, name, deadline, claim, (row.line, name) not in wrong)
                    for _, name, claim in claims
                ):
                    kept.append((bug, model))
            suspects = kept
    return [bug for bug in BUGS if any(bug is suspect for suspect, _ in suspects)]


def compare(path: Path, options: Options, tolerance: Tolerance | None) -> Comparison:
    result, wrong = Comparison(), set()
    with open_table(path, options, results=True) as table:
        for row in table:
            result.rows += 1
            with row.blamed():
                age = analyze(row.system())
                for place, name, claim in _claims(row, age.system.unit, tolerance):
                    right = right_value(age, name, row.deadline)
                    result.compared += 1
                    if (verdict := claim.judge(right)) != "match":
                        title, text = table.columns[place].title, row.text(place) or "null"
                        result.findings.append(Finding(row.line, title, text, right, verdict))
                    if verdict == "mismatch":
                        wrong.add((row.line, name))
        if not result.compared:
            raise InputError(
                "nothing to compare: give values in columns such as mean, variance, min, max, "
                "quantile_0.99, miss_probability or age_0"
            )
        if wrong:
            result.causes = _causes(table, tolerance, wrong)
    return result
