"""Values and stages as rows of plain text."""

from gmpy2 import mpq

from aoi_exact.chain import Chain, Stage
from aoi_exact.exact.interval import Enclosure
from aoi_exact.exact.printing import short
from aoi_exact.reports.values import DECIMAL_DIGITS, Reported, Withheld, decimal_text


def with_unit(value: mpq, unit: str | None) -> str:
    return f"{short(value)} {unit}" if unit and value else short(value)


def rounded(value: mpq | Enclosure, unit: str | None = "", digits: int = DECIMAL_DIGITS) -> str:
    """The value as a decimal, marked if that is not exact. Empty if no digit is certain."""
    if isinstance(value, mpq) and value.denominator == 1:
        return f"{value} {unit or ''}".rstrip()
    if not (text := decimal_text(value, digits)):
        return ""
    sign = "" if isinstance(value, mpq) and mpq(text) == value else "≈ "
    return f"{sign}{text} {unit or ''}".rstrip()


def value_row(label: str, value: Reported, unit: str | None = "") -> list[str]:
    """The label, the decimal, and the exact value where the decimal is not it."""
    if value is None:
        return [label, "none"]
    if isinstance(value, Withheld):
        return [label, "withheld"]
    if isinstance(value, Enclosure):
        return [label, rounded(value, unit), f"{value} (an enclosure)"]
    return [label, rounded(value, unit), *([] if value.denominator == 1 else [str(value)])]


def printable(name: str) -> str:
    """A user's name for something, unable to move the cursor or to start a line."""
    return name if name.isprintable() else repr(name)


def heading(name: str) -> str:
    return f"Chain {printable(name).removeprefix('chain ')}"


def stage_name(number: int, stage: Stage) -> str:
    return printable(stage.name) if stage.name else str(number)


def _channel(stage: Stage) -> str:
    if stage.p == 1:
        return "1"
    how = "independently" if stage.burst is None else f"in bursts of mean {short(stage.burst)}"
    return f"{short(stage.p)} ({rounded(100 - 100 * stage.p, digits=4)}% lost, {how})"


def stage_rows(chain: Chain) -> list[list[str]]:
    """The stages as they were read. Where every clock is free, offsets mean nothing."""
    rows = [["stage", "period", "offset", "delay", "p"]]
    for number, stage in enumerate(chain.stages, 1):
        period, offset, delay = (
            with_unit(x, chain.unit) for x in (stage.period, stage.offset, stage.delay)
        )
        if stage.free:
            is_alone = all(x.free for x in chain.stages[number : number + 1])
            offset = "free" if is_alone else f"free, {offset}"
        rows.append([stage_name(number, stage), period, offset, delay, _channel(stage)])
    return rows
