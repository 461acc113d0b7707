"""The spaces of systems that claims share. M is the bound of the run."""

from dataclasses import replace
from math import gcd, isqrt, lcm

from gmpy2 import mpq

from aoi_exact.checking.space import Space
from aoi_exact.claims.corners import corners
from aoi_exact.exact.integers import Integer, ceil_div
from aoi_exact.paper import BasicModel, ExtendedModel
from aoi_exact.system import PERIODS, System

PROBABILITIES = (mpq(1), mpq(1, 2), mpq(1, 5), mpq(9, 10))
LEVELS = (mpq(1, 2), mpq(3, 4), mpq(9, 25), mpq(99, 100))  # each ties with a power of some 1 − p
LOSSES = range(3)

P_TEXT = "p = " + ", ".join(map(str, PROBABILITIES))
LEVEL_TEXT = "σ = " + ", ".join(map(str, LEVELS))


def five_sevenths(M: int) -> int:
    """15 at M = 21: the least range with a system whose a, b and n all exceed 1."""
    return (5 * M + 6) // 7


def root(M: int) -> int:
    """6 at M = 21, for claims whose cost grows fastest."""
    return isqrt(2 * M)


def offsets(receiver: int, source: int, network: int) -> dict[str, range]:
    return {"source_offset": range(source), "network_offset": range(network)}


def extended(p: mpq = 1, **case: int) -> ExtendedModel:
    return ExtendedModel(System(**case, generation_delay=1, transmission_delay=1, p=p))  # type: ignore[arg-type]


def _extended_block(
    source_offset: Integer, network_offset: Integer, l: Integer, **periods: int
) -> tuple[ExtendedModel, Integer]:
    if type(l) is int:  # one case, which the constructors take
        return extended(source_offset=source_offset, network_offset=network_offset, **periods), l
    s = extended(**periods)
    s.Delta_B, s.Delta_N = source_offset, network_offset
    return s, l


#: Claims take (s: BasicModel).
BASIC = Space(
    "periods 1…{} with gcd 1",
    "periods ≤ {}",
    PERIODS,
    admits=lambda *periods: gcd(*periods) == 1,
    arguments=lambda **periods: (BasicModel(System(**periods)),),
    reach=600,
    corners=corners,
)
BASIC_STEPS = replace(BASIC, limit=five_sevenths, reach=300)
BASIC_SIMULATED = replace(BASIC, reach=120)

#: Claims take (s: ExtendedModel, l), where l and the offsets in s can be blocks.
EXTENDED = replace(
    BASIC,
    text=BASIC.text + ", all offsets below their periods, l = 0, 1, 2",
    brief="periods ≤ {}, Δ, l",
    axes=lambda *periods: offsets(*periods) | {"l": LOSSES},
    arguments=_extended_block,
    width=lambda receiver, source, network: lcm(receiver, source, network) // receiver,
)
EXTENDED_STEPS = replace(EXTENDED, limit=five_sevenths)

#: Claims take (s: ExtendedModel, l), one case at a time.
EXTENDED_SIMULATED = replace(
    EXTENDED,
    limit=lambda M: ceil_div(M, 3),
    arguments=lambda l, **case: (extended(**case), l),
    width=None,
    reach=120,
)

#: Claims take (s: ExtendedModel).
LOSSY = replace(
    BASIC,
    text=f"{BASIC.text}, all offsets below their periods, {P_TEXT}",
    brief="periods ≤ {}, Δ, p",
    limit=root,
    axes=lambda *periods: offsets(*periods) | {"p": PROBABILITIES},
    arguments=lambda **case: (extended(**case),),
    reach=30,
)

#: Claims take no arguments.
SYMBOLIC = Space("one identity in p, derived by sympy", "identity in p", ())
