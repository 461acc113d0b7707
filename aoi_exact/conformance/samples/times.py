"""Which read a row of a trace is of, by its time or its index."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from aoi_exact.chain import Chain
from aoi_exact.conformance.samples.cells import Field, Place, all_near_whole, each, written
from aoi_exact.conformance.samples.reads import Array
from aoi_exact.errors import InputError, quoted
from aoi_exact.exact.parsing import integer
from aoi_exact.exact.printing import short

_ADVICE = (
    "Check the last stage's period and offset, and the times' unit, which a title such as time_s "
    "gives. If the simulator looks at the last stage's output with a period of its own, give that "
    "as one more stage, and no --at"
)


@dataclass(frozen=True)
class ReadColumn:
    name: str  # "time" or "index"
    field: Field
    chain: Chain
    at: str
    read_0: mpq  # on the axis of the times

    @cached_property
    def _gap(self) -> mpq:
        """The least time between two reads."""
        return min(self.chain.clocks[-1].gaps) * self.chain.tick

    def _time(self, read: int) -> mpq:
        clock = self.chain.clocks[-1]
        return self.read_0 + (clock.start(read) - clock.offset) * self.chain.tick

    def _read(self, cell: Any) -> int:
        if self.name == "index":
            return integer(cell)
        value, place, *_ = written(cell, self.chain.unit)
        clock = self.chain.clocks[-1]
        read = clock.next_job(clock.offset + (value - self.read_0) // self.chain.tick + 1) - 1
        before, after = self._time(read), self._time(read + 1)
        if off := min(value - before, after - value):
            if place >= self._gap:
                raise InputError(f"{quoted(cell)} has too few digits to tell which read it is")
            if 1000 * off > self._gap and 2 * off > place:
                raise InputError(
                    f"there is no {self.at} at {quoted(cell)}: they are at {short(before)} "
                    f"and {short(after)}. {_ADVICE}"
                )
        return int(read if off == value - before else read + 1)

    def reads(self, lines: list[int], cells: list[Any], place: Place) -> Array:
        field = self.field
        scale, start = mpq(1), mpq(0)
        if self.name == "time":
            scale, start = field.worth(self.chain.unit) / self._gap, self.read_0 / self._gap
            if self.chain.clocks[-1].is_slotted:
                scale = mpq(0)  # the short cut is for even gaps
        allowed = mpq(1, 1000 if self.name == "time" else 10**6)
        if (reads := all_near_whole(field, cells, scale, start, allowed)) is not None:
            return reads
        return each(self.name, lambda x: self._read(field.text(x)), lines, cells, place)
