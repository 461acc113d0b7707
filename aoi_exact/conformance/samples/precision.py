"""The ages that a column's numbers can stand for. Its precision is judged as a whole."""

from functools import lru_cache
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpq

from aoi_exact.conformance.claimed import Tolerance
from aoi_exact.conformance.samples.cells import (
    GRAINS,
    Field,
    Place,
    Written,
    all_near_whole,
    each,
    written,
)
from aoi_exact.conformance.samples.reads import Array, Reads, integers
from aoi_exact.errors import InputError, LimitError
from aoi_exact.exact.times import split_unit
from aoi_exact.system import MAX_DIGITS

_FEW_AGES = 200
_TOO_LONG = 10 ** (2 * MAX_DIGITS)


def _may_be_single(cell: Any, age: Written) -> bool:
    """Whether a float of 32 bits would be written so."""
    try:
        number = float(split_unit(cell)[0].replace(",", ".") if isinstance(cell, str) else cell)
    except (ValueError, OverflowError):
        return False
    if (single := gmpy2.mpfr(number, 24)) == number:
        return True
    return bool(abs((mpq(single) / mpq(number) - 1) * age.value) < age.place * mpq(51, 100))


class AgeColumn:
    """Reads the cells, and learns from all of them how finely the column is written.

    A format keeps either a place, as %.3f does, or a number of digits, as %g does. So an age is
    good to the column's finest place, or to its most digits, whichever is less precise.
    """

    def __init__(
        self, field: Field, unit: str | None, tick: mpq, reads: Reads, tolerance: Tolerance | None
    ) -> None:
        self.field, self.tolerance = field, tolerance
        self._unit, self._tick, self._reads = unit, tick, reads
        self._has_decimals = False
        self._is_single = True
        self._finest = mpq(0)
        self._digits = 0

    @property
    def is_exact(self) -> bool:
        return not (self._has_decimals or self.tolerance)

    def _one(self, cell: Any) -> int:
        age = written(text := self.field.text(cell), self._unit)
        if abs(ticks := age.value / self._tick) > _TOO_LONG:
            raise LimitError(f"is past the limit of {2 * MAX_DIGITS} digits in ticks")
        self._has_decimals |= age.is_rounded
        self._is_single = self._is_single and _may_be_single(text, age)
        if age.place:
            self._finest = min(self._finest or age.place, age.place)
            self._digits = max(self._digits, age.digits)
        grains = int(round(ticks * GRAINS))  # noqa: RUF046
        if grains % GRAINS or ticks.denominator == 1:
            return grains
        return grains + (1 if ticks * GRAINS > grains else -1)  # it must not pass for a whole tick

    def grains(self, lines: list[int], cells: list[Any], place: Place) -> Array:
        """The ages as they are written."""
        try:
            different = len(set(cells))
        except TypeError:
            raise InputError("age: is one number, not a list; give a row for each read") from None
        if not self.tolerance and different > _FEW_AGES:
            least, step = int(self._reads.ages.least), self._reads.step
            scale = self.field.worth(self._unit) / self._tick / step
            start = mpq(least, step)
            # A whole number that is off the grid is further off than this.
            allowed = mpq(1, max(GRAINS * step, 2 * scale.denominator * start.denominator))
            if (steps := all_near_whole(self.field, cells, scale, start, allowed)) is not None:
                longest = max(cells, key=lambda cell: len(str(cell)))
                for cell in longest, *cells[:50], *(cells[i] for i in steps.argsort()[-10:]):
                    self._one(cell)  # these show how finely the ages are written
                return integers((least + n * step) * GRAINS for n in steps.tolist())
        return each("age", lru_cache(None, typed=True)(self._one), lines, cells, place)

    def noise(self, ages: Array) -> Array:
        """What arithmetic in floats may have added, in grains. In doubles that is under half the
        ages' spacing, so that an age that is one step off does not pass.
        """
        if not self._has_decimals:
            return np.zeros(len(ages), np.int64)
        noise = np.abs(ages) // 2**23
        if not self._is_single:
            half = integers([self._reads.step * GRAINS // 2 - 2])
            noise = np.maximum(np.minimum(noise, half), np.abs(ages) // 2**51)
        return np.maximum(noise, 1)  # type: ignore[no-any-return]

    def slack(self, ages: Array) -> Array:
        """How far each may be from the age that it stands for, in grains."""
        per_unit = GRAINS / self._tick
        if self.tolerance:
            size = self.tolerance.size
            whole = abs(ages).tolist() if self.tolerance.relative else [per_unit]
            return np.resize(integers(-int(-size * x // 1) for x in whole), len(ages))
        if not (self._has_decimals and self._finest):
            return self.noise(ages)
        places, largest = [self._finest * per_unit], int(abs(ages).max())
        while places[-1] * 10**self._digits <= largest:
            places.append(places[-1] * 10)
        tops = integers(-int(-x * 10**self._digits // 1) for x in places[:-1])
        halves = integers(-int(-x // 2) for x in places)
        slack: Array = halves[np.searchsorted(tops, abs(ages), side="right")] + self.noise(ages)
        return slack
