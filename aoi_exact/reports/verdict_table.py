"""The report of `verify`: its tables, and the sentences that end it."""

import sys
from collections import Counter
from collections.abc import Mapping, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from aoi_exact.checking.claim import Claim, Slip, kind
from aoi_exact.checking.verdicts import Result
from aoi_exact.reports.verdict_text import by_finding, print_erratum, print_wrapped, witness

_TITLES = {"result": "The paper's results", "analysis": "Beyond the paper", "step": "Proof steps"}
_FULL_WIDTH = 125


def _print_table(console: Console, headings: Sequence[str], rows: list[list[str | Text]]) -> None:
    """Print the columns that have a heading and a cell."""
    table = Table(box=None, pad_edge=False)
    shown = [i for i, heading in enumerate(headings) if heading and any(row[i] for row in rows)]
    for i in shown:
        table.add_column(headings[i], overflow="fold", no_wrap=i == 0)
    for row in rows:
        table.add_row(*(row[i] for i in shown))
    with console.capture() as captured:
        console.print(table)
    print(*map(str.rstrip, captured.get().splitlines()), "", sep="\n")


def _row(result: Result, space: str, narrow: bool) -> list[str | Text]:
    corners = f"{result.corner_cases:,}" if result.corner_cases else ""
    if result.verdict != result.expected:
        return [result.id, Text(f"UNEXPECTED: {result}", "bold red"), space, corners, ""]
    verdict = str(result).replace(" (", "\n(") if narrow else str(result)
    proof = "yes" if narrow and result.proof else result.proof or ""
    return [result.id, Text(verdict, "green"), space, corners, proof]


def _print_findings(console: Console, findings: dict[Slip, list[Result]]) -> None:
    rows: list[list[str | Text]] = []
    for finding, places in findings.items():
        where = Counter(result.place.partition(",")[0] for result in places)
        listed = ", ".join(x if times == 1 else f"{x} ({times}×)" for x, times in where.items())
        rows.append([finding.name, Text(finding.kind, "yellow"), finding.brief, listed])
    where_heading = "" if console.width < _FULL_WIDTH else "Where"
    _print_table(console, ("Errata", "Kind", "In short", where_heading), rows)


def print_verdicts(
    results: list[Result], claims: Mapping[str, Claim], bound: int, whole: bool, each_step: bool
) -> None:
    """Report on built-in claims. The `whole` catalog gets a summary, and a part of it details."""
    unexpected = [result for result in results if result.verdict != result.expected]
    findings = by_finding([result for result in results if result.counterexample], claims)
    console = Console(width=None if sys.stdout.isatty() else 1000, markup=False, highlight=False)
    narrow = console.width < _FULL_WIDTH
    more = ("", "Coq") if narrow else ("Corner cases", "Coq theorem")

    def print_claims(title: str, shown: list[Result]) -> None:
        spaces = ((x, claims[x.id].space) for x in shown)
        if rows := [_row(x, space.brief.format(space.limit(bound)), narrow) for x, space in spaces]:
            _print_table(console, (title, "This run", "Space", *more), rows)

    for group, title in _TITLES.items():
        is_brief = whole and (group == "analysis" or (group == "step" and not each_step))
        print_claims(
            title, [x for x in (unexpected if is_brief else results) if kind(x.id) == group]
        )
    print_claims("Errata with no witness", [x for x in unexpected if x.finding])
    if whole:
        _print_findings(console, findings)
    else:
        for finding, places in findings.items():
            print_erratum(finding, places, claims)
    if whole:
        own = [result.verdict == "holds" for result in results if kind(result.id) == "analysis"]
        print(f"Our own methods: {sum(own)} of {len(own)} checks hold (aoi-exact verify analysis).")
    if any(result.proof for result in results):
        named = "(see --list) " if narrow else ""
        print_wrapped(f"This run enumerated. The Coq theorems {named}are checked by `make proofs`.")
    if unexpected:
        for result in unexpected:
            if result.counterexample:
                print_wrapped(f"{result.id} fails at {witness(result.counterexample)}.")
        print(f"Not as expected: {', '.join(result.id for result in unexpected)}.")
        return
    print(f"Verdicts as expected: {len(results)} of {len(results)}.")
    if whole:
        print()
        for sentences in _summary(results, list(findings)):
            print_wrapped(sentences)


def _summary(results: list[Result], findings: list[Slip]) -> list[str]:
    steps = sum(kind(result.id) == "step" for result in results)
    caveats = [f"  {finding.brief}." for finding in findings if finding.kind == "statement"]
    kinds = Counter(finding.kind for finding in findings)
    return [
        "The paper's lemmas, theorems and corollaries hold on every case checked, corner cases "
        f"included, and so do {steps} steps of its text and proofs, once corrected (see --steps).",
        f"{len(caveats)} statements need a caveat:",
        *caveats,
        f"{kinds['proof']} slips lie in proofs and {kinds['wording']} in the wording, and none of "
        "them changes a result.",
        "`aoi-exact verify erratum` shows each finding with its correction and a witness.",
        "The paper's figures on the error are not checked here: `aoi-exact study` covers them.",
    ]
