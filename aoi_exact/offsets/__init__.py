"""The offsets that give a chain its least reaction time. See docs/offsets.md."""

from aoi_exact.offsets.best import Offsets, best_offsets

__all__ = ["Offsets", "best_offsets"]
