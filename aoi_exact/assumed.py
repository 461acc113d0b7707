"""What a result can take for granted, as values. reports/wording.py has the sentence for each."""

from collections.abc import Hashable
from enum import Enum, auto
from typing import NamedTuple


class Assumed(Enum):
    """The kinds of assumption. A comment lists the details that one takes."""

    # In reading any table:
    DECIMAL_POINT = auto()
    WORKBOOK_FRACTION = auto()  # the cell's text, the fraction
    EMPTY_CELLS = auto()  # the title, what they stand for
    COLUMNS_NOT_READ = auto()  # their titles
    BAD_ROWS = auto()  # how many

    # In reading the columns of stages and systems:
    DELAY_NEVER_VARIES = auto()  # the title
    DELAY_NEVER_WAITS = auto()  # the title
    WCRT_NEVER_WAITS = auto()  # the title
    NO_END_TO_END_DEADLINE = auto()  # the title
    P_BEFORE_LOSS = auto()
    MEASURED_AS_RANGE = auto()
    TRIGGERED_AS_EVENT = auto()
    SLOT_AS_START = auto()
    RANGE_FROM_ZERO = auto()
    DELAY_BEFORE_RANGE = auto()
    DELAY_BEFORE_WCRT = auto()
    LET_BEFORE_WCRT = auto()
    WCRT_BEFORE_LET = auto()

    # In grouping rows into chains:
    ONE_CHAIN = auto()
    DEADLINE_AS_LET = auto()
    DEADLINE_OF_CHAIN = auto()
    LET_OF_PERIOD = auto()
    LET_NOT_READ = auto()  # the task
    CLOCK_HINT = auto()  # the title, the flag

    # Of what is left over:
    COLUMN_IN_DOUBT = auto()  # the title
    ROWS_NOT_READ = auto()
    ROW_IN_DOUBT = auto()  # its place, the cell
    SHEETS_NOT_READ = auto()  # their names
    SHEET_IN_DOUBT = auto()  # its name, the cell
    TASK_BESIDE_LIST = auto()  # the title, the task
    TASKS_NOT_USED = auto()  # their names
    SHEET_NOT_USED = auto()  # its name
    LONE_ROW = auto()  # its place, its chain
    NEAR_NAME = auto()  # its place, its chain, the other chain
    UNNAMED_ROWS = auto()  # the first one's place

    # In changing what was read, and in reading what we wrote:
    CHANGED = auto()  # the task, the settings, whether they say how long it takes
    AS_WRITTEN = auto()  # the sentence

    # In reading an Amalthea model:
    AGE_LIMIT = auto()  # the limit
    REACTION_LIMIT = auto()  # the limit
    LOWER_LIMIT = auto()
    OTHER_LIMITS = auto()  # their kind
    NO_SHARED_LABEL = auto()  # the writer, the reader
    UNSURE_DATA = auto()  # the data, the writer, the reader
    FURTHER_JOB = auto()  # the writer, the reader
    JOBS_TO_CROSS = auto()  # how many, the task
    CROSSED_IN_ONE_JOB = auto()  # the task
    EARLY_START = auto()  # the task, by how much
    ACTIVATION_MAY_BE_LOST = auto()  # the task
    ITEM_NOT_FOLLOWED = auto()  # its kind, the task
    INDIRECT_ROUTE = auto()  # the writer, the reader, the tasks and runnables between
    UNSURE_CROSSING = auto()  # the task
    UNORDERED_TRIGGER = auto()  # the task that triggers, the one that is triggered
    SEVERAL_ECUS = auto()
    PATHS_FOR_CHAINS = auto()
    PERIOD_AS_LET = auto()  # the tasks
    LIMIT_AS_WCRT = auto()  # the tasks
    LIMIT_AS_LET = auto()  # the tasks

    # In reading measured delays:
    MEASURED = auto()  # the stage, the source, what it replaces or None
    WEIGHTS = auto()  # the title, their sum
    UPPER_EDGES = auto()
    EMPTY_ROWS = auto()  # how many
    NOT_READ_FROM = auto()  # the file, the titles
    LARGEST_IS_NO_BOUND = auto()

    # In choosing the deadline:
    OWN_DEADLINE = auto()
    OWN_POINT = auto()  # the file's, the one that was asked for
    OWN_ALLOWANCE = auto()
    NO_MISS_ALLOWED = auto()
    HELD_AT_WRITE = auto()
    HELD_AT_ANY = auto()
    DISPUTED_TASK = auto()  # the task, the setting
    STALE_ROW = auto()  # the task

    # Of the stages as they are:
    IN_PHASE = auto()
    IN_PHASE_OR_UP_TO = auto()  # whether it is a bound, the worst age, whether there is loss
    CLOCKS_BY_NAME = auto()
    SHARED_CLOCKS = auto()  # for each clock, the words for its stages
    RETURN_TO_A_CLOCK = auto()
    NO_DELAYS = auto()
    ALTERNATING_LOSS = auto()  # the stage
    INDEPENDENT_DELAYS = auto()
    UPPER_BOUNDS = auto()
    OVERTAKING = auto()  # the stage, whether it has events, the spread, the gap, whether bounded
    NOMINAL_READ = auto()  # by how much it can be late

    def of(self, *details: Hashable) -> "Assumption":
        return Assumption(self, details)


class Assumption(NamedTuple):
    kind: Assumed
    details: tuple[Hashable, ...]
