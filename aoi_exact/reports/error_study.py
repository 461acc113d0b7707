"""The error study as text, as JSON and as a table."""

from collections.abc import Iterator
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.estimate_errors import Errors, Study
from aoi_exact.exact.printing import decimal
from aoi_exact.reports.columns import print_columns
from aoi_exact.system import parameters
from aoi_exact.tables.formats.records import Numeral


def study_document(result: Study) -> dict[str, Any]:
    sharper = {"sharper": _summary(result.sharper)}
    return {"configurations": result.configurations} | _summary(result.paper) | sharper


def _summary(errors: Errors) -> dict[str, Any]:
    return {
        "mean_error": errors.mean_error,
        "mean_absolute_error": errors.mean_absolute_error,
        "share_in_band": float(errors.share_in_band),
        "worst": [{"error": error, "system": parameters(system)} for error, system in errors.worst],
    }


def histogram_rows(result: Study) -> Iterator[list[Any]]:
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


def print_study(result: Study) -> None:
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
