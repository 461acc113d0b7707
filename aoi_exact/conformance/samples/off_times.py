"""What to tell the author of a trace whose times are not those of the reads."""

from itertools import pairwise

from gmpy2 import mpq

from aoi_exact.exact.printing import decimal
from aoi_exact.exact.times import SECONDS


def _is_near(x: mpq, y: mpq) -> bool:
    return bool(1000 * abs(x - y) < y)


def advice(times: list[mpq], read_0: mpq, period: mpq, unit: str | None, is_bare: bool) -> str:
    """`times` are the first of the trace, in `unit`. Bare ones may have been meant in another."""

    def text(time: mpq) -> str:
        return decimal(time, 9) + (unit or "")

    steps = [y - x for x, y in pairwise(times)]
    if steps and all(_is_near(x, steps[0]) for x in steps):
        step = steps[0]
        for other in ("s", "ms", "us", "ns"):
            scale = SECONDS[other] / SECONDS[unit] if unit and is_bare else 1
            if scale != 1 and _is_near(step * scale, period):
                return f"The times were read in {unit}; if they are in {other}, give --unit {other}"
        if _is_near(step, round(step / period) * period):
            late = text((times[0] - read_0) % period)
            return (
                f"The times are {late} later than those. If the receiver, or last stage, runs so "
                f"much later, add {late} to its offset"
            )
        if step < period:
            offset = times[0] - round(times[0] / step) * step
            stage = text(step) + (f":offset={text(offset)}" if 1000 * abs(offset) > step else "")
            return (
                f"The times are {text(step)} apart. If the simulator looks at the last stage's "
                f"output so often, give the stages with one more at the end, {stage}, and no --at"
            )
    return "Check the last stage's period and offset"
