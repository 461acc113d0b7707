"""A chain's age as a sum of independent parts.

Where a stage has width 1, the later stages can tell nothing of its jobs. Its loss and its window
are then independent of all else, and the rest of the chain starts afresh from a period u.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import gcd

from gmpy2 import mpq

from aoi_exact.analysis.cut_method.cuts import cuts
from aoi_exact.analysis.cut_method.stretches import Stretch
from aoi_exact.chain import Clock
from aoi_exact.chain.clock import pieces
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
        return (
            self.constant + mpq(self.longest_waits, 2) + sum(spread.mean for spread in self.spreads)
        )

    @property
    def uniform_lengths(self) -> list[int]:
        """The lengths of the continuous parts, whether waits or delays."""
        delays = [spread.step for spread in self.spreads if not spread.law]
        return [*self.uniforms.values(), *delays]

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


def parts(clocks: Sequence[Clock], at: str) -> Parts:
    """Split the age at the last stage's "read", at its "write", or at "any" instant.

    With slots or random delays, the clocks must be those of `with_relays`.
    """
    age = Parts()
    for piece in pieces(clocks):
        all_cuts = cuts([clocks[i].period for i in piece])
        # The stage at which the current stretch starts, and the period that it has there.
        start, start_period = piece[0], 0
        for i, (u, m, W) in zip(piece, all_cuts, strict=True):
            clock, is_last = clocks[i], i == len(clocks) - 1
            ends_stretch = m == 1 and (is_last or not clock.is_slotted)
            if ends_stretch and i > start:
                _add_stretch(age, start, start_period, clocks[start : i + 1])
            if is_last and at == "read":
                break
            age.delay += clock.delay
            if not ends_stretch:
                continue
            start, start_period = i, u
            age.spreads += clock.spreads
            if clock.loss:
                age.losses[i] = clock
            if i < piece[-1] and W > 1:
                age.windows[i] = u, W
            if i == piece[-1] and (not is_last or at == "any"):
                age.uniforms[i] = clock.period
    return age


def _add_stretch(age: Parts, start: int, u: int, clocks: Sequence[Clock]) -> None:
    """Add the parts for these stages, of which the first has the index `start` and the period u.

    The waits that all data has are taken out, and so are the delays and the periods' common factor.
    What is left is a `Stretch`, unless it is two plain stages, whose age is then 0.
    """
    grains = [u, *(clock.grain for clock in clocks[1:])]
    offsets = [0]
    for i in range(len(clocks) - 1):
        gap = clocks[i + 1].offset - clocks[i].offset - clocks[i].delay
        fixed_wait = gap % gcd(grains[i], grains[i + 1])
        age.fixed[start + i] = fixed_wait
        offsets.append(offsets[-1] + gap - fixed_wait)
    if len(clocks) > 2 or clocks[-1].is_slotted:
        scale = gcd(*grains)
        later = zip(clocks[1:], offsets[1:], strict=True)
        bare = [_bare(clock, offset, scale) for clock, offset in later]
        # The lateness of the two ends is in parts of its own.
        bare[-1] = replace(bare[-1], loss=NO_LOSS, spreads=())
        age.stretches[start] = Stretch([Clock(period=u // scale), *bare], scale)


def _bare(clock: Clock, offset: int, scale: int) -> Clock:
    """Return the stage with this offset and no fixed delay, in units of `scale` ticks."""
    return replace(
        clock,
        period=clock.period // scale,
        offset=offset % clock.period // scale,
        delay=0,
        slots=tuple(slot // scale for slot in clock.slots),
        spreads=tuple(Spread(spread.step // scale, spread.law) for spread in clock.spreads),
    )
