"""A chain's age as a sum of independent parts.

Where a stage has width 1, the later stages can tell nothing of its jobs. Its loss and its window
are then independent of all else, and the rest of the chain starts afresh from a period u.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import gcd

from aoi_exact.analysis.cut_method.cuts import cuts
from aoi_exact.analysis.cut_method.stretches import Stretch
from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import NO_LOSS
from aoi_exact.errors import InputError, quoted
from aoi_exact.quantity import POINTS


@dataclass
class Parts:
    """The age is the sum of all these. Each wait is listed under the stage that it follows."""

    delay: int = 0
    #: The wait that all data has.
    fixed: dict[int, int] = field(default_factory=dict)
    #: A wait that is uniform on ⟨0, u, W⟩, as (u, W).
    windows: dict[int, tuple[int, int]] = field(default_factory=dict)
    #: A wait that is uniform on [0, T), before a free clock or an arbitrary instant.
    uniforms: dict[int, int] = field(default_factory=dict)
    #: l·T for l losses.
    losses: dict[int, Clock] = field(default_factory=dict)
    #: The waits and losses from this stage on, up to the next of width 1.
    stretches: dict[int, Stretch] = field(default_factory=dict)

    @property
    def constant(self) -> int:
        return self.delay + sum(self.fixed.values())

    @property
    def spread(self) -> int:
        """The longest that the windows and the uniform waits add up to."""
        return sum(u * (W - 1) for u, W in self.windows.values()) + sum(self.uniforms.values())


def pieces(clocks: Sequence[Clock]) -> Iterator[range]:
    """The stages that share each clock."""
    starts = [0, *(i for i in range(1, len(clocks)) if clocks[i].free)]
    return map(range, starts, [*starts[1:], len(clocks)])


def parts(clocks: Sequence[Clock], at: str) -> Parts:
    """Split the age at the last stage's "read", at its "write", or at "any" instant."""
    if at not in POINTS:
        raise InputError(f"at: must be read, write or any, not {quoted(at)}")
    found = Parts()
    for piece in pieces(clocks):
        all_cuts = cuts([clocks[i].period for i in piece])
        start, period = piece[0], 0
        for i, (u, m, W) in zip(piece, all_cuts, strict=True):
            clock, is_last = clocks[i], i == len(clocks) - 1
            if m == 1 and i > start:
                _add_stretch(found, start, period, clocks[start : i + 1])
            if is_last and at == "read":
                break
            found.delay += clock.delay
            if m > 1:
                continue
            start, period = i, u
            if clock.loss:
                found.losses[i] = clock
            if i < piece[-1] and W > 1:
                found.windows[i] = u, W
            if i == piece[-1] and (not is_last or at == "any"):
                found.uniforms[i] = clock.period
    return found


def _add_stretch(found: Parts, start: int, u: int, clocks: Sequence[Clock]) -> None:
    """Take out the delays and the waits that all data has, and then the periods' common factor."""
    periods, offsets = [u, *(x.period for x in clocks[1:])], [0]
    for i in range(len(clocks) - 1):
        gap = clocks[i + 1].offset - clocks[i].offset - clocks[i].delay
        found.fixed[start + i] = wait = gap % gcd(periods[i], periods[i + 1])
        offsets.append(offsets[-1] + gap - wait)
    if len(clocks) > 2:
        scale = gcd(*periods)
        bare = [
            replace(x, period=T // scale, offset=offset % T // scale, delay=0)
            for x, T, offset in zip(clocks, periods, offsets, strict=True)
        ]
        for end in (0, -1):  # their losses are parts of their own
            bare[end] = replace(bare[end], loss=NO_LOSS, free=False)
        found.stretches[start] = Stretch(bare, scale)
