"""Every bug that is known by name, with its models."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

from aoi_exact.analysis.three_clocks.closed_form import as_system
from aoi_exact.chain import Chain
from aoi_exact.conformance.bugs import arithmetic, walking
from aoi_exact.conformance.bugs.answers import Answers, Model, Unknown, exactly
from aoi_exact.conformance.bugs.arithmetic import Arithmetic, SystemWalk
from aoi_exact.conformance.bugs.walking import ChainWalk
from aoi_exact.errors import InputError
from aoi_exact.quantity import RUNS, Quantity
from aoi_exact.system import System

#: The most stages whose delays are left out one by one.
MOST_STAGES_TRIED = 8
#: Of a system, by the place of the stage.
DELAY_NAMES = ("the generation delay", "the transmission delay")


@dataclass(frozen=True)
class Bug:
    """With a `change`, the bug is to work on another chain. Samples can be tried against that."""

    flag: str
    description: str
    models: Sequence[Model]
    change: Callable[[Chain], Chain] | None = None


def _of_system(flag: str, description: str, *models: Callable[[System], Answers]) -> Bug:
    return Bug(flag, description, [partial(_on_system, model) for model in models])


def _on_system(model: Callable[[System], Answers], subject: System | Chain, at: str) -> Answers:
    """The paper's formulas also serve for the age at the read of a chain of three."""
    if isinstance(subject, System):
        return model(subject)
    is_three = len(subject.stages) == 3 and not subject.features
    if not is_three or at != "read" or not as_system(subject.clocks, at):
        raise Unknown
    source, network, receiver = subject.stages
    periods = (receiver.period, source.period, network.period)
    offsets = (source.offset - receiver.offset, network.offset - receiver.offset)
    try:
        system = System(
            *periods, *offsets, source.delay, network.delay, network.p, unit=subject.unit
        )
    except InputError:  # without a unit, a system's times are whole
        raise Unknown from None
    answers = model(system)

    def at_the_read(asked: Quantity, deadline: Any) -> Any:
        if asked.at or asked.statistic in RUNS:
            raise Unknown
        return answers(asked, deadline)

    return at_the_read


def _of_chain(flag: str, description: str, *models: Callable[[Chain, str], Answers]) -> Bug:
    return Bug(flag, description, [partial(_on_chain, model) for model in models])


def _on_chain(model: Callable[[Chain, str], Answers], subject: System | Chain, at: str) -> Answers:
    try:
        return model(subject if isinstance(subject, Chain) else Chain.from_system(subject), at)
    except InputError:  # the bug has made a chain that is past a limit
        raise Unknown from None


def _walks(**fault: Any) -> list[Callable[[System], Answers]]:
    """An implementation may use either form of the sequence, and count reads from 0 or 1."""
    return [
        partial(SystemWalk, Arithmetic(**fault, nested=nested, first_read=first))
        for nested in (True, False)
        for first in (0, 1)
    ]


def _changing(flag: str, description: str, change: Callable[[Chain], Chain]) -> Bug:
    bug = _of_chain(flag, description, lambda chain, at: exactly(change(chain), at))
    return replace(bug, change=change)


def _with(chain: Chain, places: Collection[int] | None = None, **settings: Any) -> Chain:
    """The chain with these settings in the stages at `places`, or in all."""
    stages = list(chain.stages)
    for i in range(len(stages)) if places is None else places:
        stages[i] = replace(stages[i], **settings)
    return Chain(stages, unit=chain.unit)


def _read_before_write(chain: Chain) -> Chain:
    """Missing an output at its very instant is the same as getting each output one tick later."""
    if chain.features - {"slots"}:  # not so before an event, or where delays vary
        return chain
    stages = [
        stage if reader.free else replace(stage, delay=stage.delay + chain.tick)
        for stage, reader in pairwise(chain.stages)
    ]
    return Chain([*stages, chain.stages[-1]], unit=chain.unit)


def _p_for_loss(chain: Chain) -> Chain:
    if not all(x.loss.is_independent for x in chain.clocks if x.loss):
        return chain
    stages = (replace(x, p=1 - x.p, burst=None) if x.p < 1 else x for x in chain.stages)
    return Chain(stages, unit=chain.unit)


def _no_last_period(chain: Chain, at: str) -> Answers:
    """The age at a write is taken for the age at any instant."""
    if chain.features:
        raise Unknown
    right = {"read": exactly(chain), "write": exactly(chain, "write")}
    right["any"] = right["write"]
    return lambda asked, deadline: right[asked.at or at](replace(asked, at=None), deadline)


