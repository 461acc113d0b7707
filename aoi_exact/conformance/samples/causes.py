"""The mistakes that would explain a simulator's wrong samples."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from aoi_exact.chain import label
from aoi_exact.conformance.bugs.catalogue import (
    DELAY_NAMES,
    MOST_STAGES_TRIED,
    NO_DELAYS,
    NO_OFFSETS,
    OF_LOSS,
    READ_BEFORE_WRITE,
    missing_delay,
)
from aoi_exact.conformance.claimed import Tolerance
from aoi_exact.conformance.samples.cells import GRAINS, written
from aoi_exact.conformance.samples.reads import Reads, finer, integers
from aoi_exact.conformance.samples.traces import SampleRun
from aoi_exact.conformance.samples.trials import Trial, time_text
from aoi_exact.errors import InputError
from aoi_exact.exact.printing import short

_MOST_RENUMBERED = 100_000


class _Cause(NamedTuple):
    flag: str
    description: str
    trial: Trial


def _changed_chains(trial: Trial, is_system: bool) -> Iterator[_Cause]:
    """The chains that a simulator with one of the usual bugs would really simulate."""
    chain, reads = trial.samples.chain, trial.reads
    passed = chain.stages[:-1] if reads.at == "read" else chain.stages
    delayed = [i for i, x in enumerate(passed) if x.delay]
    bugs = list(OF_LOSS)
    for i in delayed if len(delayed) <= MOST_STAGES_TRIED else []:
        name = f"the delay of {label(i + 1, chain.stages[i])}"
        place = i if i < len(chain.stages) - 1 else -1
        bugs.append(missing_delay(place, DELAY_NAMES[i] if is_system else name))
    if len(delayed) > 1:
        bugs.append(NO_DELAYS)
    if chain.features <= {"slots"}:  # only then is it one more tick in each stage
        bugs.append(READ_BEFORE_WRITE)
    for bug in (*bugs, NO_OFFSETS):
        assert bug.change
        with suppress(InputError):
            changed = bug.change(chain)
            other = Reads(finer(changed.clocks, int(changed.tick / trial.samples.tick)), reads.at)
            if (other.stages, other.offset) != (reads.stages, reads.offset):
                yield _Cause(bug.flag, bug.description, replace(trial, reads=other))


def _shift(trial: Trial) -> int:
    """In grains. Some read is likely to have had no loss, or the least age of all."""
    reads, least, slack = trial.reads, [], 0
    for chunk in trial.chunks():
        right = integers([reads.ages.least])
        if chunk.reads is not None:
            right = reads.ages_through(reads.stages, chunk.reads)
        least.append(int((chunk.ages.astype(object) - right.astype(object) * GRAINS).min()))
        slack = max(slack, int(trial.slack(chunk).max()))
    shift = min(least)
    whole = (shift + GRAINS // 2) // GRAINS * GRAINS
    if abs(whole - shift) <= slack:
        return whole
    return 0 if trial.as_written else shift  # a part of a tick is then just the rounding


def _renumbering(trial: Trial) -> int:
    """The least number to take off each read so that the first rows can occur, or 0."""
    chunk, most = next(trial.chunks()), min(trial.reads.per_hyperperiod // 2, _MOST_RENUMBERED)
    assert chunk.reads is not None
    left = np.arange(most, -most - 1, -1)
    for read, age in zip(chunk.reads[:200].tolist(), chunk.ages[:200].tolist(), strict=True):
        ages = integers([(age + GRAINS // 2) // GRAINS])
        left = left[trial.reads.can_occur_at(integers([read]) - left, ages)]
    return int(min(left.tolist(), key=abs, default=0))


def _warm_up(trial: Trial) -> Iterator[_Cause]:
    """Buffers that start empty spoil the reads until the first data has come through."""
    samples, reads = trial.samples, trial.reads
    start = sum(max(x.offset, 0) for x in reads.clocks)  # a stage may do nothing before its offset
    most = reads.clocks[-1].most_jobs(start + reads.ages.beyond(mpq(1, 1000)))
    if trial.is_possible:
        return
    if samples.second == "count":
        rest, advice = replace(trial, only_possible=True), "leave them out of the histogram"
    else:
        skip = max(_spoilt(trial, run) for run in samples.runs)
        rest, advice = replace(trial, skip=skip), f"skip {skip:,}"
    if all(run.count - rest.size(run) <= min(most, run.count // 2) for run in samples.runs):
        yield _Cause("warm-up", f"the first reads are a warm-up: {advice}", rest)


def _spoilt(trial: Trial, run: SampleRun) -> int:
    """The number of the run's rows up to the last that cannot occur."""
    last = max((int(chunk.lines[-1]) for chunk in trial.impossible(run)), default=0)
    return run.skipped + sum(int((chunk.lines <= last).sum()) for chunk in trial.chunks(run))


