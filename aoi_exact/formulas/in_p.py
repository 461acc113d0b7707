"""What the formulas of a system and of a chain have in common. sympy is imported on first use."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

from aoi_exact.analysis.bounds import Bounds, in_each_case
from aoi_exact.chain import Chain
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import NumberLike, rational
from aoi_exact.formulas.formula import Formula
from aoi_exact.shown import Typeset

NAMES = ("mean", "variance", "miss_probability", "generating_function", "radius")


class StatisticsInP(Typeset, ABC):
    """Float-free sympy expressions, with times in the subject's unit."""

    chain: Chain
    domain: dict[Any, Any]

    @abstractmethod
    def written(self, name: str, argument: NumberLike = None) -> Formula | Bounds | None:
        """Return a formula as it is printed. None if delays with bounds leave it open.

        The argument is the deadline of a miss probability, or the z of an exponential cost.
        """

    def _in_p(self, name: str, argument: NumberLike = None) -> Any:
        return in_each_case(lambda formula: formula.in_p, self.written(name, argument))

    @property
    def z(self) -> Any:
        """The variable of the generating function."""
        from sympy import Symbol

        return Symbol("z")

    @cached_property
    def generating_function(self) -> Any:
        """G(z) = E[z^age], for 0 < z < `radius`. At z = 1 a factor may be 0/0; the limit is 1."""
        return self._in_p("generating_function")

    @cached_property
    def radius(self) -> Any:
        """The z from which E[z^age] is infinite, whatever the formula gives. It is for p < 1."""
        return self._in_p("radius")

    def exponential_cost(self, z: NumberLike) -> Any:
        """Return E[z^age] for a rational z > 0, in p. It is oo wherever that mean is."""
        with blame("z"):
            if not getattr(z, "is_Rational", True):
                raise InputError("must be rational, so that the radius is decided exactly")
            if (base := rational(z)) <= 0:
                raise InputError("must be above 0")
        return self._in_p("exponential_cost", base)

    def latex(self, name: str, deadline: NumberLike = None) -> Any:
        """Return the formula of this name for a paper: in q where that is shorter."""
        if name not in NAMES:
            raise InputError(f"there is no formula {quoted(name)}, only {', '.join(NAMES)}")
        if name == "miss_probability" and deadline is None:
            raise InputError("miss_probability: needs a deadline")
        written = self.written(name, deadline)
        return in_each_case(lambda formula: formula.whole_latex, written)
