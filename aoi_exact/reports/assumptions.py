"""What a result takes for granted. It travels with the result, in text, JSON and tables."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.analysis.of_chain import worst_of_all_offsets
from aoi_exact.chain import Chain, Delay, Stage, label
from aoi_exact.reports.rows import with_unit
from aoi_exact.system import DELAYS

IN_PHASE = "With no offsets, the clocks are taken to be in phase"
NO_DELAYS = "With no delays, each stage is taken to publish the instant that it starts."
_INDEPENDENT = (
    "Different stages' delays are taken to be independent of one another and of losses, and "
    "outputs to keep their order; a stage's successive jobs may be correlated."
)
_UPPER_BOUNDS = (
    "With a response time or jitter the figures are upper bounds; a real schedule can stay well "
    "below them."
)


class Stated(NamedTuple):
    """Whether the user gave any offset and any delay, and what reading the input has assumed."""

    offsets: bool
    delays: bool
    assumed: tuple[str, ...] = ()


def stated_by(names: Collection[str]) -> Stated:
    """What the flags or the columns of a system give. A model stands for its delays."""
    offsets = any(name.endswith("_offset") for name in names)
    return Stated(offsets, delays=any(name in names for name in (*DELAYS, "model")))


def _spread(stage: Stage) -> mpq:
    """By how much the time from a nominal start to the output can vary."""
    width = stage.delay.most - stage.delay.least if isinstance(stage.delay, Delay) else 0
    return width + (stage.wcrt or 0) + (stage.jitter or mpq(0))


def overtaking(chain: Chain) -> Iterator[str]:
    """A sentence for each clock whose outputs could pass one another."""
    for group, clock in zip(chain.groups, chain.clocks, strict=True):
        head, gap = group[0], min(clock.gaps) * chain.tick
        spread = sum(_spread(chain.stages[i]) for i in group)
        if spread > gap:
            events = " with its events" if len(group) > 1 else ""
            figures = "worst-case ages" if chain.has_bounds else "ages"
            yield (
                f"The delay of {label(head + 1, chain.stages[head])}{events} varies by "
                f"{with_unit(spread, chain.unit)}, more than the {with_unit(gap, chain.unit)} "
                f"between two starts, so outputs could overtake. The {figures} and miss "
                "probabilities are then upper bounds, if the reader keeps the newest."
            )


def of_varying_delays(chain: Chain, at_read: bool) -> Iterator[str]:
    if not chain.features:
        return
    if "distribution" in chain.features:
        yield _INDEPENDENT
    if chain.has_only_upper_bounds:
        yield _UPPER_BOUNDS
    yield from overtaking(chain)
    if at_read and (late := chain.late_read):
        yield (
            "The age at read is taken at the last stage's nominal start, and can be up to "
            f"{with_unit(late, chain.unit)} more when it really samples (see --at write)."
        )


def is_taken_in_phase(chain: Chain, stated: Stated) -> bool:
    """Whether some stages share a clock, and nothing was said of their offsets."""
    return chain.shares_a_clock and not stated.offsets


def of_stages(chain: Chain, stated: Stated, at_read: bool = False) -> Iterator[str]:
    """Those that hold whatever the offsets."""
    yield from stated.assumed
    if not stated.delays and not any(chain.longest_delays):
        yield NO_DELAYS
    for number, stage in enumerate(chain.stages if chain.has_loss else (), 1):
        if stage.burst == 1 and stage.p == mpq(1, 2):
            yield (
                f"Exactly every second output of {label(number, stage)} is lost. The results "
                "average over which ones, which no single run does."
            )
    yield from of_varying_delays(chain, at_read)


def assumptions(
    chain: Chain, stated: Stated, at: str, deadline_at: str | None = None
) -> Iterator[str]:
    if is_taken_in_phase(chain, stated):
        worst = with_unit(worst_of_all_offsets(chain, at), chain.unit)
        what = "bound on the age" if chain.has_only_upper_bounds else "age"
        even = " with nothing lost" if chain.has_loss else ""
        yield f"{IN_PHASE}; otherwise the {what} can approach {worst}{even} (see --free-running)."
    yield from of_stages(chain, stated, at_read="read" in (at, deadline_at))
