"""A table with a row for each system of three clocks."""

from collections.abc import Collection
from typing import Any

from aoi_exact.chain import Chain
from aoi_exact.exact.times import Time
from aoi_exact.readers import columns, threats
from aoi_exact.readers.threat_checks import refuse_threats
from aoi_exact.system import DELAYS, OFFSETS, PARAMETERS, PERIODS, TIMES, System
from aoi_exact.tables.rows import Row
from aoi_exact.tables.vocabulary import Threat, Vocabulary
from aoi_exact.task_set import ListedChain, Task

_INPUTS = (*PARAMETERS, "receiver_offset", "loss", "model", "slot", "unit", "deadline")
_PERIOD = "(period|cycle|cycletime|interval|periodtime)"
_DELAY = "(delay|latency)"
_OFFSET = "(offset|phase)"

TO_CHAIN = " For fewer or more than three stages, or a row for each stage, use aoi-exact chain."


def _system_row(fields: dict[str, Any]) -> tuple[dict[str, Any]]:
    """Return a JSON object as one row. `analyze --json` has the parameters under "system"."""
    system = fields.get("system")
    if isinstance(system, dict) and system.keys() >= set(PERIODS):
        return (system | {name: value for name, value in fields.items() if name != "system"},)
    return (fields,)


SYSTEMS = Vocabulary(
    dict.fromkeys(_INPUTS, "")
    | columns.CHANCES
    | {
        "receiver": rf"receiver{_PERIOD}|a′",
        "source": rf"source{_PERIOD}|b′",
        "network": rf"network{_PERIOD}|n′",
        "receiver_offset": rf"(receiver|rx|reader|read){_OFFSET}|(δ|delta)a",
        "source_offset": rf"source{_OFFSET}|(δ|delta)b",
        "network_offset": rf"network{_OFFSET}|(δ|delta)n",
        "generation_delay": rf"(generation|source|sensor|sensing|acquisition){_DELAY}",
        "transmission_delay": rf"({columns.LINK}|transport|propagation|communication){_DELAY}"
        "|transmissiontime",
        "deadline": columns.DEADLINE,
        "free_running": r"free|freeclocks?",
    },
    PERIODS,
    words=columns.WORDS,
    suffixes=dict.fromkeys(PERIODS, "period"),
    meanings=columns.MEANINGS,
    rates={name: name + columns.RATE for name in PERIODS},
    hints=columns.CHANCE_HINTS
    | {
        r"offset|phase|delta|δ": (*OFFSETS, "receiver_offset"),
        r"delay|latency|^d_?[bn]$": DELAYS,
    },
    unmodelled=columns.UNMODELLED
    | {
        r"^(receiver|actuator|controller|output)_?(delay|latency)": "the age is taken when the "
        "receiver reads; aoi-exact chain --at write adds a delay after that",
    },
    threats=(
        *threats.COMMON,
        threats.SLOTS,
        Threat("burst", "losses are taken to be independent; aoi-exact chain takes bursts"),
        Threat(
            r"^(source|network|receiver|stage|hop)_?\d|^(gateway|relay|hops)($|_)",
            "a system has three stages; aoi-exact chain takes any number",
        ),
        threats.OTHER_DELAY,
    ),
    advice=TO_CHAIN,
    shape=_system_row,
)


def subject_of(row: Row) -> System | Chain:
    """Return the row's system, as a chain if its clocks run free."""
    row.refuse_lookalikes()
    values: dict[str, Any] = {name: row.required(name) for name in PERIODS}
    values |= {name: row.get_or_assume(name, "0") for name in (*OFFSETS, "receiver_offset")}
    model = (row.get_or_assume("model", "basic") or "basic").lower()
    delay = "one slot" if model == "extended" else "0"
    values |= {name: row.get_or_assume(name, delay) for name in DELAYS}
    values |= {name: row.get(name) for name in ("slot", "unit")}
    system = System.from_times(**values, p=columns.success_of(row), model=model)
    longest = max(system.generation_delay, system.transmission_delay) * system.tick
    refuse_threats(row, longest, system.unit)
    return Chain.from_system(system).free_running() if row.says_yes("free_running") else system


def deadline_of(row: Row) -> Time | None:
    """Return the row's deadline, if it has one."""
    if not (text := row.get("deadline")):
        return None
    beside = () if row.get("unit") else filter(None, map(row.get, (*TIMES, "receiver_offset")))
    return columns.read_deadline(text, map(Time.read, beside))


def given_by(names: Collection[str]) -> Task:
    """Return what a system's flags or columns give. A model stands for its delays."""
    has_offset = any(name.endswith("_offset") for name in names)
    has_delay = any(name in names for name in (*DELAYS, "model"))
    return Task(has_offset, has_delay)


def listed_system(system: System, names: Collection[str]) -> ListedChain:
    """Return the chain of a system for which flags of these names were given."""
    chain = Chain.from_system(system)
    return ListedChain(chain, (given_by(names),) * len(chain.stages))
