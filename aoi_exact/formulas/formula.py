"""A formula as it is written for people, in q where that is shorter, and as one in p alone."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from aoi_exact.formulas.algebra import readable


def q_of(p: Any) -> Any:
    """Return the symbol for 1 − p: q for p, and q2 for p2."""
    from sympy import Symbol

    return Symbol(f"q{p.name[1:]}")


def _shares(expression: Any) -> dict[Any, Any]:
    """Return each q of the expression with the 1 − p that it stands for."""
    from sympy import Symbol

    qs = sorted((x for x in expression.free_symbols if x.name.startswith("q")), key=str)
    return {q: 1 - Symbol(f"p{q.name[1:]}") for q in qs}


def in_p(expression: Any) -> Any:
    return expression.xreplace(_shares(expression))


def _joined(terms: list[str]) -> str:
    signed = (f" - {term[1:].lstrip()}" if term[0] == "-" else f" + {term}" for term in terms[1:])
    return terms[0] + "".join(signed)


@dataclass(frozen=True)
class Formula:
    """A sum of sympy expressions, which keep their order in print."""

    summands: tuple[Any, ...]
    #: How sympy orders the terms within them. By default constants come first, and powers rise.
    order: str | None = "rev-lex"

    @cached_property
    def in_p(self) -> Any:
        from sympy import Add

        return Add(*map(in_p, self.summands))

    @cached_property
    def shares(self) -> dict[Any, Any]:
        """Each q that it has, with the 1 − p that this stands for."""
        from sympy import Tuple

        return _shares(Tuple(*self.summands))

    @property
    def _printed(self) -> list[Any]:
        return [term for term in self.summands if term != 0] or [self.summands[0]]

    @cached_property
    def text(self) -> str:
        return _joined([readable(term, self.order) for term in self._printed])

    @cached_property
    def latex(self) -> str:
        from sympy import Function, Mod, latex

        # sympy writes −Mod(x, y) as −x mod y, which reads as another number.
        terms = (term.replace(Mod, Function("mod")) for term in self._printed)
        return _joined([latex(term, order=self.order, ln_notation=True) for term in terms])

    @property
    def whole_latex(self) -> str:
        """The LaTeX, followed by what each q means."""
        from sympy import latex

        meanings = (rf",\quad {latex(q)} = {latex(share)}" for q, share in self.shares.items())
        return self.latex + "".join(meanings)

    def or_else(self, other: Any) -> "Formula":
        """Return it, or another expression for the same if that is no longer in print."""
        return min(Formula((other,)), self, key=lambda formula: len(formula.text))
