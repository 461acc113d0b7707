"""Three published results on chains, and a tempting conjecture that is false.

aoi-exact verify --file examples/chain_results.py

The command ends with status 1, as it refutes the conjecture. Each result is stated for this
package's chains, in which a job publishes a fixed delay after it starts. The sources cover more.
"""

from itertools import combinations, pairwise
from math import lcm

from aoi_exact import analyze
from aoi_exact.claims import Excluded, at_most, chain_space, claim, equal
from aoi_exact.offsets import best_offsets

WITH_DELAYS = chain_space(3, max_period=4, d1=[0, 5], d2=[0, 2], d3=[1])
#: The best offsets do not depend on the given ones, so one choice of those is enough.
UNDER_LET = chain_space(4, let=True, max_period=6, O2=[0], O3=[0], O4=[0])


@claim("davare-bound", WITH_DELAYS)
def davare_bound(chain):
    """The maximum reaction time is at most Σ (T_i + d_i). After Davare et al., DAC 2007."""
    bound = sum(stage.period + stage.delay for stage in chain.stages)
    yield at_most(max_reaction_time=analyze(chain).max_reaction_time, bound=bound)


def reaction_time(chain, missed):
    """How long an event takes to show, if it comes just after the first stage starts a job."""
    time = missed + chain.stages[0].period
    for stage in chain.stages:
        time += (stage.offset - time) % stage.period + stage.delay
    return time - missed


@claim("reaction-is-age", WITH_DELAYS)
def reaction_is_age(chain):
    """The maximum reaction time equals the maximum data age. After Günzel et al., ECRTS 2023."""
    # `analyze` relies on this result for its own reaction time, so we follow each event instead.
    periods = [int(stage.period) for stage in chain.stages]
    longest = max(reaction_time(chain, start) for start in range(0, lcm(*periods), periods[0]))
    yield equal(max_reaction_time=longest, max_data_age=analyze(chain, at="any").max)


def best_is_sum_plus_max(chain, pairs):
    """The formula, for a chain in which one period of each of the `pairs` divides the other."""
    periods = [stage.period for stage in chain.stages]
    if any(max(pair) % min(pair) for pair in pairs(periods)):
        raise Excluded
    if not (best := best_offsets(chain)).optimal:
        raise Excluded
    return equal(best_reaction_time=best.value, formula=sum(periods) + max(periods))


@claim("harmonic-offsets", UNDER_LET)
def harmonic_offsets(chain):
    """Under LET, if of any two periods one divides the other, the best offsets give the maximum
    reaction time Σ T_i + max T_i. After Günzel and Becker, RTAS 2025.
    """
    yield best_is_sum_plus_max(chain, lambda periods: combinations(periods, 2))


@claim("harmonic-neighbours", UNDER_LET)
def harmonic_neighbours(chain):
    """A false conjecture: for that formula, it is enough that of any two neighbouring periods one
    divides the other.
    """
    yield best_is_sum_plus_max(chain, pairwise)
