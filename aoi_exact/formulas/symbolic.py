"""The library's front door for formulas."""

from typing import TYPE_CHECKING, Any, Literal, overload

from aoi_exact.chain import Chain, as_chain
from aoi_exact.errors import InputError
from aoi_exact.formulas.of_chain import ChainFormulas
from aoi_exact.formulas.of_multiset import MultisetFormulas
from aoi_exact.formulas.of_system import Formulas
from aoi_exact.multiset import Multiset
from aoi_exact.system import System

if TYPE_CHECKING:
    from aoi_exact.formulas.of_model import ModelFormulas

__all__ = ["ChainFormulas", "Formulas", "symbolic"]


@overload
def symbolic(system: System, at: Literal["read"] | None = None) -> Formulas: ...
@overload
def symbolic(system: Chain, at: str | None = None, *, same_p: bool = False) -> ChainFormulas: ...
@overload
def symbolic(system: Multiset) -> MultisetFormulas: ...
@overload
def symbolic(system: Literal["basic", "extended"]) -> "ModelFormulas": ...
def symbolic(system: Any, at: str | None = None, *, same_p: bool = False) -> Any:
    """Return the formulas of a system, a chain, a multiset, or one of the paper's models by name.

    A system's own p is not used. A chain's only say which stages get a symbol, and with `same_p`
    they all get the one symbol p. `at` is as for `analyze`. Reading a formula that is out of reach
    raises LimitError at once.

    >>> symbolic(System(6, 10, 15, 3, 4, 1, 1)).mean
    (3*p**2 - 22*p + 30)/(p*(2 - p))
    >>> symbolic(Chain("10:p=0.9 3 7")).mean
    11/2 + 10*(1 - p1)/p1
    >>> symbolic("basic").mean_with(A=17, B=7, N=5, a=1, b=1, n=2)
    7
    """
    is_model = isinstance(system, str) and system in ("basic", "extended")
    if (is_model or isinstance(system, Multiset)) and at is not None:
        raise InputError("at: goes with a system or a chain")
    if isinstance(system, Multiset):
        return MultisetFormulas(system)
    if is_model:
        from aoi_exact.formulas.of_model import ModelFormulas

        return ModelFormulas(system)
    if isinstance(system, System) and at in (None, "read"):
        return Formulas(system)
    return ChainFormulas(as_chain(system), at, same_p)
