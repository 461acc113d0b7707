"""The verdict on a simulator's samples."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from itertools import repeat, zip_longest
from typing import Any

import numpy as np
from gmpy2 import mpq

from aoi_exact.chain import Chain
from aoi_exact.conformance.claimed import DEFAULT_LEVEL, Tolerance, level_from
from aoi_exact.conformance.samples.causes import exact_fits, likely_causes
from aoi_exact.conformance.samples.cells import GRAINS, Field
from aoi_exact.conformance.samples.traces import Layout, SampleRun, Samples
from aoi_exact.conformance.samples.trials import Trial, time_text
from aoi_exact.errors import InputError, blame
from aoi_exact.exact.parsing import NumberLike, integer
from aoi_exact.reports.judgement import LISTED, Deviation, Impossible, Judgement, causes_text
from aoi_exact.system import System


def _impossible(trial: Trial, run: SampleRun) -> Impossible:
    samples, reads, tick = trial.samples, trial.reads, trial.samples.tick
    first = next(trial.impossible(run))
    is_timed = reads.has_fixed_times and not trial.only_range
    read = int(first.reads[0]) if is_timed and first.reads is not None else None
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
    samples, reads, runs = trial.samples, trial.reads, trial.samples.runs
    if len(runs) > 1:
        yield f"The {len(runs):,} runs are judged one by one and together, at shares of the level."
        yield from samples.run_advice()
    if samples.lacks_unit and not trial.passes:
        yield f"Ages without a unit were read in {samples.chain.unit}."
    if trial.renumber:
        yield "The index is taken to count the reads from 1."
    if samples.second == "index" and any(run.gap > 1 for run in runs):
        yield "The index is taken to number the reads; if it is a time, name its column time."
    if moved := _moved(trial):
        yield f"Ages are taken as rounded, by up to {time_text(samples, moved)}."
    if trial.only_range:
        yield "Each age was held only to the range of those that can occur."
    elif not reads.has_fixed_times:
        yield "The last delay is random, so each age was held only to their range and spacing."
    elif not samples.gives_reads and not reads.knows_every_age:
        yield "The hyperperiod is long, so each age was held only to their range and spacing."
    if tested and trial.is_coarse:
        yield "Where the digits leave a choice of ages, the one that passes is taken."
    if tested and runs[0].first is None:
        yield "The samples are taken to be reads in a row, of one run, from any first read."
    elif tested and not all(run.in_a_row for run in runs):
        yield "The reads are taken to have been chosen without regard to their ages."
    if tested and any(x.spreads for x in reads.stages):
        yield "Each job's delay is taken to be drawn independently of all else."
    if tested and not all(x.loss.is_independent for x in reads.stages):
        yield "Bursts are taken to come from Gilbert's channel of two states."


def _moved(trial: Trial) -> mpq:
    """In ticks, the most by which an age is off that which it is taken for, beyond noise."""
    column, most = trial.samples.ages, 0
    for chunk in () if column.is_exact else trial.chunks():
        moved = abs(trial.meant(chunk) - chunk.ages)
        noise = np.minimum(column.noise(chunk.ages), GRAINS // 2)
        most = max(most, int(moved[moved > noise].max(initial=0)))
    return mpq(most, GRAINS)


def _verdict(trial: Trial, is_system: bool) -> tuple[str, SampleRun | None, dict[str, Any]]:
    """The worst verdict, the run that it is about, and its fields of a Judgement."""
    if not trial.is_possible:
        run = next(x for x in trial.samples.runs if next(trial.impossible(x), None))
        return "impossible", run, {"impossible": _impossible(trial, run)}
    for test in trial.failed:
        band, least, most = max(test.outside, key=lambda x: x.excess)
        age, above = band.age * trial.samples.tick, least if least > band.high else most
        deviation = Deviation(age, above, band.low, band.high, test.size)
        return "inconsistent", test.run, {"deviation": deviation}
    for test in (x for x in trial.tests if x.no_bound):
        return "untested", test.run, {"reason": test.no_bound}
    weakest = max(trial.tests, key=lambda x: x.detectable)
    if weakest.detectable == 1:
        reason = "the samples are too few to show any wrong frequency"
        return "untested", weakest.run, {"reason": reason, "detectable": mpq(1)}
    if fits := exact_fits(trial, is_system):
        reason = (
            "the ages pass only if taken as rounded, and as written they fit a mistake: "
            f"{causes_text(fits)}. If they are rounded, write more digits"
        )
        return "untested", None, {"reason": reason}
    return "consistent", None, {"detectable": trial.tests[-1].detectable}


def judge(samples: Samples, level: mpq, is_system: bool) -> Judgement:
    tests = len(samples.runs) + 1 if len(samples.runs) > 1 else 1
    trials = [Trial(samples, samples.reads, level / tests)]
    if samples.second == "index" and all((x.first or 0) > x.skipped for x in samples.runs):
        trials.append(replace(trials[0], renumber=1))
    trial = next((x for x in trials if x.passes), None) or min(
        trials, key=lambda x: sum(len(chunk.lines) for chunk in x.impossible())
    )
    verdict, run, fields = _verdict(trial, is_system)
    tested = verdict in ("consistent", "inconsistent") and not trial.is_exact
    return Judgement(
        verdict,
        samples.count,
        samples.skipped,
        level,
        samples.chain.unit,
        likely_causes={} if trial.passes else likely_causes(trials, is_system),
        notes=list(_assumptions(trial, tested)),
        runs=len(samples.runs),
        run=samples.name(run) if run else None,
        **fields,
    )


def histogram(samples: Samples) -> dict[mpq, int]:
    """Each age, in the chain's unit, with its count in all runs."""
    found, trial = Counter[int](), Trial(samples, samples.reads, mpq(0))
    for chunk in trial.chunks():
        ages = trial.meant(chunk._replace(reads=None))
        for age, count in zip(ages.tolist(), chunk.counts.tolist(), strict=True):
            found[age] += count
    return {age * samples.tick / GRAINS: count for age, count in found.items()}


def judge_samples(
    subject: System | Chain,
    ages: Iterable[NumberLike] | Mapping[NumberLike, int],
    *,
    times: Iterable[NumberLike] | None = None,
    first_read: int | None = None,
    skip: int = 0,
    at: str | None = None,
    level: NumberLike = DEFAULT_LEVEL,
    tolerance: NumberLike = None,
) -> Judgement:
    """Judge the ages that a simulator has sampled. The result is true if they are consistent.

    `ages` are those of one run's reads, in the subject's unit: either in order, or as a dict from
    each age to its count. They are reads in a row, unless `times` says when each was. Giving
    `times`, or the number of the `first_read`, makes the test sharper. `skip` leaves out a warm-up.
    Times that start over begin another run. `at` is as for `analyze`.

    A correct simulator is called inconsistent with probability `level` at most. Raises InputError
    for what is no age, for a time at which there is no read, and for a chain with no exact
    distribution: one with a range, a wcrt, jitter, or outputs that can overtake.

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
    with closing(Samples(chain, at, Layout(Field(0), second), slack, "row {}".format)) as samples:
        samples.take(enumerate(pairs, 1), skip, first)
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
