"""A chain's age as a sum of independent parts.

Where a stage has width 1, the later stages can tell nothing of its jobs. Its loss and its window
are then independent of all else, and the rest of the chain starts afresh from a period u.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import gcd

from gmpy2 import mpq

from aoi_exact.analysis.cut_method.cuts import cuts
from aoi_exact.analysis.cut_method.stretches import Stretch
from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import NO_LOSS, Spread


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
    #: Random delays.
    spreads: list[Spread] = field(default_factory=list)
    #: The waits, losses and random delays from this stage on, up to the next of width 1.
    stretches: dict[int, Stretch] = field(default_factory=dict)

    @property
    def constant(self) -> int:
        return self.delay + sum(self.fixed.values())

    @property
    def longest_waits(self) -> int:
        """The longest that the windows and the uniform waits add up to."""
        return sum(u * (W - 1) for u, W in self.windows.values()) + sum(self.uniforms.values())

    @property
    def plain_mean(self) -> mpq:
        """The mean of all but the losses and the stretches."""
        return self.constant + mpq(self.longest_waits, 2) + sum(x.mean for x in self.spreads)

    @property
    def uniform_lengths(self) -> list[int]:
        """Of the continuous parts, whether waits or delays."""
        return [*self.uniforms.values(), *(x.step for x in self.spreads if not x.law)]

    def moment(self, second: bool) -> tuple[mpq, mpq]:
        """Return bounds on the mean, or with `second` on the variance. Both add up over parts."""
        if second:
            total = mpq(sum(u * u * (W * W - 1) for u, W in self.windows.values()), 12)
            total += mpq(sum(T * T for T in self.uniforms.values()), 12)
            total += sum(spread.variance for spread in self.spreads)
            total += sum(late.period**2 * late.loss.variance for late in self.losses.values())
        else:
            total = self.plain_mean
            total += sum(late.period * late.loss.mean for late in self.losses.values())
        bounds = [stretch.moment(second) for stretch in self.stretches.values()]
        return total + sum(lower for lower, _ in bounds), total + sum(upper for _, upper in bounds)


def pieces(clocks: Sequence[Clock]) -> Iterator[range]:
    """The stages that share each clock."""
    starts = [0, *(i for i in range(1, len(clocks)) if clocks[i].free)]
    return map(range, starts, [*starts[1:], len(clocks)])


def parts(clocks: Sequence[Clock], at: str) -> Parts:
    """Split the age at the last stage's "read", at its "write", or at "any" instant.

    With slots or random delays, the clocks must be those of `with_relays`.
    """
    found = Parts()
    for piece in pieces(clocks):
        all_cuts = cuts([clocks[i].period for i in piece])
        start, period = piece[0], 0
        for i, (u, m, W) in zip(piece, all_cuts, strict=True):
            clock, is_last = clocks[i], i == len(clocks) - 1
            is_end = m == 1 and (is_last or not clock.is_slotted)
            if is_end and i > start:
                _add_stretch(found, start, period, clocks[start : i + 1])
            if is_last and at == "read":
                break
            found.delay += clock.delay
            if not is_end:
                continue
            start, period = i, u
            found.spreads += clock.spreads
            if clock.loss:
                found.losses[i] = clock
            if i < piece[-1] and W > 1:
                found.windows[i] = u, W
            if i == piece[-1] and (not is_last or at == "any"):
                found.uniforms[i] = clock.period
    return found


def _add_stretch(found: Parts, start: int, u: int, clocks: Sequence[Clock]) -> None:
    """Take out the delays and the waits that all data has, and then the periods' common factor."""
    grains, offsets = [u, *(x.grain for x in clocks[1:])], [0]
    for i in range(len(clocks) - 1):
        gap = clocks[i + 1].offset - clocks[i].offset - clocks[i].delay
        found.fixed[start + i] = wait = gap % gcd(grains[i], grains[i + 1])
        offsets.append(offsets[-1] + gap - wait)
    if len(clocks) > 2 or clocks[-1].is_slotted:
        scale = gcd(*grains)
        bare = [
            replace(
                x,
                period=x.period // scale,
                offset=offset % x.period // scale,
                delay=0,
                slots=tuple(slot // scale for slot in x.slots),
                spreads=tuple(Spread(y.step // scale, y.law) for y in x.spreads),
            )
            for x, offset in zip(clocks[1:], offsets[1:], strict=True)
        ]
        # The lateness of the two ends is in parts of its own.
        bare[-1] = replace(bare[-1], loss=NO_LOSS, spreads=())
        found.stretches[start] = Stretch([Clock(period=u // scale), *bare], scale)
