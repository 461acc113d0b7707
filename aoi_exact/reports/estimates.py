"""The paper's estimate and bounds, and the sharper estimate, beside the exact mean."""

from collections.abc import Iterable
from dataclasses import dataclass

from gmpy2 import mpq

from aoi_exact.analysis.statistics import Analysis
from aoi_exact.errors import InputError
from aoi_exact.exact.interval import Enclosure, between, ends
from aoi_exact.paper import BasicModel, ExtendedModel
from aoi_exact.reports.values import Value
from aoi_exact.system import System


@dataclass(frozen=True)
class Estimate:
    """Ê, the bound on |E − Ê|, and (E − Ê)/E."""

    estimate: mpq
    radius: mpq
    relative_error: Value


@dataclass(frozen=True)
class PaperValues:
    model: str
    mean: Estimate
    error_bound: mpq | None
    max_bound: mpq | None
    quantile_bounds: dict[str, mpq] | None  # only the extended model has them


def paper_model(system: System) -> BasicModel | ExtendedModel:
    """The paper's model for this system. Raises InputError, saying why, if there is none."""
    delayed = system.generation_delay or system.transmission_delay
    return ExtendedModel(system) if delayed else BasicModel(system)


def _estimate(mean: mpq | Enclosure, estimate: mpq, radius: mpq) -> Estimate:
    lower, upper = ends(mean)
    error = between(1 - estimate / lower, 1 - estimate / upper) if lower > 0 else None
    return Estimate(estimate, radius, error)


def sharper_estimate(age: Analysis) -> Estimate:
    return _estimate(age.mean, age.estimate, age.estimate_radius)


def paper_values(age: Analysis, levels: Iterable[mpq]) -> PaperValues | None:
    """The paper's estimate and bounds in the system's unit, or None where it does not apply."""
    try:
        s = paper_model(age.system)
    except InputError:
        return None
    tick, bounds = age.system.tick, None
    if isinstance(s, ExtendedModel):
        bounds = {str(x): s.quantile_bound(x) * tick for x in levels}
    return PaperValues(
        "extended" if isinstance(s, ExtendedModel) else "basic",
        _estimate(age.mean, s.estimate() * tick, s.radius() * tick),
        s.error_bound(),
        s.max_bound() * tick if age.system.p == 1 else None,
        bounds,
    )
