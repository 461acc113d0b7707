"""Exact age of information in clocked networks.

The public API is what `__all__` lists here and in the modules paper, claims, hunt, strategies,
study, offsets, conformance and plots. See docs/library.md.
"""

from typing import TYPE_CHECKING

from aoi_exact.analysis.statistics import Analysis, Bounds, ChainAnalysis, analyze
from aoi_exact.chain import Chain, Delay, Stage
from aoi_exact.errors import InputError, LimitError, RunError
from aoi_exact.exact.integers import cmod, mod
from aoi_exact.exact.interval import Enclosure
from aoi_exact.formulas.symbolic import ChainFormulas, Formulas, symbolic
from aoi_exact.multiset import Multiset, Progression
from aoi_exact.system import System

if TYPE_CHECKING:
    from aoi_exact.analysis.many import ManyAnalyses, analyze_many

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
    "ManyAnalyses",
    "Multiset",
    "Progression",
    "RunError",
    "Stage",
    "System",
    "analyze",
    "analyze_many",
    "cmod",
    "mod",
    "symbolic",
]


if not TYPE_CHECKING:  # a type checker would take it to supply any name

    def __getattr__(name: str) -> object:
        """Import the names that need NumPy on first use."""
        if name not in ("ManyAnalyses", "analyze_many"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from aoi_exact.analysis import many

        return getattr(many, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
