"""Reports under the keys that JSON gives them. `for_json` then turns the numbers into text."""

from typing import Any

from aoi_exact.chain import Delay
from aoi_exact.chain.stage import FEATURES, Stage
from aoi_exact.reports.deadlines import end_to_end_sentence, outcome_document
from aoi_exact.reports.estimates import PaperValues
from aoi_exact.reports.formulas import for_sympify
from aoi_exact.reports.results import Listing, Report
from aoi_exact.system import parameters

_RARE = {*FEATURES, "clock"}


def paper_document(paper: PaperValues) -> dict[str, Any]:
    document = {"model": paper.model, **vars(paper.mean)}
    document |= {"error_bound": paper.error_bound, "max_bound": paper.max_bound}
    if paper.quantile_bounds is not None:
        document["quantile_bounds"] = paper.quantile_bounds
    return document


def runs_document(report: Report) -> dict[str, Any]:
    if not (runs := report.runs):
        return {}
    endless = report.deadline is not None and runs.longest_exceedance is None
    return vars(runs) | ({"longest_exceedance": "inf"} if endless else {})


def stage_document(stage: Stage) -> dict[str, Any]:
    """The settings that few stages have are there only if they are given."""
    fields = {k: x for k, x in vars(stage).items() if x is not None or k not in _RARE}
    return fields | ({"delay": str(stage.delay)} if isinstance(stage.delay, Delay) else {})


def assumed(report: Report) -> list[str]:
    verb = "may be" if report.chain.has_bounds else "is"
    missed = f"The deadline is held at {report.at}, where it is met; end to end it {verb} missed."
    said = [*report.assumptions, missed] if report.missed_end_to_end else report.assumptions
    return [*said, end_to_end_sentence(report.end_to_end)] if report.end_to_end else said


def document(report: Report) -> dict[str, Any]:
    shared = {"unit": report.chain.unit, "deadline": report.deadline, **vars(report.statistics)}
    if report.system:
        fields = {
            "system": parameters(report.system),
            **shared,
            "paper": report.paper and paper_document(report.paper),
            "sharper_estimate": report.sharper and vars(report.sharper),
        }
        if not report.sharper:
            fields["free_running"] = True
    else:
        fields = {} if report.name is None else {"name": report.name}
        fields |= {"stages": list(map(stage_document, report.chain.stages)), "at": report.at}
        fields |= {"deadline_at": report.deadline_at, **shared, **(report.figures or {})}
        fields |= {"contributions": report.contributions, **runs_document(report)}
    if report.end_to_end:
        fields["end_to_end"] = outcome_document(report.end_to_end)
    if report.formula:
        fields["mean_formula"] = for_sympify(report.formula)
    if isinstance(listing := report.listing, Listing):
        fields["distribution"] = [{"age": x, "probability": p} for x, p in listing.masses]
        fields["tail"] = listing.tail
        if listing.width:
            fields["interval"] = listing.width
    elif listing:
        fields["distribution"] = listing
    if report.ages:
        fields["ages"] = report.ages
    return fields | {"assumptions": assumed(report)}
