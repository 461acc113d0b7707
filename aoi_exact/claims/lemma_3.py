"""Lemma 3: a progression reduced modulo its own span."""

from dataclasses import replace

from aoi_exact.checking.claim import Checks, Excluded, claim
from aoi_exact.checking.relations import equal, same_multiset
from aoi_exact.checking.space import Space
from aoi_exact.claims import findings
from aoi_exact.exact.block import spread
from aoi_exact.exact.integers import Integer, ceil_div, cmod
from aoi_exact.multiset import Progression

ANY_Y = Space(
    "x, X in 1…{}, y in 0…3Xx",
    "x, X ≤ {}, y ≤ 3Xx",
    ("x", "X"),
    axes=lambda x, X: {"y": range(3 * X * x + 1)},
    width=lambda x, X: X,
    reach=20_000,
)
STEPS = replace(ANY_Y, limit=lambda M: ceil_div(M, 3), width=None, reach=1000)
SMALL_Y = replace(
    STEPS,
    text="x, X in 1…{}, y in 0…Xx − 1",
    brief="x, X ≤ {}, y < Xx",
    axes=lambda x, X: {"y": range(X * x)},
)
PROOF = "proof of Lemma 3"


@claim("lemma-3", "Lemma 3", ANY_Y, proof="lemma_3")
def lemma_3(x: int, X: int, y: Integer) -> Checks:
    """⟨y, x, X⟩ % Xx = ⟨y % x, x, X⟩ and ⟨−y, x, X⟩ % Xx = ⟨y %̄ x, x, X⟩."""
    yield same_multiset(left=spread(y, x, X) % (X * x), right=spread(y % x, x, X))
    yield same_multiset(left=spread(-y, x, X) % (X * x), right=spread(cmod(y, x), x, X))


def _split(x: int, X: int, y: int, negatives: int) -> Checks:
    rest = Progression(-y + ceil_div(y, x) * x, x, X - negatives)
    yield same_multiset(
        progression=Progression(-y, x, X), union_of_the_parts=Progression(-y, x, negatives) | rest
    )
    yield equal(negative=sum(value < 0 for value in Progression(-y, x, X)), stated=negatives)


@claim(
    "erratum.lemma-3.split",
    f"{PROOF}, first equation",
    SMALL_Y,
    correction="lemma-3.step.split",
    finding=findings.NEGATIVE_VALUES,
)
def printed_split(x: int, X: int, y: int) -> Checks:
    """For y < Xx, ⟨−y, x, X⟩ splits into ⌊y/x⌋ negative values and the rest."""
    yield from _split(x, X, y, y // x)


@claim("lemma-3.step.split", PROOF, SMALL_Y)
def split(x: int, X: int, y: int) -> Checks:
    """For y < Xx, ⟨−y, x, X⟩ splits into ⌈y/x⌉ negative values and the rest."""
    yield from _split(x, X, y, ceil_div(y, x))


@claim("lemma-3.step.largest", PROOF, SMALL_Y)
def largest(x: int, X: int, y: int) -> Checks:
    """If ⟨−y, x, X⟩ has values that are not negative, the largest is −y + (X − 1)x, and the least
    value lifted by Xx is x above that."""
    values = list(Progression(-y, x, X))
    if not (kept := [value for value in values if value >= 0]):
        raise Excluded
    yield equal(largest=max(kept), stated=-y + (X - 1) * x)
    yield equal(lifted=min(values) + X * x, stated=max(kept) + x)


def _wrap(x: int, X: int, y: int, negatives: int) -> Checks:
    first = -y + ceil_div(y, x) * x
    parts = Progression(-y + X * x, x, negatives) | Progression(first, x, X - negatives)
    yield same_multiset(
        reduced_progression=((v - y) % (X * x) for v in Progression(0, x, X)),
        union_of_the_parts=parts,
    )
    yield same_multiset(union_of_the_parts=parts, joined=Progression(first, x, X))


@claim(
    "erratum.lemma-3.wrap",
    f"{PROOF}, second equation",
    SMALL_Y,
    correction="lemma-3.step.wrap",
    finding=findings.NEGATIVE_VALUES,
)
def printed_wrap(x: int, X: int, y: int) -> Checks:
    """For y < Xx, reducing ⟨−y, x, X⟩ modulo Xx lifts ⌊y/x⌋ values by Xx."""
    yield from _wrap(x, X, y, y // x)


@claim("lemma-3.step.wrap", PROOF, SMALL_Y)
def wrap(x: int, X: int, y: int) -> Checks:
    """For y < Xx, reducing ⟨−y, x, X⟩ modulo Xx lifts ⌈y/x⌉ values by Xx, and the two parts join
    to ⟨−y + ⌈y/x⌉x, x, X⟩."""
    yield from _wrap(x, X, y, ceil_div(y, x))


@claim("lemma-3.step.large-y", PROOF, STEPS)
def large_y(x: int, X: int, y: int) -> Checks:
    """With z = y % Xx, the starts −y, −y % Xx and −z give one progression modulo Xx: the one that
    starts at −z + ⌈z/x⌉x = −y + ⌈y/x⌉x."""
    z = y % (X * x)
    for start in (-y, -y % (X * x), -z):
        yield same_multiset(
            left=(v % (X * x) for v in Progression(start, x, X)),
            right=Progression(-z + ceil_div(z, x) * x, x, X),
        )
    yield equal(left=-z + ceil_div(z, x) * x, right=-y + ceil_div(y, x) * x)


@claim("lemma-3.step.sign", PROOF, STEPS)
def sign(x: int, X: int, y: int) -> Checks:
    """(−y) % x = −y − ⌊−y/x⌋x = −y + ⌈y/x⌉x = y %̄ x."""
    for right in (-y - (-y // x) * x, -y + ceil_div(y, x) * x, cmod(y, x)):
        yield equal(left=-y % x, right=right)
