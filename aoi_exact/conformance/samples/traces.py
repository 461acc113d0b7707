"""A simulator's samples, from numbers as it writes them to whole numbers that are kept on disk."""

import copy
import itertools
import pickle
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from tempfile import SpooledTemporaryFile
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from aoi_exact.chain import Chain
from aoi_exact.conformance.claimed import Tolerance
from aoi_exact.conformance.samples.cells import (
    GRAINS,
    Field,
    Row,
    all_near_whole,
    each,
    is_no_age,
    written,
)
from aoi_exact.conformance.samples.reads import CHUNK, Array, Reads, integers
from aoi_exact.conformance.samples.times import ReadColumn
from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.exact.parsing import rational
from aoi_exact.exact.times import split_unit
from aoi_exact.system import MAX_DIGITS

_FEW_AGES = 200
_FLOAT_NOISE = mpq(1, 10**7)
_TOO_LONG = 10 ** (2 * MAX_DIGITS)


def _count(cell: Any) -> int:
    if (count := rational(cell)) < 0 or count.denominator != 1:
        raise InputError(f"{quoted(cell)} is no number of reads; shares cannot be judged")
    return int(count)


class Chunk(NamedTuple):
    lines: Array
    cells: Array  # the ages as they were given
    ages: Array  # in grains
    counts: Array
    reads: Array | None

    def rows(self, kept: Array) -> "Chunk":
        return Chunk._make(None if column is None else column[kept] for column in self)


