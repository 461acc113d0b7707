"""A chain of any number of stages, each on its own period."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, starmap
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from aoi_exact.chain.building import MAX_STAGES, as_stages, clocks_of, exact_stages
from aoi_exact.chain.clock import Clock
from aoi_exact.chain.clocking import fixed_delay, lengths, spread
from aoi_exact.chain.delays import Delay
from aoi_exact.chain.named_clocks import first_return
from aoi_exact.chain.plain import Plain
from aoi_exact.chain.stage import FEATURES, Stage, label, written
from aoi_exact.chain.validation import with_times_in
from aoi_exact.errors import InputError
from aoi_exact.exact.parsing import NumberLike, rational
from aoi_exact.exact.times import common_tick
from aoi_exact.shown import Shown
from aoi_exact.system import System, common_unit

__all__ = [
    "MAX_STAGES",
    "Chain",
    "Clock",
    "Delay",
    "Stage",
    "as_chain",
    "as_stages",
    "label",
    "subject_of",
]

#: The features that leave only upper bounds on the age, and all that leave only bounds.
_UPPER_BOUNDS = ("wcrt", "jitter", "return")
_BOUNDS = ("range", *_UPPER_BOUNDS)


@dataclass(frozen=True, init=False, repr=False)
class Chain(Shown):
    """The stages, from the one that samples the world to the last.

    A stage is a Stage, its text, or just a period. A missing delay is 0, or with `let` the period.
    `unit` defaults to the first unit of time given, or to seconds if there are only frequencies.
    `stages` then holds the stages with exact times in `unit`, and `tick` divides them all.
    `clocks` has one for each stage that is no event, with ranges and bounds at their worst, and
    `heads` has the index of each one's stage.

    Raises InputError unless periods are positive, delays are not negative, 0 < p ≤ 1, and each
    burst length β can go with its p: β ≥ 1 and (1 − p)/β ≤ p.

    >>> Chain(["30Hz:delay=5ms", Stage("10ms", p="95%"), "20ms"], let=True)
    Chain(['100/3ms:delay=5ms', '10ms:delay=10ms:p=0.95', '20ms:delay=20ms'])
    """

    stages: tuple[Stage, ...]
    unit: str | None
    tick: mpq = field(init=False, compare=False)
    clocks: tuple[Clock, ...] = field(init=False, compare=False)
    heads: tuple[int, ...] = field(init=False, compare=False)

    def __init__(
        self, stages: Iterable[Stage | NumberLike], *, let: bool = False, unit: str | None = None
    ) -> None:
        given = as_stages(stages)
        if plain := Plain.of_stages(given, let):
            self._hold_plain(plain, unit)
            return
        exact, unit = exact_stages(given, let, unit)
        tick = common_tick(lengths(exact))
        heads = tuple([place for place, stage in enumerate(exact) if not stage.is_event])
        clocks = clocks_of(exact, heads, tick)
        # The class is frozen, so its fields cannot be assigned.
        vars(self).update(stages=tuple(exact), unit=unit, tick=tick, heads=heads, clocks=clocks)

    @classmethod
    def of_plain(cls, plain: Plain, unit: str | None) -> Chain:
        """Return the chain of these whole numbers, which are in `unit`."""
        chain = object.__new__(cls)
        chain._hold_plain(plain, unit)
        return chain

    def _hold_plain(self, plain: Plain, unit: str | None) -> None:
        """Keep only the numbers. Most uses of such a chain never ask for its stages or clocks."""
        plain, tick = plain.in_ticks()
        count = len(plain.periods)
        vars(self).update(plain=plain, tick=mpq(tick), unit=unit and common_unit((), unit))
        # These cached properties are filled in, as computing them would need the stages.
        vars(self).update(features=frozenset(), names=(None,) * count, has_read=count > 1)

    if not TYPE_CHECKING:  # or mypy would take any misspelt attribute as valid

        def __getattr__(self, name: str) -> Any:
            """Make the fields that `_hold_plain` has left out, when one is first asked for."""
            if name not in ("stages", "clocks", "heads") or "plain" not in vars(self):
                raise AttributeError(f"'Chain' object has no attribute {name!r}")
            stages, clocks = self.plain.stages(self.tick), self.plain.clocks()
            vars(self).update(stages=stages, clocks=clocks, heads=tuple(range(len(stages))))
            return vars(self)[name]

    @cached_property
    def plain(self) -> Plain | None:
        """Its clocks as rows of numbers, if they are that simple."""
        return Plain.of_clocks(self.clocks)

    @cached_property
    def names(self) -> tuple[str | None, ...]:
        """Each stage's name, or None."""
        return tuple(stage.name for stage in self.stages)

    @property
    def longest_gaps(self) -> tuple[int, ...]:
        """For each clock, the most ticks between two starts."""
        if self.plain:
            return self.plain.periods
        return tuple(max(clock.gaps) for clock in self.clocks)

    @property
    def longest_delays(self) -> tuple[int, ...]:
        """For each clock, the most ticks from a nominal start to the output."""
        if self.plain:
            return self.plain.delays
        return tuple(clock.longest_delay for clock in self.clocks)

    @property
    def has_loss(self) -> bool:
        return not self.plain and any(clock.loss for clock in self.clocks)

    @property
    def is_random(self) -> bool:
        """Whether some output can be lost, or some delay has a distribution."""
        return self.has_loss or "distribution" in self.features

    @property
    def has_free_clock(self) -> bool:
        return not self.plain and any(clock.free for clock in self.clocks)

    @property
    def shares_a_clock(self) -> bool:
        """Whether two stages run on one clock, so that their offsets matter."""
        if self.plain:
            return len(self.plain.periods) > 1
        return not all(clock.free for clock in self.clocks[1:])

    @property
    def late_read(self) -> mpq:
        """How long after its nominal start the last stage can sample."""
        if not self.has_only_upper_bounds:
            return mpq(0)
        last = self.stages[-1]
        return mpq((last.wcrt or 0) + (last.jitter or 0))

    def spread(self, index: int) -> mpq:
        """Return by how much the time from a start of this clock to its output can vary."""
        return mpq(sum(spread(self.stages[place]) for place in self.groups[index]))

    @property
    def has_unbounded_writes(self) -> bool:
        """Whether the last outputs can be lost, and can also overtake one another.

        A lost write may then come before an earlier job's, and find older data than it would with
        the longest delays. So those give no bound at a write, though they do at any instant.
        """
        if not self.has_loss or not self.clocks[-1].loss:
            return False
        return self.overtakes_at(-1)

    @cached_property
    def has_read(self) -> bool:
        """Whether the last stage reads an earlier one, at starts of its own."""
        return len(self.stages) > 1 and not self.stages[-1].is_event

    @classmethod
    def from_system(cls, system: System) -> Chain:
        """Return the chain source, network, receiver.

        >>> Chain.from_system(System(6, 10, 15, source_offset=3))
        Chain(['10:offset=3:name=source', '15:name=network', '6:name=receiver'])
        """
        if not isinstance(system, System):
            raise InputError(f"give a System, not a {type(system).__name__}")
        tick = system.tick
        source = Stage(
            period=system.source * tick,
            offset=system.source_offset * tick,
            delay=system.generation_delay * tick,
            name="source",
        )
        network = Stage(
            period=system.network * tick,
            offset=system.network_offset * tick,
            delay=system.transmission_delay * tick,
            p=system.p,
            name="network",
        )
        receiver = Stage(period=system.receiver * tick, delay=0, name="receiver")
        return cls([source, network, receiver], unit=system.unit)

    def with_offsets(self, offsets: Iterable[NumberLike]) -> Chain:
        """Return the same chain with these offsets, one for each stage, as numbers in `unit`."""
        exact = list(map(rational, offsets))
        if len(exact) != len(self.stages):
            raise InputError(f"offsets: give one for each of the {len(self.stages)} stages")
        moved = (
            replace(stage, offset=offset) for stage, offset in zip(self.stages, exact, strict=True)
        )
        return Chain(moved, unit=self.unit)

    def in_unit(self, unit: str) -> Chain:
        """Return the same chain in another unit. If it has none, its times are in this one."""
        return Chain((with_times_in(stage, self.unit) for stage in self.stages), unit=unit)

    def free_running(self) -> Chain:
        """Return the same chain with every clock unrelated to the others."""
        stages = (replace(stage, free=not stage.is_event, clock=None) for stage in self.stages)
        return Chain(stages, unit=self.unit)

    @property
    def returns(self) -> bool:
        """Whether it comes back to a clock that it has left. Only its max has a bound then."""
        return "return" in self.features

    def without_returns(self) -> Chain:
        """Return the chain with a new clock at each return. Its max bounds this one's."""
        if not self.returns:
            return self
        return Chain((replace(stage, clock=None) for stage in self.stages), unit=self.unit)

    def in_phase(self) -> Chain:
        """Return the chain in which all clocks happen to start together."""
        stages = (replace(stage, free=False, clock=None) for stage in self.stages)
        return Chain(stages, unit=self.unit)

    @cached_property
    def features(self) -> frozenset[str]:
        """Which of FEATURES its stages have."""
        features = frozenset[str]().union(*map(Stage.features, self.stages))
        if self.stages[0].clock and first_return(self.stages) is not None:
            return features | {"return"}
        return features

    @property
    def has_bounds(self) -> bool:
        """Whether some delay is known only by its bounds, so that the statistics are too."""
        return not self.features.isdisjoint(_BOUNDS)

    @property
    def has_only_upper_bounds(self) -> bool:
        """Whether nothing bounds the age from below, as when some stage can sample late."""
        return not self.features.isdisjoint(_UPPER_BOUNDS)

    @cached_property
    def groups(self) -> tuple[range, ...]:
        """For each clock, the indices of its stage and of the event stages after that."""
        return tuple(starmap(range, pairwise((*self.heads, len(self.stages)))))

    def refuse_bounds(self, user: str) -> None:
        """Raise InputError at a stage whose delay is known only by its bounds."""
        self.refuse_features(user, but=FEATURES.keys() - _BOUNDS)

    def refuse_features(self, user: str, *, but: Collection[str] = ()) -> None:
        """Raise InputError at a stage with one of FEATURES that the `user` does not handle."""
        returning = first_return(self.stages)
        for place, stage in enumerate(self.stages):
            features = list(stage.features())
            if place == returning:
                features.append("return")
            for feature in features:
                if feature not in but:
                    culprit = label(place + 1, stage)
                    raise InputError(f"{culprit}: {user} cannot take {FEATURES[feature]}")

    def overtakes_at(self, index: int) -> bool:
        """Whether this clock's delay varies by more than the time between two of its starts."""
        clock = self.clocks[index]
        if clock.longest_delay <= clock.shortest_gap:  # the usual case, and quick to tell
            return False
        return bool(self.spread(index) > clock.shortest_gap * self.tick)

    @property
    def can_overtake(self) -> bool:
        """Whether the outputs of some clock can pass one another."""
        return any(map(self.overtakes_at, range(len(self.clocks))))

    def refuse_return(self, user: str) -> None:
        """Raise InputError at a stage that is back on an earlier clock."""
        self.refuse_features(user, but=FEATURES.keys() - {"return"})

    def worst_case(self) -> Chain:
        """Return the chain with each range, response time and jitter as the longest fixed delay."""
        self.refuse_return("figures other than the max")
        return Chain(map(_at_worst, self.stages), unit=self.unit)

    def best_case(self) -> Chain | None:
        """Return the chain with each range at its least, or None if a stage can sample late."""
        if self.has_only_upper_bounds:
            return None
        return Chain(map(_at_best, self.stages), unit=self.unit)

    def words(self) -> list[str]:
        """Return each stage as the command takes it, without any name that it could not read."""
        return [written(stage, self.unit or "") for stage in self.stages]

    def __repr__(self) -> str:
        return f"Chain({self.words()})"


def subject_of(value: object) -> System | Chain:
    """Return what a function of the library was given. Refuse all but a system or a chain."""
    if not isinstance(value, System | Chain):
        hint = "; write Chain(…) around the stages" if isinstance(value, str | list | tuple) else ""
        raise InputError(f"give a System or a Chain, not a {type(value).__name__}{hint}")
    return value


def as_chain(value: object) -> Chain:
    """Return a chain as it is, and a system as its chain. Refuse anything else."""
    subject = subject_of(value)
    return subject if isinstance(subject, Chain) else Chain.from_system(subject)


def _at_worst(stage: Stage) -> Stage:
    """Return the stage with its bounds as the longest delay. A distribution is only shifted."""
    delay = fixed_delay(stage)
    if "distribution" in stage.features():
        delay = Delay(delay, delay + stage.delay.most - stage.delay.least, stage.delay.law)
    return replace(stage, delay=delay, wcrt=None, jitter=None)


def _at_best(stage: Stage) -> Stage:
    """Return the stage with a range as its least delay."""
    return replace(stage, delay=stage.delay.least) if "range" in stage.features() else stage
