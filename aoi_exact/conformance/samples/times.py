"""Which read a row of a trace is of, by its time or its index."""

from dataclasses import dataclass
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

    @property
    def _period(self) -> mpq:
        return self.chain.stages[-1].period

    def _read(self, cell: Any) -> int:
        if self.name == "index":
            return integer(cell)
        value, place, *_ = written(cell, self.chain.unit)
        read = round(exact := (value - self.read_0) / self._period)
        if read != exact:
            off = abs(exact - read)
            if place >= self._period:
                raise InputError(f"{quoted(cell)} has too few digits to tell which read it is")
            if 1000 * off > 1 and 2 * off * self._period > place:
                before = self.read_0 + exact // 1 * self._period
                raise InputError(
                    f"there is no {self.at} at {quoted(cell)}: they are at {short(before)} "
                    f"and {short(before + self._period)}. {_ADVICE}"
                )
        return int(read)

    def reads(self, lines: list[int], cells: list[Any], place: Place) -> Array:
        field = self.field
        scale, start = mpq(1), mpq(0)
        if self.name == "time":
            scale, start = field.worth(self.chain.unit) / self._period, self.read_0 / self._period
        allowed = mpq(1, 1000 if self.name == "time" else 10**6)
        if (reads := all_near_whole(field, cells, scale, start, allowed)) is not None:
            return reads
        return each(self.name, lambda x: self._read(field.text(x)), lines, cells, place)