class Samples:
    """The rows of a trace or a histogram. They can be gone through again, in flat memory.

    `second` names what a row gives beside its age: "count", "time", "index", or None. `origin` is
    the chain's time 0 on the axis of the times, and `place` names a row by its number.
    """

    def __init__(
        self,
        chain: Chain,
        at: str,
        second: str | None,
        tolerance: Tolerance | None,
        origin: mpq,
        place: Callable[[int], str],
    ) -> None:
        self.chain, self.reads, self.place = chain, Reads(chain.clocks, at), place
        timeless = self.reads.ages.is_continuous and second != "count"
        self.second = None if timeless else second
        self._spool = SpooledTemporaryFile(1 << 22)  # noqa: SIM115
        self._ends, self.tolerance = [0], tolerance
        self._read_0 = origin + self.reads.offset * chain.tick
        self.count = self.skipped = 0
        #: The number of the first read, if it is known; and whether the others follow it in a row.
        self.first: int | None = None
        self.in_a_row, self.gap = True, 0
        #: The first row whose read is before that of the row above.
        self.restart: int | None = None
        #: The first row that says that it is of another run than the first row.
        self.other_run: int | None = None
        #: Whether the chain has a unit, and the ages have none of their own.
        self.lacks_unit = False
        self._age, self._rereads = Field(0), False
        self._last: int | None = None
        #: The most by which an age may be off, and the most by which one was moved for its digits.
        self.slack = self.moved = mpq(0)
        self._finest: mpq | None = None
        self._longest = (0, mpq(0))

    def close(self) -> None:
        self._spool.close()

    def reread(self, unit: str | None, tolerance: Tolerance | None) -> "Samples":
        """The same rows, with this tolerance, and with bare ages in `unit` if that is given."""

        def text(cell: Any) -> Any:
            given = self._age.text(cell)
            return given if split_unit(str(given))[1] else f"{given}{unit}"

        other = copy.copy(self)
        other.tolerance, other._rereads = tolerance, True
        other.slack, other._finest, other._longest = mpq(0), None, (0, mpq(0))
        if unit:
            other._age = self._age._replace(text=text, unit=unit)
        return other

    def _grains(self, cell: Any) -> int:
        """The nearest age on the chain's grid, or else tick, if the cell can stand for that."""
        value, place, digits = written(cell, self.chain.unit)
        tick, slack, noise = self.chain.tick, mpq(0), mpq(0)
        if abs(ticks := value / tick) > _TOO_LONG:
            raise LimitError(f"is past the limit of {2 * MAX_DIGITS} digits in ticks")
        if self.tolerance:
            slack = self.tolerance.size * (abs(value) if self.tolerance.relative else 1)
        elif digits:
            noise = max(tick / GRAINS, abs(value) * _FLOAT_NOISE)
            slack = max(place / 2, noise)
            self._finest = place if self._finest is None else min(self._finest, place)
            self._longest = max(self._longest, (digits, place))
        self.slack = max(self.slack, slack)
        least, step = self.reads.ages.least, self.reads.step
        if ticks.denominator == 1 and (ticks - least) % step == 0:
            return int(ticks) * GRAINS
        for nearest in least + round((ticks - least) / step) * step, round(ticks):
            if (moved := abs(nearest * tick - value)) <= slack:
                if moved > noise:
                    self.moved = max(self.moved, moved)
                return int(nearest) * GRAINS
        grains = int(round(ticks * GRAINS))  # noqa: RUF046
        return grains if grains % GRAINS else grains + (1 if ticks * GRAINS > grains else -1)

    @property
    def gives_reads(self) -> bool:
        """Whether each row's read is known."""
        return self._last is not None

    @property
    def is_coarse(self) -> bool:
        """Whether one written age may stand for several that can occur."""
        least, step = (x * self.chain.tick for x in (self.reads.ages.least, self.reads.step))
        if self.tolerance:
            return bool(2 * self.slack >= step)
        digits, place = self._longest  # a format such as %g keeps the digits, not the place
        place = place if digits >= 6 else self._finest or 0
        return bool(place > step or (place == step and least % place))

    def _follow(self, lines: list[int], reads: Array) -> None:
        if self._last is None:
            self.first, lines, steps = int(reads[0]), lines[1:], np.diff(reads)
        else:
            steps = np.diff(reads, prepend=integers([self._last]))
        self._last = int(reads[-1])
        if (steps == 0).any() and self.other_run is None:
            raise InputError(
                f"{self.place(lines[(steps == 0).argmax()])}: its {self.second} gives the same "
                "read as the row above. A trace has one row for each read, in enough digits"
            )
        if self.restart is None and (steps < 0).any():
            self.restart = lines[(steps < 0).argmax()]
        if len(steps):
            self.in_a_row = self.in_a_row and bool((steps == 1).all())
            self.gap = min(self.gap or int(steps.min()), int(steps.min()))

    def _ages(self, field: Field, lines: list[int], cells: list[Any]) -> Array:
        def grains(cell: Any) -> int:
            return self._grains(field.text(cell))

        try:
            different = len(set(cells))
        except TypeError:
            raise InputError("age: is one number, not a list; give a row for each read") from None
        if not self.tolerance and different > _FEW_AGES:
            least, step = int(self.reads.ages.least), self.reads.step
            scale, start = field.worth(self.chain.unit) / self.chain.tick / step, mpq(least, step)
            # A whole number that is off the grid is further off than this.
            allowed = mpq(1, max(GRAINS * step, 2 * scale.denominator * start.denominator))
            if (steps := all_near_whole(field, cells, scale, start, allowed)) is not None:
                longest = max(cells, key=lambda cell: len(str(cell)))
                for cell in longest, *(cells[i] for i in steps.argsort()[-10:]):
                    grains(cell)  # these show how finely the ages are written
                return integers((least + n * step) * GRAINS for n in steps.tolist())
        return each("age", lru_cache(None, typed=True)(grains), lines, cells, self.place)

    def take(
        self,
        rows: Iterable[Row],
        age: Field,
        second: Field,
        skip: int,
        first_read: int | None,
        runs: Sequence[int] = (),
    ) -> None:
        """Read the rows, less the first `skip` of each run. `first_read` is the read of the first
        of all, and `runs` are the places of the cells that tell runs apart.
        """
        if skip < 0 or (skip and self.second == "count"):
            raise InputError("skip: must be 0 or more, and a histogram has no first reads to skip")
        if first_read is not None and self.second in ("time", "index"):
            raise InputError(f"first_read: is for samples that have no {self.second}")
        self._age, self.first = age, first_read
        if runs or self.second == "count":
            rest = self._after_warm_ups(rows, second, skip, runs)
        else:
            rest = self._after_warm_up(iter(rows), skip)
        while batch := [(n, x[age.place], x[second.place]) for n, x in islice(rest, CHUNK)]:
            lines, cells, seconds = map(list, zip(*batch, strict=True))
            ages, reads = self._ages(age, lines, cells), None
            counts = np.ones(len(lines), np.int64)
            if self.chain.unit and not self.count:
                self.lacks_unit = not split_unit(str(age.text(cells[0])))[1]
            if first_read is not None and self.other_run is not None:
                raise InputError("first_read: is for one run, and the file has several")
            if self.second == "count":
                counts = each("count", lambda x: _count(second.text(x)), lines, seconds, self.place)
                counts = counts.astype(object)
            elif self.second:
                column = ReadColumn(self.second, second, self.chain, self.reads.at, self._read_0)
                reads = column.reads(lines, seconds, self.place)
            elif first_read is not None:
                start = first_read + self.skipped + self.count
                reads = integers(range(start, start + len(lines)))
            if reads is not None:
                self._follow(lines, reads)
            self.count += int(counts.sum())
            given = np.fromiter(cells, object)
            pickle.dump(Chunk(np.array(lines), given, ages, counts, reads), self._spool)
            self._ends.append(self._spool.tell())
        if not self.count:
            skipped = f" after the {self.skipped:,} rows that are skipped" if self.skipped else ""
            raise InputError(f"there are no samples{skipped}")

    def _after_warm_up(self, rows: Iterator[Row], skip: int) -> Iterator[Row]:
        """A trace may start with reads that have no age, as nothing has arrived yet."""
        for row in rows:
            if self.skipped >= skip and not is_no_age(row[1][self._age.place]):
                return itertools.chain([row], rows)
            self.skipped += 1
        return rows

    def _after_warm_ups(
        self, rows: Iterable[Row], second: Field, skip: int, runs: Sequence[int]
    ) -> Iterator[Row]:
        """Each run has a warm-up of its own, and a histogram may count it in any row."""
        to_skip: dict[tuple[str, ...], int] = {}  # below 0 once the run has had an age
        for line, cells in rows:
            run, age = tuple(str(cells[i]).strip() for i in runs), cells[self._age.place]
            left = to_skip.setdefault(run, skip)
            if self.other_run is None and len(to_skip) > 1:
                self.other_run = line
            if self.second == "count" and is_no_age(age) and str(age).strip():
                self.skipped += 1
                with blame(f"{self.place(line)}, count"):
                    reads = _count(second.text(cells[second.place]))
                self.first = None if self.first is None else self.first + reads
            elif self.second != "count" and (left > 0 or (left == 0 and is_no_age(age))):
                self.skipped += 1
                to_skip[run] = max(left - 1, 0)
            else:
                to_skip[run] = -1
                yield line, cells

    def __iter__(self) -> Iterator[Chunk]:
        for start in self._ends[:-1]:
            self._spool.seek(start)
            chunk: Chunk = pickle.load(self._spool)
            if self._rereads:
                ages = self._ages(self._age, chunk.lines.tolist(), chunk.cells.tolist())
                chunk = chunk._replace(ages=ages)
            yield chunk

    def histogram(self) -> dict[mpq, int]:
        """Each age, in the chain's unit, with its count."""
        found = Counter[int]()
        for chunk in self:
            for age, count in zip(chunk.ages.tolist(), chunk.counts.tolist(), strict=True):
                found[age] += count
        return {age * self.chain.tick / GRAINS: count for age, count in found.items() if count}
