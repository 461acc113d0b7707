"""To sympy, and from there to text. sympy is imported on first use."""

from typing import Any

from gmpy2 import mpq

#: Past this, no formula is of use, and sympy takes minutes to handle one.
MAX_DEGREE = 2000
_GROUP = 40


def to_sympy(value: int | mpq) -> Any:
    """The one way from gmpy2 to sympy: sympy makes a float of an mpq unless it runs on gmpy2."""
    from sympy import Rational

    return Rational(int(value.numerator), int(value.denominator))


def readable(formula: Any, order: str | None = None) -> str:
    """Return it as text for `sympify`, which takes minutes over a long sum unless grouped."""
    from sympy import Add, Symbol, sstr

    def grouped(total: Any) -> Any:
        terms = total.as_ordered_terms(order)
        groups = (Add(*terms[i : i + _GROUP]) for i in range(0, len(terms), _GROUP))
        return Symbol("(" + " + ".join(f"({sstr(group, order=order)})" for group in groups) + ")")

    short = formula.replace(lambda x: x.is_Add and len(x.args) > _GROUP, grouped)
    return str(sstr(short, order=order))
