"""The generating function of a progression, or of a union of them."""

from functools import cached_property
from typing import Any

from aoi_exact.errors import InputError
from aoi_exact.multiset import Multiset

_MOST_PARTS_SHOWN = 12


class MultisetFormulas:
    """`generating_function` is E[z^x] for an element x, each equally likely. Made by `symbolic`."""

    def __init__(self, multiset: Multiset) -> None:
        from sympy import Symbol

        if not multiset:
            raise InputError("an empty multiset has no generating function")
        self.multiset, self.z = multiset, Symbol("z")

    def __repr__(self) -> str:
        return f"symbolic({self.multiset!r})"

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        is_short = len(self.multiset.parts) <= _MOST_PARTS_SHOWN
        printer.text(f"E[z^x] = {self.generating_function}" if is_short else repr(self))

    def _repr_latex_(self) -> str | None:
        from sympy import latex

        if len(self.multiset.parts) > _MOST_PARTS_SHOWN:
            return None
        return rf"$\displaystyle \mathrm{{E}}[z^x] = {latex(self.generating_function)}$"

    @cached_property
    def generating_function(self) -> Any:
        from sympy import Add, factor_terms

        from aoi_exact.formulas.expressions import of_progression

        parts = self.multiset.parts
        sums = (times * of_progression(x.start, x.step, x.count) for x, times in parts)
        return factor_terms(Add(*sums) / self.multiset.size)
