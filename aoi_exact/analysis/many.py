"""The end-to-end figures of many chains at once: the walk of one hyperperiod, across chains."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import ArrayLike, NDArray

from aoi_exact.analysis.of_chain import ChainAnalysis
from aoi_exact.chain import MAX_STAGES, Chain, Stage
from aoi_exact.chain.points import lead
from aoi_exact.errors import InputError, LimitError, blame
from aoi_exact.exact.arrays import broadcast, require_at_least, whole_numbers
from aoi_exact.exact.block import dtype_for

# Past this many jobs of the slowest stage in a hyperperiod, `analyze` is about as quick.
_MOST_JOBS = 1 << 12
# Then a hyperperiod, and a way through MAX_STAGES stages, each stay below 2^61.
_LONGEST_TIME = 1 << 48
_STAGES_AT_ONCE = 1 << 17
_JOBS_AT_ONCE = 1 << 15


@dataclass(frozen=True, eq=False)
class ManyAnalyses:
    """Four figures of ChainAnalysis, each an array with an `mpq` for each chain."""

    max_reaction_time: NDArray[Any]
    mean_reaction_time: NDArray[Any]
    min_reaction_time: NDArray[Any]
    max_reduced_data_age: NDArray[Any]


class _Chains(NamedTuple):
    """Arrays of one shape, with a row for each chain and a column for each stage."""

    periods: NDArray[Any]
    offsets: NDArray[Any]
    delays: NDArray[Any]

    def rows(self, which: slice | NDArray[Any]) -> "_Chains":
        return _Chains(*(times[which] for times in self))

    def chain(self, row: int) -> Chain:
        stages = zip(*(times[row].tolist() for times in self), strict=True)
        return Chain(Stage(period, offset, delay) for period, offset, delay in stages)


def analyze_many(periods: ArrayLike, offsets: ArrayLike = 0, delays: ArrayLike = 0) -> ManyAnalyses:
    """Return the exact end-to-end figures of chains without loss, as `analyze` gives them.

    `periods` is an array or nested list of integers, with a row for each chain and a column for
    each stage. `offsets` and `delays` are the same, or one row for all chains, or one number.

    Raises InputError, with the row, unless all are integers, periods are positive and delays are
    not negative; and LimitError for a chain that is past the limits of `analyze`.

    >>> periods = [[10, 15, 15, 5], [2, 5, 10, 20]]
    >>> analyze_many(periods, delays=periods).max_reaction_time
    array([mpq(65,1), mpq(58,1)], dtype=object)
    """
    chains = _checked(periods, offsets, delays)
    count, stages = chains.periods.shape
    figures = ManyAnalyses(*np.empty((4, count), object))
    step = _STAGES_AT_ONCE // max(stages, 1)
    for first in range(0, count, step):
        block = chains.rows(slice(first, first + step))
        jobs = _jobs_to_walk(block)
        slowest = block.periods.argmax(axis=1)
        for rows in _batches(jobs, slowest):
            walked = _walk(block.rows(rows), jobs[rows], slowest[rows])
            for name, values in vars(figures).items():
                values[first + rows] = getattr(walked, name)
        for row in first + np.flatnonzero(jobs == 0):
            with blame(f"row {row} (counted from 0)"):
                analysis = ChainAnalysis(chains.chain(int(row)), "write")
                for name, values in vars(figures).items():
                    values[row] = getattr(analysis, name)
    return figures


def _checked(periods: ArrayLike, offsets: ArrayLike, delays: ArrayLike) -> _Chains:
    with blame("periods"):
        periods = whole_numbers(periods)
        if periods.shape == (0,):
            periods = periods.reshape(0, 0)
        if periods.ndim != 2:
            raise InputError("give a row for each chain; one chain is [[10, 15, 5]]")
        count, stages = periods.shape
        if count and not stages:
            raise InputError("a chain needs a stage or more, and the rows have none")
        if stages > MAX_STAGES:
            raise LimitError(f"a chain may have {MAX_STAGES:,} stages, and a row has {stages:,}")
        require_at_least(1, periods)
    with blame("offsets"):
        offsets = broadcast(whole_numbers(offsets), count, stages)
    with blame("delays"):
        delays = whole_numbers(delays)
        require_at_least(0, delays)
        return _Chains(periods, offsets, broadcast(delays, count, stages))


def _jobs_to_walk(chains: _Chains) -> NDArray[np.int64]:
    """Return each chain's jobs of its slowest stage in a hyperperiod; 0 if arrays do not suit."""
    suits = np.ones(len(chains.periods), bool)
    periods = chains.periods
    if any(max(int(times.max()), -int(times.min())) > _LONGEST_TIME for times in chains):
        for times in chains:
            suits &= ((times >= -_LONGEST_TIME) & (times <= _LONGEST_TIME)).all(axis=1)
        periods = np.where(suits[:, None], periods, 1)
    periods = np.ascontiguousarray(periods.T, np.int64)
    hyperperiods = np.lcm.reduce(periods)
    # If the lcm has wrapped, no positive int64 is a multiple of every period.
    suits &= (hyperperiods > 0) & ~(hyperperiods % periods).any(axis=0)
    jobs = hyperperiods // periods.max(axis=0)
    return np.where(suits & (jobs <= _MOST_JOBS), jobs, 0)


