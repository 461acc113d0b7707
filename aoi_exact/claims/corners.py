"""Fixed cases that a bounded space of systems does not reach, whatever its bound.

They are built by the public constructors. Each triple meets each kind of value, but not each
combination. At these cases a claim also checks the methods behind it, such as `distribution()`. The
claims on chains have short lists of their own.
"""

from functools import cache
from itertools import permutations, product
from math import lcm
from typing import Any

from gmpy2 import mpq

from aoi_exact.checking.space import Case, Space
from aoi_exact.system import PERIODS

#: The value of each of A, B, N, a, b, n where it is not 1. There are two sets, since any one has
#: its accidents: −1 is 1 modulo 2, and N % b is N if N < b.
_FACTORS = ((2, 3, 2, 3, 5, 2), (7, 2, 5, 2, 3, 5))
_LEAST_WITH_ALL_FACTORS = list(permutations((6, 10, 15)))
_FAR = 10**20  # past 64 bits
_TURNS = 3

TRIPLES = sorted(
    {
        (A * b * n, B * b * a, N * n * a)
        for factors in _FACTORS
        for A, B, N, a, b, n in product(*((1, x) for x in factors))
    }.union(_LEAST_WITH_ALL_FACTORS)
)


def _outside(receiver: int, source: int, network: int, rank: int) -> dict[str, tuple[Any, ...]]:
    """Three values for each parameter. The rank varies them from one triple to the next."""
    cycle = lcm(receiver, source, network) // network  # transmissions in a hyperperiod
    return {
        "source_offset": (-1 - rank % (2 * source), source + rank % source, _FAR + rank),
        "network_offset": (-1 - rank % (2 * network), network + rank % network, -_FAR - rank),
        "generation_delay": (0, 2, source + 1),
        "transmission_delay": (0, 2, network + 1),
        "l": (0, 3, cycle + 3),
        "p": (mpq(1, 100), mpq(999, 1000), mpq(1)),
    }


def _in_order(cases: list[Case]) -> list[Case]:
    def size(case: Case) -> list[int]:
        periods = [case[name] for name in PERIODS]
        return [max(periods), *periods]

    return sorted({tuple(case.values()): case for case in cases}.values(), key=size)


@cache
def corners(space: Space, turns: int = _TURNS) -> list[Case]:
    """Each triple three times, so that it meets each value of each of the space's parameters.

    How those values combine changes from triple to triple. Where the space allows a common factor,
    the periods are doubled for one of the three. A costly claim can ask for fewer turns.
    """
    cases = []
    for (rank, triple), turn in product(enumerate(TRIPLES), range(turns)):
        doubled = [2 * x for x in triple]
        A, B, N = doubled if turn == rank % _TURNS and space.admits(*doubled) else triple
        case, outside = dict(zip(PERIODS, (A, B, N), strict=True)), _outside(A, B, N, rank)
        for place, (name, own) in enumerate(space.axes(A, B, N).items()):
            values = outside.get(name, own)
            case[name] = values[(turn + rank // _TURNS**place) % len(values)]
        cases.append(case)
    return _in_order(cases)


@cache
def corners_and_all_offsets(space: Space) -> list[Case]:
    """For a space with offsets and p: also all offsets of the least systems with a, b, n > 1."""
    names = (*PERIODS, "source_offset", "network_offset", "p")
    more = [
        dict(zip(names, (A, B, N, *rest), strict=True))
        for A, B, N in _LEAST_WITH_ALL_FACTORS
        for rest in product(range(B), range(N), [mpq(1, 2)])
    ]
    return _in_order(corners(space) + more)
