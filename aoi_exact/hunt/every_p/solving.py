"""The p for which a statement holds on one system or chain."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

from gmpy2 import mpq

from aoi_exact.analysis.of_chain import point
from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain, as_chain
from aoi_exact.errors import InputError, quoted
from aoi_exact.formulas.spans import Span
from aoi_exact.hunt.every_p.cases import SOME_LOSS, OpenChain, OpenSystem, with_p
from aoi_exact.hunt.every_p.decision import HOLDS, Decision, EveryP
from aoi_exact.hunt.every_p.trends import is_safe_in_the_worst_case
from aoi_exact.hunt.expression import NAMES, Value, system_getter
from aoi_exact.hunt.syntax import Term, parse
from aoi_exact.quantity import FIGURES, STATISTICS
from aoi_exact.system import System

_OF_THE_AGE = (*STATISTICS, "p", "q")
_WITH_A_UNIT = re.compile(r"\b\d[\d.]*\s*[nuµm]?s\b")


@dataclass(frozen=True)
class Solution:
    """Of a chain, `unknown` has the numbers of the stages with the open p, which lose in `lossy`.

    Their bursts allow no p below `least_p`.
    """

    decision: Decision
    unknown: Sequence[int] = ()
    least_p: mpq = 0
    lossy: Chain | None = None

    @property
    def holds_for(self) -> list[Span]:
        return self.decision.where(HOLDS)


def _read(expression: str, names: Sequence[str], unit: str | None) -> Term:
    if time := _WITH_A_UNIT.search(expression):
        in_unit = f"in {unit}" if unit else "in the periods' unit"
        raise InputError(f"{quoted(time[0])}: write a time as a plain number, {in_unit}")
    return parse(expression, names)


def _of_system(system: System, expression: str) -> Solution:
    statement = _read(expression, NAMES, system.unit)
    names = (term.text for term in statement.walk() if term.operation == "name")
    # These would count in ticks, and the statistics in the unit.
    if system.tick != 1 and (name := next((x for x in names if x not in _OF_THE_AGE), None)):
        raise InputError(f"{name}: write it as a number, since the times do not count whole slots")
    every_p = EveryP(statement, [], system_getter, ["p"])
    return Solution(every_p.decide(OpenSystem(analyze(replace(system, p=mpq(1))))))


def _unknown_stages(chain: Chain, unknown: str | None) -> list[int]:
    numbers = range(1, len(chain.stages) + 1)
    if unknown in (None, "p"):
        if lossy := [number for number in numbers if chain.stages[number - 1].p < 1]:
            return lossy
        raise InputError("no stage loses anything; name the unknown, as in --for p1")
    if named := [number for number in numbers if unknown == f"p{number}"]:
        return named
    raise InputError(f"for: must be one of p1 to p{numbers[-1]}, not {quoted(unknown)}")


def _of_chain(chain: Chain, at: str | None, expression: str, unknown: str | None) -> Solution:
    chain.refuse_return("formulas")
    numbers = _unknown_stages(chain, unknown)
    ps = {f"p{number}": stage.p for number, stage in enumerate(chain.stages, 1)}
    statement = _read(expression, [*_OF_THE_AGE, *FIGURES, *ps], chain.unit)
    if any(term.operation == "alpha" for term in statement.walk()):
        raise InputError("alpha belongs to systems")
    if (chain.has_bounds or chain.can_overtake) and not is_safe_in_the_worst_case(statement):
        raise InputError(
            "with these delays only the worst case is known, and it does not settle "
            f"{quoted(expression)}. Bound a mean or a max from above, or a cdf from below"
        )

    def getter(name: str) -> Value:
        return (lambda _: ps[name]) if name in ps else attrgetter(name)

    bursts = (chain.stages[number - 1].burst for number in numbers)
    least_p = max((1 / (1 + burst) for burst in bursts if burst), default=mpq(0))
    domain = Term("p", "name"), Term("least", "number", value=least_p)
    of_p = ["p", *(f"p{number}" for number in numbers)]
    every_p = EveryP(statement, [Term("domain", ">=", domain)], getter, of_p)
    lossy = with_p(chain, numbers, SOME_LOSS)
    decision = every_p.decide(OpenChain(lossy, point(lossy, at), numbers))
    return Solution(decision, numbers, least_p, lossy)


def solution(
    subject: System | Chain, expression: str, unknown: str | None, at: str | None
) -> Solution:
    """Decide the statement for each p, with the arguments of `solve`."""
    if not isinstance(subject, System):
        return _of_chain(as_chain(subject), at, expression, unknown)
    if unknown not in (None, "p"):
        raise InputError(f"for: a system has only p, not {quoted(unknown)}")
    if at in (None, "read"):
        return _of_system(subject, expression)
    return _of_chain(as_chain(subject), at, expression, "p2")
