"""Values and stages as rows of plain text."""

from gmpy2 import mpq

from aoi_exact.analysis.bounds import Bounds
from aoi_exact.chain import Chain, Delay, Stage
from aoi_exact.chain.settings import EVENT
from aoi_exact.exact.interval import Enclosure
from aoi_exact.exact.printing import short
from aoi_exact.reports.values import DECIMAL_DIGITS, Reported, Withheld, decimal_text

_MOST_WEIGHTS_SHOWN, _MOST_SLOTS_SHOWN = 3, 8


def with_unit(value: mpq, unit: str | None) -> str:
    return f"{short(value)} {unit}" if unit and value else short(value)


def rounded(value: mpq | Enclosure, unit: str | None = "", digits: int = DECIMAL_DIGITS) -> str:
    """The value as a decimal, marked if that is not exact. Empty if no digit is certain."""
    if isinstance(value, mpq) and value.denominator == 1:
        return f"{value!s} {unit}" if unit else str(value)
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
    if isinstance(value, Bounds):
        worst = value_row(label, value.worst, unit)
        if value.best is None:
            return [label, f"at most {worst[1]}", *worst[2:]]
        if value.best == value.worst:
            return worst
        best = value_row(label, value.best, unit)
        exact = (f"{case} {row[2]}" for case, row in (("best", best), ("worst", worst)) if row[2:])
        return [label, f"best {best[1]}, worst {worst[1]}", *filter(None, [", ".join(exact)])]
    if isinstance(value, Enclosure):
        return [label, rounded(value, unit), f"{value} (an enclosure)"]
    decimal = rounded(value, unit)
    return [label, decimal, str(value)] if decimal.startswith("≈") else [label, decimal]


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


def delay_text(delay: Delay, unit: str | None) -> str:
    """A delay that varies. Many values are given in brief."""
    ends, law = f"{short(delay.least)} to {with_unit(delay.most, unit)}", delay.law
    if isinstance(law, str):
        return ends if law == "any" else f"{ends}, {law}"
    if law.size > _MOST_WEIGHTS_SHOWN:
        mean = rounded(delay.least + law.mean * delay.step, unit, digits=6)
        return f"{ends}, mean {mean}, {law.size:,} values"
    shares = {delay.least + x * delay.step: mpq(100 * w, law.total) for x, _, w in law.runs()}
    return ", ".join(f"{with_unit(x, unit)} ({rounded(y, digits=6)}%)" for x, y in shares.items())


def slots_text(slots: tuple[mpq, ...], unit: str | None) -> str:
    if len(slots) > _MOST_SLOTS_SHOWN:
        return f"{len(slots)} from {short(slots[0])} to {with_unit(slots[-1], unit)}"
    return " + ".join([*map(short, slots[:-1]), with_unit(slots[-1], unit)])


def _setting(value: mpq | Delay | tuple[mpq, ...] | None, unit: str | None) -> str:
    if isinstance(value, Delay):
        return delay_text(value, unit)
    if isinstance(value, tuple):
        return slots_text(value, unit)
    return "" if value is None else with_unit(value, unit)


def stage_rows(chain: Chain) -> list[list[str]]:
    """The stages as they were read. Where every clock is free, offsets mean nothing."""
    names = [x for x in ("slots", "delay", "wcrt", "jitter") if x in {"delay", *chain.features}]
    has_clocks = bool(chain.stages[0].clock)
    rows = [["stage", "period", "offset", *names, "p", *["clock"] * has_clocks]]
    for number, stage in enumerate(chain.stages, 1):
        period = EVENT if stage.is_event else with_unit(stage.period, chain.unit)
        offset = "" if stage.is_event else with_unit(stage.offset, chain.unit)
        if stage.free:
            is_alone = next((x.free for x in chain.stages[number:] if not x.is_event), True)
            offset = "free" if is_alone else f"free, {offset}"
        settings = (_setting(getattr(stage, name), chain.unit) for name in names)
        rows.append([stage_name(number, stage), period, offset, *settings, _channel(stage)])
        if has_clocks:
            rows[-1].append(printable(stage.clock or ""))
    return rows
