"""A report as text: what was read, then the answers, then the estimates."""

from collections.abc import Iterator

from gmpy2 import mpq

from aoi_exact.analysis.bounds import Bounds
from aoi_exact.chain import Chain
from aoi_exact.exact.interval import scaled
from aoi_exact.exact.printing import short
from aoi_exact.formulas.symbolic import symbolic
from aoi_exact.reports.columns import Block, Rows, print_blocks
from aoi_exact.reports.deadlines import end_to_end_sentence
from aoi_exact.reports.estimates import Estimate
from aoi_exact.reports.formulas import formula_lines, symbol_notes
from aoi_exact.reports.results import Listing, Report
from aoi_exact.reports.rows import (
    heading,
    rounded,
    stage_name,
    stage_rows,
    value_row,
    with_unit,
)
from aoi_exact.reports.values import Reported, Withheld

POINTS = {"read": "when {} reads", "write": "when {} writes", "any": "at any instant"}
_EVENTS = "An event stage adds only its delay; its losses and the wait go to the clock before it."
_FIGURES = {
    "max_reaction_time": "maximum reaction time",
    "mean_reaction_time": "mean reaction time",
    "min_reaction_time": "minimum reaction time",
    "max_data_age": "maximum data age",
    "max_reduced_data_age": "maximum reduced data age",
}


def _row_if_known(label: str, value: Reported, unit: str | None) -> list[list[str]]:
    """Bounds on the delays leave the variance open, and a response time or jitter the min."""
    return [] if value is None else [value_row(label, value, unit)]


def _as_bound(value: Reported, chain: Chain) -> Reported:
    """With a response time or jitter, no schedule need reach a maximum."""
    return Bounds(None, value) if isinstance(value, mpq) and chain.has_only_upper_bounds else value


def _max_row(report: Report) -> list[str]:
    chain, value = report.chain, _as_bound(report.statistics.max, report.chain)
    if value is None:
        return ["max", "none", "(losses can go on for any time)"]
    row = value_row("max", value, chain.unit)
    ends_uniformly = report.at == "write" and not all(x.law for x in chain.clocks[-1].spreads)
    is_continuous = ends_uniformly or report.at == "any" or any(x.free for x in chain.stages)
    if is_continuous and isinstance(value, mpq):
        row[2:] = [" ".join([*row[2:], "(a supremum: approached, never attained)"])]
    return row


def _statistics_rows(report: Report) -> list[list[str]]:
    unit, found = report.chain.unit, report.statistics
    is_free = any(x.free for x in report.chain.stages)
    point = POINTS[report.at].format("the receiver" if report.system else "the last stage")
    if report.at == "read" and report.chain.late_read:
        point = "at the last stage's nominal start"
    rows = [
        [f"The age {point}" + (", over all phases of the free clocks" if is_free else "")],
        value_row("mean", found.mean, unit),
        *_row_if_known("variance", found.variance, unit and f"{unit}²"),
        *_row_if_known("min", found.min, unit),
        _max_row(report),
        *(value_row(f"{short(mpq(q))} quantile", x, unit) for q, x in found.quantiles.items()),
    ]
    if report.deadline is not None:
        age = "age" if report.deadline_at == report.at else f"age at {report.deadline_at}"
        label = f"P({age} > {with_unit(report.deadline, unit)})"
        rows.append(value_row(label, found.miss_probability))
        if report.missed_end_to_end:
            verb = "may be" if report.chain.has_bounds else "is"
            rows[-1][2:] = [f"but the deadline {verb} missed end to end (see below, and --at any)"]
    if report.chain.returns:
        unheld = ["It has no miss probability; aoi-exact check holds it against a deadline."]
        return [rows[0], _max_row(report), *([] if report.deadline is None else [unheld])]
    return rows


def _figure_rows(report: Report) -> list[list[str]]:
    if not report.figures:
        return []
    values = report.figures | {"max_data_age": report.figures["max_reaction_time"]}
    rows = [[""], ["End to end"]]
    for name, label in _FIGURES.items():
        if report.chain.returns and not name.startswith("max"):
            continue
        if name == "min_reaction_time":
            rows += _row_if_known(label, values[name], report.chain.unit)
        else:
            rows.append(value_row(label, _as_bound(values[name], report.chain), report.chain.unit))
    return rows


