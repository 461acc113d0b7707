"""Figures. They need the extra "plot". Floats appear here for drawing only."""

from aoi_exact.plots.age_panels import distribution
from aoi_exact.plots.loss import mean_against_p
from aoi_exact.plots.panels import error_panels
from aoi_exact.plots.style import file_format as file_format
from aoi_exact.plots.style import save
from aoi_exact.plots.worst_case import timeline

__all__ = ["distribution", "error_panels", "mean_against_p", "save", "timeline"]
