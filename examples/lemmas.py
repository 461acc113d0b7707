"""Two claims of your own. Check them with either command:

aoi-exact verify --file examples/lemmas.py
pytest examples/lemmas.py
"""

from math import gcd

from aoi_exact import Progression, analyze
from aoi_exact.claims import (
    Excluded,
    claim,
    equal,
    integer_space,
    same_multiset,
    system_space,
    verify,
)


@claim("floor-sum", integer_space("X", "Y"))
def floor_sum(X, Y):
    """For coprime X and Y, the sum of ⌊kX/Y⌋ over k < Y is (X − 1)(Y − 1)/2."""
    if gcd(X, Y) > 1:
        raise Excluded
    yield equal(sum=sum(k * X // Y for k in range(Y)), formula=(X - 1) * (Y - 1) // 2)


@claim("fast-network", system_space("basic"))
def fast_network(system):
    """If N′ divides A′, one period's ages are the multiples of gcd(A′, B′) below B′."""
    if system.receiver % system.network:
        raise Excluded
    b = gcd(system.receiver, system.source)
    yield same_multiset(
        ages=analyze(system).distribution(), multiples=Progression(0, b, system.source // b)
    )


def test_the_lemmas():
    for result in verify([floor_sum, fast_network], bound=12):
        assert result.verdict == "holds", result.counterexample
