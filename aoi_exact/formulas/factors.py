"""The independent parts of a chain's age that need polynomials: runs of losses, and stretches."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from sympy import QQ, Symbol, ring

from aoi_exact.analysis.cut_method.cuts import after_lateness, cuts
from aoi_exact.analysis.cut_method.parts import Parts, parts
from aoi_exact.analysis.cut_method.relays import with_relays
from aoi_exact.analysis.cut_method.stretches import Stretch
from aoi_exact.chain import Chain
from aoi_exact.formulas.powers import Polynomial, Powers
from aoi_exact.formulas.series import Link, Series, after_one_round
from aoi_exact.formulas.sizes import affordable_plan, is_closed

z = Symbol("z")


class Losses(NamedTuple):
    """A lossy clock with its period in ticks, its slots, and its width."""

    link: Link
    period: int
    slots: int
    width: int

    @property
    def classes(self) -> int:
        return self.width * self.slots


class Factor(NamedTuple):
    """The generating function of one part is `numerator` times further factors.

    Each of the `losses` has those that `after_one_round` leaves out. Each k in `closed` stands for
    1/(1 − z^k), which sums a long window.
    """

    numerator: Polynomial
    losses: Sequence[Losses]
    closed: Sequence[int] = ()


class Factors:
    """A chain's age at one point, with each delay that has only bounds at its longest.

    `shares` has each lossy clock's q by the clock's index, as a polynomial in `variables`.
    """

    def __init__(
        self, chain: Chain, at: str, variables: Sequence[Any], shares: Mapping[int, Any]
    ) -> None:
        self.chain = chain
        self.ring = ring([z, *variables], QQ)[0]
        owners, clocks = zip(*with_relays(chain.clocks, at), strict=True)
        self.parts = parts(clocks, at)
        self._links = {
            place: Link(self.ring(shares[owner]), _burst(chain, owner))
            for place, (owner, clock) in enumerate(zip(owners, clocks, strict=True))
            if clock.loss
        }

    @cached_property
    def without_loss(self) -> Parts:
        """The parts in which nothing is lost."""
        stretches = {start: x for start, x in self.parts.stretches.items() if not x.lossy}
        return replace(self.parts, losses={}, stretches=stretches)

    @cached_property
    def _runs(self) -> list[Losses]:
        """The losses that are independent of all else."""
        return [Losses(self._links[i], x.period, 1, 1) for i, x in self.parts.losses.items()]

    def _losses_in(self, start: int, stretch: Stretch) -> list[Losses]:
        pairs = zip(stretch.clocks, cuts([x.period for x in stretch.clocks]), strict=True)
        return [
            Losses(self._links[place], clock.period * stretch.scale, len(clock.slots), cut.m)
            for place, (clock, cut) in enumerate(pairs, start)
            if clock.loss
        ]

    @cached_property
    def losses(self) -> list[Losses]:
        """All that count at this point."""
        stretches = self.parts.stretches.items()
        return [*self._runs, *(x for item in stretches for x in self._losses_in(*item))]

    def of(self, powers: Powers, only_lossy: bool) -> Iterator[Factor]:
        """Yield each run of losses and each stretch. Raises OutOfReach before it starts on any."""
        planned = []
        for start, stretch in self.parts.stretches.items():
            if stretch.lossy or not only_lossy:
                losses = self._losses_in(start, stretch)
                route = affordable_plan(stretch, [x.link for x in losses], powers)
                planned.append((stretch, losses, route.jumps))
        for run in self._runs:
            one_class, gap = [self.ring.one], [powers.of(run.period)]
            yield Factor(after_one_round(one_class, gap, run.link, powers)[0], [run])
        for stretch, losses, jumps in planned:
            value, closed = Series.zero(powers, stretch.scale, [x.link for x in losses]), []
            for jump in jumps:
                value = after_lateness(value, jump.clocks[0])
                if is_closed(jump.cut, powers):
                    # With this factor the window's sum telescopes, and so it stays short.
                    closed.append(jump.cut.u * jump.cut.m * stretch.scale)
                    value = value.times(1 - powers.of(closed[-1]))
                value = jump.carry(value)
            yield Factor(value.classes[0].quo_ground(QQ(value.count)), losses, closed)


def _burst(chain: Chain, clock: int) -> Any:
    """Return the clock's mean burst length. Only one of its stages can then lose."""
    lossy = [chain.stages[place] for place in chain.groups[clock] if chain.stages[place].p < 1]
    return lossy[0].burst if len(lossy) == 1 else None
