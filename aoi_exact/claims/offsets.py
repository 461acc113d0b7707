"""The search for the best offsets, against the simulator at every class of offsets."""

from collections.abc import Iterator
from itertools import accumulate, pairwise, product
from math import gcd, lcm, prod

from gmpy2 import mpq

from aoi_exact import simulation
from aoi_exact.analysis.cut_method.tuning import Tuning, tuned
from aoi_exact.chain import Chain
from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import at_most, equal
from aoi_exact.claims.stages import forms_space
from aoi_exact.offsets import best_offsets

_ALL_UP_TO = 40  # classes
_NO_HURRY = 10**9  # seconds, so that no verdict depends on the machine's speed
_COMPLETE = (Tuning(), Tuning(passes=((1, 1), (3, 2), (10**6, 10**6)), comparisons=1))
_CUT_SHORT = (Tuning(passes=((1, 1),)), Tuning(passes=((4, 1), (10**6, 1))))

SEARCHED = forms_space(
    ["{0}:offset=1:delay=1 {1}:delay=2 {2} {0}:offset=1"],
    [
        "4:offset=1:delay=1 3:p=1/2:burst=1 4:delay=2:p=3/4:burst=1",
        "6:delay=1 4:p=2/3:burst=3 3:delay=2 2:p=1/2",
        "6:offset=-1 4:delay=1 3 4:offset=1 6:delay=5",
        "2:delay=1 12 3:delay=2 8 2 6:delay=1 4",
        "24 8 10 6 8 20",
    ],
)


def _classes(chain: Chain) -> Iterator[Chain]:
    """The stages before it can tell a stage's offset only modulo gcd(T_i, the lcm of theirs).

    Where that leaves too many, each stage has a job that starts just as an output arrives. A wait
    that all data has can be taken out by moving all the later stages, and so is never best.
    """
    clocks = chain.clocks
    before = accumulate((x.period for x in clocks), lcm)
    moduli = [gcd(x.period, L) for x, L in zip(clocks[1:], before, strict=False)]
    steps = [1] * len(moduli)
    if prod(moduli) > _ALL_UP_TO:
        steps = [gcd(x.period, y.period) for x, y in pairwise(clocks)]
    for waits in product(*map(range, [0] * len(moduli), moduli, steps)):
        gaps = (x.delay + wait for x, wait in zip(clocks, waits, strict=False))
        yield chain.with_offsets(x * chain.tick for x in accumulate(gaps, initial=0))


def _reaction_times(chain: Chain) -> dict[str, mpq]:
    """The age is greatest just before a write, and on average half a period above that at one."""
    s, T = simulation.steady_state(chain, "write"), chain.clocks[-1].period
    found = {"mean": (s.mean + mpq(T, 2)) * chain.tick}
    return found if s.max is None else found | {"max": (s.max + T) * chain.tick}


@claim("analysis.chain.offsets", "docs/offsets.md", SEARCHED)
def offsets(chain: Chain) -> Checks:
    """The offsets that the search finds give its value in the simulator, for the max and the mean
    reaction time. That is the least over every class of offsets; past 40 classes, over those with
    no wait that all data has. A search that is cut short has the least between its bounds."""
    tried = list(map(_reaction_times, _classes(chain)))
    for aim in tried[0]:
        least = min(times[aim] for times in tried)
        for thresholds in (*_COMPLETE, *_CUT_SHORT):
            with tuned(thresholds):
                best = best_offsets(chain, aim, time_limit=_NO_HURRY)
            simulated = _reaction_times(chain.with_offsets(best.offsets))[aim]
            yield equal(**{aim: best.value}, simulated=simulated)
            yield at_most(**{f"lower bound on the {aim}": best.lower_bound}, least=least)
            if thresholds in _COMPLETE or best.optimal:
                yield equal(**{f"best {aim}": [best.value, best.optimal]}, least=[least, True])
