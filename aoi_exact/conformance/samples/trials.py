"""Samples held against one chain: which cannot occur, and which counts are out of bounds."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpq

from aoi_exact.conformance.samples.cells import GRAINS
from aoi_exact.conformance.samples.frequencies import Band, NoBound, Sampled, bands
from aoi_exact.conformance.samples.reads import Array, Reads, integers
from aoi_exact.conformance.samples.traces import Chunk, Samples
from aoi_exact.errors import LimitError
from aoi_exact.exact.printing import short


def time_text(samples: Samples, ticks: mpq) -> str:
    return f"{short(ticks * samples.chain.tick)} {samples.chain.unit or ''}".strip()


@dataclass(frozen=True)
class Trial:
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
            step = time_text(samples, mpq(self.reads.step))
            raise NoBound(f"the ages' digits, or the tolerance, do not tell ages {step} apart")
        if samples.other_run is not None:
            raise NoBound(
                f"another run starts on {samples.place(samples.other_run)}, and the bound is for "
                "one run. Give each run alone"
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
