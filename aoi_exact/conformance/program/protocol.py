"""Another implementation, driven over JSON lines. The protocol is in docs/implementations.md."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.statistics import Analysis, ChainAnalysis, analyze
from aoi_exact.chain import Chain
from aoi_exact.checking.claim import Counterexample, Undefined
from aoi_exact.conformance.claimed import DEFAULT_LEVEL, Tolerance, claimed
from aoi_exact.conformance.program.process import Child, ProgramFault, started
from aoi_exact.conformance.samples.cells import is_no_age
from aoi_exact.conformance.samples.judging import judge_samples
from aoi_exact.conformance.vectors.suite import stage_fields
from aoi_exact.errors import InputError, LimitError, blame, quoted, suggestion
from aoi_exact.exact.interval import ends
from aoi_exact.exact.parsing import rational
from aoi_exact.exact.printing import decimal
from aoi_exact.hunt.conjecture import describe, search_systems
from aoi_exact.hunt.over_chains import chain_parameters, describe_chains, search_chains
from aoi_exact.hunt.search import Search
from aoi_exact.quantity import DEFAULT_WINDOW, FIGURES, RUNS, STATISTICS, Quantity
from aoi_exact.reports.values import exact_text
from aoi_exact.system import parameters
from aoi_exact.tables.formats.records import flattened, json_object

#: Many analysers walk the hyperperiod, and longer periods would make that look like a hang.
DEFAULT_CHAIN_PERIOD = 20
_SYSTEM_KEYS = (*STATISTICS, "miss_probability", "quantiles", "ages", "trace")
_CHAIN_KEYS = (*_SYSTEM_KEYS, *FIGURES, *RUNS)
_WEAK = {
    "untested": "the trace cannot be tested",
    "short": "the trace is too short to show any wrong frequency",
    "empty": "the trace is all warm-up",
}


@dataclass(frozen=True)
class ProgramSearch:
    search: Search
    compared: list[str]  # the keys that the program gave
    fault: str | None  # a crash, hang or garbled reply; the counterexample is the system it came at
    notes: list[str]  # on how much the traces could show


def _deadline(chain: Chain) -> str:
    """One that some reads miss, as a rule."""
    return str(ends(analyze(chain, "write").mean)[0] // 1)


class _Examiner:
    """Asks the program about one system or chain after another."""

    def __init__(self, child: Child, tolerance: Tolerance | None, keys: Iterable[str]) -> None:
        self._child, self._tolerance, self._known = child, tolerance, list(keys)
        self.keys: set[str] = set()
        self.asked: dict[str, str] = {}
        self.answered, self._disagreed, self._traces = 0, False, 0
        self._detectable: list[mpq] = []  # for each trace that passed a test
        self._weak = Counter[str]()

    def __call__(self, age: Analysis | ChainAnalysis) -> dict[str, str] | None:
        """The values that are wrong, each beside the right one."""
        if isinstance(age, Analysis):
            self.asked = parameters(age.system)
            request: dict[str, Any] = self.asked | {"deadline": str(age.estimate // 1)}
        else:
            self.asked = chain_parameters(age.chain)
            request = {
                "stages": list(map(stage_fields, age.chain.stages)),
                "deadline": _deadline(age.chain),
            }
            request["window"] = str(DEFAULT_WINDOW)
        line = self._child.ask(json.dumps(request))
        try:
            wrong = self._disagreements(json_object(line), request, age)
        except InputError as error:
            raise ProgramFault(f"garbled its reply: {error}") from None
        self.answered += not self._disagreed
        self._disagreed = self._disagreed or bool(wrong)
        return wrong

    def _values(self, reply: dict[str, Any], echoed: Iterable[str]) -> Iterator[tuple[str, str]]:
        for key, value in flattened(reply).items():
            if key in ("quantiles", "ages"):
                raise InputError('"quantiles" must be an object, and "ages" a list')
            if key in ("trace", "first_read"):
                continue
            if key in self._known or re.fullmatch(r"quantile_.+|age_[0-9]{1,30}", key):
                if not isinstance(value, str | None):
                    raise InputError(f"{key} must be a number or a string")
                yield key, "null" if value is None else value
            elif key not in echoed:
                raise InputError(f"unknown key {quoted(key)}.{suggestion(key, self._known)}")

    def _disagreements(
        self, reply: dict[str, Any], request: dict[str, Any], age: Analysis | ChainAnalysis
    ) -> dict[str, str] | None:
        verdicts, wrong = set(), dict[str, str]()
        for name, text in self._values(reply, request):
            if name in RUNS and any(stage["p"] != "1" for stage in request["stages"]):
                verdicts.add("ignored")
                continue
            with blame(name):
                quantity = Quantity.parse(name)
            try:
                right = quantity.of(age, request["deadline"])
            except LimitError:
                verdicts.add("undecided")
                continue
            with blame(name):
                verdicts.add(verdict := claimed(text, quantity, None, self._tolerance).judge(right))
            if verdict == "mismatch":
                wrong |= {f"program's {name}": text.strip(), f"right {name}": exact_text(right)}
        if "trace" in reply:
            with blame("trace"):
                verdicts.add(of_trace := self._judge_trace(reply, age, wrong))
            if of_trace in _WEAK:
                self._weak[of_trace] += 1
        if reply and not verdicts:
            raise InputError(f"it gives none of {', '.join(self._known)}")
        self.keys.update(reply.keys() & self._known)
        if wrong or verdicts - {"ignored", *_WEAK} == {"match"}:
            return wrong or None
        reasons = {
            "undecided": "a value is too long to check",
            **_WEAK,
            "ignored": "runs are for a chain without loss",
        }
        raise Undefined(next((reasons[x] for x in reasons if x in verdicts), "the reply is {}"))

    def _judge_trace(
        self, reply: dict[str, Any], age: Analysis | ChainAnalysis, wrong: dict[str, str]
    ) -> str:
        """The n-th trace gets 1/(n·(n + 1)) of the level, so that all together have no more."""
        trace, n = reply["trace"], self._traces + 1
        if not isinstance(trace, list) or not all(isinstance(x, str | None) for x in trace):
            raise InputError("must be a list of ages")
        if all(map(is_no_age, trace)):
            return "empty"
        self._traces = n
        found = judge_samples(
            age.subject,
            trace,
            first_read=reply.get("first_read"),
            level=rational(DEFAULT_LEVEL) / (n * (n + 1)),
            tolerance=self._tolerance and str(self._tolerance),
        )
        if found.verdict == "untested":
            return "short" if found.detectable else "untested"
        if found.detectable is not None:
            self._detectable.append(found.detectable)
            return "match"
        wrong["program's trace"] = str(found).partition("\n")[0].removesuffix(".")
        if found.likely_causes:
            wrong["likely cause"] = "; or ".join(found.likely_causes.values())
        return "mismatch"

    def notes(self) -> Iterator[str]:
        """What the traces that passed could have shown."""
        tested = sorted(filter(None, self._detectable))
        if exact := len(self._detectable) - len(tested):
            yield f"Traces without loss, whose every age was checked exactly: {exact:,}."
        if tested:
            middle, worst = (decimal(x, 2, "up") for x in (tested[len(tested) // 2], tested[-1]))
            yield (
                f"Traces whose frequencies were tested: {len(tested):,}. Half would have shown a "
                f"share that is off by more than {middle}, and all by more than {worst}."
            )
        if self._weak:
            yield (
                f"Traces that could show no wrong frequency: {self._weak.total():,}"
                + ("." if tested else ". No trace's frequencies were tested.")
            )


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
    """`model` is one of systems, or "chain", which takes no assumptions."""
    keys, fault = _CHAIN_KEYS if model == "chain" else _SYSTEM_KEYS, None
    with started(command, timeout) as child:
        examiner = _Examiner(child, tolerance, keys)
        try:
            if model == "chain":
                result = search_chains(examiner, examples, seed, max_period)
            else:
                result = search_systems(examiner, model, assume, examples, seed, max_period)
        except ProgramFault as error:
            result = Search(Counterexample(examiner.asked, {}), examiner.answered, 0, {}, seed)
            fault = str(error)
    space = describe_chains(max_period) if model == "chain" else describe(model, max_period)
    compared = [key for key in keys if key in examiner.keys]
    notes = [] if result.counterexample else list(examiner.notes())
    return ProgramSearch(replace(result, space=space), compared, fault, notes)


def chain_command(example: Counterexample) -> list[str]:
    """The arguments with which `chain` shows the right values."""
    chain = Chain(example.parameters["stages"])
    names = [x.removeprefix("right ") for x in example.values if x.startswith("right ")]
    wrong = {name: Quantity.parse(name) for name in names}
    words = chain.words()
    for name in (name for name, x in wrong.items() if x.statistic == "quantile"):
        words += ["--quantile", name.partition("_")[2]]  # as the program wrote it
    if reads := [x.argument for x in wrong.values() if x.statistic == "age"]:
        words += ["--ages", str(max(reads) + 1)]
    if wrong.keys() & {"miss_probability", *RUNS}:
        words += ["--deadline", _deadline(chain)]
    if wrong.keys() & RUNS and wrong.keys() <= {*RUNS, *FIGURES}:  # --runs moves the others
        words.append("--runs")
    return words
