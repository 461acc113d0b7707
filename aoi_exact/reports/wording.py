"""The sentence for each assumption."""

from collections.abc import Iterable
from functools import lru_cache
from string import Formatter
from typing import Any

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.errors import quoted
from aoi_exact.exact.printing import short
from aoi_exact.reports.rows import printable, with_unit
from aoi_exact.tables.titles import keep_flag
from aoi_exact.task_set import Leftover

_MOST_NAMED = 5
ONE_CLOCK = "All tasks are taken to share a clock"
_IN_PHASE = "With no offsets, the clocks are taken to be in phase"
_LIMIT = "limit of {0:length} counts from the first task's nominal start to the last task's output"

#: `_Details` says what may follow the colon in a field.
SENTENCES = {
    Assumed.DECIMAL_POINT: "A point before three digits is read as a decimal point.",
    Assumed.WORKBOOK_FRACTION: "The workbook's {0} is taken as {1}.",
    Assumed.EMPTY_CELLS: "Empty cells of {0:name} stand for {1}.",
    Assumed.COLUMNS_NOT_READ: "The {0:column/columns} {0:names} {0:is/are} not read.",
    Assumed.BAD_ROWS: "Bad rows ({0:,}) were passed over, and their chains are missing.",
    Assumed.DELAY_NEVER_VARIES: "The column {0:name} is taken as the delay, so it never varies; a "
    "task that may finish sooner can give a larger age.",
    Assumed.DELAY_NEVER_WAITS: "The column {0:name} is taken as the delay, so the task never "
    "waits.",
    Assumed.WCRT_NEVER_WAITS: "The column {0:name} is taken as the response time, so the task "
    "never waits.",
    Assumed.NO_END_TO_END_DEADLINE: "The table gives no deadline: only {0:name} counts, and it is "
    "empty.",
    Assumed.P_BEFORE_LOSS: "The loss is less than 1 − p, and p is taken.",
    Assumed.MEASURED_AS_RANGE: "Of a measured delay, the table has only the range; see --delays.",
    Assumed.TRIGGERED_AS_EVENT: "A stage that an event triggers runs whenever the one before "
    "delivers.",
    Assumed.SLOT_AS_START: "A single number under slots is a start time, and not a count.",
    Assumed.RANGE_FROM_ZERO: "A delay with only a maximum is taken to be anything from 0 to that.",
    Assumed.DELAY_BEFORE_RANGE: "Where a fixed delay covers the min and max delay, it is taken.",
    Assumed.DELAY_BEFORE_WCRT: "A task with a delay and a response time within it publishes after "
    "that delay (LET).",
    Assumed.LET_BEFORE_WCRT: "With --let, a task publishes at the end of its period, not within "
    "its response time.",
    Assumed.WCRT_BEFORE_LET: "--let leaves a stage with :wcrt= as it is; for a LET task, leave the "
    "wcrt out.",
    Assumed.ONE_CHAIN: "All rows are read as one chain.",
    Assumed.DEADLINE_AS_LET: "Each task's deadline is taken as its LET, the time from read to "
    "write.",
    Assumed.DEADLINE_OF_CHAIN: "The deadline is taken as that of the whole chain, not of each "
    "task.",
    Assumed.LET_OF_PERIOD: "A task without a LET is given one of its period.",
    Assumed.LET_NOT_READ: "The let of {0:name} is not read, as TORO goes by the name.",
    Assumed.CLOCK_HINT: ONE_CLOCK + "; if each {0:name} has its own, give {1}.",
    Assumed.COLUMN_IN_DOUBT: "The column {0:name} is not read, and may add to the age or limit it. "
    "Read it with --column, or add it to the delays.",
    Assumed.ROWS_NOT_READ: "What is above the header is not read.",
    Assumed.ROW_IN_DOUBT: "Above the header, {0} is not read, and has {1:name}. Move "
    "any time or deadline into a column.",
    Assumed.SHEETS_NOT_READ: "The {0:sheet/sheets} {0:names} {0:is/are} not read.",
    Assumed.SHEET_IN_DOUBT: "The sheet {0:name} has {1:name}, and is not read, as it is hidden or "
    "is no table of tasks or chains. Move any time or deadline into the columns of such a table.",
    Assumed.TASK_BESIDE_LIST: "The column {0:name} is not read, and names the task {1:name}. If "
    "the data passes that task, add it to the chain's list.",
    Assumed.TASKS_NOT_USED: "No chain passes {0:some}.",
    Assumed.SHEET_NOT_USED: "No chain lists a task of the sheet {0:name}, which may be a chain.",
    Assumed.LONE_ROW: "The chain {1:name} has only {0}, so its name may be a misspelling "
    "that cuts another chain short.",
    Assumed.NEAR_NAME: "The chain {1:name}, from {0}, may be a part of {2:name}.",
    Assumed.UNNAMED_ROWS: "The rows from {0} name no chain, and another chain may be missing them.",
    Assumed.CHANGED: "--set gives {0:name} {1}{2:?, in place of any delay or response time|}.",
    Assumed.AS_WRITTEN: "{0:line}",
    Assumed.AGE_LIMIT: f"The Age {_LIMIT}.",
    Assumed.REACTION_LIMIT: f"The Reaction {_LIMIT}; the deadline is that plus the first period, "
    "and is held against the reaction time.",
    Assumed.LOWER_LIMIT: "The chain's lower limit (minimum) is not checked.",
    Assumed.OTHER_LIMITS: "The model's limits of the kind {0:name} are not checked.",
    Assumed.NO_SHARED_LABEL: "No label is written by {0:name} and read by {1:name}; data is taken "
    "to pass.",
    Assumed.UNSURE_DATA: "The figures do not hold for data such as {0:name}, which passes from "
    "{1:name} to {2:name} through a channel, or under a switch or counter.",
    Assumed.FURTHER_JOB: "The step from {0:name} to {1:name} takes a further job.",
    Assumed.JOBS_TO_CROSS: "By its runnables' order, labels need {0} jobs to cross {1:name}, and "
    "the figures are for one; to count them, name it {0} times in --path.",
    Assumed.CROSSED_IN_ONE_JOB: "Data is taken to cross the runnables of {0:name} in one job; for "
    "a given signal, name its runnables with --path.",
    Assumed.EARLY_START: "Jitter can start {0:name} early, so its offset here is its earliest "
    "start: the model's is {1:length} more.",
    Assumed.ACTIVATION_MAY_BE_LOST: "{0:name} can be activated while it runs, and some tools then "
    "drop that activation; give it a multipleTaskActivationLimit above 0.",
    Assumed.ITEM_NOT_FOLLOWED: "{1:name} has an item of the kind {0:name}, which is not followed "
    "and may carry data or hold it up.",
    Assumed.INDIRECT_ROUTE: "The labels of {0:name} reach {1:name} only through {2:some}, which "
    "the figures leave out; name each task on the way in --path.",
    Assumed.UNSURE_CROSSING: "Labels cross {0:name} only through a channel, another task, or a "
    "switch or counter, which the figures leave out.",
    Assumed.UNORDERED_TRIGGER: "In an unordered group, {0:name} may trigger {1:name} before it "
    "writes, which the figures leave out.",
    Assumed.SEVERAL_ECUS: ONE_CLOCK + ", though the model has several ECUs; if each has its own, "
    "name them with --set TASK:clock=NAME.",
    Assumed.PATHS_FOR_CHAINS: "Only the chains of --path are checked, not the model's event "
    "chains.",
    Assumed.PERIOD_AS_LET: "With --let and no limit on the response time, the LET is the period: "
    "{0:names}.",
    Assumed.LIMIT_AS_WCRT: "The limit on the response time is assumed to hold, and is not "
    "checked: {0:names}.",
    Assumed.LIMIT_AS_LET: "With timed label accesses, the limit on the response time is the LET: "
    "{0:names}.",
    Assumed.MEASURED: "The delays of {0} are {1}{2:?, in place of the * that it had|}.",
    Assumed.WEIGHTS: "Their weights are in the column {0:name}, and add up to {1:number}.",
    Assumed.UPPER_EDGES: "Each bin counts at its upper edge.",
    Assumed.EMPTY_ROWS: "Empty rows ({0:,}) are passed over, and are no losses.",
    Assumed.NOT_READ_FROM: "Not read from {0:name}: {1:names}.",
    Assumed.LARGEST_IS_NO_BOUND: "The largest measured delay is no bound: a longer run may show a "
    "larger one.",
    Assumed.OWN_DEADLINE: "A chain's own deadline goes before the one given for all.",
    Assumed.OWN_POINT: "The file's deadline is for the age at {0}, not {1}.",
    Assumed.OWN_ALLOWANCE: "A chain's own allowed miss probability goes before the one for all.",
    Assumed.NO_MISS_ALLOWED: "With no loss and no random delay, no miss is allowed.",
    Assumed.HELD_AT_WRITE: "The last stage may read late, so the deadline is held at its write.",
    Assumed.HELD_AT_ANY: "The last outputs can overtake and be lost, so the deadline is held at "
    "any instant.",
    Assumed.DISPUTED_TASK: "Task {0:name} is given different {1}s, so it counts as several.",
    Assumed.STALE_ROW: "The rows of {0:name} disagree, and with another row's values the deadline "
    "may be missed. Make them agree, or give different tasks different names.",
    Assumed.IN_PHASE: f"{_IN_PHASE}.",
    Assumed.IN_PHASE_OR_UP_TO: _IN_PHASE + "; otherwise the {0:?bound on the age|age} can "
    "approach {1:time}{2:? with nothing lost|} (see --free-running).",
    Assumed.CLOCKS_BY_NAME: "Tasks with one name for their clock share it, and different clocks "
    "are free of one another.",
    Assumed.SHARED_CLOCKS: "One clock runs {0:clocks}. Different clocks are free of one another.",
    Assumed.RETURN_TO_A_CLOCK: "The chain returns to an earlier clock. That is taken as a new one, "
    "so the worst case is an upper bound, and no mean or probability is known.",
    Assumed.NO_DELAYS: "With no delays, each stage is taken to publish the instant that it starts.",
    Assumed.ALTERNATING_LOSS: "Exactly every second output of {0} is lost. The results average "
    "over which ones, which no single run does.",
    Assumed.INDEPENDENT_DELAYS: "Different stages' delays are taken to be independent of one "
    "another and of losses, and outputs to keep their order; a stage's successive jobs may be "
    "correlated.",
    Assumed.UPPER_BOUNDS: "With a response time or jitter the figures are upper bounds; a real "
    "schedule can stay well below them.",
    Assumed.OVERTAKING: "The delay of {0}{1:? with its events|} varies by {2:time}, more than the "
    "{3:time} between two starts, so outputs could overtake. The {4:?worst-case ages|ages} and "
    "miss probabilities are then upper bounds, if the reader keeps the newest.",
    Assumed.NOMINAL_READ: "The age at read is taken at the last stage's nominal start, and can be "
    "up to {0:time} more when it really samples (see --at write).",
}


