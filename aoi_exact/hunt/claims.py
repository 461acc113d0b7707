"""A built-in claim, sampled far beyond its enumerated range."""

from dataclasses import replace
from typing import Any

from hypothesis import strategies as st

from aoi_exact.checking.claim import Counterexample
from aoi_exact.checking.space import Space
from aoi_exact.claims.catalog import select
from aoi_exact.errors import InputError, quoted
from aoi_exact.exact.parsing import number
from aoi_exact.hunt.search import DEFAULT_EXAMPLES, Search, search
from aoi_exact.strategies import periods, probabilities
from aoi_exact.system import DELAYS, OFFSETS, PERIODS, System, parameters

#: Axes that the claims allow more of than the enumeration takes.
_WIDER = {
    **dict.fromkeys(OFFSETS, st.integers(-(10**20), 10**20)),
    **dict.fromkeys(DELAYS, st.integers(0, 100)),
    "l": st.integers(0, 40),
    "p": probabilities(20),
}


@st.composite
def _cases(draw: st.DrawFn, space: Space) -> tuple[tuple[str, Any], ...]:
    any_sizes = st.tuples(*[st.integers(1, space.reach)] * len(space.sizes))
    built = periods(space.reach) | any_sizes if space.sizes == PERIODS else any_sizes
    sizes = draw(built.filter(lambda sizes: space.admits(*sizes)))
    case = list(zip(space.sizes, sizes, strict=True))
    for name, values in space.axes(*sizes).items():
        own = st.integers(0, len(values) - 1).map(values.__getitem__)
        case.append((name, draw(own | _WIDER[name] if name in _WIDER else own)))
    return tuple(case)


def hunt_claim(id: str, *, examples: int = DEFAULT_EXAMPLES, seed: int = 0) -> Search:
    """Search for a counterexample to one claim of `verify`.

    >>> print(hunt_claim("theorem-1", examples=50))
    no counterexample in 50 examples
    """
    claim, *others = select([id])
    if others:
        raise InputError(f"{quoted(id)} is a group of claims; name one, such as {claim.id}")
    if not claim.space.sizes:
        raise InputError(f"{claim.id} is one identity, with nothing to search; use verify")
    space = claim.space
    result = search(_cases(space), lambda case: claim.counterexample(dict(case)), examples, seed)
    sizes = "periods" if space.sizes == PERIODS else ", ".join(space.sizes)
    return replace(result, space=f"{id}, {sizes} 1…{space.reach}")


def system_of(id: str, example: Counterexample) -> dict[str, str]:
    """The parameters of the system in a claim's counterexample, or none if it has no system."""
    case = {name: number(x) for name, x in example.parameters.items()}
    first = select([id])[0].space.arguments(**case)[0]
    system = getattr(first, "system", first)
    if not isinstance(system, System):
        return {}
    return parameters(system) | {k: x for k, x in example.parameters.items() if k in OFFSETS}