def _batches(jobs: NDArray[np.int64], slowest: NDArray[np.intp]) -> Iterator[NDArray[np.intp]]:
    """Return the rows with jobs to walk, in order of `slowest`, about _JOBS_AT_ONCE at a time."""
    rows = np.flatnonzero(jobs)
    rows = rows[np.argsort(slowest[rows])]
    batch = np.cumsum(jobs[rows]) // _JOBS_AT_ONCE
    starts = np.flatnonzero(np.diff(batch, prepend=-1))
    return (rows[start:end] for start, end in pairwise((*starts, len(rows))))


def _walk(chains: _Chains, jobs: NDArray[np.int64], slowest: NDArray[np.intp]) -> ManyAnalyses:
    """Follow each job of the slowest stage back to its sample, and on to the output.

    `slowest` is that stage's index. It must rise, so that the jobs that pass a stage are a slice.
    """
    periods, offsets, delays = (times.astype(np.int64, copy=False).T for times in chains)
    stages, count = periods.shape
    # The first chain whose slowest stage is this one or later, and each chain's first job.
    chain_at = np.searchsorted(slowest, np.arange(stages + 1))
    job_at = np.concatenate(([0], np.cumsum(jobs)))
    firsts, lasts = job_at[:-1], job_at[1:] - 1

    def for_each_job(stage: int, rows: slice) -> Iterator[NDArray[np.int64]]:
        """Return the stage's period, offset and delay, with an entry for each job of these rows."""
        by_chain = (times[stage, rows] for times in (periods, offsets, delays))
        if job_at[-1] == count:  # each chain has one job
            return by_chain
        return (times.repeat(jobs[rows]) for times in by_chain)

    own = slowest, np.arange(count)
    hyperperiods = jobs * periods[own]
    numbers = np.arange(job_at[-1]) - firsts.repeat(jobs)
    sampled = offsets[own].repeat(jobs) + numbers * periods[own].repeat(jobs)
    shown = sampled + delays[own].repeat(jobs)
    for stage in reversed(range(slowest[-1])):
        first = chain_at[stage + 1]
        T, O, d = for_each_job(stage, slice(first, None))
        times = sampled[job_at[first] :]
        times -= d + (times - d - O) % T
    for stage in range(slowest[0] + 1, stages):
        end = chain_at[stage]
        T, O, d = for_each_job(stage, slice(end))
        times = shown[: job_at[end]]
        times += (O - times) % T + d
    replaced = np.roll(shown, -1)
    replaced[lasts] = shown[firsts] + hyperperiods

    # Data that is replaced before it is shown adds no area, and lies between the extremes.
    youngest, oldest = shown - sampled, replaced - sampled
    least, most = np.minimum.reduceat(youngest, firsts), np.maximum.reduceat(oldest, firsts)
    wide = dtype_for(2 * int(hyperperiods.max()) * int(most.max()))
    twice_areas = (replaced - shown).astype(wide) * (youngest + oldest).astype(wide)
    means = np.frompyfunc(mpq, 2, 1)(np.add.reduceat(twice_areas, firsts), 2 * hyperperiods)
    at_write = most - lead("write", delays[-1], periods[-1])
    return ManyAnalyses(_as_mpq(most), means, _as_mpq(least), _as_mpq(at_write))


def _as_mpq(times: NDArray[np.int64]) -> NDArray[Any]:
    """Return the times as `mpq`. Equal times share one, which is slower to make than to find."""
    different, places = np.unique(times, return_inverse=True)
    return np.fromiter(map(mpq, different.tolist()), object)[places]
