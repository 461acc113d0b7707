"""aoi-exact study"""

import re
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.cli.asking import check_plots
from aoi_exact.cli.options import Json, text_option
from aoi_exact.cli.output import print_json, progress_bar
from aoi_exact.errors import InputError, quoted
from aoi_exact.files import check_target
from aoi_exact.reports.error_study import histogram_rows, print_study, study_document
from aoi_exact.tables.formats.writing import write_rows


def _range(name: str, text: str) -> range:
    if not (
        ends := re.fullmatch(r"\s*(-?\d{1,30})(?:\s*(?:\.\.\.?|…|-|:)\s*(-?\d{1,30}))?\s*", text)
    ):
        raise InputError(f"{name}: write a range as 2..21, not {quoted(text)}")
    return range(int(ends[1]), int(ends[2] or ends[1]) + 1)


def study(
    periods: Annotated[
        str, typer.Option(metavar="FIRST..LAST", help="All three periods.")
    ] = "2..21",
    offsets: Annotated[str, typer.Option(metavar="FIRST..LAST", help="Both offsets.")] = "0..20",
    p: Annotated[
        list[str] | None, text_option("NUMBER", "Repeatable. Default: 0.1, 0.2, …, 1.", "--p")
    ] = None,
    csv: Annotated[Path | None, text_option("FILE", "Write the histograms.", "--csv")] = None,
    plot: Annotated[Path | None, text_option("FILE", "Draw the paper's nine panels.")] = None,
    as_json: Json = False,
) -> None:
    """Measure the error of the paper's estimate over a whole grid."""
    from aoi_exact import study as studying

    check_target(csv, workbook=True)
    check_plots(plot)
    grid = _range("periods", periods), _range("offsets", offsets), p or studying.TENTHS
    with progress_bar() as progress:
        result = studying.study(*grid, progress=progress)
    if csv is not None:
        write_rows(csv, histogram_rows(result))
    if plot is not None:
        from aoi_exact import plots

        plots.save(plots.error_panels(result), plot)
    if as_json:
        print_json(study_document(result))
    else:
        print_study(result)
