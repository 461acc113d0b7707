"""Reports under the keys that JSON gives them. `for_json` then turns the numbers into text."""

from typing import Any

from aoi_exact.reports.estimates import PaperValues
from aoi_exact.reports.results import Report
from aoi_exact.system import parameters


def paper_document(paper: PaperValues) -> dict[str, Any]:
    document = {"model": paper.model, **vars(paper.mean)}
    document |= {"error_bound": paper.error_bound, "max_bound": paper.max_bound}
    if paper.quantile_bounds is not None:
        document["quantile_bounds"] = paper.quantile_bounds
    return document


def document(report: Report) -> dict[str, Any]:
    fields = {
        "system": parameters(report.system),
        "unit": report.system.unit,
        "deadline": report.deadline,
        **vars(report.statistics),
        "paper": report.paper and paper_document(report.paper),
        "sharper_estimate": vars(report.sharper),
    }
    if report.listing:
        fields["distribution"] = [{"age": x, "probability": p} for x, p in report.listing.masses]
        fields["tail"] = report.listing.tail
    if report.ages:
        fields["ages"] = report.ages
    return fields
