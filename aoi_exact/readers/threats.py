"""The threats: kinds of column that are not read, though they could make the age larger.

A table may have a column "WCET" and no column "delay". To pass over the former in silence would
give an age that is too small. The vocabularies list these kinds, `threat_checks` refuses a row
whose cell may matter, and `threat_choices` says what the user can do about it.

A pattern is searched for in the key of a title. `tables.vocabulary.Threat` explains the fields.
"""

import re

from aoi_exact.assumed import Assumed
from aoi_exact.tables.vocabulary import Threat

_DELAY_WORD = "(delay|latency)"
_LIMIT_WORD = (
    "(max|maximum|worst|worst_case|wc|upper|bound|limit|budget|allowed|required|e2e|end_to_end)"
)
#: Found in the title of a best or an average case, which bounds nothing.
NOT_WORST_CASE = re.compile(r"[ba]c[er]t|best|min|mean|avg|average", re.I)

#: The harmless cells of a column of check marks, such as "periodic?". There, empty may mean no.
CHECK_MARK = "yes|y|true|1|x"
#: A cell that says that a task is periodic.
PERIODIC = r"(periodic|cyclic|timer?|tt)(al)?(ly)?([ _-]+(periodic|timer|task|triggered|driven))*"
#: A cell that says that it is not.
NOT_PERIODIC = re.compile(
    r"(sporadic|aperiodic|acyclic|no[nt].?periodic|(event|data|interrupt).?(triggered|driven)).*"
    r"|event|interrupt|isr|on.?(event|change|demand|request)|sporadisch|ereignis\w*",
    re.I,
)

RESPONSE_TIME = Threat(
    r"[wba]crt|resp(onse)?_?time|^(r|response)($|_?[(\[])",
    "a task with a response time may publish at any moment until then",
    can_be_within_delay=True,
    assumed_if_mapped=(("delay", Assumed.DELAY_NEVER_VARIES),),
)
EXECUTION_TIME = Threat(
    r"[wba]cet|(exec|execution|comput\w*|proc|processing|cpu)_?time|^exec(ution)?($|_?[(\[])",
    "a task takes its execution time, and may also wait for others",
    can_be_within_delay=True,
    assumed_if_mapped=(("delay", Assumed.DELAY_NEVER_WAITS), ("wcrt", Assumed.WCRT_NEVER_WAITS)),
)
#: The titles that mean an execution time only in a table of stages.
DURATION = EXECUTION_TIME._replace(
    pattern=r"^(run_?time|duration|(transmission|tx)_?time|(c|processing)($|_?[(\[]))"
)
#: The times for which a task works, without what it waits.
WORKING_TIMES = (EXECUTION_TIME, DURATION)
WAITING_TIME = Threat(
    r"(^|_)(blocking|interference|(wait|waiting|queue|queueing|queuing)_?time)",
    "waiting counts only as a part of the delay",
    can_be_within_delay=True,
)
DELAY_LIMIT = Threat(
    rf"(^|_){_LIMIT_WORD}_?(\w*_)?{_DELAY_WORD}|{_DELAY_WORD}_?[(\[]?{_LIMIT_WORD}",
    "it may be a limit on the chain, or the top of a delay that varies",
    can_be_within_delay=True,
)
MIN_OR_MEAN_DELAY = Threat(
    rf"(^|_)(min|minimum|best|mean|avg|average)_?(\w*_)?{_DELAY_WORD}"
    rf"|{_DELAY_WORD}_?[(\[]?(min|mean|avg)",
    "a delay that varies can be longer than that",
    can_be_within_delay=True,
)
OTHER_DELAY = Threat(
    _DELAY_WORD,
    "it looks like a delay, and only the columns of delays count",
    may_be_lookalike=True,
)
#: No title gives this one. It is shown by a unit of time in a column that is unknown.
UNKNOWN_TIME = Threat("", "it holds a time, and no delay is given")
TRIGGER = Threat(
    r"trigger|activation|sporadic|inter_?arrival|max\w*_period|period_[(\[]?max",
    "it does not plainly agree with the period, and sporadic stages are not modelled",
    harmless_cells=f"0|no|false|{PERIODIC}",
)
JITTER = Threat(r"jitter|^j($|_?[(\[])", "a job that starts late publishes late")
SLOTS = Threat("^slots", "a stage of a system starts once in each period", harmless_cells="[^+]*")

#: For systems and for stages. Each vocabulary adds those of its own. The first that fits counts.
COMMON = (
    JITTER,
    Threat("drift|skew", "drift is not modelled: every clock is exact"),
    Threat(
        r"retr(y|ies|ansmi)|resend|attempts",
        "retries are not modelled: a message that is sent again comes later",
    ),
    Threat(r"^(is_)?(periodic|cyclic|time_?triggered)\??$", TRIGGER.why, harmless_cells=CHECK_MARK),
    TRIGGER,
    RESPONSE_TIME,
    EXECUTION_TIME,
    WAITING_TIME,
    DELAY_LIMIT,
    MIN_OR_MEAN_DELAY,
)
