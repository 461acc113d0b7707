"""The settings of a stage. Its text, its columns in a table and its JSON follow from this table."""

from typing import Any, Literal, NamedTuple


class Setting(NamedTuple):
    name: str  # of the field in Stage, after the colon in a STAGE, and of the column
    kind: Literal["time", "times", "number", "switch", "text"]
    default: Any = None
    #: A pattern for the other titles of its column, in lower case and without spaces.
    spellings: str = ""


#: In the order in which a stage is written. The period comes first, and without its name.
SETTINGS = (
    Setting(
        "period", "time", spellings="(stage|task)?(period|cycle|cycletime|interval|periodtime)"
    ),
    Setting("offset", "time", 0, "(stage|task|release)?(offset|phase)"),
    Setting("slots", "times"),
    Setting("delay", "time", spellings="(stage|task)?(delay|latency)|let|logicalexecutiontime"),
    Setting("wcrt", "time"),
    Setting("jitter", "time"),
    Setting("p", "number", 1),
    Setting("burst", "number", spellings="(mean)?burst(length|len|size)?"),
    Setting("free", "switch", False, "freerunning|freeclock"),
    Setting("clock", "text", spellings="clock(name|id|domain)"),
    Setting("name", "text"),
)
#: In the place of the period, for a stage that runs whenever the stage before delivers.
EVENT = "event"
STAGE_TIMES = tuple(setting.name for setting in SETTINGS if setting.kind == "time")
