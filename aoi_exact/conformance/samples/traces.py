"""A simulator's samples, sorted into runs and kept on disk as whole numbers."""

import copy
import pickle
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice, pairwise
from tempfile import SpooledTemporaryFile
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from aoi_exact.analysis.of_chain import point
from aoi_exact.chain import Chain, label
from aoi_exact.conformance.claimed import Tolerance
from aoi_exact.conformance.samples.cells import Field, Place, Row, each, filled_down, is_no_age
from aoi_exact.conformance.samples.precision import AgeColumn
from aoi_exact.conformance.samples.reads import CHUNK, Array, Reads, finer, integers
from aoi_exact.conformance.samples.times import ReadColumn
from aoi_exact.errors import InputError, LimitError, quoted
from aoi_exact.exact.parsing import rational
from aoi_exact.exact.times import split_unit

MAX_RUNS = 10_000
#: Ages are tested at whole ticks, so a uniform delay that shows in them gets this many at least.
_TICKS_IN_A_UNIFORM = 100


def _refuse_unjudged(chain: Chain, at: str) -> None:
    """Refuse a chain whose ages have no exact distribution."""
    chain.refuse_bounds("a test of samples")
    passed = chain.clocks[:-1] if at == "read" else chain.clocks
    for i, clock in zip(chain.heads, passed, strict=False):
        if clock.longest_delay - clock.delay > min(clock.gaps):
            raise InputError(
                f"{label(i + 1, chain.stages[i])}: its delay, with those of any event stages after "
                "it, varies by more than the time between two jobs. Delays that are drawn "
                "independently then let outputs overtake, and such samples cannot be judged"
            )


def _count(cell: Any) -> int:
    if (count := rational(cell)) < 0 or count.denominator != 1:
        raise InputError(f"{quoted(cell)} is no number of reads; shares cannot be judged")
    return int(count)


class Chunk(NamedTuple):
    lines: Array
    cells: Array  # the ages as they were given
    ages: Array  # in grains, as written
    counts: Array
    reads: Array | None

    def rows(self, kept: Array) -> "Chunk":
        return Chunk._make(None if column is None else column[kept] for column in self)


class Layout(NamedTuple):
    """Where a row's values are."""

    age: Field
    second: str | None = None  # what a row gives beside its age: "count", "time" or "index"
    second_field: Field = Field(1)
    origin: mpq = mpq(0)  # the chain's time 0 on the axis of the times
    runs: Mapping[int, str] = MappingProxyType({})  # the titles of the columns that name the run


@dataclass(eq=False)
class SampleRun:
    """The rows that one run of the simulator wrote, such as those of one seed."""

    label: str  # what its rows say in the columns that tell runs apart
    start: int  # its first row
    is_cut: bool = False  # whether only reads that start over tell it from another
    count: int = 0
    skipped: int = 0
    first: int | None = None  # the number of the first read, if it is known
    last: int | None = None
    gaps: tuple[int, ...] = ()  # the least and the greatest step between its reads
    chunks: list[int] = field(default_factory=list)  # where they are on disk
    counted_ages: set[str] = field(default_factory=set)  # of a histogram

    @property
    def gap(self) -> int:
        return min(self.gaps, default=1)

    @property
    def in_a_row(self) -> bool:
        return max(self.gaps, default=1) == 1