def _run_rows(report: Report) -> list[list[str]]:
    if not (runs := report.runs):
        return []
    unit = report.chain.unit
    rows = [[""], ["Runs, of the age at any instant"]]
    rows.append(value_row("throughput", runs.throughput, f"per {unit or 'unit of time'}"))
    if report.deadline is not None:
        longest, misses = runs.longest_exceedance, runs.window_misses
        rows.append(value_row("longest exceedance", longest, unit))
        if longest is None:
            rows[-1][1] = "endless"
        shown = misses if isinstance(misses, Withheld) else mpq(misses)
        rows.append(value_row(f"most misses in {runs.window:,} jobs", shown))
    return rows


def _contribution_rows(report: Report) -> list[list[str]]:
    if (parts := report.contributions) is None:
        return []
    if isinstance(parts, Withheld):
        return [[""], [f"What each stage adds to the mean is withheld: {parts.reason}."]]
    rows = [[""], ["What each stage adds to the mean (its delay, losses and wait for the next)"]]
    for number, (stage, part) in enumerate(zip(report.chain.stages, parts, strict=True), 1):
        rows.append(value_row(stage_name(number, stage), part, report.chain.unit)[:2])
        if isinstance(part, Bounds) and part.best is None:
            rows[-1][1] = f"worst {rounded(part.worst, report.chain.unit)}"
        if isinstance(mean := report.statistics.mean, mpq) and mean and isinstance(part, mpq):
            rows[-1].append(f"{round(100 * part / mean)}%")
    if report.chain.has_bounds:
        rows.append(["These are the parts of the bounds on the mean; alone, they bound nothing."])
    if "event" in report.chain.features:
        rows.append([_EVENTS])
    return rows


def _estimate_row(label: str, values: Estimate, unit: str | None) -> list[str]:
    row = [label, f"{rounded(values.estimate, digits=6)} ± {with_unit(values.radius, unit)}"]
    if values.relative_error is not None:
        row.append(f"error (E − Ê)/E: {rounded(scaled(values.relative_error, 100), digits=4)}%")
    return row


def _paper_rows(report: Report) -> list[list[str]]:
    paper, unit = report.paper, report.chain.unit
    if not paper or not report.sharper:
        return []
    bounds = {"max": paper.max_bound}
    bounds |= {f"{short(mpq(q))} quantile": x for q, x in (paper.quantile_bounds or {}).items()}
    return [
        [""],
        [f"The paper's estimates ({paper.model} model)"],
        _estimate_row("mean", paper.mean, unit),
        _estimate_row("mean, sharper", report.sharper, unit),
        *([name, f"at most {with_unit(x, unit)}"] for name, x in bounds.items() if x is not None),
    ]


def _listing_rows(listing: Listing, unit: str | None) -> list[list[str]]:
    def ages(x: mpq) -> str:
        return f"{short(x)} to {short(x + listing.width)}" if listing.width else short(x)

    listed = [value_row(ages(x), mass) for x, mass in listing.masses]
    titles = [f"age ({unit})" if unit else "age", "probability"]
    return [[""], titles, *listed, value_row("left in the tail", listing.tail)]


def report_blocks(report: Report) -> Iterator[Block]:
    if report.name is not None:
        yield heading(report.name)
    yield Rows(stage_rows(report.chain), has_titles=True)
    yield from report.assumptions
    if report.end_to_end:
        yield end_to_end_sentence(report.end_to_end)
    rows = [[""], *_statistics_rows(report), *_figure_rows(report), *_run_rows(report)]
    yield Rows(rows + _contribution_rows(report) + _paper_rows(report))
    if isinstance(report.formula, Withheld):
        yield from ("", "mean = withheld")
    elif report.formula:
        yield ""
        yield from formula_lines({"mean": report.formula}, can_overtake=report.chain.can_overtake)
        yield from symbol_notes([report.formula], symbolic(report.chain, report.at).domain)
    if isinstance(report.listing, Listing):
        yield Rows(_listing_rows(report.listing, report.chain.unit))
    if report.ages:
        yield ""
        yield f"Ages without loss, from {report.at} 0: {' '.join(map(short, report.ages))}"


def print_report(report: Report) -> None:
    print_blocks(report_blocks(report))
