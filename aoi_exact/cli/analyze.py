"""aoi-exact analyze"""

from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.analysis import statistics
from aoi_exact.analysis.listing import MAX_AGES
from aoi_exact.cli import options
from aoi_exact.cli.options import refuse, text_option
from aoi_exact.cli.output import print_json
from aoi_exact.reports.documents import document
from aoi_exact.reports.results import report
from aoi_exact.reports.table import analyze_table
from aoi_exact.reports.text import print_report


@options.with_system_flags
def analyze(
    flags: dict[str, str],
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
        Path | None, text_option("FILE", "A CSV or JSON Lines table of systems.")
    ] = None,
    output: Annotated[Path | None, text_option("FILE", "Where the table's results go.")] = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    keep: options.Keep = None,
    as_json: options.Json = False,
) -> None:
    """Give the exact age statistics of a system or a table."""
    levels = options.levels_from(quantile)
    if not distribution:
        refuse("goes with --distribution", tail=tail)
    if input is not None:
        refuse("is for one system, not --input", distribution=distribution, ages=ages, plot=plot)
        defaults = flags if deadline is None else flags | {"deadline": deadline}
        reading = options.table_options(defaults, encoding, decimal, keep)
        analyze_table(input, output, reading, levels, as_json)
        return
    refuse("goes with --input", output=output, encoding=encoding, decimal=decimal, keep=keep)
    system = options.system_from(flags)
    age = statistics.analyze(system)
    if distribution and tail is None:
        tail = str(statistics.DEFAULT_TAIL)
    result = report(age, levels, deadline, tail, ages)
    if plot is not None:
        from aoi_exact import plots

        plots.save(plots.distribution(system, deadline), plot)
    if as_json:
        print_json(document(result))
    else:
        print_report(result)
