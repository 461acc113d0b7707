"""aoi-exact study"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from gmpy2 import mpq

from aoi_exact.cli.options import Json, text_option
from aoi_exact.cli.output import print_json, progress_bar
from aoi_exact.errors import InputError, quoted
from aoi_exact.exact.printing import decimal
from aoi_exact.files import check_target
from aoi_exact.reports.columns import print_columns
from aoi_exact.system import parameters
from aoi_exact.tables.formats.records import Numeral
from aoi_exact.tables.formats.writing import write_rows

if TYPE_CHECKING:
    from aoi_exact.study import Errors, Study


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
    check_target(plot)
    if plot is not None:
        from aoi_exact import plots

        plots.file_format(plot)
    grid = _range("periods", periods), _range("offsets", offsets), p or studying.TENTHS
    with progress_bar() as progress:
        result = studying.study(*grid, progress=progress)
    if csv is not None:
        write_rows(csv, _histogram_rows(result))
    if plot is not None:
        plots.save(plots.error_panels(result), plot)
    if as_json:
        sharper = {"sharper": _summary(result.sharper)}
        print_json({"configurations": result.configurations} | _summary(result.paper) | sharper)
    else:
        _print_study(result)


def _summary(errors: "Errors") -> dict[str, Any]:
    return {
        "mean_error": errors.mean_error,
        "mean_absolute_error": errors.mean_absolute_error,
        "share_in_band": float(errors.share_in_band),
        "worst": [{"error": error, "system": parameters(system)} for error, system in errors.worst],
    }


def _histogram_rows(result: "Study") -> Iterator[list[Any]]:
    yield [
        "version",
        "estimate",
        "parameter",
        "value",
        "error_from",
        "error_below",
        "configurations",
    ]
    for estimate, errors in (("paper", result.paper), ("sharper", result.sharper)):
        for (name, value), bins in errors.histograms.items():
            for k, count in bins.items():
                numbers = (Numeral(decimal(x)) for x in (value, mpq(k, 100), mpq(k + 1, 100)))
                yield [1, estimate, name, *numbers, count]


def _print_study(result: "Study") -> None:
    both = (result.paper, result.sharper)
    print(f"The error (E − Ê)/E over {result.configurations:,} configurations\n")
    print_columns(
        [
            ["", "paper's Ê", "sharper Ê"],
            ["mean", *(f"{x.mean_error:.3%}" for x in both)],
            ["mean absolute", *(f"{x.mean_absolute_error:.3%}" for x in both)],
            ["within −4% ± 10%", *(_share(x.share_in_band) for x in both)],
        ]
    )
    for name, errors in zip(("paper's", "sharper"), both, strict=True):
        rows = [[f"\nWorst for the {name} Ê"], ["error", "A′", "B′", "N′", "Δ_B", "Δ_N", "p"]]
        for error, system in errors.worst:
            *times, _, _, p = parameters(system).values()
            rows.append([f"{decimal(100 * error, 4)}%", *times, p])
        print_columns(rows)
    mean, share = result.paper.mean_error, result.paper.share_in_band
    sign = "agrees in sign" if mean < 0 else "disagrees in sign"
    size = "and rounds to it" if round(100 * mean) == -4 else "and does not round to it"
    print(
        "\nThe paper reports a mean near −4%, with almost all errors within 10 points of that.\n"
        f"This grid's mean of {mean:.1%} {sign}, {size}.\n"
        f"Of its errors, {_share(1 - share)} lie outside that band.\n"
        "The paper does not list its roughly 250,000 configurations, so its grid is unknown."
    )


def _share(share: mpq) -> str:
    """A percentage that is 0% or 100% only if it is so exactly."""
    return f"{decimal(100 * share, 4, 'down' if 2 * share > 1 else 'up')}%"