class Samples:
    """The rows of a trace or a histogram. They can be gone through again, in flat memory."""

    def __init__(
        self,
        chain: Chain,
        at: str | None,
        layout: Layout,
        tolerance: Tolerance | None,
        place: Place,
    ) -> None:
        self.chain, self.place, self._layout = chain, place, layout
        _refuse_unjudged(chain, at := point(chain, at))
        uniform = [x.step for x in chain.clocks[-1].spreads if at == "write" and not x.law]
        factor = _TICKS_IN_A_UNIFORM if uniform and max(uniform) < _TICKS_IN_A_UNIFORM else 1
        self.tick, self.reads = chain.tick / factor, Reads(finer(chain.clocks, factor), at)
        self.ages = AgeColumn(layout.age, chain.unit, self.tick, self.reads, tolerance)
        timeless = self.reads.is_unphased and layout.second != "count"
        self.second = None if timeless else layout.second
        self._times = None
        if self.second == "time" and not self.reads.has_fixed_times:
            raise InputError(
                "after a random delay, a time does not tell which write it is. Give the jobs' "
                "numbers as an index; or, for one run of writes in a row, leave the times out, "
                "as --keep does for a column"
            )
        if self.second in ("time", "index"):
            read_0 = layout.origin + self.reads.offset * self.tick
            self._times = ReadColumn(self.second, layout.second_field, chain, at, read_0)
        self.runs: list[SampleRun] = []
        self.count = self.skipped = self._skip = 0
        #: Whether the chain has a unit, and the ages have none of their own.
        self.lacks_unit = False
        self._first_read: int | None = None
        self._rereads = False
        self._spool = SpooledTemporaryFile(1 << 22)  # noqa: SIM115

    def close(self) -> None:
        self._spool.close()

    @property
    def gives_reads(self) -> bool:
        """Whether each row's read is known."""
        return self.runs[0].last is not None

    def name(self, run: SampleRun) -> str | None:
        """None if it is the only one."""
        label = f" with {run.label}" if run.label else ""
        start = f" from {self.place(run.start)}" if run.is_cut else ""
        return f"the run{label}{start}" if len(self.runs) > 1 else None

    def run_advice(self) -> Iterator[str]:
        """How to undo each column's telling runs apart."""
        for title in self._layout.runs.values():
            yield f"Column {title} is taken to name runs; if it numbers reads, give --keep {title}."

    def reread(self, unit: str | None, tolerance: Tolerance | None) -> "Samples":
        """The same rows, with this tolerance, and with bare ages in `unit` if that is given."""

        def text(cell: Any) -> Any:
            given = self.ages.field.text(cell)
            return given if split_unit(str(given))[1] else f"{given}{unit}"

        other = copy.copy(self)
        age = self.ages.field._replace(text=text, unit=unit) if unit else self.ages.field
        other.ages = AgeColumn(age, self.chain.unit, self.tick, self.reads, tolerance)
        other._rereads = True
        return other

    def take(self, rows: Iterable[Row], skip: int, first_read: int | None) -> None:
        """Read the rows, less the first `skip` of each run, whose first is at `first_read`."""
        if skip < 0 or (skip and self.second == "count"):
            raise InputError("skip: must be 0 or more, and a histogram has no first reads to skip")
        if first_read is not None and self._times:
            raise InputError(f"first_read: is for samples that have no {self.second}")
        self._skip, self._first_read = skip, first_read
        titles = self._layout.runs
        rows = filled_down(rows, titles) if titles else iter(rows)
        latest: dict[tuple[str, ...], SampleRun] = {}
        while batch := list(islice(rows, CHUNK)):
            for key, group in self._grouped(batch).items():
                if key not in latest:
                    words = zip(titles.values(), map(quoted, key), strict=True)
                    latest[key] = self._begin(" and ".join(map(" ".join, words)), group[0][0])
                latest[key] = self._extend(latest[key], group)
        self.skipped = sum(run.skipped for run in self.runs)
        self.runs = [run for run in self.runs if run.count]
        if not self.runs:
            skipped = f" after the {self.skipped:,} rows that are skipped" if self.skipped else ""
            advice = f". {' '.join(self.run_advice())}" if self.skipped and titles else ""
            raise InputError(f"there are no samples{skipped}{advice}")

    def _grouped(self, rows: list[Row]) -> dict[tuple[str, ...], list[Row]]:
        if not (places := self._layout.runs):
            return {(): rows}
        groups = defaultdict(list)
        for row in rows:
            groups[tuple(row[1][i] for i in places)].append(row)
        return groups

    def _begin(self, label: str, line: int, is_cut: bool = False) -> SampleRun:
        if len(self.runs) >= MAX_RUNS:
            advice = "sort its rows by their reads" if is_cut else "name that column with --keep"
            raise LimitError(
                f"{self.place(line)} starts another run, past the limit of {MAX_RUNS:,}. If this "
                f"is all one run, {advice}"
            )
        self.runs.append(run := SampleRun(label, line, is_cut, first=self._first_read))
        return run

    def _extend(self, run: SampleRun, rows: list[Row]) -> SampleRun:
        """Add the rows, and give the run that the last is of: reads that go back start another."""
        if not (rows := self._after_warm_up(run, rows)):
            return run
        if not self._times:
            self._store(run, rows, None)
            return run
        reads = self._times.reads(*_column(rows, self._layout.second_field), self.place)
        steps = np.diff(reads, prepend=reads[:1] if run.last is None else integers([run.last]))
        cuts = [0, *np.flatnonzero(steps < 0).tolist(), len(rows)]
        for n, (start, end) in enumerate(pairwise(cuts)):
            if n:
                run.is_cut = True
                run = self._begin(run.label, rows[start][0], is_cut=True)
            if kept := self._after_warm_up(run, rows[start:end]):
                self._store(run, kept, reads[end - len(kept) : end])
        return run

    def _after_warm_up(self, run: SampleRun, rows: list[Row]) -> list[Row]:
        """A trace may start with reads that have no age, and a histogram count them in any row."""
        age = self.ages.field.place
        if self.second == "count":
            early = {n for n, cells in rows if is_no_age(cells[age]) and str(cells[age]).strip()}
            kept = [row for row in rows if row[0] not in early]
            reads = int(self._counts([row for row in rows if row[0] in early]).sum())
        else:
            reads = 0
            while not run.count and reads < len(rows):
                if run.skipped + reads >= self._skip and not is_no_age(rows[reads][1][age]):
                    break
                reads += 1
            kept = rows[reads:]
        run.skipped += len(rows) - len(kept)
        if run.first is not None:
            run.first += reads
        return kept

    def _counts(self, rows: list[Row]) -> Array:
        column = self._layout.second_field
        counts = each("count", lambda x: _count(column.text(x)), *_column(rows, column), self.place)
        return counts.astype(object)

    def _store(self, run: SampleRun, rows: list[Row], reads: Array | None) -> None:
        lines, cells = _column(rows, self.ages.field)
        ages, counts = self.ages.grains(lines, cells, self.place), np.ones(len(rows), np.int64)
        if self.chain.unit and not self.count:
            self.lacks_unit = not split_unit(str(self.ages.field.text(cells[0])))[1]
        if self.second == "count":
            counts = self._counts(rows)
            for n in np.flatnonzero(counts):
                self._refuse_repeat(run, lines[n], str(cells[n]).strip())
        elif reads is None and run.first is not None:
            reads = integers(range(run.first + run.count, run.first + run.count + len(rows)))
        if reads is not None:
            self._follow(run, lines, reads)
        run.count += (added := int(counts.sum()))
        self.count += added
        run.chunks.append(self._spool.tell())
        chunk = Chunk(np.array(lines), np.fromiter(cells, object), ages, counts, reads)
        pickle.dump(chunk, self._spool)

    def _refuse_repeat(self, run: SampleRun, line: int, age: str) -> None:
        """The histograms of several runs must not be added up, which would void the bound."""
        if age in run.counted_ages:
            raise InputError(
                f"{self.place(line)}: the age {quoted(age)} has been counted before. If the file "
                "has several runs, tell them apart in a column run; if not, add up the counts"
            )
        run.counted_ages.add(age)

    def _follow(self, run: SampleRun, lines: list[int], reads: Array) -> None:
        if run.last is None:
            run.first, lines, steps = int(reads[0]), lines[1:], np.diff(reads)
        else:
            steps = np.diff(reads, prepend=integers([run.last]))
        run.last = int(reads[-1])
        if (steps == 0).any():
            raise InputError(
                f"{self.place(lines[(steps == 0).argmax()])}: its {self.second} gives the same "
                "read as the row before. A trace has one row for each read, in enough digits; "
                "tell runs that take turns apart in a column run"
            )
        if len(steps):
            gaps = (*run.gaps, int(steps.min()), int(steps.max()))
            run.gaps = (min(gaps), max(gaps))

    def chunks(self, run: SampleRun) -> Iterator[Chunk]:
        for start in run.chunks:
            self._spool.seek(start)
            chunk: Chunk = pickle.load(self._spool)
            if self._rereads:
                ages = self.ages.grains(chunk.lines.tolist(), chunk.cells.tolist(), self.place)
                chunk = chunk._replace(ages=ages)
            yield chunk


def _column(rows: list[Row], column: Field) -> tuple[list[int], list[Any]]:
    """The rows' numbers, and their cells in that column."""
    place = column.place
    return [line for line, _ in rows], [cells[place] for _, cells in rows]
