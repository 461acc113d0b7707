"""What `verify` says about one claim at a time: an erratum, a user's own claim, and --list."""

import shutil
import sys
import textwrap
from collections.abc import Mapping
from dataclasses import asdict

from aoi_exact.checking.claim import FINDING_KINDS, Claim, Counterexample, Slip
from aoi_exact.checking.verdicts import Result
from aoi_exact.reports.columns import assignments

_WIDTH = 96
_LETTERS = {
    "receiver": "A′",
    "source": "B′",
    "network": "N′",
    "source_offset": "Δ_B",
    "network_offset": "Δ_N",
    "generation_delay": "d_B",
    "transmission_delay": "d_N",
    "sigma": "σ",
}
_KINDS = {
    "statement": "a caveat on a statement",
    "proof": "a slip in a proof",
    "wording": "a slip in the wording",
}


def record(results: list[Result], bound: int, run: bool) -> dict[str, object]:
    """The document of --json. Claims that were not `run` have no verdict."""
    claims = [asdict(x) | ({} if run else {"verdict": None}) for x in results]
    return {"format": "aoi-exact-record", "version": 1, "bound": bound, "claims": claims}


def print_wrapped(text: str, label: str = "") -> None:
    """Print a paragraph behind a label, and indent its later lines to match."""
    width = min(shutil.get_terminal_size().columns, _WIDTH) if sys.stdout.isatty() else _WIDTH
    indent = " " * len(label)
    lines = textwrap.wrap(
        text, width, initial_indent=label, subsequent_indent=indent, break_on_hyphens=False
    )
    print(*lines, sep="\n")


def _in_letters(values: dict[str, str]) -> str:
    return assignments({_LETTERS.get(x, x.replace("_", " ")): values[x] for x in values})


def witness(example: Counterexample) -> str:
    return f"{_in_letters(example.parameters)}, where {_in_letters(example.values)}"


def by_finding(results: list[Result], claims: Mapping[str, Claim]) -> dict[Slip, list[Result]]:
    """The errata among the results, with the places of one slip together, gravest kind first."""
    groups: dict[Slip, list[Result]] = {}
    for result in results:
        if finding := claims[result.id].finding:
            groups.setdefault(finding, []).append(result)
    return dict(sorted(groups.items(), key=lambda item: FINDING_KINDS.index(item[0].kind)))


def print_erratum(finding: Slip, places: list[Result], claims: Mapping[str, Claim]) -> None:
    print(f"{finding.name}: {_KINDS[finding.kind]}")
    print_wrapped(f"{finding.brief}. {finding.explanation}", "  ")
    for result in places:
        assert result.correction and result.counterexample
        print(f"\n  {result.id}")
        for label, text in {
            "Place": result.place,
            "Printed": result.statement,
            "Correction": claims[result.correction].statement,
            "Witness": _in_letters(result.counterexample.parameters),
            "There": _in_letters(result.counterexample.values),
            "See": f"aoi-exact verify {result.correction}",
        }.items():
            print_wrapped(text, f"    {label + ':':12}")
    print()


def print_own(results: list[Result]) -> None:
    for result in results:
        print(f"{result.id}: {result}")
        if result.statement != result.id:
            print_wrapped(result.statement, "  Claim:   ")
        print_wrapped(result.space, "  Space:   ")
        if example := result.counterexample:
            print(f"  Witness: {assignments(example.parameters)}")
            print(f"  There:   {assignments(example.values)}")


def print_list(results: list[Result]) -> None:
    for result in results:
        role = (
            f"{_KINDS[result.kind]}, see {result.correction}" if result.kind else "expected to hold"
        )
        print(f"{result.id} ({result.place}; {role})")
        proof = [f"Coq theorem: {result.proof}."] if result.proof else []
        for text in (result.statement, f"Space: {result.space}.", *proof):
            print_wrapped(text, "    ")
