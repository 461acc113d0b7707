"""Theorem 2: the distribution of the age in the extended model, for a fixed l."""

from itertools import islice

from aoi_exact import simulation
from aoi_exact.checking.claim import Checks, Excluded, claim
from aoi_exact.checking.relations import equal, same_multiset
from aoi_exact.claims import findings
from aoi_exact.claims.spaces import EXTENDED, EXTENDED_SIMULATED
from aoi_exact.claims.theorem_1 import least_period
from aoi_exact.exact.block import index, pairs, spread
from aoi_exact.exact.integers import Integer
from aoi_exact.paper import ExtendedModel


def _distribution(s: ExtendedModel, l: int) -> Checks:
    ages = simulation.hyperperiod_ages(s.system, lost=l)
    yield same_multiset(simulated=ages, distribution=s.distribution(l))


@claim("theorem-2", "Theorem 2", EXTENDED, proof="theorem_2", methods=_distribution)
def theorem_2(s: ExtendedModel, l: Integer) -> Checks:
    """aBN is a period of α^[l], and {α_k^[l] : k = 1…aBN} is the union of ⟨c_ij^[l], ab, B⟩ over
    i < a and j < N."""
    k, (i, j) = index(1, s.period), pairs(s.a, s.N)
    ages = s.alpha(k, l)
    yield equal(age=ages, one_period_later=s.alpha(k + s.period, l))
    yield same_multiset(ages=ages, union=spread(*s.part(i, j, l)))


@claim(
    "erratum.theorem-2.period",
    "Theorem 2",
    EXTENDED_SIMULATED,
    correction="theorem-2",
    finding=findings.LEAST_PERIOD,
)
def printed_period(s: ExtendedModel, l: int) -> Checks:
    """The period of α^[l] is aBN. (Read as: the least period.)"""
    yield equal(least_period=least_period([s.alpha(k, l) for k in range(s.period)]), aBN=s.period)


@claim(
    "erratum.theorem-2.losses",
    "text before Theorem 2",
    EXTENDED_SIMULATED,
    correction="sequence.extended",
    finding=findings.LOSS_COUNT,
)
def printed_losses(s: ExtendedModel, l: int) -> Checks:
    """α^[l] is the age when the last l − 1 transmissions failed."""
    if l == 0:
        raise Excluded
    yield equal(
        ages_by_the_formula=[s.alpha(k, l) for k in range(s.period)],
        ages_after_one_loss_less=list(islice(simulation.ages(s.system, lost=l - 1), s.period)),
    )
