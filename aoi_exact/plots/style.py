"""What all figures share: matplotlib's settings, titles, and saving."""

import logging
import os
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.bounds import Bounds
from aoi_exact.chain import Chain, Delay
from aoi_exact.chain.settings import EVENT
from aoi_exact.errors import InputError, LimitError
from aoi_exact.exact.interval import Enclosure, ends
from aoi_exact.exact.printing import decimal
from aoi_exact.files import atomic
from aoi_exact.reports.rows import delay_text, printable, slots_text
from aoi_exact.reports.values import decimal_text

# Figures need no backend, but matplotlib will not load if the environment names an unknown one.
_backend = os.environ.pop("MPLBACKEND", None)
try:
    import matplotlib
    from matplotlib.backend_bases import FigureCanvasBase
    from matplotlib.figure import Figure as Figure
except ImportError:
    raise InputError('plots need the extra "plot": pip install ".[plot]"') from None
finally:
    if _backend:
        os.environ["MPLBACKEND"] = _backend
if _backend and matplotlib.rcParams._get_backend_or_none() is None:  # type: ignore[attr-defined]
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend

BLUE, DARK, ORANGE, RED = "#7fa8cf", "#1f4e79", "#c66a00", "#c0152f"
_MAX_DESCRIBED = 8
_GROUPED_FROM, _GROUPED_BELOW = 10**5, 10**12


@contextmanager
def styled() -> Iterator[None]:
    """Labels are plain text, whatever the user's settings, and PDFs get TrueType fonts."""
    with matplotlib.rc_context():
        matplotlib.rc("text", usetex=False)
        matplotlib.rc("pdf", fonttype=42)
        matplotlib.rc("ps", fonttype=42)
        matplotlib.rc("font", size=9)
        matplotlib.rc("legend", frameon=False, fontsize=8)
        matplotlib.rc("axes.spines", top=False, right=False)
        yield


def file_format(path: Path) -> str:
    suffix = path.suffix.lower().removeprefix(".") or "png"
    if suffix not in FigureCanvasBase.get_supported_filetypes() or suffix == "pgf":
        raise InputError(f"cannot draw to {path.name}; use .png, .svg or .pdf")
    return suffix


def save(figure: Figure, path: str | PathLike[str]) -> None:
    """Write a figure whole or not at all, in the format of the path's suffix."""
    with atomic(Path(path)) as file, styled(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        figure.savefig(file, format=file_format(Path(path)), dpi=200)
    if any("Glyph" in str(warning.message) for warning in caught):
        logging.getLogger(__name__).warning("the plot's font lacks some letters of a name")


def drawn(value: mpq | Enclosure) -> float:
    if abs(middle := sum(ends(value)) / 2) > 10**300:
        raise LimitError("these times are past the limit of 1e300 for a plot; use a larger unit")
    return float(middle)


def number(value: mpq | Enclosure | Bounds, unit: str | None = None, digits: int = 5) -> str:
    """The digits that the value settles, or else an upper bound."""
    if isinstance(value, Bounds):
        best = "at most" if value.best is None else f"{number(value.best, None, digits)} to"
        return f"{best} {number(value.worst, unit, digits)}"
    text = decimal_text(value, digits) or f"≤ {decimal(ends(value)[1], digits, 'up')}"
    lower, upper = map(round, ends(value))
    if lower == upper and _GROUPED_FROM <= abs(lower) < _GROUPED_BELOW:
        text = f"{int(lower):,}"
    return f"{text} {unit}" if unit else text


def time_axis(axes: Any) -> None:
    """Write the times on the x axis in full, as `number` does."""
    if _GROUPED_FROM <= max(map(abs, axes.get_xlim())) < _GROUPED_BELOW:
        axes.xaxis.set_major_formatter("{x:,.12g}")
        axes.locator_params(axis="x", nbins=4)


def literal(name: str, most: int = 24) -> str:
    """A user's name, short, and not read as mathematics."""
    name = printable(name)
    return (name if len(name) <= most else f"{name[: most - 1]}…").replace("$", r"\$")


def entitle(figure: Figure, text: str, title: str | None = None) -> None:
    """Put the text above the figure, and the user's own `title` above that."""
    width = int(figure.get_figwidth() * 14.5)
    lines = [literal(title, 3 * width), text] if title else [text]
    figure.suptitle("\n".join(textwrap.fill(line, width) for line in lines), fontsize=8.5)


def legend_below(figure: Figure, axes: Any) -> None:
    """With one entry for each label, however often it was drawn."""
    handles = dict(zip(*reversed(axes.get_legend_handles_labels()), strict=True))
    if handles:
        figure.legend(handles.values(), list(handles), loc="outside lower center", ncols=3)


def described(chain: Chain, with_p: bool = True) -> str:
    """The stages, with all that is not at its default."""
    if len(chain.stages) > _MAX_DESCRIBED:
        periods = [stage.period for stage in chain.stages if not stage.is_event]
        span = f"{number(min(periods))} to {number(max(periods), chain.unit)}"
        return f"A chain of {len(chain.stages)} stages with periods from {span}"
    parts = []
    for stage in chain.stages:
        notes = ["free"] if stage.free else []
        for name in ("offset", "delay", "wcrt", "jitter"):
            if isinstance(time := getattr(stage, name), Delay):
                notes.append(f"{name} {delay_text(time, chain.unit)}")
            elif time:
                notes.append(f"{name} {number(time, chain.unit, 6)}")
        if stage.slots:
            notes.append(f"slots {slots_text(stage.slots, chain.unit)}")
        if stage.p < 1 and with_p:
            notes.append(f"p = {number(stage.p, digits=9)}")
        if stage.burst:
            notes.append(f"bursts of {number(stage.burst)}")
        period = EVENT if stage.is_event else number(stage.period, chain.unit, 6)
        text = f"{literal(stage.name or '')} {period}".strip()
        parts.append((f"{text} ({', '.join(notes)})" if notes else text).replace(" ", "\xa0"))
    return " →\xa0".join(parts)
