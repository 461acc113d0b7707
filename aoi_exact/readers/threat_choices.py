"""What the user can do about a column that is refused as a threat."""

from collections.abc import Collection, Iterator

from aoi_exact.readers.threats import (
    DELAY_LIMIT,
    JITTER,
    MIN_OR_MEAN_DELAY,
    NOT_WORST_CASE,
    OTHER_DELAY,
    RESPONSE_TIME,
    SLOTS,
    TRIGGER,
    UNKNOWN_TIME,
    WAITING_TIME,
    WORKING_TIMES,
)
from aoi_exact.tables.titles import keep_flag, mapping_flag, split_title
from aoi_exact.tables.vocabulary import Threat

#: A chain can model these, and a system of three clocks cannot.
_MODELLED_BY_CHAINS = (
    RESPONSE_TIME,
    JITTER,
    SLOTS,
    DELAY_LIMIT,
    MIN_OR_MEAN_DELAY,
    TRIGGER,
    *WORKING_TIMES,
)


def choices(threat: Threat, title: str, names: Collection[str], has_delay: bool) -> Iterator[str]:
    """Yield what the user can do about the column with this title, each with what it assumes.

    `names` are the vocabulary's, and `has_delay` says whether the row gives a delay already.

    >>> for choice in choices(JITTER, "J (ms)", ["period", "delay"], has_delay=False):
    ...     print(choice)
    --column jitter=J: no job starts later than by that
    --keep J: it adds nothing to the age
    """
    rows_are_stages = "delay" in names
    rows_are_systems = "source" in names
    rows_are_chains = "stages" in names
    delay_name = "delay" if rows_are_stages else "generation_delay"
    stem, unit = split_title(title)
    has_clear_unit = unit is not None
    can_be_a_bound = has_clear_unit and not NOT_WORST_CASE.search(stem)

    def read_as(name: str, assumption: str) -> str:
        return f"{mapping_flag(name, stem)}: {assumption}"

    if can_be_a_bound and not has_delay:
        if threat in WORKING_TIMES:
            yield read_as(delay_name, "the task never waits")
        if rows_are_stages and threat in (OTHER_DELAY, UNKNOWN_TIME):
            yield read_as(delay_name, "it is the stage's whole delay, and is fixed")
        if rows_are_stages and threat is DELAY_LIMIT:
            yield read_as("max_delay", "the stage takes anything up to it")
        if rows_are_stages and threat is RESPONSE_TIME:
            yield read_as("wcrt", "no job of the task takes longer")
    if rows_are_stages and can_be_a_bound and threat is JITTER:
        yield read_as("jitter", "no job starts later than by that")
    if rows_are_stages and threat is TRIGGER:
        yield "the word event as its period: it runs whenever the stage before delivers"
    if has_clear_unit and threat in (DELAY_LIMIT, UNKNOWN_TIME):
        yield read_as("deadline", "it is a limit on the whole chain")

    is_time_of_a_task = threat in (RESPONSE_TIME, WAITING_TIME, UNKNOWN_TIME, *WORKING_TIMES)
    if rows_are_stages and is_time_of_a_task and not has_delay:
        yield "--let: a task without a delay publishes at the end of its period"
    if threat.can_be_within_delay or (threat is UNKNOWN_TIME and not rows_are_chains):
        yield f"a column {delay_name}, no less than it: the output always waits until then"
    if rows_are_stages and threat in (RESPONSE_TIME, *WORKING_TIMES):
        yield (
            "a column wcrt: if tasks wait for others and publish when done, their worst response "
            "times are needed, from a scheduling analysis"
        )
    if rows_are_systems and threat in _MODELLED_BY_CHAINS:
        yield "aoi-exact chain: it takes response times, jitter, delays that vary, events and slots"
    yield f"{keep_flag(title)}: it adds nothing to the age"