def _other_units(trial: Trial) -> Iterator[_Cause]:
    samples = trial.samples
    for unit in ("s", "ms", "us", "ns") if samples.lacks_unit else ():
        if unit != samples.chain.unit:
            advice = f"give --unit {unit}"
            if samples.second == "time":
                advice = f"name their column age_{unit}"
            changed = replace(trial, samples=samples.reread(unit, samples.ages.tolerance))
            yield _Cause("unit", f"the ages are in {unit}: {advice}", changed)


def _rounding(trial: Trial) -> Iterator[_Cause]:
    """Half of the column's last place, if that is well below the ages' spacing."""
    samples = trial.samples
    if samples.ages.tolerance or trial.is_possible:
        return
    cells = (str(samples.ages.field.text(x)) for chunk in trial.chunks() for x in set(chunk.cells))
    size = min(written(cell, samples.chain.unit).place for cell in cells) / 2
    if not 0 < size <= trial.reads.step * samples.tick / 4:
        return
    changed = replace(trial, samples=samples.reread(None, Tolerance(size, relative=False)))
    yield _Cause("rounding", f"rounded ages: if so, give --tolerance {short(size)}", changed)


def _suspects(trial: Trial, is_system: bool) -> Iterator[_Cause]:
    yield from _other_units(trial)
    if shift := _shift(trial):
        way = "high" if shift > 0 else "low"
        size = time_text(trial.samples, mpq(abs(shift), GRAINS))
        yield _Cause("shift", f"every age is {size} too {way}", replace(trial, shift=shift))
    is_timed = trial.samples.gives_reads and trial.reads.has_fixed_times
    if is_timed and not trial.renumber and (by := _renumbering(trial)):
        which = f"{abs(by):,} {'before' if by > 0 else 'after'} its own"
        moved = replace(trial, renumber=by)
        yield _Cause("other-read", f"each row has the age of the read that is {which}", moved)
    yield from _changed_chains(trial, is_system)


def _explaining(
    trials: Sequence[Trial], suspects: Callable[[Trial], Iterator[_Cause]]
) -> dict[str, str]:
    """The suspects with which the samples would pass. Range alone is too weak to name one."""
    found: dict[str, dict[str, None]] = {}
    for trial in trials:
        if trial.only_range:
            continue
        # A mistake must also hold up at the ages at which the samples have failed.
        failed = trial.failed if trial.is_possible else []
        ages = sorted({x.band.age for test in failed for x in test.outside})
        for flag, description, changed in suspects(replace(trial, also=tuple(ages))):
            with suppress(InputError):
                if not changed.passes:
                    continue
                # What a test has rejected, only a test can explain; and vague digits fit anything.
                if not (any(x.no_bound for x in changed.tests) and (failed or changed.is_coarse)):
                    found.setdefault(flag, {})[description] = None
    return {flag: ", or ".join(descriptions) for flag, descriptions in found.items()}


def exact_fits(trial: Trial, is_system: bool) -> dict[str, str]:
    """The mistakes that the ages fit as written, where they pass only if taken as rounded."""
    unrounded = replace(trial, as_written=True)
    if trial.samples.ages.is_exact or unrounded.passes:
        return {}
    return _explaining([unrounded], lambda x: _suspects(x, is_system))


def likely_causes(trials: Sequence[Trial], is_system: bool) -> dict[str, str]:
    """A warm-up needs no other mistake, and a tolerance could hide one."""
    return (
        _explaining(trials, _warm_up)
        or _explaining(trials, lambda trial: _suspects(trial, is_system))
        or _explaining(trials, _rounding)
    )