def _renumbered(by: int, subject: System | Chain, at: str) -> Answers:
    right = exactly(subject, at)

    def answers(asked: Quantity, deadline: Any) -> Any:
        if asked.statistic == "age":
            asked = replace(asked, argument=asked.argument + by)
        return right(asked, deadline)

    return answers


def missing_delay(place: int, name: str) -> Bug:
    """The last stage's place is −1, in a chain of any length."""

    def change(chain: Chain) -> Chain:
        return _with(chain, [place], delay=0) if place < len(chain.stages) - 1 else chain

    return _changing("missing-delay", f"{name} left out", change)


NO_DELAYS = _changing("missing-delay", "every delay left out", partial(_with, delay=0))
NO_OFFSETS = _changing("no-offsets", "offsets ignored", partial(_with, offset=0))
READ_BEFORE_WRITE = _changing(
    "read-before-write", "a read taken before a write at the same instant", _read_before_write
)
OF_LOSS = (
    _changing("p-for-loss", "p taken for the chance of a loss, which is 1 − p", _p_for_loss),
    _changing("no-loss", "nothing is ever lost", partial(_with, p=1, burst=None)),
)
_OF_COUNTING = (
    Bug(
        "reads-from-one",
        "reads counted from 1, so that age_1 is the age at read 0",
        [partial(_renumbered, -1)],
    ),
    Bug(
        "first-read-missed",
        "a list that starts at read 1, so that age_0 is the age there",
        [partial(_renumbered, 1)],
    ),
)
#: These are the flags of the vectors of systems, so one more is a new version of those.
OF_SYSTEMS = (
    _of_system(
        "truncated-remainder",
        "a remainder that is truncated toward zero, as % is in C",
        *_walks(remainder=arithmetic.truncated),
    ),
    _of_system("overflow-32", "32-bit overflow", *_walks(result=arithmetic.wrapped(32))),
    _of_system("overflow-64", "64-bit overflow", *_walks(result=arithmetic.wrapped(64))),
    _of_system(
        "rounding-53",
        "times held in doubles, which round past 2^53",
        *_walks(result=arithmetic.in_53_bits),
    ),
    _of_system("n-for-n-prime", "N in place of N′ for each loss", _walks(losses_by_N=True)[0]),
    _of_system(
        "floor-for-ceiling", "a floor in place of the ceiling in c_ij", _walks(floor=True)[0]
    ),
    _of_system(
        "float-logarithm",
        "the number of losses taken from a float logarithm, at a tie",
        partial(arithmetic.by_logarithm, True),
    ),
    _of_system(
        "p-one", "the logarithm of 1 − p taken at p = 1", partial(arithmetic.by_logarithm, False)
    ),
    _of_system(
        "common-factor",
        "a common factor of the periods not handled",
        arithmetic.not_scaled_back,
        arithmetic.raw_gcds,
    ),
    _of_system("null-sequence", "a division by the mean where every age is 0"),
)
#: Likewise, the flags of the vectors of chains.
OF_CHAINS = (
    READ_BEFORE_WRITE,
    _changing(
        "no-last-delay", "the last stage's delay left out", partial(_with, places=[-1], delay=0)
    ),
    _of_chain(
        "no-last-period", "the last stage's period left out of the reaction time", _no_last_period
    ),
    _of_chain(
        "float-division",
        "a job's number taken from a division in doubles",
        *[partial(ChainWalk, newest=x) for x in (walking.in_doubles, walking.quotient_in_doubles)],
    ),
    _of_chain(
        "short-walk",
        "a walk that stops short of the hyperperiod",
        *[partial(ChainWalk, span=partial(walking.longest_periods, x)) for x in (2, 1, 10)],
        *[partial(ChainWalk, span=partial(walking.first_reads, x)) for x in (100, 1000)],
    ),
    NO_OFFSETS,
)


def of_results(are_systems: bool) -> list[Bug]:
    """All that a table of results is tried against. Its kind only chooses the delays' names."""
    of_stages = (f"the delay of stage {n + 1}" for n in range(MOST_STAGES_TRIED))
    delays = (missing_delay(*x) for x in enumerate(DELAY_NAMES if are_systems else of_stages))
    return [*OF_SYSTEMS, *OF_CHAINS, *OF_LOSS, *delays, NO_DELAYS, *_OF_COUNTING]
