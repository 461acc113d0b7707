"""The exact value of a conjecture on one system."""

import math
import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.statistics import Analysis
from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.exact.interval import Enclosure
from aoi_exact.exact.parsing import probability
from aoi_exact.hunt.search import Undefined
from aoi_exact.hunt.syntax import MAX_BITS, Term, parse
from aoi_exact.paper import ExtendedModel
from aoi_exact.system import PARAMETERS, STATISTICS, Decomposition

_ALIASES = {
    "A'": "receiver",
    "B'": "source",
    "N'": "network",
    "Delta_B": "source_offset",
    "Δ_B": "source_offset",
    "d_B": "generation_delay",
    "Delta_N": "network_offset",
    "Δ_N": "network_offset",
    "d_N": "transmission_delay",
}
NAMES = ("Ap", "Bp", "Np", *_ALIASES, *PARAMETERS, *Decomposition._fields, *STATISTICS, "K", "q")


def _whole(values: tuple[mpq, ...]) -> Iterator[int]:
    if any(x.denominator != 1 for x in values):
        raise Undefined("gcd or lcm of a fraction")
    return map(int, values)


def _power(base: mpq, exponent: mpq) -> mpq:
    if exponent.denominator != 1:
        raise Undefined("a fractional exponent")
    size = (max(abs(base.numerator), base.denominator) - 1).bit_length()
    if max(size, 1) * abs(exponent) > MAX_BITS:
        raise LimitError("a power grows too large on the systems searched; use a smaller one")
    return base ** int(exponent)


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": _power,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "not": operator.not_,
    "neg": operator.neg,
    "pos": operator.pos,
    "abs": abs,
    "floor": lambda x: x // 1,
    "ceil": lambda x: -(-x // 1),
    "gcd": lambda *xs: math.gcd(*_whole(xs)),
    "lcm": lambda *xs: math.lcm(*_whole(xs)),
}


def statement(text: str, model: str) -> Term:
    """Read a conjecture or an assumption about systems of this model."""
    term = parse(text, NAMES)
    if model != "extended" and any(x.text == "K" for x in _walk(term)):
        raise InputError("K belongs to the extended model; add --model extended")
    for call in (x for x in _walk(term) if x.operation == "quantile"):
        if (level := call.arguments[0].value) is not None:
            with blame(call.text):
                probability(level)
    return term


def _walk(term: Term) -> Iterator[Term]:
    for argument in term.arguments:
        yield from _walk(argument)
    yield term


def _named(name: str, age: Analysis) -> Any:
    system, name = age.system, _ALIASES.get(name, name)
    if name == "K":
        return ExtendedModel(system).K()
    if name == "q":
        return 1 - system.p
    owner = age if name in STATISTICS else system if name in PARAMETERS else system.decomposition
    return getattr(owner, name)


def evaluate(term: Term, age: Analysis) -> Any:
    """An mpq, or a bool for a statement. `and` and `or` stop at the first part that decides."""
    values = (evaluate(argument, age) for argument in term.arguments)
    match term.operation:
        case "number":
            return term.value
        case "and":
            return all(values)
        case "or":
            return any(values)
        case "name":
            value = _named(term.text, age)
        case "quantile" | "cdf":
            argument = next(values)
            try:
                value = getattr(age, term.operation)(argument)
            except InputError:
                raise Undefined(f"{quoted(term.text)} has no value") from None
        case _:
            try:
                value = _OPERATIONS[term.operation](*values)
            except ZeroDivisionError:
                raise Undefined(f"division by zero in {quoted(term.text)}") from None
    if value is None:
        raise Undefined("no max under loss")
    if isinstance(value, Enclosure):
        raise Undefined(f"{quoted(term.text)} is too long to hold exactly")
    return value if term.is_statement else mpq(value)


def shown_values(conjecture: Term, age: Analysis) -> dict[str, str]:
    """The value of each side of each comparison, and then of each name and call."""
    terms = list(_walk(conjecture))
    sides = [x for term in terms if term.is_statement for x in term.arguments if not x.is_statement]
    values = {}
    for term in sides + [x for x in terms if x.operation in ("name", "quantile", "cdf")]:
        if term.operation != "number":
            values[term.text] = "undefined"
            with suppress(Undefined):
                values[term.text] = str(evaluate(term, age))
    return values


def analyze_flags(conjecture: Term, age: Analysis) -> list[str]:
    """The flags that make `analyze` show the conjecture's quantiles and its first cdf."""
    flags: list[str] = []
    for term in _walk(conjecture):
        name = {"quantile": "--quantile", "cdf": "--deadline"}.get(term.operation)
        if name and not (term.operation == "cdf" and name in flags):
            with suppress(Undefined):
                evaluate(term, age)
                flags += [name, str(evaluate(term.arguments[0], age))]
    return flags
