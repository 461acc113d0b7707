"""A chain of any number of stages, each on its own period."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice, pairwise, starmap
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

from gmpy2 import mpq

from aoi_exact.chain.clock import Clock
from aoi_exact.chain.clocking import clock_of, fixed_delay, lengths, spread
from aoi_exact.chain.delays import Delay
from aoi_exact.chain.named_clocks import first_return, freed_by_names
from aoi_exact.chain.plain import Plain
from aoi_exact.chain.stage import FEATURES, Stage, label, written
from aoi_exact.chain.validation import checked, times_of, with_times_in
from aoi_exact.errors import InputError, LimitError, blame
from aoi_exact.exact.parsing import NumberLike, rational
from aoi_exact.exact.times import common_tick
from aoi_exact.shown import Shown
from aoi_exact.system import System, common_unit, refuse_bare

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

T = TypeVar("T")

MAX_STAGES = 1000
_BOUNDS = ("range", "wcrt", "jitter", "return")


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
            self._hold(plain, unit)
            return
        times = _each(times_of, given)
        all_times = [time for own in times for time in own.all().values()]
        units = {time.unit for time in all_times}
        if None in units and len(units) > 1:
            _each(lambda _, own: refuse_bare(own.all()), given, times)
        unit = common_unit(all_times, unit)
        exact = _each(partial(checked, unit, let), given, times)
        if any(stage.clock for stage in exact):
            exact = freed_by_names(exact)
        if exact[0].free:  # there is no clock before it
            exact[0] = replace(exact[0], free=False)
        tick = common_tick(lengths(exact))
        heads = tuple([place for place, stage in enumerate(exact) if not stage.is_event])
        vars(self).update(stages=tuple(exact), unit=unit, tick=tick, heads=heads)
        vars(self).update(clocks=_clocks(exact, heads, tick))

    @classmethod
    def of_plain(cls, plain: Plain, unit: str | None) -> Chain:
        """The chain of these whole numbers, which are in `unit`."""
        (chain := object.__new__(cls))._hold(plain, unit)
        return chain

    def _hold(self, plain: Plain, unit: str | None) -> None:
        """Keep only the numbers. Most uses of such a chain never ask for its stages or clocks."""
        plain, tick = plain.in_ticks()
        vars(self).update(plain=plain, tick=mpq(tick), unit=unit and common_unit((), unit))
        count = len(plain.periods)
        vars(self).update(features=frozenset(), names=(None,) * count, has_read=count > 1)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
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
        return self.plain.periods if self.plain else tuple(max(x.gaps) for x in self.clocks)

    @property
    def longest_delays(self) -> tuple[int, ...]:
        """For each clock, the most ticks from a nominal start to the output."""
        return self.plain.delays if self.plain else tuple(x.longest_delay for x in self.clocks)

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
        """By how much the time from a start of this clock to its output can vary."""
        return mpq(sum(spread(self.stages[place]) for place in self.groups[index]))

    @property
    def has_unbounded_writes(self) -> bool:
        """Whether the last outputs can be lost, and can also overtake one another.

        A lost write may then come before an earlier job's, and find older data than it would with
        the longest delays. So those give no bound at a write, though they do at any instant.
        """
        if not self.has_loss or not (last := self.clocks[-1]).loss:
            return False
        return bool(self.spread(-1) > last.shortest_gap * self.tick)

    @cached_property
    def has_read(self) -> bool:
        return len(self.stages) > 1 and not self.stages[-1].is_event

    @classmethod
    def from_system(cls, system: System) -> Chain:
        """The chain source, network, receiver.

        >>> Chain.from_system(System(6, 10, 15, source_offset=3))
        Chain(['10:offset=3:name=source', '15:name=network', '6:name=receiver'])
        """
        if not isinstance(system, System):
            raise InputError(f"give a System, not a {type(system).__name__}")
        s, tick = system, system.tick
        rows = [
            ("source", s.source, s.source_offset, s.generation_delay, 1),
            ("network", s.network, s.network_offset, s.transmission_delay, s.p),
            ("receiver", s.receiver, 0, 0, 1),
        ]
        stages = (Stage(x * tick, O * tick, d * tick, p, name=name) for name, x, O, d, p in rows)
        return cls(stages, unit=s.unit)

    def with_offsets(self, offsets: Iterable[NumberLike]) -> Chain:
        """The same chain with these offsets, one for each stage, as numbers in `unit`."""
        if len(values := list(map(rational, offsets))) != len(self.stages):
            raise InputError(f"offsets: give one for each of the {len(self.stages)} stages")
        moved = (replace(stage, offset=x) for stage, x in zip(self.stages, values, strict=True))
        return Chain(moved, unit=self.unit)

    def in_unit(self, unit: str) -> Chain:
        """The same chain with its times in another unit. If it has none, they are in this one."""
        return Chain((with_times_in(stage, self.unit) for stage in self.stages), unit=unit)

    def free_running(self) -> Chain:
        """The same chain with every clock unrelated to the others."""
        stages = (replace(x, free=not x.is_event, clock=None) for x in self.stages)
        return Chain(stages, unit=self.unit)

    @property
    def returns(self) -> bool:
        """Whether it comes back to a clock that it has left. Only its max has a bound then."""
        return "return" in self.features

    def without_returns(self) -> Chain:
        """The chain in which each return starts a new clock. Its max bounds this one's."""
        if not self.returns:
            return self
        return Chain((replace(x, clock=None) for x in self.stages), unit=self.unit)

    def in_phase(self) -> Chain:
        """The chain in which all clocks happen to start together."""
        return Chain((replace(x, free=False, clock=None) for x in self.stages), unit=self.unit)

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
        return not self.features.isdisjoint(("wcrt", "jitter", "return"))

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
        for number, stage in enumerate(self.stages, 1):
            for name in (*stage.features(), *["return"] * (number - 1 == returning)):
                if name not in but:
                    raise InputError(f"{label(number, stage)}: {user} cannot take {FEATURES[name]}")

    @property
    def can_overtake(self) -> bool:
        """Whether some delays vary by more than the time between two starts."""
        gaps = (clock.shortest_gap * self.tick for clock in self.clocks)
        return any(self.spread(index) > gap for index, gap in enumerate(gaps))

    def refuse_return(self, user: str) -> None:
        """Raise InputError at a stage that is back on an earlier clock."""
        self.refuse_features(user, but=FEATURES.keys() - {"return"})

    def worst_case(self) -> Chain:
        """The chain with each range, response time and jitter as the longest fixed delay."""
        self.refuse_return("figures other than the max")
        return Chain(map(_at_worst, self.stages), unit=self.unit)

    def best_case(self) -> Chain | None:
        """The chain with each range at its least. None if a stage can sample late."""
        if self.has_only_upper_bounds:
            return None
        return Chain(map(_at_best, self.stages), unit=self.unit)

    def words(self) -> list[str]:
        """Each stage as the command takes it. A name that cannot be written there is left out."""
        return [written(stage, self.unit or "") for stage in self.stages]

    def __repr__(self) -> str:
        return f"Chain({self.words()})"


