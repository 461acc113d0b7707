"""The mean of the paper's two models in every parameter: paper/ run on symbols."""

from collections.abc import Callable
from functools import cache, cached_property
from math import gcd, prod
from typing import Any

from sympy import Add, Interval, Mod, S, Sum, Symbol, ceiling, floor, symbols, sympify

from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.exact.parsing import NumberLike, integer, probability
from aoi_exact.formulas.algebra import to_sympy
from aoi_exact.formulas.formula import Formula
from aoi_exact.paper import BasicModel, ExtendedModel
from aoi_exact.paper.model import Model

_FACTORS = ("A", "B", "N", "a", "b", "n")
_OF_EXTENDED = ("Delta_B", "Delta_N", "p")
#: What makes a, b and n the greatest common divisors of the periods.
_COPRIME = (("An", "Ba"), ("Ab", "Na"), ("Bb", "Nn"))
_MOST_TERMS = 2000


class _InSymbols(Model):
    def __init__(self) -> None:
        A, B, N, a, b, n = symbols(_FACTORS)
        self.A, self.B, self.N, self.a, self.b, self.n = A, B, N, a, b, n
        self.Ap, self.Bp, self.Np = A * b * n, B * b * a, N * n * a
        self.Delta_B, self.Delta_N = symbols(_OF_EXTENDED[:2])

    def _ratio(self, top: Any, bottom: Any) -> Any:
        return sympify(top) / bottom

    def _sum(self, term: Callable[[Any, Any], Any], count: Any) -> Any:
        i, j = symbols("i j")
        return Sum(term(i, j), (j, 0, count - 1), (i, 0, self.a - 1))


class _Basic(_InSymbols, BasicModel):
    def summands(self) -> tuple[Any, ...]:
        return (self.exact_mean() + self.correction()).together(), -self.correction()


class _Extended(_InSymbols, ExtendedModel):
    def summands(self) -> tuple[Any, ...]:
        """Average Theorem 2's progressions. b more losses only add b·N′, so l stays below b."""
        l, p, q = symbols("l p q")
        _, step, count = self.part(0, 0)
        starts = self._sum(lambda i, j: self.c(i, j, l) - l * self.Np, self.N)
        by_losses = Sum(q**l * starts, (l, 0, self.b - 1))
        share = p / (self.a * self.N * (1 - q**self.b))
        return step * (count - 1) / 2, self.Np * q / p, share * by_losses


def _with_ceilings(expression: Any) -> Any:
    """Undo the way in which integers give ⌈x⌉: as −⌊−x⌋. The paper floors only single terms."""

    def rounded(argument: Any) -> Any:
        top, bottom = argument.as_numer_denom()
        is_negated = top.is_Add or top.could_extract_minus_sign()
        return -ceiling(-top / bottom) if is_negated else floor(argument)

    return expression.replace(floor, rounded)


@cache
def _summands(model: str) -> list[Any]:
    in_symbols = _Basic() if model == "basic" else _Extended()
    return [_with_ceilings(term) for term in in_symbols.summands()]


def _rounds_a_symbol(term: Any) -> bool:
    return isinstance(term, floor | ceiling) and bool(term.args[0].is_Symbol)


def _simplified(expression: Any) -> Any:
    """Drop what a factor of 1 makes needless. If that is the sum over l, p/(1 − q) is 1.

    sympy does not, as it is not told that the symbols are integers.
    """

    def shortened(term: Any, *limits: Any) -> Any:
        if any(last == -1 for _, _, last in limits):
            return S.Zero
        lone = {index: S.Zero for index, _, last in limits if last == 0}
        others = [limit for limit in limits if limit[0] not in lone]
        return Sum(term.xreplace(lone), *others) if others else term.xreplace(lone)

    expression = expression.replace(Mod, lambda x, y: S.Zero if y == 1 else Mod(x, y))
    expression = expression.replace(_rounds_a_symbol, lambda rounding: rounding.args[0])
    return expression.replace(Sum, shortened).xreplace({1 - Symbol("q"): Symbol("p")})


def _summed(expression: Any) -> Any:
    """Write out each sum, the outermost first. `doit` would look for closed forms, and slowly."""

    def written_out(total: Any) -> Any:
        *inner, (index, _, last) = total.limits
        term = Sum(total.function, *inner) if inner else total.function
        return Add(*(_summed(term.xreplace({index: S(value)})) for value in range(last + 1)))

    if isinstance(expression, Sum):
        return written_out(expression)
    return expression.func(*map(_summed, expression.args)) if expression.has(Sum) else expression


class ModelFormulas:
    """The exact mean of the basic or the extended model, in slots. Made by `symbolic`.

    `symbols` has each parameter by its name. The periods are A′ = Abn, B′ = Bba and N′ = Nna, where
    a, b and n are the gcd of B′ and N′, of A′ and B′, and of A′ and N′, and all three have gcd 1.
    """

    def __init__(self, model: str) -> None:
        if model not in ("basic", "extended"):
            raise InputError(f"model: must be basic or extended, not {quoted(model)}")
        self.model = model
        names = _FACTORS if model == "basic" else _FACTORS + _OF_EXTENDED
        self.symbols = {name: Symbol(name) for name in names}
        self.domain = {Symbol("p"): Interval.Lopen(0, 1)} if model == "extended" else {}

    def __repr__(self) -> str:
        return f"symbolic({self.model!r})"

    def __str__(self) -> str:
        return f"mean = {self.mean}"

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle \mathrm{{E}}[\alpha] = {self.latex()}$"

    @cached_property
    def mean(self) -> Any:
        return self.written().in_p

    def mean_with(self, **values: NumberLike) -> Any:
        """Return the mean with numbers for some symbols. Once only p is left, the sums are done.

        Raises InputError for values that no system has.
        """
        return self.written(**values).in_p

    def latex(self, **values: NumberLike) -> str:
        """Return the same for a paper."""
        return self.written(**values).whole_latex

    def written(self, /, **values: NumberLike) -> Formula:
        numbers = self._checked(values)
        replacements = {Symbol(name): to_sympy(number) for name, number in numbers.items()}
        if "p" in numbers:
            replacements[Symbol("q")] = to_sympy(1 - numbers["p"])
        summands = [term.xreplace(replacements) for term in _summands(self.model)]
        if self.symbols.keys() - numbers.keys() - {"p"}:
            summands = [_simplified(term) for term in summands]
            if not any(term.has(Sum, Mod, floor) for term in summands) and self.model == "basic":
                summands = [Add(*summands).together()]
            return Formula(tuple(summands), order=None)
        a, b, N = (numbers[name] for name in "abN")
        if a * (N % b if self.model == "basic" else N * b) > _MOST_TERMS:
            raise LimitError(f"the sums have over {_MOST_TERMS:,} terms; give the periods instead")
        return Formula(tuple(_simplified(_summed(term)) for term in summands))

    def _checked(self, values: dict[str, NumberLike]) -> dict[str, Any]:
        numbers = {}
        for name, value in values.items():
            if name not in self.symbols:
                known = ", ".join(self.symbols)
                raise InputError(
                    f"the {self.model} model has no symbol {quoted(name)}, only {known}"
                )
            with blame(name):
                numbers[name] = probability(value) if name == "p" else integer(value)
                if name in _FACTORS and numbers[name] < 1:
                    raise InputError("must be 1 or more")
        for sides in _COPRIME:
            left, right = (prod(numbers.get(name, 1) for name in side) for side in sides)
            if gcd(left, right) > 1:
                given = ("·".join(name for name in side if name in numbers) for side in sides)
                raise InputError(f"{' and '.join(given)} must have no common factor")
        return numbers
