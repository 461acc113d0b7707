"""A statement on one case, decided in each cell of p.

Its *leaves* are the largest parts that are free of p, and the statistics. Their values settle the
decision, and many cases share them, so each decision is kept.

The usual evaluator runs in each cell, on values that tell which polynomials were compared. Where
one of those has a new root, the cells are cut there and it starts again.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from aoi_exact.checking.claim import Undefined
from aoi_exact.errors import InputError, quoted
from aoi_exact.formulas.cells import Cell, cells, crossings, sign_in
from aoi_exact.formulas.in_one_p import P, Q, Quotient
from aoi_exact.formulas.spans import Span, spans
from aoi_exact.hunt.every_p.cases import RATIONAL, STEPS, OpenCase
from aoi_exact.hunt.every_p.varying import Varying
from aoi_exact.hunt.expression import Getter, Value, compiled
from aoi_exact.hunt.syntax import Term

#: The outcomes in a cell. Any other is the reason why the statement is undefined there.
HOLDS, FAILS, EXCLUDED = "holds", "fails", "excluded"
_MOST_KEPT = 1 << 16
_NEEDS_WHOLE_NUMBERS = ("floor", "ceil", "//", "%", "gcd", "lcm")


class _Step(NamedTuple):
    lossless: Any
    lossy: Any


@dataclass(frozen=True)
class Decision:
    """The outcome in each cell. The cells were cut at the roots of `crossings`."""

    cells: Sequence[Cell]
    crossings: Collection[Any]
    outcomes: Sequence[str]

    def where(self, outcome: str) -> list[Span]:
        return spans(self.cells, self.crossings, [own == outcome for own in self.outcomes])

    @cached_property
    def undefined(self) -> dict[str, list[dict[str, Any]]]:
        """The fields of the spans where the statement has no value, by the reason."""
        reasons = (x for x in dict.fromkeys(self.outcomes) if x not in (HOLDS, FAILS, EXCLUDED))
        return {reason: [span.fields() for span in self.where(reason)] for reason in reasons}


@dataclass
class _Probe:
    """The leaves' values within one cell. `met` gathers the crossings of what is compared."""

    values: Sequence[Any]
    cell: Cell
    met: dict[Any, None]

    def _sign(self, polynomial: Any) -> int:
        if (own := crossings(polynomial)) is not None:
            self.met[own] = None
        return sign_in(self.cell, polynomial)

    def value(self, index: int) -> Any:
        value = self.values[index]
        if isinstance(value, _Step):
            value = value.lossless if self.cell.below == 1 else value.lossy
        if isinstance(value, str):
            raise Undefined(value)
        return Varying(*value, self._sign) if isinstance(value, Quotient) else value


def _or_reason(value: Value, case: Any) -> Any:
    """A leaf without a value matters only in a cell where the statement comes to it."""
    try:
        return value(case)
    except Undefined as reason:
        return str(reason)


# These travel to workers by name, as sympy's polynomials cannot be pickled.
def _p(_: OpenCase) -> Quotient:
    return P


def _q(_: OpenCase) -> Quotient:
    return Q


class EveryP:
    """A statement and its assumptions, in which each of the names `of_p` means the open p."""

    def __init__(
        self, statement: Term, assumptions: Sequence[Term], getter: Getter, of_p: Collection[str]
    ) -> None:
        self._getter = getter
        self._own = {*of_p, "q"}
        for term in (part for whole in (statement, *assumptions) for part in whole.walk()):
            self._require_rational(term)
        self.narrows_p = any(map(self._varies, assumptions))
        self._fixed_assumptions = [compiled(x, getter) for x in assumptions if not self._varies(x)]
        self._leaves: dict[str, Callable[[OpenCase], Any]] = {}
        self._assumptions = [self._over_leaves(x) for x in assumptions if self._varies(x)]
        self._statement = self._over_leaves(statement)
        self._kept: dict[tuple[Any, ...], Decision] = {}

    def _is_rational(self, term: Term) -> bool:
        is_name = term.operation == "name"
        return term.operation == "cdf" or (is_name and term.text in (*self._own, *RATIONAL))

    def _varies(self, term: Term) -> bool:
        return any(self._is_rational(x) or x.text in STEPS for x in term.walk())

    def _require_rational(self, term: Term) -> None:
        """Raise InputError if this operation makes something that is not rational in p."""
        hint = None
        if term.operation == "quantile":
            level = term.arguments[0].text
            hint = f"write cdf(x) >= {level} for quantile({level}) <= x"
        elif term.operation in ("cdf", "alpha") and any(map(self._varies, term.arguments)):
            hint = "its argument must not vary with p"
        elif term.operation == "**" and any(map(self._is_rational, term.arguments[1].walk())):
            hint = "an exponent must not vary with p"
        elif term.operation in _NEEDS_WHOLE_NUMBERS and any(map(self._is_rational, term.walk())):
            hint = "compare without rounding: for a whole m, floor(x) >= m is x >= m"
        if hint:
            raise InputError(f"{quoted(term.text)} is not rational in p; {hint}")

    def _leaf(self, term: Term) -> Callable[[OpenCase], Any] | None:
        """Return what gives the term's value on a case, or None if it is no leaf."""
        if not self._varies(term):
            fixed = compiled(term, self._getter)
            return lambda case: _or_reason(fixed, case.lossless)
        if term.text in STEPS:
            step = compiled(term, self._getter)
            return lambda case: _Step(_or_reason(step, case.lossless), _or_reason(step, case.lossy))
        if term.operation == "cdf":
            age = compiled(term.arguments[0], self._getter)
            return lambda case: _or_reason(lambda x: x.statistic("cdf", age(x.lossless)), case)
        if term.text in RATIONAL:
            return lambda case: case.statistic(term.text)
        if term.text in self._own:
            return _q if term.text == "q" else _p
        return None

    def _with_leaves(self, term: Term) -> Term:
        if term.operation == "number":
            return term
        if leaf := self._leaf(term):
            self._leaves.setdefault(term.text, leaf)
            return Term(term.text, "name")
        return replace(term, arguments=tuple(map(self._with_leaves, term.arguments)))

    def _over_leaves(self, term: Term) -> Value:
        def getter(text: str) -> Value:
            index = list(self._leaves).index(text)
            return lambda probe: probe.value(index)

        return compiled(self._with_leaves(term), getter)

    def _outcome(self, probe: _Probe) -> str:
        try:
            if not all(assumption(probe) for assumption in self._assumptions):
                return EXCLUDED
            return HOLDS if self._statement(probe) else FAILS
        except Undefined as reason:
            return str(reason)

    def _decided(self, values: Sequence[Any]) -> Decision:
        met: dict[Any, None] = {}
        while True:
            known, all_cells = len(met), cells(met)
            outcomes = [self._outcome(_Probe(values, cell, met)) for cell in all_cells]
            if len(met) == known:
                return Decision(all_cells, list(met), outcomes)

    def admits(self, case: OpenCase) -> bool:
        """Whether the assumptions that are free of p hold. Raises Undefined."""
        return all(assumption(case.lossless) for assumption in self._fixed_assumptions)

    def decide(self, case: OpenCase) -> Decision:
        """Return the outcomes on a case that is admitted. Raises LimitError."""
        values = tuple(leaf(case) for leaf in self._leaves.values())
        if (decision := self._kept.get(values)) is None:
            if len(self._kept) >= _MOST_KEPT:
                self._kept.clear()
            decision = self._kept[values] = self._decided(values)
        return decision