def subject_of(value: object) -> System | Chain:
    """What a function of the library was given, if it is a system or a chain."""
    if not isinstance(value, System | Chain):
        hint = "; write Chain(…) around the stages" if isinstance(value, str | list | tuple) else ""
        raise InputError(f"give a System or a Chain, not a {type(value).__name__}{hint}")
    return value


def as_chain(value: object) -> Chain:
    subject = subject_of(value)
    return subject if isinstance(subject, Chain) else Chain.from_system(subject)


def _as_stage(number: int, item: Stage | NumberLike) -> Stage:
    if isinstance(item, str):
        with blame(f"stage {number}"):
            return Stage.parse(item)
    return item if isinstance(item, Stage) else Stage(item)


def as_stages(items: Iterable[Stage | NumberLike]) -> list[Stage]:
    """Return what Chain takes as a list of stages, which are still as they were written."""
    if not isinstance(items, Iterable):
        raise InputError(f"give a list of stages, not a {type(items).__name__}")
    stages: list[Any] = list(
        islice(items.split() if isinstance(items, str) else items, MAX_STAGES + 1)
    )
    if len(stages) > MAX_STAGES:
        raise LimitError(f"a chain may have {MAX_STAGES:,} stages")
    if {*map(type, stages)} != {Stage}:
        stages = list(starmap(_as_stage, enumerate(stages, 1)))
    if not stages:
        raise InputError("a chain needs a stage or more, and this one has none")
    if stages[0].is_event:
        raise InputError(
            "stage 1: an event stage runs after another, so the first needs a period. If this one "
            "runs whenever the world changes, put it last, where its delay adds the same to the "
            "age end to end"
        )
    return stages


def _refuse_stage(error: InputError, stages: Sequence[Stage], place: int) -> NoReturn:
    error.stage = place
    with blame(label(place + 1, stages[place])):
        raise error


def _each(read: Callable[..., T], stages: list[Stage], *columns: Iterable[Any]) -> list[T]:
    """Read every stage, and name the one that fails."""
    done: list[T] = []
    try:
        done.extend(map(read, stages, *columns))
    except InputError as error:
        _refuse_stage(error, stages, len(done))
    return done


def _clocks(stages: list[Stage], heads: tuple[int, ...], tick: mpq) -> tuple[Clock, ...]:
    """Return a clock for each of the heads, with the event stages after it."""
    clocks = []
    for head, end in pairwise((*heads, len(stages))):
        try:
            clocks.append(clock_of(tick, stages[head:end]))
        except InputError as error:
            _refuse_stage(error, stages, head)
    return tuple(clocks)


def _at_worst(stage: Stage) -> Stage:
    delay = fixed_delay(stage)
    if "distribution" in stage.features():
        delay = Delay(delay, delay + stage.delay.most - stage.delay.least, stage.delay.law)
    return replace(stage, delay=delay, wcrt=None, jitter=None)


def _at_best(stage: Stage) -> Stage:
    return replace(stage, delay=stage.delay.least) if "range" in stage.features() else stage
