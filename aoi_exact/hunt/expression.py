"""The exact value of a conjecture on one case, and the names that systems have."""

import math
import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, TypeAlias

from gmpy2 import mpq

from aoi_exact.analysis.statistics import Analysis
from aoi_exact.checking.claim import Undefined
from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.exact.interval import Enclosure
from aoi_exact.exact.parsing import probability
from aoi_exact.hunt.every_p.varying import Varying
from aoi_exact.hunt.syntax import MAX_BITS, Term, parse
from aoi_exact.paper import ExtendedModel
from aoi_exact.quantity import STATISTICS
from aoi_exact.system import PARAMETERS, Decomposition

#: A function of a case: of a system's Analysis, or of a ChainCase.
Value: TypeAlias = Callable[[Any], Any]
#: What gives the Value of each name.
Getter: TypeAlias = Callable[[str], Value]

NO_MAX = "no max under loss"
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
_MOST_AGES_SHOWN = 100


def _whole(values: tuple[mpq, ...]) -> Iterator[int]:
    if any(x.denominator != 1 for x in values):
        raise Undefined("gcd or lcm of a fraction")
    return map(int, values)


def _power(base: mpq | Varying, exponent: mpq) -> mpq | Varying:
    if exponent.denominator != 1:
        raise Undefined("a fractional exponent")
    if isinstance(base, Varying):
        return base ** int(exponent)
    size = (max(abs(base.numerator), base.denominator) - 1).bit_length()
    if max(size, 1) * abs(exponent) > MAX_BITS:
        raise LimitError("a power grows too large on the cases searched; use a smaller one")
    return base ** int(exponent)


#: Each number stays an mpq, as the quotient of two integers would be a float.
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "//": lambda x, y: mpq(x // y),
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
    "min": min,
    "max": max,
    "floor": lambda x: mpq(x // 1),
    "ceil": lambda x: mpq(-(-x // 1)),
    "gcd": lambda *xs: mpq(math.gcd(*_whole(xs))),
    "lcm": lambda *xs: mpq(math.lcm(*_whole(xs))),
}


def statement(text: str, model: str) -> Term:
    """Read a conjecture or an assumption about systems of this model."""
    term = parse(text, NAMES)
    if model != "extended" and any(x.text == "K" for x in term.walk()):
        raise InputError("K belongs to the extended model; add --model extended")
    check_levels(term)
    return term


def check_levels(term: Term) -> None:
    for call in (x for x in term.walk() if x.operation == "quantile"):
        if (level := call.arguments[0].value) is not None:
            with blame(call.text):
                probability(level)


def names_in(text: str) -> dict[str, str]:
    """The names in a statement, each as it is written and as `System` and `Analysis` know it."""
    terms = (x for x in parse(text, NAMES).walk() if x.operation == "name")
    return {x.text: _ALIASES.get(x.text, x.text) for x in terms}


def system_getter(written: str) -> Value:
    name = _ALIASES.get(written, written)
    if name == "K":
        return lambda age: ExtendedModel(age.system).K()
    if name == "q":
        return lambda age: 1 - age.system.p
    if name in STATISTICS:
        return operator.attrgetter(name)
    owner = "system" if name in PARAMETERS else "system.decomposition"
    return operator.attrgetter(f"{owner}.{name}")


def _alpha(age: Analysis, k: mpq, l: mpq | int = 0) -> mpq:
    return next(age.ages(lost=l, start=k))


_CALLS: dict[str, Callable[..., Any]] = {
    "quantile": lambda age, level: age.quantile(level),
    "cdf": lambda age, x: age.cdf(x),
    "alpha": _alpha,
}


def _exact(value: Any, term: Term) -> mpq | Varying:
    if value is None:
        raise Undefined(NO_MAX)
    if isinstance(value, Enclosure):
        raise Undefined(f"{quoted(term.text)} is too long to hold exactly")
    return value if isinstance(value, Varying) else mpq(value)


def _call(term: Term, parts: list[Value]) -> Value:
    def value(age: Analysis) -> mpq:
        arguments = [part(age) for part in parts]
        try:
            return _exact(_CALLS[term.operation](age, *arguments), term)
        except InputError:
            raise Undefined(f"{quoted(term.text)} has no value") from None

    return value


def _operation(term: Term, parts: list[Value]) -> Value:
    operation = _OPERATIONS[term.operation]
    if len(parts) != 2:
        return lambda age: operation(*[part(age) for part in parts])
    left, right = parts

    def value(age: Analysis) -> Any:
        try:
            return operation(left(age), right(age))
        except ZeroDivisionError:
            raise Undefined(f"division by zero in {quoted(term.text)}") from None

    return value


def compiled(term: Term, getter: Getter = system_getter) -> Value:
    """A function that gives an mpq, or a bool for a statement, or raises Undefined.

    `and` and `or` stop at the first part that decides.
    """
    parts = [compiled(argument, getter) for argument in term.arguments]
    match term.operation:
        case "number":
            return lambda age: term.value
        case "name":
            get = getter(term.text)
            return lambda age: _exact(get(age), term)
        case "and" if len(parts) == 1:
            return parts[0]
        case "and":
            return lambda age: all(part(age) for part in parts)
        case "or":
            return lambda age: any(part(age) for part in parts)
    return _call(term, parts) if term.operation in _CALLS else _operation(term, parts)


def evaluate(term: Term, age: object, getter: Getter = system_getter) -> Any:
    return compiled(term, getter)(age)


def shown_values(conjecture: Term, age: object, getter: Getter = system_getter) -> dict[str, str]:
    """The value of each side of each comparison, and then of each name and call."""
    terms = list(conjecture.walk())
    sides = [x for term in terms if term.is_statement for x in term.arguments if not x.is_statement]
    values = {}
    for term in sides + [x for x in terms if x.operation in ("name", *_CALLS)]:
        if term.operation != "number":
            values[term.text] = "undefined"
            with suppress(Undefined):
                values[term.text] = str(evaluate(term, age, getter))
    return values


def flags_that_show(conjecture: Term, age: object, getter: Getter = system_getter) -> list[str]:
    """The flags that make `analyze` or `chain` show the conjecture's quantiles and first cdf."""
    flags: list[str] = []
    for term in conjecture.walk():
        name = {"quantile": "--quantile", "cdf": "--deadline"}.get(term.operation)
        if name and not (term.operation == "cdf" and name in flags):
            with suppress(Undefined):
                evaluate(term, age, getter)
                flags += [name, str(evaluate(term.arguments[0], age, getter))]
    return flags


def analyze_flags(text: str, age: Analysis) -> list[str]:
    """Those flags for a system, and the one for its early ages."""
    conjecture = parse(text, NAMES)
    flags = flags_that_show(conjecture, age)
    last_read = -1
    for term in conjecture.walk():
        if term.operation == "alpha" and len(term.arguments) == 1 and age.system.p == 1:
            with suppress(Undefined):
                if (k := evaluate(term.arguments[0], age)) < _MOST_AGES_SHOWN:
                    last_read = max(last_read, int(k // 1))
    return flags if last_read < 0 else [*flags, "--ages", str(last_read + 1)]
