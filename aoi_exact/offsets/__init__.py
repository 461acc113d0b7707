"""The offsets that give chains their least reaction times. See docs/offsets.md."""

from typing import TYPE_CHECKING

from aoi_exact.offsets.best import Offsets, best_offsets

if TYPE_CHECKING:
    from aoi_exact.shared_offsets import SharedOffsets, offsets_together

__all__ = ["Offsets", "SharedOffsets", "best_offsets", "offsets_together"]


if not TYPE_CHECKING:  # a type checker would take it to supply any name

    def __getattr__(name: str) -> object:
        """Import on first use the names that rest on `check`, which rests on this package."""
        if name not in ("SharedOffsets", "offsets_together"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from aoi_exact import shared_offsets

        return getattr(shared_offsets, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
