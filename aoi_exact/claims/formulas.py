"""The formulas of `symbolic` against the simulator. sympy is imported on first use."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

from gmpy2 import mpq

from aoi_exact import simulation
from aoi_exact.chain import Chain
from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import equal
from aoi_exact.checking.space import Case, Space
from aoi_exact.claims.chains import FIVE
from aoi_exact.claims.corners import corners
from aoi_exact.claims.spaces import BASIC, LOSSY
from aoi_exact.claims.stages import forms_space, points
from aoi_exact.exact.integers import ceil_div
from aoi_exact.formulas.algebra import to_sympy
from aoi_exact.formulas.symbolic import ChainFormulas, symbolic
from aoi_exact.paper import BasicModel, ExtendedModel

PLACE = "docs/formulas.md"


KINDS_OF_STAGE = replace(
    forms_space(
        [
            "{0}:p=3/4 {1}:offset=1:delay=0@1+1@2:p=1/2:burst=3 event:delay=1 {2}",
            "{0}:delay=0..{0}:uniform {1}:slots=0+1/2:p=2/3 {2}:offset=1",
        ],
        [
            "10:offset=3:delay=1 15:offset=4:delay=1:p=9/10 6",
            "10:p=1/2 15:p=1/2 6",
            "12:p=2/3 8:offset=3:p=1/2:burst=2 6:delay=1:p=3/4",
            "4:p=3/4 event:delay=1:p=2/3 6:slots=0+2:delay=1@1+3@2 4",
            "2:delay=1 46:p=1/2 4:offset=1",
        ],
    ),
    reach=6,
)


def at_own_p(formulas: ChainFormulas, formula: Any) -> Any:
    """Return the formula with each stage's p put in."""
    stages = formulas.chain.stages
    return formula.xreplace({p: to_sympy(stages[i - 1].p) for i, p in formulas.symbols.items()})


def series_of(function: Any, tick: mpq, is_spread: bool, count: int) -> list[mpq]:
    """Return the first masses of a generating function in z: those of the ages 0, 1, … ticks.

    If `is_spread`, each mass lies evenly on the tick that starts at its age.
    """
    from sympy import QQ, Symbol, log, ring
    from sympy.polys.ring_series import rs_mul, rs_series_inversion

    z, one_tick = Symbol("z"), Symbol("w", positive=True)
    if is_spread:
        function *= log(z) * to_sympy(tick) / (one_tick - 1)
    polynomials, w = ring([one_tick], QQ)
    in_ticks = function.xreplace({z: one_tick ** to_sympy(1 / tick)})
    top, bottom = map(polynomials, in_ticks.as_numer_denom())
    series = rs_mul(top, rs_series_inversion(bottom, w, count), w, count)
    return [mpq(str(series.get((age,), 0))) for age in range(count)]


@claim("analysis.formulas.generating-function", PLACE, KINDS_OF_STAGE)
def generating_function(chain: Chain) -> Checks:
    """At the chain's own p, the series of G(z) has the simulator's masses, until they have begun
    to repeat. The formulas for the mean, the variance and P(age > mean) give its values too."""
    for at in points(chain):
        simulated, formulas = simulation.steady_state(chain, at), symbolic(chain, at)
        count = max(simulated.head) + 2 * simulated.shift
        cumulated = [simulated.cdf(age + simulated.spread) for age in range(-1, count)]
        function = at_own_p(formulas, formulas.generating_function)
        yield equal(
            **{f"series at {at}": series_of(function, chain.tick, simulated.spread, count)},
            simulated=[after - before for before, after in pairwise(cumulated)],
        )
        mean = simulated.mean * chain.tick
        statistics = formulas.mean, formulas.variance, formulas.miss_probability(mean)
        yield equal(
            **{f"statistics at {at}": [at_own_p(formulas, formula) for formula in statistics]},
            simulated=[mean, simulated.variance * chain.tick**2, 1 - simulated.cdf(simulated.mean)],
        )


def _few_corners(space: Space) -> list[Case]:
    """Return the corner cases with short sums. Some have a, b and n above 1."""
    return [case for case in corners(space, 1) if case["source"] * case["network"] <= 150]


BASIC_MODELS = replace(BASIC, limit=lambda M: ceil_div(M, 5), corners=_few_corners)
EXTENDED_MODELS = replace(
    LOSSY, limit=lambda M: FIVE.limit(ceil_div(M, 2)), reach=12, corners=_few_corners
)


def _factors(s: BasicModel | ExtendedModel) -> dict[str, int]:
    return {name: getattr(s, name) for name in "ABNabn"}


@claim("analysis.formulas.basic-mean", PLACE, BASIC_MODELS)
def basic_mean(s: BasicModel) -> Checks:
    """The basic model's mean in every parameter gives the simulator's mean."""
    yield equal(
        formula=symbolic("basic").mean_with(**_factors(s)),
        simulated=simulation.steady_state(s.system).mean,
    )


@claim("analysis.formulas.extended-mean", PLACE, EXTENDED_MODELS)
def extended_mean(s: ExtendedModel) -> Checks:
    """The extended model's mean in every parameter gives the simulator's mean."""
    others = {"Delta_B": s.Delta_B, "Delta_N": s.Delta_N, "p": s.system.p}
    yield equal(
        formula=symbolic("extended").mean_with(**_factors(s), **others),
        simulated=simulation.steady_state(s.system).mean,
    )
