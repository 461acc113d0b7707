"""aoi-exact analyze"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.analysis import statistics
from aoi_exact.analysis.listing import MAX_AGES
from aoi_exact.cli import options
from aoi_exact.cli.options import refuse, text_option
from aoi_exact.cli.output import print_json
from aoi_exact.errors import InputError, quoted
from aoi_exact.files import check_target
from aoi_exact.reports.documents import document
from aoi_exact.reports.results import report
from aoi_exact.reports.table import analyze_table, write_listing
from aoi_exact.reports.text import print_report
from aoi_exact.tables.reading import Options
from aoi_exact.tables.vocabularies import TO_CHAIN


@options.with_system_flags
@options.with_table_flags
def analyze(
    flags: dict[str, str],
    *,
    stray: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    quantile: Annotated[list[str] | None, text_option("LEVEL", "Such as 99%. Repeatable.")] = None,
    deadline: options.Deadline = None,
    distribution: Annotated[
        bool, typer.Option("--distribution", help="List each age with its probability.")
    ] = False,
    tail: Annotated[
        str | None, text_option("NUMBER", "The mass that the list may leave out. Default 1e-6.")
    ] = None,
    ages: Annotated[
        int | None, typer.Option(min=1, max=MAX_AGES, help="List this many ages, without loss.")
    ] = None,
    plot: Annotated[
        Path | None, text_option("FILE", "Draw the distribution: PNG, SVG, PDF.")
    ] = None,
    input: Annotated[
        Path | None, text_option("FILE", "A table of systems: CSV, JSON or .xlsx.")
    ] = None,
    output: Annotated[
        Path | None, text_option("FILE", "For the table's results, or for the distribution.")
    ] = None,
    decimals_only: Annotated[
        bool, typer.Option("--decimals-only", help="Leave the exact values out of that table.")
    ] = False,
    reading: Options,
    as_json: options.Json = False,
) -> None:
    """Give the exact age statistics of a system or a table."""
    if stray:
        raise InputError(
            f"{quoted(stray[0])} follows no flag. Give --receiver, --source and --network, or "
            f"--input FILE.{TO_CHAIN}"
        )
    check_target(output, workbook=True)
    levels = options.levels_from(quantile)
    if not distribution:
        refuse("goes with --distribution", tail=tail)
    if input is not None:
        refuse("is for one system, not --input", distribution=distribution, ages=ages, plot=plot)
        defaults = flags if deadline is None else flags | {"deadline": deadline}
        reading = replace(reading, defaults=defaults)
        analyze_table(input, output, reading, levels, as_json, decimals_only)
        return
    options.refuse_table_flags("goes with --input", reading)
    if not distribution:
        refuse("goes with --input or --distribution", output=output)
    if output is None:
        refuse("goes with --input or --output", decimals_only=decimals_only)
    system = options.system_from(flags)
    age = statistics.analyze(system)
    if distribution and tail is None:
        tail = str(statistics.DEFAULT_TAIL)
    result = report(age, levels, deadline, tail, ages)
    if plot is not None:
        from aoi_exact import plots

        plots.save(plots.distribution(system, deadline), plot)
    if output is not None and result.listing:
        write_listing(output, result.listing, system.unit, decimals_only)
        result = replace(result, listing=result.listing if as_json else None)
    if as_json:
        print_json(document(result))
    else:
        print_report(result)
