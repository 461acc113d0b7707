"""Reading a conjecture. Python's parser gives a tree; only the listed forms in it are accepted."""

import ast
import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from gmpy2 import mpq

from aoi_exact.errors import InputError, LimitError, quoted, suggestion
from aoi_exact.exact.parsing import rational

MAX_LENGTH = 1000
MAX_DEPTH = 100
#: The size of a power is at most its base's bits times its exponent.
MAX_BITS = 1 << 20
_NAME_BITS = 8  # what a name is taken to need before its value is known

#: What each function takes, and the numbers of arguments that this allows.
FUNCTIONS = {
    **dict.fromkeys(("floor", "ceil", "abs", "quantile", "cdf"), ("one argument", range(1, 2))),
    **dict.fromkeys(("gcd", "lcm", "min", "max"), ("two or more arguments", range(2, MAX_LENGTH))),
    "alpha": ("a read k, and perhaps a number of losses l", range(1, 3)),
}

_SPELLINGS = {
    r"\b([ABN])['′’]": r"\1p",
    r"(?<![\w.])([\d.]+)%(?=\s*($|[)<>=!≤≥≠,*/]|and\b|or\b)|\s+[-+−])": r"(\1/100)",
    "α": "alpha",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "[−–]": "-",
    "[·×]": "*",
    r"\^": "**",
    "²": "**2",
    r"(?<![<>=!])=(?!=)": "==",
    r"\s+": " ",
}
_OPERATORS = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.Pow: "**",
    ast.USub: "neg",
    ast.UAdd: "pos",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.And: "and",
    ast.Or: "or",
    ast.Not: "not",
}
_NEEDS_MORE = "For more, write a claim for verify --file"
_STATEMENTS = frozenset(("<", "<=", ">", ">=", "==", "!=", "and", "or", "not"))


@dataclass(frozen=True)
class Term:
    """A number, a name, or an operation on terms, with the text that it came from."""

    text: str
    operation: str  # "number", "name" (sum(T) is one), an operator or a function
    arguments: tuple["Term", ...] = ()
    value: mpq | None = None

    @property
    def is_statement(self) -> bool:
        return self.operation in _STATEMENTS

    def walk(self) -> Iterator["Term"]:
        """Each part, and then the whole."""
        for argument in self.arguments:
            yield from argument.walk()
        yield self


def parse(text: str, names: Collection[str]) -> Term:
    """Read a statement over the given names. Raises InputError for anything else."""
    if len(text) > MAX_LENGTH:
        raise LimitError(f"an expression may have {MAX_LENGTH:,} characters; split it")
    source = text
    for pattern, replacement in _SPELLINGS.items():
        source = re.sub(pattern, replacement, source).strip()
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(
            f"cannot read {quoted(text)}; write each product with *, as in a*b/2"
        ) from None
    return _TermReader(source, names).term(tree, True, 0)


@dataclass(frozen=True)
class _TermReader:
    source: str
    names: Collection[str]

    def text(self, node: ast.AST) -> str:
        return re.sub(r"\b([ABN])p\b", r"\1'", ast.get_source_segment(self.source, node) or "")

    def term(self, node: ast.AST, statement: bool, depth: int) -> Term:
        if depth > MAX_DEPTH:
            raise LimitError(f"an expression may nest {MAX_DEPTH} deep; simplify it")
        term = self._read(node, depth + 1)
        if term.is_statement != statement:
            wanted = "a comparison, such as mean <= B'" if statement else "a number"
            raise InputError(f"{quoted(term.text)} must be {wanted}")
        if _bits(term) > MAX_BITS:
            raise LimitError(
                f"the power in {quoted(term.text)} can be too large; use a smaller one"
            )
        return term

    def _read(self, node: ast.AST, depth: int) -> Term:
        text = self.text(node)

        def made(operation: str, *parts: ast.AST) -> Term:
            logical = operation in ("and", "or", "not")
            return Term(text, operation, tuple(self.term(x, logical, depth) for x in parts))

        match node:
            case ast.Constant(value=int() | float()):
                return Term(text, "number", value=rational(text))
            case ast.Call(ast.Name(id=f), [ast.Name(id=x)], []) if f"{f}({x})" in self.names:
                return Term(f"{f}({x})", "name")
            case ast.Name(id=name) if f"sum({name})" in self.names:
                raise InputError(
                    f"{name} is a list: put it alone into sum, min, max, gcd or lcm, or name one "
                    f"stage, as in {name}1. {_NEEDS_MORE}"
                )
            case ast.Call(ast.Name(id="sum")) | ast.GeneratorExp() | ast.ListComp():
                raise InputError(
                    f"{quoted(text)} is not allowed: the only sums are a chain's sum(T), sum(O) "
                    f"and sum(d). {_NEEDS_MORE}"
                )
            case ast.Name(id="k" | "l") if "k" not in self.names:
                raise InputError(
                    f"{text} is no variable: give alpha a value, as in alpha(1) or alpha(a*B*N). "
                    "For all reads at once, use min and max"
                )
            case ast.Name(id=name):
                if name not in self.names:
                    known = [*self.names, *(f"{function}(…)" for function in FUNCTIONS)]
                    raise InputError(f"unknown name {quoted(name)}.{suggestion(name, known)}")
                return Term(re.sub(r"^([ABN])p$", r"\1'", name), "name")
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return made(_OPERATORS[type(op)], left, right)
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return made(_OPERATORS[type(op)], operand)
            case ast.BoolOp(op, values):
                return made(_OPERATORS[type(op)], *values)
            case ast.Compare(left, ops, rest) if all(type(op) in _OPERATORS for op in ops):
                links = zip(ops, [left, *rest], rest, strict=False)
                return Term(text, "and", tuple(made(_OPERATORS[type(op)], *x) for op, *x in links))
            case ast.Call(ast.Name(id=name), arguments, []):
                if name not in FUNCTIONS:
                    hint = suggestion(name, FUNCTIONS)
                    if name in self.names:
                        hint = f" Write a product with *; the functions are {', '.join(FUNCTIONS)}."
                    raise InputError(f"unknown function {quoted(name)}.{hint}")
                takes, counts = FUNCTIONS[name]
                if len(arguments) not in counts:
                    if f"{name}(T)" in self.names:
                        takes += f", or one of the lists T, O and d. {_NEEDS_MORE}"
                    raise InputError(f"{name}(…) takes {takes}")
                return made(name, *arguments)
        raise InputError(f"{quoted(text)} is not allowed: use numbers, names and listed functions")


def _bits(term: Term) -> int:
    """Roughly log₂ of the numerator and denominator, if the names' values are of usual size."""
    if term.value is not None:
        return int((max(term.value.numerator, term.value.denominator, 1) - 1).bit_length())
    if not term.arguments:
        return _NAME_BITS
    sizes = [_bits(x) for x in term.arguments]
    if term.operation == "**":
        return max(sizes[0], 1) << min(sizes[1], MAX_BITS.bit_length())
    if term.operation in ("*", "lcm"):
        return sum(sizes)
    return 0 if term.is_statement else max(sizes) + (term.operation in ("+", "-"))
