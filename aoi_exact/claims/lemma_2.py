"""Lemma 2: which values of two periodic sequences meet.

The sequences are x_k = (k − 1) % X + 1 and the like for Y, so each value is its own index. Any
other sequence with that period is a function of this one.
"""

from itertools import product
from math import gcd, lcm

from aoi_exact.checking.claim import Checks, Excluded, claim
from aoi_exact.checking.relations import equal, same_multiset
from aoi_exact.checking.space import Space
from aoi_exact.exact.block import index, pairs
from aoi_exact.exact.integers import Integer

STARTS = Space(
    "X, Y in 1…{}, every starting step in 1…lcm(X, Y)",
    "X, Y ≤ {}, any start",
    ("X", "Y"),
    axes=lambda X, Y: {"start": range(1, lcm(X, Y) + 1)},
    width=lcm,
    reach=600,
)
STEPS = Space("X, Y in 1…{}", "X, Y ≤ {}", ("X", "Y"), reach=200)
PROOF = "proof of Lemma 2"


def value(k: Integer, period: int) -> Integer:
    return (k - 1) % period + 1


@claim("lemma-2", "Lemma 2", STARTS, proof="lemma_2")
def lemma_2(X: int, Y: int, start: Integer) -> Checks:
    """With z = gcd(X, Y), any XY/z consecutive steps of sequences with periods X and Y pair the
    i-th value of one with the j-th of the other once if i ≡ j mod z, and otherwise never."""
    z = gcd(X, Y)
    k = start + index(0, X * Y // z - 1)
    r, rest = pairs(z, (X // z) * (Y // z))
    i, j = r + 1 + z * (rest // (Y // z)), r + 1 + z * (rest % (Y // z))
    # The pair (i, j) is held as the one number i·(Y + 1) + j.
    yield same_multiset(left=value(k, X) * (Y + 1) + value(k, Y), right=i * (Y + 1) + j)


@claim("lemma-2.step.coprime", PROOF, STEPS)
def coprime(X: int, Y: int) -> Checks:
    """For z = 1, XY steps give every pair once."""
    if gcd(X, Y) != 1:
        raise Excluded
    yield same_multiset(
        left=((value(k, X), value(k, Y)) for k in range(1, X * Y + 1)),
        right=product(range(1, X + 1), range(1, Y + 1)),
    )


@claim("lemma-2.step.groups", PROOF, STEPS)
def groups(X: int, Y: int) -> Checks:
    """Taken z at a time, the sequences have the coprime periods X/z and Y/z, so that X/z · Y/z
    steps pair every group of one with every group of the other."""
    z = gcd(X, Y)

    def grouped(period: int, count: int) -> list[tuple[Integer, ...]]:
        return [tuple(value(K * z + i, period) for i in range(1, z + 1)) for K in range(count)]

    yield equal(gcd=gcd(X // z, Y // z), one=1)
    for period in (X, Y):
        yield equal(left=grouped(period, 2 * period // z), right=2 * grouped(period, period // z))
    steps = (X // z) * (Y // z)
    yield same_multiset(
        left=zip(grouped(X, steps), grouped(Y, steps), strict=True),
        right=product(grouped(X, X // z), grouped(Y, Y // z)),
    )
