"""The verdict on a simulator's samples."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from itertools import repeat, zip_longest
from typing import Any

from gmpy2 import mpq

from aoi_exact.chain import Chain
from aoi_exact.conformance.claimed import DEFAULT_LEVEL, Tolerance, level_from
from aoi_exact.conformance.samples.causes import likely_causes
from aoi_exact.conformance.samples.cells import GRAINS, Field
from aoi_exact.conformance.samples.frequencies import NoBound
from aoi_exact.conformance.samples.traces import Samples
from aoi_exact.conformance.samples.trials import Trial, time_text
from aoi_exact.errors import InputError, blame
from aoi_exact.exact.parsing import NumberLike, integer
from aoi_exact.reports.judgement import LISTED, Deviation, Impossible, Judgement
from aoi_exact.system import System


def _impossible(trial: Trial) -> Impossible:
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


def _assumptions(trial: Trial, tested: bool) -> Iterator[str]:
    samples, reads = trial.samples, trial.reads
    if samples.lacks_unit and not trial.passes:
        yield f"Ages without a unit were read in {samples.chain.unit}."
    if trial.renumber:
        yield "The index is taken to count the reads from 1."
    if samples.second == "index" and samples.gap > 1:
        yield "The index is taken to number the reads; if it is a time, name its column time."
    if samples.moved and not trial.only_range:
        moved = time_text(samples, samples.moved / samples.chain.tick)
        yield f"Ages are taken as rounded, by up to {moved}."
    if trial.only_range:
        yield "Each age was held only to the range of those that can occur."
    elif not samples.gives_reads and not reads.knows_every_age:
        yield "The hyperperiod is long, so each age was held only to their range and spacing."
    if tested and samples.first is None:
        yield "The samples are taken to be reads in a row, of one run, from any first read."
    elif tested and not samples.in_a_row:
        yield "The reads are taken to have been chosen without regard to their ages."
    if tested and not all(x.loss.is_independent for x in reads.stages):
        yield "Bursts are taken to come from Gilbert's channel of two states."


def judge(samples: Samples, level: mpq, is_system: bool) -> Judgement:
    trials = [Trial(samples, samples.reads, level)]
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
        likely_causes={} if trial.passes else likely_causes(trials, is_system),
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
