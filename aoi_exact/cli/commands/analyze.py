"""aoi-exact analyze"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.cli import asking, options
from aoi_exact.cli.options import refuse, text_option
from aoi_exact.errors import InputError, quoted
from aoi_exact.files import check_target
from aoi_exact.readers.systems import TO_CHAIN
from aoi_exact.reports.results import system_report
from aoi_exact.reports.system_table import analyze_table
from aoi_exact.system import in_ticks
from aoi_exact.tables.reading import Options


@options.with_system_flags
@options.with_table_flags
def analyze(
    flags: dict[str, str],
    *,
    stray: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    free_running: asking.FreeRunning = False,
    quantile: asking.Quantile = None,
    deadline: options.Deadline = None,
    distribution: asking.Distribution = False,
    tail: asking.Tail = None,
    ages: asking.Ages = None,
    plot: asking.Plot = None,
    input: Annotated[
        Path | None, text_option("FILE", "A table of systems: CSV, JSON or .xlsx.")
    ] = None,
    output: asking.Output = None,
    decimals_only: asking.DecimalsOnly = False,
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
    request = asking.request_from(quantile, deadline, distribution, tail, ages)
    if input is not None:
        refuse("is for one system, not --input", distribution=distribution, ages=ages, plot=plot)
        defaults = flags if deadline is None else flags | {"deadline": deadline}
        if free_running:
            defaults = defaults | {"free_running": "yes"}
        reading = replace(reading, defaults=defaults)
        analyze_table(input, output, reading, request.levels, as_json, decimals_only)
        return
    options.refuse_table_flags("goes with --input", reading)
    if not distribution:
        refuse("goes with --input or --distribution", output=output)
    if output is None:
        refuse("goes with --input or --output", decimals_only=decimals_only)
    asking.check_plots(plot, beside=output)
    system = options.system_from(flags)
    first_read = in_ticks(system, flags.get("receiver_offset", 0), "offset") * system.tick
    report = system_report(system, request, first_read, flags, free_running)
    asking.draw(report, request, plot, None)
    asking.answer(report, as_json, output, decimals_only)
    asking.end_with(asking.complaints(report))
