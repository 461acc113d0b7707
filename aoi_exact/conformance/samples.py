"""The verdict on a simulator's samples, and the mistakes that would explain a bad one."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat, zip_longest
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from aoi_exact.chain import Chain, Clock, label
from aoi_exact.conformance.frequencies import Band, NoBound, Sampled, bands
from aoi_exact.conformance.judgement import LISTED, Deviation, Impossible, Judgement
from aoi_exact.conformance.reads import Array, Reads, integers
from aoi_exact.conformance.traces import GRAINS, Chunk, Field, Samples
from aoi_exact.conformance.values import DEFAULT_LEVEL, Tolerance, level_from
from aoi_exact.errors import InputError, LimitError, blame
from aoi_exact.exact.parsing import NumberLike, integer
from aoi_exact.exact.printing import short
from aoi_exact.system import System

_MOST_RENUMBERED = 100_000
_MOST_STAGES_TRIED = 8  # one by one, for a cause


@dataclass(frozen=True)
class _Trial:
    """The samples held against a chain, after taking `shift` grains off each age and `renumber`
    off each read's number. Rows up to the line `after` are left out.
    """

    samples: Samples
    reads: Reads
    level: mpq
    shift: int = 0
    renumber: int = 0
    after: int = 0
    only_possible: bool = False
    also: tuple[int, ...] = ()  # more ages to test at

    @property
    def only_range(self) -> bool:
        return self.reads.ages.is_continuous or self.samples.is_coarse

    def _possible(self, chunk: Chunk) -> Array:
        if self.only_range:
            slack = self.samples.slack if self.samples.is_coarse else 0
            margin = -int(-2 * slack * GRAINS // self.samples.chain.tick)
            return self.reads.in_range(chunk.ages, GRAINS, margin)
        ticks, on_grid = chunk.ages // GRAINS, chunk.ages % GRAINS == 0
        if chunk.reads is None:
            return on_grid & self.reads.can_occur(ticks)  # type: ignore[no-any-return]
        return on_grid & self.reads.can_occur_at(chunk.reads, ticks)  # type: ignore[no-any-return]

    def chunks(self) -> Iterator[Chunk]:
        for chunk in self.samples:
            reads = None if chunk.reads is None else chunk.reads - self.renumber
            chunk = chunk._replace(ages=chunk.ages - integers([self.shift]), reads=reads)
            kept = (chunk.lines > self.after) & (chunk.counts > 0)
            if self.only_possible:
                kept &= self._possible(chunk)
            if kept.any():
                yield chunk.rows(kept)

    def impossible(self) -> Iterator[Chunk]:
        return (x.rows(bad) for x in self.chunks() if (bad := ~self._possible(x)).any())

    @cached_property
    def is_possible(self) -> bool:
        return next(self.impossible(), None) is None

    @cached_property
    def count(self) -> int:
        return sum(int(chunk.counts.sum()) for chunk in self.chunks())

    @property
    def is_exact(self) -> bool:
        """Whether each row has only one age that can occur."""
        return self.samples.gives_reads and self.reads.is_lossless and not self.only_range

    def _sampled(self) -> Sampled:
        samples = self.samples
        if self.reads.at == "any":
            raise NoBound(
                "the ages depend on when the simulator looks. If it does so with a period, add "
                "that as a last stage, and judge its reads"
            )
        if self.reads.ages.is_continuous:
            raise NoBound("with a clock that runs free, one run may see only some of the phases")
        if samples.is_coarse:
            step = f"{short(self.reads.step * samples.chain.tick)} {samples.chain.unit or ''}"
            raise NoBound(
                f"the ages' digits, or the tolerance, do not tell ages {step.strip()} apart"
            )
        if samples.restart is not None:
            raise NoBound(
                f"the reads go back on {samples.place(samples.restart)}, and the bound is for one "
                "run. Give each run alone, in the order of its reads"
            )
        if not samples.in_a_row:
            chunks = lambda: (x.reads for x in self.chunks() if x.reads is not None)  # noqa: E731
            return Sampled(self.count, chunks=chunks, gap=samples.gap)
        if samples.first is None:
            return Sampled(self.count)
        return Sampled(self.count, samples.first - self.renumber + samples.count - self.count)

    @cached_property
    def counted(self) -> list[tuple[Band, int]] | NoBound:
        """Each band, with the number of samples above its age; or why there is no test."""
        if self.is_exact:
            return []
        try:
            found = bands(self.reads, self._sampled(), self.level, self.also)
        except NoBound as reason:
            return reason
        except LimitError as error:
            return NoBound(f"the exact distribution is out of reach: it {error}")
        above = [0] * len(found)
        for chunk in self.chunks():
            ticks = chunk.ages // GRAINS
            for n, band in enumerate(found):
                above[n] += int(chunk.counts[ticks > band.age].sum())
        return list(zip(found, above, strict=True))

    @property
    def outside(self) -> list[tuple[Band, int]]:
        counted = [] if isinstance(self.counted, NoBound) else self.counted
        return [(band, n) for band, n in counted if not band.low <= n <= band.high]

    @property
    def passes(self) -> bool:
        return self.is_possible and not self.outside


class _Cause(NamedTuple):
    flag: str
    description: str
    trial: _Trial


def _time(samples: Samples, ticks: mpq) -> str:
    return f"{short(ticks * samples.chain.tick)} {samples.chain.unit or ''}".strip()


def _changed_stages(trial: _Trial, is_system: bool) -> Iterator[tuple[str, str, list[Clock]]]:
    """The chains that a simulator with one of the usual mistakes would really simulate."""
    clocks, passed = list(trial.reads.clocks), range(len(trial.reads.stages))

    def changed(stages: Iterable[int], **fields: Any) -> list[Clock]:
        values = {i: {name: x(clocks[i]) for name, x in fields.items()} for i in stages}
        return [x._replace(**values.get(i, {})) for i, x in enumerate(clocks)]

    lossy = [i for i in passed if clocks[i].p != 1]
    if all(clocks[i].again == 1 - clocks[i].p for i in lossy):
        swapped = changed(lossy, p=lambda x: 1 - x.p, again=lambda x: x.p)
        yield "p-for-loss", "p taken for the chance of a loss, which is 1 − p", swapped
    yield "no-loss", "nothing is ever lost", changed(lossy, p=lambda _: mpq(1), again=lambda _: 0)
    delayed = [i for i in passed if clocks[i].delay]
    for i in delayed if len(delayed) <= _MOST_STAGES_TRIED else []:
        name = f"the delay of {label(i + 1, trial.samples.chain.stages[i])}"
        if is_system:
            name = f"the {('generation', 'transmission', 'last')[i]} delay"
        yield "missing-delay", f"{name} left out", changed([i], delay=lambda _: 0)
    if len(delayed) > 1:
        yield "missing-delay", "every delay left out", changed(delayed, delay=lambda _: 0)
    late = changed(range(len(clocks) - 1), delay=lambda x: x.delay + 1)
    yield "read-before-write", "a read taken before a write at the same instant", late
    yield "no-offsets", "offsets ignored", changed(range(len(clocks)), offset=lambda _: 0)


def _shift(trial: _Trial) -> int:
    """In grains. Some read is likely to have had no loss, or the least age of all."""
    reads, least = trial.reads, []
    for chunk in trial.chunks():
        right = integers([reads.ages.least])
        if chunk.reads is not None:
            right = reads.ages_through(reads.stages, chunk.reads)
        least.append((chunk.ages.astype(object) - right.astype(object) * GRAINS).min())
    return int(min(least))


def _renumbering(trial: _Trial) -> int:
    """The least number to take off each read so that the first rows can occur, or 0."""
    chunk, most = next(trial.chunks()), min(trial.reads.per_hyperperiod // 2, _MOST_RENUMBERED)
    assert chunk.reads is not None
    left = np.arange(most, -most - 1, -1)
    for read, age in zip(chunk.reads[:200].tolist(), chunk.ages[:200].tolist(), strict=True):
        ages = integers([age // GRAINS])
        left = left[trial.reads.can_occur_at(integers([read]) - left, ages)]
    return int(min(left.tolist(), key=abs, default=0))


def _warm_up(trial: _Trial) -> Iterator[_Cause]:
    """Buffers that start empty spoil the reads until the first data has come through."""
    samples, reads = trial.samples, trial.reads
    most, count, last = reads.ages.beyond(mpq(1, 1000)) // reads.period + 1, 0, 0
    for chunk in trial.impossible():
        count, last = count + int(chunk.counts.sum()), int(chunk.lines[-1])
    if samples.second == "count":
        rest, advice = replace(trial, only_possible=True), "leave them out of the histogram"
    else:
        rest = replace(trial, after=last)
        count = trial.count - rest.count
        advice = f"skip {samples.skipped + count:,}"
    if 0 < count <= min(most, trial.count // 2):
        yield _Cause("warm-up", f"the first reads are a warm-up: {advice}", rest)


def _suspects(trial: _Trial, is_system: bool) -> Iterator[_Cause]:
    yield from _warm_up(trial)
    if shift := _shift(trial):
        way = "high" if shift > 0 else "low"
        size = _time(trial.samples, mpq(abs(shift), GRAINS))
        yield _Cause("shift", f"every age is {size} too {way}", replace(trial, shift=shift))
    if trial.samples.gives_reads and not trial.renumber and (by := _renumbering(trial)):
        which = f"{abs(by):,} {'before' if by > 0 else 'after'} its own"
        moved = replace(trial, renumber=by)
        yield _Cause("other-read", f"each row has the age of the read that is {which}", moved)
    for flag, description, clocks in _changed_stages(trial, is_system):
        if clocks != list(trial.reads.clocks):
            yield _Cause(flag, description, replace(trial, reads=Reads(clocks, trial.reads.at)))


def _causes(trials: Sequence[_Trial], is_system: bool) -> dict[str, str]:
    """The mistakes with which the samples would pass. Range alone is too weak to name one."""
    found: dict[str, dict[str, None]] = {}
    for trial in trials:
        if trial.only_range:
            continue
        # A mistake must also hold up at the ages at which the samples have failed.
        failed = tuple(band.age for band, _ in trial.outside) if trial.is_possible else ()
        for flag, description, changed in _suspects(replace(trial, also=failed), is_system):
            with suppress(LimitError):
                # What a test has rejected, only a test can explain.
                if changed.passes and not (
                    trial.is_possible and isinstance(changed.counted, NoBound)
                ):
                    found.setdefault(flag, {})[description] = None
    return {flag: ", or ".join(descriptions) for flag, descriptions in found.items()}


def _impossible(trial: _Trial) -> Impossible:
    samples, reads, tick = trial.samples, trial.reads, trial.samples.chain.tick
    first = next(trial.impossible())
    read = None if first.reads is None or trial.only_range else int(first.reads[0])
    ages: list[int] = []
    if read is not None:
        ages = reads.ages_at(read, LISTED)
    elif reads.knows_every_age and not trial.only_range:
        ages = reads.ages_near(int(first.ages[0] // GRAINS), LISTED)
    greatest = reads.ages.greatest
    return Impossible(
        count=sum(int(chunk.counts.sum()) for chunk in trial.impossible()),
        line=int(first.lines[0]),
        place=samples.place(int(first.lines[0])),
        age=str(first.cells[0]).strip(),
        read=read,
        possible=[age * tick for age in ages],
        min=reads.ages.least * tick,
        max=None if greatest is None else greatest * tick,
        step=None if trial.only_range else reads.step * tick,
    )


def _assumptions(trial: _Trial, tested: bool) -> Iterator[str]:
    samples, reads = trial.samples, trial.reads
    if trial.renumber:
        yield "The index is taken to count the reads from 1."
    if samples.second == "index" and samples.gap > 1:
        yield "The index is taken to number the reads; if it is a time, name its column time."
    if samples.moved and not trial.only_range:
        moved = _time(samples, samples.moved / samples.chain.tick)
        yield f"Ages are taken as rounded, by up to {moved}."
    if trial.only_range:
        yield "Each age was held only to the range of those that can occur."
    elif not samples.gives_reads and not reads.knows_every_age:
        yield "The hyperperiod is long, so each age was held only to their range and spacing."
    if tested and samples.first is None:
        yield "The samples are taken to be reads in a row, of one run, from any first read."
    elif tested and not samples.in_a_row:
        yield "The reads are taken to have been chosen without regard to their ages."
    if tested and any(x.p != 1 and x.again != 1 - x.p for x in reads.stages):
        yield "Bursts are taken to come from Gilbert's channel of two states."


def judge(samples: Samples, level: mpq, is_system: bool) -> Judgement:
    trials = [_Trial(samples, samples.reads, level)]
    if samples.second == "index" and samples.first and samples.first > samples.skipped:
        trials.append(replace(trials[0], renumber=1))
    trial = next((x for x in trials if x.passes), None) or min(
        trials, key=lambda x: sum(len(chunk.lines) for chunk in x.impossible())
    )
    count, fields = samples.count, dict[str, Any]()
    if not trial.is_possible:
        verdict, fields["impossible"] = "impossible", _impossible(trial)
    elif isinstance(trial.counted, NoBound):
        verdict, fields["reason"] = "untested", str(trial.counted)
    elif trial.outside:
        band, above = max(trial.outside, key=lambda x: max(x[0].low - x[1], x[1] - x[0].high))
        age = band.age * samples.chain.tick
        verdict, fields["deviation"] = "inconsistent", Deviation(age, above, band.low, band.high)
    else:
        widths = (max(x.high - x.expected[0], x.expected[1] - x.low) for x, _ in trial.counted)
        verdict, fields["detectable"] = "consistent", mpq(max(widths, default=0)) / count
        if trial.counted and all(x.high - x.low == count for x, _ in trial.counted if x.high):
            fields["detectable"] = mpq(1)
    tested = verdict in ("consistent", "inconsistent") and not trial.is_exact
    return Judgement(
        verdict,
        count,
        samples.skipped,
        level,
        samples.chain.unit,
        likely_causes={} if trial.passes else _causes(trials, is_system),
        notes=list(_assumptions(trial, tested)),
        **fields,
    )


def judge_samples(
    subject: System | Chain,
    ages: Iterable[NumberLike] | Mapping[NumberLike, int],
    *,
    times: Iterable[NumberLike] | None = None,
    first_read: int | None = None,
    skip: int = 0,
    at: str = "read",
    level: NumberLike = DEFAULT_LEVEL,
    tolerance: NumberLike = None,
) -> Judgement:
    """Judge the ages that a simulator has sampled. The result is true if they are consistent.

    `ages` are those of one run's reads, in the subject's unit: either in order, or as a dict from
    each age to its count. They are reads in a row, unless `times` says when each was. Giving
    `times`, or the number of the `first_read`, makes the test sharper. `skip` leaves out a warm-up.

    A correct simulator is called inconsistent with probability `level` at most. Raises InputError
    for what is no age, and for a time at which there is no read.

    >>> system = System(2, 3, 2)
    >>> judge_samples(system, [0, 2, 1] * 1000).verdict
    'consistent'
    >>> print(judge_samples(system, [1, 3, 2] * 1000, first_read=0))
    impossible: row 1 has the age 1, and at read 0 it can only be 0.
    Samples that cannot occur: 3,000 of 3,000.
    Likely cause, as the samples would then pass: every age is 1 too high (shift).
    """
    if not isinstance(subject, System | Chain):
        raise InputError(f"give a System or a Chain, not a {type(subject).__name__}")
    chain = Chain.from_system(subject) if isinstance(subject, System) else subject
    second, pairs = _paired(ages, times)
    with blame("skip"):
        skip = integer(skip)
    with blame("first_read"):
        first = None if first_read is None else integer(first_read)
    slack = Tolerance.read(None if tolerance is None else str(tolerance))
    with closing(Samples(chain, at, second, slack, mpq(0), "row {}".format)) as samples:
        samples.take(enumerate(pairs, 1), Field(0), Field(1), skip, first)
        return judge(samples, level_from(level), isinstance(subject, System))


def _paired(ages: Any, times: Any) -> tuple[str | None, Iterable[tuple[Any, Any]]]:
    if isinstance(ages, Mapping):
        if times is not None:
            raise InputError("times: go with a trace, not with a histogram")
        return "count", ages.items()
    if times is None:
        return None, zip(ages, repeat(None))
    return "time", _in_step(iter(ages), iter(times))


def _in_step(ages: Iterator[Any], times: Iterator[Any]) -> Iterator[tuple[Any, Any]]:
    end = object()
    for age, time in zip_longest(ages, times, fillvalue=end):
        if age is end or time is end:
            raise InputError("times: give one for each age")
        yield age, time