class _Details(Formatter):
    """Writes the details of an assumption, each as the word after its colon says.

    Two specs choose among texts. "one/many" goes by the length of a list. "?yes|no" goes by the
    truth of the value, for which a * stands.
    """

    def format_field(self, value: Any, format_spec: str) -> str:
        match format_spec:
            case "name":
                return quoted(value)
            case "names":
                return ", ".join(map(quoted, value))
            case "number":
                return short(value)
            case "time":
                return with_unit(value.amount, value.unit)
            case "length":
                return f"{short(value.amount)} {value.unit}"
            case "some":
                more = f" and {len(value) - _MOST_NAMED:,} more" if value[_MOST_NAMED:] else ""
                return ", ".join(map(quoted, value[:_MOST_NAMED])) + more
            case "clocks":
                return "; another runs ".join(value)
            case "line":
                return printable(value)
        if format_spec.startswith("?"):
            if_true, if_false = format_spec[1:].split("|")
            return if_true.replace("*", str(value)) if value else if_false
        if "/" in format_spec:
            one, many = format_spec.split("/")
            return one if len(value) == 1 else many
        return format(value, format_spec)


@lru_cache(1024)
def sentence(assumption: Assumption) -> str:
    """Put an assumption into words.

    >>> sentence(Assumed.COLUMNS_NOT_READ.of(("core", "comment")))
    "The columns 'core', 'comment' are not read."
    """
    return _Details().format(SENTENCES[assumption.kind], *assumption.details)


def sentences(assumptions: Iterable[Assumption]) -> list[str]:
    return list(map(sentence, assumptions))


def doubt(leftover: Leftover) -> str:
    """Say what is in doubt, and how the user can settle it."""
    said = sentence(leftover.said)
    if not leftover.handle:
        return said
    return f"{said} If it is right as it is, give {keep_flag(leftover.handle)}."
