"""Exact age of information in clocked networks.

The public API is what `__all__` lists here and in the modules paper, claims, hunt, strategies,
study, offsets, conformance and plots. See docs/library.md.
"""

from aoi_exact.analysis.formulas import ChainFormulas, Formulas, symbolic
from aoi_exact.analysis.statistics import Analysis, Bounds, ChainAnalysis, analyze
from aoi_exact.chain import Chain, Delay, Stage
from aoi_exact.errors import InputError, LimitError, RunError
from aoi_exact.exact.integers import cmod, mod
from aoi_exact.exact.interval import Enclosure
from aoi_exact.multiset import Multiset, Progression
from aoi_exact.system import System

__all__ = [
    "Analysis",
    "Bounds",
    "Chain",
    "ChainAnalysis",
    "ChainFormulas",
    "Delay",
    "Enclosure",
    "Formulas",
    "InputError",
    "LimitError",
    "Multiset",
    "Progression",
    "RunError",
    "Stage",
    "System",
    "analyze",
    "cmod",
    "mod",
    "symbolic",
]
