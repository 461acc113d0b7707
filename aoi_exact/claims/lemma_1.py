"""Lemma 1: the multiples of X run through every residue of a coprime Y."""

from dataclasses import replace
from math import gcd, lcm

from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import equal, same_multiset
from aoi_exact.checking.space import Space
from aoi_exact.multiset import Progression

COPRIME = Space(
    "coprime X, Y in 1…{}",
    "X, Y ≤ {}",
    ("X", "Y"),
    limit=lambda M: 5 * M,
    admits=lambda X, Y: gcd(X, Y) == 1,
    reach=20_000,
)
STEPS = replace(COPRIME, limit=lambda M: M, reach=200)
PROOF = "proof of Lemma 1"


@claim("lemma-1", "Lemma 1", COPRIME, proof="lemma_1")
def lemma_1(X: int, Y: int) -> Checks:
    """For coprime X and Y, {kX % Y : k = 1…Y} = ⟨0, 1, Y⟩."""
    yield same_multiset(left=(k * X % Y for k in range(1, Y + 1)), right=Progression(0, 1, Y))


@claim("lemma-1.step.cycle", PROOF, STEPS)
def cycle(X: int, Y: int) -> Checks:
    """(k + Y)X % Y = kX % Y."""
    for k in range(Y):
        yield equal(left=(k + Y) * X % Y, right=k * X % Y)


@claim("lemma-1.step.collision", PROOF, STEPS)
def collision(X: int, Y: int) -> Checks:
    """k′X and k″X have the same residue just if Y divides (k′ − k″)X, and lcm(X, Y) = XY."""
    for k1 in range(Y):
        yield equal(
            same_residue=[k1 * X % Y == k2 * X % Y for k2 in range(Y)],
            multiple=[(k1 - k2) * X % Y == 0 for k2 in range(Y)],
        )
    yield equal(lcm=lcm(X, Y), product=X * Y)
