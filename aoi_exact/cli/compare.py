"""aoi-exact compare"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.cli import options
from aoi_exact.cli.output import print_json
from aoi_exact.conformance import compare as comparing
from aoi_exact.conformance.values import Tolerance
from aoi_exact.errors import quoted
from aoi_exact.reports.columns import shortened
from aoi_exact.reports.values import decimal_text, exact_text
from aoi_exact.tables.reading import Options


@options.with_system_flags
@options.with_table_flags
def compare(
    flags: dict[str, str],
    file: Annotated[Path, typer.Argument(help="A table of systems and claimed values.")],
    tolerance: Annotated[
        str | None, options.text_option("NUMBER", "For decimals: 1e-9, or relative as 0.1%.")
    ] = None,
    *,
    reading: Options,
    as_json: options.Json = False,
) -> None:
    """Check a table of someone's results. System flags stand in for missing columns."""
    result = comparing.compare(file, replace(reading, defaults=flags), Tolerance.read(tolerance))
    mismatches = [x for x in result.findings if x.verdict == "mismatch"]
    undecided = [x for x in result.findings if x.verdict == "undecided"]
    if as_json:
        print_json(
            {
                "rows": result.rows,
                "compared": result.compared,
                "mismatches": [vars(x) for x in mismatches],
                "undecided": [vars(x) for x in undecided],
                "likely_causes": [bug.flag for bug in result.causes],
            }
        )
    else:
        for x in result.findings:
            right, rounded = exact_text(x.right), decimal_text(x.right)
            about = f" ({rounded})" if "/" in right else ""
            place = f"line {x.line}, column {quoted(x.column)}"
            place += " (undecided)" * (x.verdict == "undecided")
            print(shortened(f"{place}: claimed {quoted(x.claimed)}, right {right}{about}"))
        matching = result.compared - len(result.findings)
        print(f"Values that match: {matching:,} of {result.compared:,}. Rows: {result.rows:,}.")
        if result.causes:
            causes = "; or ".join(f"{bug.description} ({bug.flag})" for bug in result.causes)
            print(f"Likely cause, as it gives the same values: {causes}.")
    if result.findings:
        raise typer.Exit(1)
