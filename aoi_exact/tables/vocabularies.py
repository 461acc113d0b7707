"""The kinds of table, and the names that people give their columns."""

from collections.abc import Iterator
from typing import Any

from aoi_exact.errors import InputError
from aoi_exact.system import DELAYS, OFFSETS, PERIODS
from aoi_exact.tables.formats.records import Numeral
from aoi_exact.tables.headers import INPUTS, Vocabulary, key

_OF = "(packet|pkt|frame|message|msg|block|link|transmission|tx|network|channel|bus)"
_SHARE = "(rate|ratio|probability|prob|chance|fraction|share)"
_CHANCES = {
    "p": rf"{_OF}?(success|delivery|reception){_SHARE}|{_OF}?(success|reliability)"
    r"|pdr|prr|psr|p(success|succ|ok|delivery)|(probability|chance)of(success|delivery)",
    "loss": rf"{_OF}?(loss|drop|erasure|outage){_SHARE}|{_OF}(loss|error{_SHARE}|failure{_SHARE})"
    r"|per|plr|fer|flr|bler|p(loss|drop|err|error|fail)|(probability|chance)of(loss|failure)",
}
_CHANCE_HINTS = {
    r"prob|succes|loss|reliab|deliver(ed|y_?(rat|\(?%|$))|erasure|outage|availab|^p_?(\d?|val|value|tx|p)$|^q$"
    r"|(^|_)(lost|drop(s|ped)?|^per|[bf]er|plr|pdr|prr|bler)($|_)"
    r"|(err|error|fail|failure)_?(rat|\(?%)": ("p", "loss")
}
_UNMODELLED = {
    r"^ber($|_|\()|bit_?err": "bit errors are not lost messages; give those in a column loss",
    r"jitter|drift|skew": "the clocks are taken to be exact",
    r"retr(y|ies|ansmi)": "a lost message is not sent again; give the loss that is left",
    r"[wb]c[er]t|(exec|execution|response)_?time": "only a fixed delay is modelled",
}
_PERIOD = "(period|cycle|cycletime|interval|periodtime)"
_RATE = "(rate|frequency|freq)"
_DELAY = "(delay|latency)"
_OFFSET = "(offset|phase)"
_DEADLINE = "(age|aoi|e2e|endtoend|chain)deadline"

TO_CHAIN = " For fewer or more than three stages, or a row for each stage, use aoi-exact chain."


def _system_row(fields: dict[str, Any]) -> tuple[dict[str, Any]]:
    """`analyze --json` gives the parameters under "system"."""
    if isinstance(system := fields.get("system"), dict) and system.keys() >= set(PERIODS):
        return (system | {name: x for name, x in fields.items() if name != "system"},)
    return (fields,)


SYSTEMS = Vocabulary(
    dict.fromkeys(INPUTS, "")
    | _CHANCES
    | {
        "receiver": rf"receiver{_PERIOD}|a′",
        "source": rf"source{_PERIOD}|b′",
        "network": rf"network{_PERIOD}|n′",
        "receiver_offset": rf"(receiver|rx|reader|read){_OFFSET}|(δ|delta)a",
        "source_offset": rf"source{_OFFSET}|(δ|delta)b",
        "network_offset": rf"network{_OFFSET}|(δ|delta)n",
        "generation_delay": rf"(generation|source|sensor|sensing|acquisition){_DELAY}",
        "transmission_delay": rf"({_OF}|transport|propagation|communication){_DELAY}"
        "|transmissiontime",
        "deadline": _DEADLINE,
        "free_running": r"free|freeclocks?",
    },
    PERIODS,
    rates={name: name + _RATE for name in PERIODS},
    hints=_CHANCE_HINTS
    | {
        r"offset|phase|delta|δ": (*OFFSETS, "receiver_offset"),
        r"delay|latency|^d_?[bn]$": DELAYS,
    },
    unmodelled=_UNMODELLED
    | {
        r"burst": "losses are taken to be independent; aoi-exact chain takes bursts",
        r"^(receiver|actuator|controller|output)_?(delay|latency)": "the age is taken when the "
        "receiver reads; aoi-exact chain --at write adds a delay after that",
        r"^(source|network|receiver|stage|hop)_?\d|^(gateway|relay|hops)($|_)": "a system has "
        "three stages; aoi-exact chain takes any number",
    },
    advice=TO_CHAIN,
    shape=_system_row,
)

#: The column in which the stages of a JSON object are counted, from 0.
POSITION = "_position_in_the_list"


def _stage_rows(fields: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """An object with a list of "tasks" or "stages" is a chain. A task's deadline is its LET."""
    listed = next((x for x in fields if key(x) in ("tasks", "stages")), "")
    if not isinstance(fields.get(listed), list):
        yield fields
        return
    chain = {x: value for x, value in fields.items() if x != listed}
    if title := next((x for x in chain if key(x) in ("chain", "id", "name")), None):
        chain["chain"] = chain.pop(title)
    for position, stage in enumerate(fields[listed] or [{}]):
        row = stage if isinstance(stage, dict) else {"period": stage}
        if key(listed) == "tasks":
            if {"deadline", "delay"} <= set(map(key, row)):
                raise InputError("a task's deadline is its LET, so its delay; give one of the two")
            row = {"LET" + x[8:] if key(x).startswith("deadline") else x: row[x] for x in row}
        yield chain | row | {POSITION: Numeral(position)}


STAGES = Vocabulary(
    {
        "chain": r"(effect|causeeffect)?chain(name|id)?",
        "stage": r"(stage|task|runnable)(name|id)?|name|hop|step",
        "period": rf"(stage|task)?{_PERIOD}",
        "offset": rf"(stage|task|release)?{_OFFSET}",
        "delay": rf"(stage|task)?{_DELAY}|let|logicalexecutiontime",
        **_CHANCES,
        "burst": r"(mean)?burst(length|len|size)?",
        "free": r"freerunning|freeclock",
        "deadline": _DEADLINE,
        "at": "",
        "deadline_at": "",
        "unit": "",
        POSITION: "",
    },
    ("period",),
    rates={"period": _RATE},
    hints=_CHANCE_HINTS
    | {r"offset|phase": ("offset",), r"delay|latency": ("delay",), r"burst": ("burst",)},
    unmodelled=_UNMODELLED
    | {
        r"^(order|position|seq|sequence)$": "the stages are taken in the order of their rows",
        r"sync|clock": "the stages share a clock, except where the column free says yes",
    },
    advice=" A table of chains has a row for each stage; aoi-exact analyze takes one of systems.",
    blanks=("n/a", "-", "–"),
    shape=_stage_rows,
)

SAMPLES = Vocabulary(
    {
        "age": r"ages|aoi|ageofinformation|dataage",
        "count": r"counts|frequency|freq|occurrences|(n|num|number)(of)?(reads|samples)",
        "time": r"t|timestamp|readtime|simtime",
        "index": r"k|i|idx|read|readindex|sample",
    },
    ("age",),
    hints={r"prob|share|weight|^(n|num|number|pmf|mass)$": ("count",)},
    headless=lambda rows: ["age"] if len(rows[0]) == 1 else None,
)
