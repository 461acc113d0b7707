"""The report of `analyze`."""

from typing import Any

from gmpy2 import mpq

from aoi_exact import report
from aoi_exact.cli.output import print_columns
from aoi_exact.errors import InputError
from aoi_exact.exact.interval import Enclosure, scaled
from aoi_exact.exact.printing import decimal
from aoi_exact.system import System


def _short(value: mpq) -> str:
    """A decimal if a short one is exact, or else the fraction."""
    return text if mpq(text := decimal(value, 20)) == value else str(value)


def _row(
    label: str, value: report.Value, unit: str = "", digits: int = report.DECIMAL_DIGITS
) -> list[str]:
    """The label, the decimal, and the exact value where the decimal is not it."""
    if value is None:
        return [label, "none"]
    rounded = report.decimal_text(value, digits)
    if isinstance(value, Enclosure):
        return [label, f"≈ {rounded} {unit}".rstrip() if rounded else "", f"{value} (an enclosure)"]
    if value.denominator == 1:
        return [label, f"{value} {unit}"]
    sign = "" if mpq(rounded) == value else "≈ "
    return [label, f"{sign}{rounded} {unit}".rstrip(), str(value)]


def _percent_row(label: str, value: report.Value) -> list[str]:
    if value is None:
        return [label, "undefined"]
    row = _row(label, scaled(value, 100), "%", digits=4)
    return row[:2] + _row(label, value)[2:]


def _estimate_rows(values: dict[str, Any], unit: str) -> list[list[str]]:
    return [
        _row("  Ê", values["estimate"], unit),
        _row("  bound on |E − Ê|", values["radius"], unit),
        _percent_row("  error (E − Ê)/E", values["relative_error"]),
    ]


def _paper_rows(system: System, paper: dict[str, Any], unit: str) -> list[list[str]]:
    try:
        report.paper_model(system)
    except InputError as reason:
        tick = f"{system.tick} {unit}".rstrip()
        note = "" if tick == "1" else f" (in ticks of {tick})"
        return [[f"The paper does not apply: {reason}{note}."]]
    rows = [[f"The paper's estimate ({paper['model']} model)"], *_estimate_rows(paper, unit)]
    rows.append(_percent_row("  bound on the error", paper["error_bound"]))
    if paper["max_bound"] is not None:
        rows.append(_row("  bound on the max", paper["max_bound"], unit))
    for level, bound in paper.get("quantile_bounds", {}).items():
        rows.append(_row(f"  bound at {_short(mpq(level))}", bound, unit))
    return rows


def print_statistics(system: System, document: dict[str, Any]) -> None:
    unit = system.unit or ""
    units = {"variance": unit and f"{unit}²"}
    rows = [_row(name, document[name], units.get(name, unit)) for name in report.STATISTICS]
    rows += [_row(f"{_short(mpq(q))} quantile", x, unit) for q, x in document["quantiles"].items()]
    if document["deadline"] is not None:
        deadline = f"{_short(document['deadline'])} {unit}".rstrip()
        rows.append(_row(f"P(age > {deadline})", document["miss_probability"]))
    rows += [[""], *_paper_rows(system, document["paper"], unit)]
    rows += [["The sharper estimate"], *_estimate_rows(document["sharper_estimate"], unit)]
    print_columns(rows)
    if "distribution" in document:
        listed = [_row(_short(x["age"]), x["probability"]) for x in document["distribution"]]
        heading = [f"age ({unit})" if unit else "age", "probability"]
        print_columns([[""], heading, *listed, _row("left in the tail", document["tail"])])
    if "ages" in document:
        print("\nAges without loss, from read 0:", *map(_short, document["ages"]))
