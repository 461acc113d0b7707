"""The report of `analyze`."""

from gmpy2 import mpq

from aoi_exact.errors import InputError
from aoi_exact.exact.interval import Enclosure, scaled
from aoi_exact.exact.printing import short
from aoi_exact.reports.columns import print_columns
from aoi_exact.reports.estimates import Estimate, PaperValues, paper_model
from aoi_exact.reports.results import Report
from aoi_exact.reports.values import DECIMAL_DIGITS, Value, decimal_text
from aoi_exact.system import STATISTICS, System


def _row(label: str, value: Value, unit: str = "", digits: int = DECIMAL_DIGITS) -> list[str]:
    """The label, the decimal, and the exact value where the decimal is not it."""
    if value is None:
        return [label, "none"]
    rounded = decimal_text(value, digits)
    if isinstance(value, Enclosure):
        return [label, f"≈ {rounded} {unit}".rstrip() if rounded else "", f"{value} (an enclosure)"]
    if value.denominator == 1:
        return [label, f"{value} {unit}"]
    sign = "" if mpq(rounded) == value else "≈ "
    return [label, f"{sign}{rounded} {unit}".rstrip(), str(value)]


def _percent_row(label: str, value: Value) -> list[str]:
    if value is None:
        return [label, "undefined"]
    row = _row(label, scaled(value, 100), "%", digits=4)
    return row[:2] + _row(label, value)[2:]


def _estimate_rows(values: Estimate, unit: str) -> list[list[str]]:
    return [
        _row("  Ê", values.estimate, unit),
        _row("  bound on |E − Ê|", values.radius, unit),
        _percent_row("  error (E − Ê)/E", values.relative_error),
    ]


def _paper_rows(system: System, paper: PaperValues | None, unit: str) -> list[list[str]]:
    try:
        paper_model(system)
    except InputError as reason:
        tick = f"{system.tick} {unit}".rstrip()
        note = "" if tick == "1" else f" (in ticks of {tick})"
        return [[f"The paper does not apply: {reason}{note}."]]
    assert paper
    rows = [[f"The paper's estimate ({paper.model} model)"], *_estimate_rows(paper.mean, unit)]
    rows.append(_percent_row("  bound on the error", paper.error_bound))
    if paper.max_bound is not None:
        rows.append(_row("  bound on the max", paper.max_bound, unit))
    for level, bound in (paper.quantile_bounds or {}).items():
        rows.append(_row(f"  bound at {short(mpq(level))}", bound, unit))
    return rows


def print_report(report: Report) -> None:
    unit, found = report.system.unit or "", report.statistics
    units = {"variance": unit and f"{unit}²"}
    rows = [_row(name, getattr(found, name), units.get(name, unit)) for name in STATISTICS]
    rows += [_row(f"{short(mpq(q))} quantile", x, unit) for q, x in found.quantiles.items()]
    if report.deadline is not None:
        deadline = f"{short(report.deadline)} {unit}".rstrip()
        rows.append(_row(f"P(age > {deadline})", found.miss_probability))
    rows += [[""], *_paper_rows(report.system, report.paper, unit)]
    rows += [["The sharper estimate"], *_estimate_rows(report.sharper, unit)]
    print_columns(rows)
    if report.listing:
        listed = [_row(short(x), mass) for x, mass in report.listing.masses]
        heading = [f"age ({unit})" if unit else "age", "probability"]
        print_columns([[""], heading, *listed, _row("left in the tail", report.listing.tail)])
    if report.ages:
        print("\nAges without loss, from read 0:", *map(short, report.ages))
