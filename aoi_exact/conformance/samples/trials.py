"""Samples held against one chain: which cannot occur, and which counts are out of bounds."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from aoi_exact.conformance.samples.cells import GRAINS
from aoi_exact.conformance.samples.frequencies import Band, NoBound, Sampled, bands
from aoi_exact.conformance.samples.reads import Array, Reads, integers
from aoi_exact.conformance.samples.traces import Chunk, SampleRun, Samples
from aoi_exact.errors import LimitError
from aoi_exact.exact.printing import short


def time_text(samples: Samples, ticks: mpq) -> str:
    return f"{short(ticks * samples.tick)} {samples.chain.unit or ''}".strip()


class Count(NamedTuple):
    """How many samples are above the band's age for sure, and how many may be, by their digits.

    A sample whose digits leave that open counts in the simulator's favour: the test passes if any
    count from `least` to `most` is in the band. In return, the deviation that the report promises
    to have shown (`RunTest.detectable`) grows by the share of such samples.
    """

    band: Band
    least: int
    most: int

    @property
    def excess(self) -> int:
        """Above 0 if it is outside the band."""
        return max(self.least - self.band.high, self.band.low - self.most)


class RunTest(NamedTuple):
    """The test of one run's frequencies, or without a `run` of those of all together."""

    run: SampleRun | None
    size: int
    counts: list[Count]
    no_bound: str | None = None  # why there is no test

    @property
    def outside(self) -> list[Count]:
        return [x for x in self.counts if x.excess > 0]

    @property
    def detectable(self) -> mpq:
        """The most by which a share that passed can be off; 1 if no count could have failed."""
        tested = [x for x in self.counts if x.band.high]
        if self.counts and all(x.band.high - x.band.low == self.size for x in tested):
            return mpq(1)
        widths = (
            max(band.high - band.expected[0], band.expected[1] - band.low) + most - least
            for band, least, most in self.counts
        )
        return min(mpq(max(widths, default=0)) / self.size, mpq(1))


