"""aoi-exact verify"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.cli.options import Json, refuse, text_option
from aoi_exact.cli.output import print_json, progress_bar

RECORD_FORMAT = {"format": "aoi-exact-record", "version": 1}


def verify(
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID]...", help="Claims, or groups such as erratum. Default: all."),
    ] = None,
    bound: Annotated[int, typer.Option(help="The largest period to enumerate.")] = 21,
    jobs: Annotated[int | None, typer.Option(help="Processes. Default: all cores.")] = None,
    list_only: Annotated[bool, typer.Option("--list", help="List the claims; run none.")] = False,
    steps: Annotated[bool, typer.Option("--steps", help="Show each proof step.")] = False,
    checkpoint: Annotated[
        Path | None, text_option("FILE", "Save here, and resume from here.")
    ] = None,
    scheduler: Annotated[str | None, text_option("ADDRESS", "Run on this Dask cluster.")] = None,
    as_json: Json = False,
) -> None:
    """Check the paper's claims on every case up to a bound."""
    from aoi_exact.checking import verdicts
    from aoi_exact.checking.runner import Tally
    from aoi_exact.checking.workers import all_cores
    from aoi_exact.claims.catalog import select
    from aoi_exact.cli import verdict_table

    claims = select(ids or ())
    if scheduler is not None:
        refuse("counts local processes, so it does not go with --scheduler", jobs=jobs)
    if list_only:
        verdicts.check_bound(bound)
        results = [verdicts.result(claim, bound, Tally()) for claim in claims]
    else:
        with progress_bar() as progress:
            jobs = all_cores() if jobs is None else jobs
            results = verdicts.check(claims, bound, jobs, checkpoint, scheduler, progress)
    if as_json:
        not_run = {"verdict": None} if list_only else {}
        print_json(
            RECORD_FORMAT | {"bound": bound, "claims": [asdict(x) | not_run for x in results]}
        )
    elif list_only:
        verdict_table.print_list(results)
    else:
        spaces = {x.id: x.space.brief.format(x.space.limit(bound)) for x in claims}
        verdict_table.print_verdicts(results, spaces, steps or bool(ids))
    if not list_only and any(result.verdict != result.expected for result in results):
        raise typer.Exit(1)
