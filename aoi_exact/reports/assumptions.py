"""What a result takes for granted. It travels with the result, in text, JSON and tables."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from aoi_exact.analysis.of_chain import worst_of_all_offsets
from aoi_exact.chain import Chain, label
from aoi_exact.reports.rows import with_unit
from aoi_exact.system import DELAYS

IN_PHASE = "With no offsets, the clocks are taken to be in phase"
NO_DELAYS = "With no delays, each stage is taken to publish the instant that it starts."


class Stated(NamedTuple):
    """Whether the user gave any offset and any delay, and what reading the input has assumed."""

    offsets: bool
    delays: bool
    assumed: tuple[str, ...] = ()


def stated_by(names: Collection[str]) -> Stated:
    """What the flags or the columns of a system give. A model stands for its delays."""
    offsets = any(name.endswith("_offset") for name in names)
    return Stated(offsets, delays=any(name in names for name in (*DELAYS, "model")))


def of_stages(chain: Chain, stated: Stated) -> Iterator[str]:
    """Those that hold whatever the offsets."""
    yield from stated.assumed
    if not stated.delays:
        yield NO_DELAYS
    for number, (stage, clock) in enumerate(zip(chain.stages, chain.clocks, strict=True), 1):
        if clock.loss.memory == 1:
            yield (
                f"Exactly every second output of {label(number, stage)} is lost. The results "
                "average over which ones, which no single run does."
            )


def assumptions(chain: Chain, stated: Stated, at: str) -> Iterator[str]:
    if not stated.offsets and not all(x.free for x in chain.stages[1:]):
        worst = with_unit(worst_of_all_offsets(chain, at), chain.unit)
        even = " with nothing lost" if any(x.p < 1 for x in chain.stages) else ""
        yield f"{IN_PHASE}; otherwise the age can approach {worst}{even} (see --free-running)."
    yield from of_stages(chain, stated)