@dataclass(frozen=True)
class Trial:
    """The samples held against a chain, after taking `shift` grains off each age and `renumber`
    off each read's number. The first `skip` rows of each run are left out.
    """

    samples: Samples
    reads: Reads
    level: mpq  # of each test
    shift: int = 0
    renumber: int = 0
    skip: int = 0
    only_possible: bool = False
    as_written: bool = False  # whether the ages are taken not to be rounded
    also: tuple[int, ...] = ()  # more ages to test at

    @property
    def only_range(self) -> bool:
        return self.reads.ages.is_continuous

    @property
    def is_exact(self) -> bool:
        """Whether each row has only one age that can occur."""
        return self.samples.gives_reads and not (self.reads.is_random or self.only_range)

    def slack(self, chunk: Chunk) -> Array:
        column, written = self.samples.ages, chunk.ages + integers([self.shift])
        return column.noise(written) if self.as_written else column.slack(written)

    def _bounds(self, chunk: Chunk) -> tuple[Array, Array]:
        """The least and the greatest whole ticks that each age can stand for."""
        slack = self.slack(chunk)
        return -((slack - chunk.ages) // GRAINS), (chunk.ages + slack) // GRAINS

    def _possible(self, chunk: Chunk) -> Array:
        return self.reads.can_occur_between(chunk.reads, *self._bounds(chunk))

    def chunks(self, *runs: SampleRun) -> Iterator[Chunk]:
        """Of these runs, or of all."""
        for run in runs or self.samples.runs:
            row = run.skipped
            for chunk in self.samples.chunks(run):
                reads = None if chunk.reads is None else chunk.reads - self.renumber
                chunk = chunk._replace(ages=chunk.ages - integers([self.shift]), reads=reads)
                kept = (row + np.arange(len(chunk.lines)) >= self.skip) & (chunk.counts > 0)
                row += len(chunk.lines)
                if self.only_possible:
                    kept &= self._possible(chunk)
                if kept.any():
                    yield chunk if kept.all() else chunk.rows(kept)

    def impossible(self, *runs: SampleRun) -> Iterator[Chunk]:
        return (x.rows(bad) for x in self.chunks(*runs) if (bad := ~self._possible(x)).any())

    @cached_property
    def is_possible(self) -> bool:
        return next(self.impossible(), None) is None

    def size(self, run: SampleRun) -> int:
        if not (self.skip or self.only_possible):
            return run.count
        return sum(int(chunk.counts.sum()) for chunk in self.chunks(run))

    @cached_property
    def is_coarse(self) -> bool:
        """Whether one written age may stand for several that can occur."""
        if self.samples.ages.is_exact:
            return False
        step = self.reads.spacing(self.samples.gives_reads)
        return any(
            int((high - low).max()) >= step for low, high in map(self._bounds, self.chunks())
        )

    def meant(self, chunk: Chunk) -> Array:
        """In grains, the age on the grid that is nearest to each, if it can stand for that."""
        if self.only_range:
            return chunk.ages
        first, last = self.reads.between(chunk.reads, *self._bounds(chunk))
        step = self.reads.spacing(chunk.reads is not None)
        first, last = (x.astype(object) * GRAINS for x in (first, last))
        nearest = first + (2 * (chunk.ages - first) // (step * GRAINS) + 1) // 2 * step * GRAINS
        return np.where(first <= last, np.clip(nearest, first, last), chunk.ages)

    def _sampled(self, run: SampleRun) -> Sampled:
        if self.reads.at == "any":
            raise NoBound(
                "the ages depend on when the simulator looks. If it does so with a period, add "
                "that as a last stage, and judge its reads"
            )
        if self.reads.is_unphased:
            raise NoBound("with a clock that runs free, one run may see only some of the phases")
        if run.is_cut and len(set(run.gaps)) > 1:
            raise NoBound(
                "the reads go back and have uneven gaps, so the rows may be sorted by their ages. "
                "Sort them by their reads, and tell runs apart in a column run"
            )
        size = self.size(run)
        if not run.in_a_row:
            chunks = lambda: (x.reads for x in self.chunks(run) if x.reads is not None)  # noqa: E731
            return Sampled(size, chunks=chunks, gap=run.gap)
        if run.first is None:
            return Sampled(size)
        return Sampled(size, run.first - self.renumber + run.count - size)

    def _counts(self, runs: list[SampleRun]) -> list[Count]:
        found = bands(self.reads, tuple(map(self._sampled, runs)), self.level, self.also)
        least, most = [0] * len(found), [0] * len(found)
        for chunk in self.chunks(*runs):
            low, high = self._bounds(chunk)
            if self.only_range:  # an age between two ticks is above the first
                high = high + 1
            first, last = self.reads.between(chunk.reads, low, high)
            for n, band in enumerate(found):
                least[n] += int(chunk.counts[first > band.age].sum())
                most[n] += int(chunk.counts[last > band.age].sum())
        return list(map(Count, found, least, most))

    def _test(self, run: SampleRun | None) -> RunTest:
        runs = [run] if run else self.samples.runs
        test = RunTest(run, sum(map(self.size, runs)), [])
        try:
            if not self.is_exact:
                test = test._replace(counts=self._counts(runs))
        except NoBound as error:
            return test._replace(no_bound=str(error))
        except LimitError as error:
            return test._replace(no_bound=f"the exact distribution is out of reach: it {error}")
        if not test.outside and (not test.counts or test.detectable == 1) and self.is_coarse:
            step = time_text(self.samples, mpq(self.reads.spacing(self.samples.gives_reads)))
            reason = f"the ages' digits, or the tolerance, do not tell ages {step} apart"
            return test._replace(no_bound=reason)
        return test

    @cached_property
    def tests(self) -> list[RunTest]:
        """One for each of several runs, and last one of all the samples. They presume that every
        age is possible.
        """
        runs = self.samples.runs
        return list(map(self._test, [*runs, None] if len(runs) > 1 else [None]))

    @property
    def failed(self) -> list[RunTest]:
        return [test for test in self.tests if test.outside]

    @property
    def passes(self) -> bool:
        return self.is_possible and not self.failed
