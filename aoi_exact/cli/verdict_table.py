"""The report of `verify`."""

import sys
import textwrap
from collections.abc import Mapping, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from aoi_exact.checking.claim import Counterexample
from aoi_exact.checking.verdicts import Result
from aoi_exact.claims.catalog import kind
from aoi_exact.cli.output import assignments
from aoi_exact.system import PERIODS

_HEADINGS = {
    "result": ("The paper's results", "This run", "Space", "Coq theorem"),
    "erratum": ("Printed statements that are false", "Refuted at (A′,B′,N′)", "Values there"),
    "analysis": ("Beyond the paper", "This run", "Space", "Coq theorem"),
    "step": ("Proof steps", "This run", "Space", "Coq theorem"),
}
_FULL_WIDTH = 110
_NARROW = {
    "Coq theorem": "Coq",
    "Printed statements that are false": "False: erratum…",
    "Refuted at (A′,B′,N′)": "At (A′,B′,N′)",
}
_LETTERS = {"source_offset": "Δ_B", "network_offset": "Δ_N", "sigma": "σ"}


def witness(example: Counterexample) -> str:
    """The case in short: the periods as a triple, and offsets only if they are not 0."""
    case = dict(example.parameters)
    words = [f"({','.join(map(case.pop, PERIODS))})"] if PERIODS[0] in case else []
    shown = {name: x for name, x in case.items() if x != "0" or not name.endswith("_offset")}
    return " ".join(words + [f"{_LETTERS.get(name, name)}={x}" for name, x in shown.items()])


def _row(result: Result, space: str, narrow: bool) -> list[Text]:
    example, expected = result.counterexample, result.verdict == result.expected
    if example is None:
        cells = [str(result) if expected else f"UNEXPECTED: {result}", space]
        cells += ["yes" if narrow else result.proof] if result.proof and expected else []
    else:
        place = witness(example) if expected else f"UNEXPECTED: refuted at {witness(example)}"
        cells = [place, assignments(example.values).replace("_", " ")]
    style = "bold red" if not expected else "yellow" if example else "green"
    if narrow:
        cells = [cell.replace(" (", "\n(").replace(" = ", "=") for cell in cells]
    id = result.id.removeprefix("erratum" * narrow)
    return [Text(id), Text(cells[0], style), *map(Text, cells[1:])]


def _print_table(console: Console, headings: Sequence[str], rows: list[list[Text]]) -> None:
    table = Table(box=None, pad_edge=False)
    for heading in headings[: max(map(len, rows))]:
        table.add_column(heading, overflow="fold", no_wrap=heading == headings[0])
    for row in rows:
        table.add_row(*row)
    with console.capture() as captured:
        console.print(table)
    print(*map(str.rstrip, captured.get().splitlines()), "", sep="\n")


def print_verdicts(results: list[Result], spaces: Mapping[str, str], each_step: bool) -> None:
    unexpected = [result for result in results if result.verdict != result.expected]
    folded = [x for x in results if kind(x.id) == "step" and not each_step and x not in unexpected]
    console = Console(width=None if sys.stdout.isatty() else 1000)
    narrow = console.width < _FULL_WIDTH
    for group, headings in _HEADINGS.items():
        if shown := [x for x in results if kind(x.id) == group and x not in folded]:
            titles = [_NARROW.get(x, x) if narrow else x for x in headings]
            _print_table(console, titles, [_row(x, spaces[x.id], narrow) for x in shown])
    if folded:
        least, most = min(x.cases for x in folded), max(x.cases for x in folded)
        print(f"{len(folded)} proof steps hold, each on {least:,} to {most:,} cases (see --steps).")
    if any(result.proof for result in results):
        named = "(see --list) " * narrow
        print(f"This run enumerated. The Coq theorems {named}are checked by `make proofs`.")
    if unexpected:
        print(f"Not as expected: {', '.join(result.id for result in unexpected)}.")
    else:
        print(f"Verdicts as expected: {len(results)} of {len(results)}.")


def print_list(results: list[Result]) -> None:
    for result in results:
        expected = f"false; see {result.correction}" if result.correction else "to hold"
        print(f"{result.id} ({result.place}; expected {expected})")
        proof = [f"Coq theorem: {result.proof}."] if result.proof else []
        for text in (result.statement, f"Space: {result.space}.", *proof):
            print(textwrap.fill(text, 96, initial_indent="    ", subsequent_indent="    "))
