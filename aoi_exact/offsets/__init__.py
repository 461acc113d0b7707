"""The offsets that give a chain its least reaction time. See docs/offsets.md."""

from aoi_exact.offsets.search import Offsets, best_offsets

__all__ = ["Offsets", "best_offsets"]
