"""Another implementation, driven over JSON lines. The protocol is in docs/implementations.md."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from aoi_exact.analysis.statistics import Analysis
from aoi_exact.checking.claim import Counterexample
from aoi_exact.conformance.process import ProgramFault, started
from aoi_exact.conformance.values import Tolerance, claimed, right_value
from aoi_exact.errors import InputError, blame, quoted, suggestion
from aoi_exact.hunt.conjecture import search_systems
from aoi_exact.hunt.search import Search, Undefined
from aoi_exact.reports.values import exact_text
from aoi_exact.system import STATISTICS, parameters
from aoi_exact.tables.records import flattened, json_object

_KEYS = (*STATISTICS, "miss_probability", "quantiles", "ages")


@dataclass(frozen=True)
class ProgramSearch:
    search: Search
    compared: list[str]  # the keys that the program gave
    fault: str | None  # a crash, hang or garbled reply; the counterexample is the system it came at


def _values(reply: dict[str, Any], echoed: Iterable[str]) -> Iterator[tuple[str, Any]]:
    for key, value in flattened(reply).items():
        if key in ("quantiles", "ages"):
            raise InputError('"quantiles" must be an object, and "ages" a list')
        if key in _KEYS or re.fullmatch(r"quantile_.+|age_[0-9]{1,30}", key):
            yield key, value
        elif key not in echoed:
            raise InputError(f"unknown key {quoted(key)}.{suggestion(key, _KEYS)}")


def _disagreements(
    line: str, request: dict[str, str], age: Analysis, tolerance: Tolerance | None, keys: set[str]
) -> dict[str, str] | None:
    reply = json_object(line)
    verdicts, wrong = set(), dict[str, str]()
    for name, value in _values(reply, request):
        if not isinstance(value, str | None):
            raise InputError(f"{name} must be a number or a string")
        text, right = (
            "null" if value is None else value,
            right_value(age, name, request["deadline"]),
        )
        with blame(name):
            verdict = claimed(text, name, None, tolerance).judge(right)
        verdicts.add(verdict)
        if verdict == "mismatch":
            wrong |= {f"program's {name}": text.strip(), f"right {name}": exact_text(right)}
    if reply and not verdicts:
        raise InputError(f"it gives none of {', '.join(_KEYS)}")
    keys.update(reply.keys() & _KEYS)
    if not wrong and verdicts != {"match"}:
        raise Undefined("a value is too long to check" if verdicts else "the reply is {}")
    return wrong or None


def hunt_program(
    command: str,
    tolerance: Tolerance | None,
    timeout: float,
    model: str,
    assume: Iterable[str],
    examples: int,
    seed: int,
    max_period: int,
) -> ProgramSearch:
    keys: set[str] = set()
    answered, disagreed, asked, fault = 0, False, {}, None

    def wrong_values(age: Analysis) -> dict[str, str] | None:
        nonlocal answered, disagreed, asked
        asked = parameters(age.system)
        request = asked | {"deadline": str(age.estimate // 1)}
        line = child.ask(json.dumps(request))
        try:
            wrong = _disagreements(line, request, age, tolerance, keys)
        except InputError as error:
            raise ProgramFault(f"garbled its reply: {error}") from None
        answered, disagreed = answered + (not disagreed), disagreed or bool(wrong)
        return wrong

    with started(command, timeout) as child:
        try:
            result = search_systems(wrong_values, model, assume, examples, seed, max_period)
        except ProgramFault as error:
            result, fault = Search(Counterexample(asked, {}), answered, 0, {}, seed), str(error)
    return ProgramSearch(result, [key for key in _KEYS if key in keys], fault)
