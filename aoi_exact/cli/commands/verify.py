"""aoi-exact verify"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.cli.options import Json, refuse, text_option
from aoi_exact.cli.output import print_json, progress_bar


@contextmanager
def _prints_to_stderr() -> Iterator[None]:
    """Keep what a user's code prints out of the report. Workers inherit the descriptor."""
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)


def verify(
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID]...", help="Claims, or groups such as erratum. Default: all."),
    ] = None,
    file: Annotated[
        Path | None, text_option("FILE", "Run this Python file, and check its claims instead.")
    ] = None,
    bound: Annotated[int, typer.Option(help="The largest period or size to enumerate.")] = 21,
    jobs: Annotated[int | None, typer.Option(help="Processes. Default: all cores.")] = None,
    list_only: Annotated[bool, typer.Option("--list", help="List the claims; run none.")] = False,
    steps: Annotated[bool, typer.Option("--steps", help="Show each proof step.")] = False,
    checkpoint: Annotated[
        Path | None, text_option("FILE", "Save here, and resume from here.")
    ] = None,
    scheduler: Annotated[str | None, text_option("ADDRESS", "Run on this Dask cluster.")] = None,
    as_json: Json = False,
) -> None:
    """Check the paper's claims, or your own, on every case up to a bound."""
    from aoi_exact.checking import verdicts
    from aoi_exact.checking.runner import Tally
    from aoi_exact.checking.workers import all_cores
    from aoi_exact.claims.catalog import BY_ID, CLAIMS, select
    from aoi_exact.claims.own import claims_in
    from aoi_exact.reports import verdict_table, verdict_text

    if scheduler is not None:
        refuse("counts local processes, so it does not go with --scheduler", jobs=jobs)
    verdicts.check_bound(bound)
    with nullcontext() if file is None else _prints_to_stderr():
        claims = select(ids or (), CLAIMS if file is None else claims_in(file))
        if list_only:
            results = [verdicts.result(claim, bound, Tally()) for claim in claims]
        else:
            with progress_bar() as progress:
                jobs = all_cores() if jobs is None else jobs
                results = verdicts.check(claims, bound, jobs, checkpoint, scheduler, progress)
    if as_json:
        print_json(verdict_text.record(results, bound, run=not list_only))
    elif list_only:
        verdict_text.print_list(results)
    elif file is not None:
        verdict_text.print_own(results)
    else:
        verdict_table.print_verdicts(results, BY_ID, bound, whole=not ids, each_step=steps)
    if not list_only and any(result.verdict != result.expected for result in results):
        raise typer.Exit(1)
