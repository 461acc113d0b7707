"""What `check` says of a chain, and the figures of delays with bounds, against the simulator."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import product
from math import gcd, lcm

from gmpy2 import mpq

from aoi_exact import simulation
from aoi_exact.analysis.deadline import Outcome
from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain, Delay, Stage
from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import equal
from aoi_exact.claims.chains import finite
from aoi_exact.claims.stages import forms_space, points, steady
from aoi_exact.task_set import ListedChain
from aoi_exact.verdicts import Terms, outcome_of, own_terms

PLACE = "docs/check.md"

#: The half makes a tick that is not 1.
BOUNDED_AGES = forms_space(
    [
        "{0}:delay=0..1:p=3/4:burst=1 {1}:offset=1/2:wcrt=1 {2}:jitter=1",
        "{0}:delay=0@1+1@1 event:wcrt=1 {1}:free {2}:slots=0+1/2:delay=1:p=2/3:burst=1",
    ],
    [
        "10:slots=0+1:p=0.9:burst=1",
        "10:p=0.9:burst=1",
        "10 10:jitter=3",
        "10:delay=0..15:p=0.9:burst=1",
        "4:slots=0+1+2:delay=1:p=1/2:burst=1 6:offset=1:wcrt=2 event:delay=1..2:p=3/4:burst=1",
        "6:delay=1..3:uniform 4:slots=1+2:jitter=1:free 3:offset=2:delay=1",
        "4:delay=1:clock=a 3:wcrt=2:clock=b 6:offset=1:delay=1:clock=a",
    ],
)
CHANCES = forms_space(
    ["{0}:delay=0@1+1@2 {1}:wcrt=1:p=2/3 {2}:offset=1:delay=0..1"],
    [
        "10:slots=0+1:p=0.9:burst=1",
        "4:delay=1..3:uniform 6:slots=0+1:jitter=1:p=1/2:burst=3 event:delay=1 2:wcrt=1",
    ],
)
FIGURES = forms_space(
    ["{0}:delay=1..2 {1}:offset=1:delay=0..1:p=2/3:burst=1 {2}:delay=1/2..1"],
    [
        "4:delay=1..3 6",
        "10:wcrt=8 15:delay=1..7:jitter=2:p=1/2 6:wcrt=5",
        "4:delay=0@1+2@1 event:delay=0..1 6:slots=0+1:delay=1..2",
    ],
)


def _outcome(chain: Chain, at: str, deadline: mpq, allow: mpq | int = 0) -> Outcome:
    listed = ListedChain.of(chain)
    return outcome_of(listed, own_terms(listed, Terms(deadline, at, mpq(allow))))


def _asked_points(chain: Chain) -> Iterator[tuple[str, simulation.Point]]:
    """Yield each point that can be asked, and the one at which its deadline must be held."""
    last = chain.stages[-1]
    write: simulation.Point = "write" if "write" in points(chain) else "any"
    if "read" in points(chain):
        yield "read", write if last.wcrt or last.jitter else "read"
    yield "write", write
    yield "any", "any"


def _slowest(stage: Stage) -> Stage:
    longest = stage.delay.most if isinstance(stage.delay, Delay) else stage.delay
    return steady(replace(stage, delay=longest, free=False, clock=None), is_worst=True)


def _greatest(chain: Chain, at: simulation.Point, moved: Collection[int]) -> mpq:
    """Return the simulator's greatest age, with the stages from each `moved` one on in any phase.

    Phases of whole ticks each fall one tick short of the supremum. A shift by a whole cycle of
    the stages before it, or of those that it moves, changes nothing.
    """
    stages, tick, ages = list(map(_slowest, chain.stages)), chain.tick, []
    periods = {place: int(stages[place].period / tick) for place in chain.heads}
    cycles = [lcm(*(x for later, x in periods.items() if later >= place)) for place in moved]
    befores = [lcm(*(x for earlier, x in periods.items() if earlier < place)) for place in moved]
    for shifts in product(*map(range, map(gcd, cycles, befores))):
        by_place = dict(zip(moved, shifts, strict=True))
        offsets, shift = [], 0
        for place, stage in enumerate(stages):
            shift += by_place.get(place, 0)
            offsets.append(0 if stage.is_event else stage.offset + shift * tick)
        shifted = Chain(stages).with_offsets(offsets)
        ages.append((simulation.steady_state(shifted, at).max or 0) * shifted.tick)
    return max(ages) + len(moved) * tick


@claim("analysis.check.verdicts", PLACE, BOUNDED_AGES)
def verdicts(chain: Chain) -> Checks:
    """At each point, `check` prints the simulator's worst case, calls that deadline met, and one
    just below it not. For a chain that returns to a clock, the worst case is that of new clocks."""
    free = [place for place, stage in enumerate(chain.stages) if stage.free]
    for at, held_at in _asked_points(chain):
        worst = _greatest(chain, held_at, free)
        on_time, too_early = (_outcome(chain, at, x) for x in (worst, max(worst - mpq(1, 8), 0)))
        yield equal(**{f"worst at {at}": on_time.worst}, simulated=worst)
        passes = [int(outcome.verdict == "met") for outcome in (on_time, too_early)]
        yield equal(**{f"met at {at}, at and below {worst}": passes}, simulated=[1, int(not worst)])
        if worst and not chain.returns:
            yield equal(**{f"missed at {at}": int(too_early.verdict == "missed")}, simulated=1)


@claim("analysis.check.any-phase", PLACE, replace(BOUNDED_AGES, limit=lambda M: 2 + M // 40))
def any_phase(chain: Chain) -> Checks:
    """At each point, the worst case in any phase is the simulator's over all offsets, and a pass
    is called only in phase just if the deadline is below it."""
    for at, held_at in _asked_points(chain):
        worst = _greatest(chain, held_at, chain.heads[1:])
        safe, tight = (_outcome(chain, at, x) for x in (worst, max(worst - mpq(1, 8), 0)))
        yield equal(**{f"any phase at {at}": safe.worst_any_phase}, simulated=worst)
        flags = [int(outcome.only_in_phase) for outcome in (safe, tight)]
        is_tight = worst > 0 and tight.verdict == "met"
        yield equal(**{f"only in phase at {at}": flags}, simulated=[0, int(is_tight)])


@claim("analysis.check.allowed-misses", PLACE, CHANCES)
def allowed_misses(chain: Chain) -> Checks:
    """With the mean as its deadline, `check` prints the simulator's miss probability, and calls
    the deadline met if that much is allowed, and missed if just less is."""
    slowest = Chain(steady(stage, is_worst=True) for stage in chain.stages)
    for at, held_at in _asked_points(chain):
        if held_at in points(slowest):
            simulated = simulation.steady_state(slowest, held_at)
            deadline, missed = simulated.mean * slowest.tick, 1 - simulated.cdf(simulated.mean)
            enough, less = (_outcome(chain, at, deadline, missed * x) for x in (1, mpq(99, 100)))
            yield equal(**{f"P(miss) at {at}": enough.miss_probability}, simulated=missed)
            found = [int(enough.verdict == "met"), int(less.verdict == "missed")]
            yield equal(**{f"met and missed at {at}": found}, simulated=[1, int(missed > 0)])


@claim("analysis.check.bounded-figures", PLACE, FIGURES)
def bounded_figures(chain: Chain) -> Checks:
    """Where delays have only bounds, the reaction times, the reduced data age, P(age ≤ mean) and
    the sum of the contributions are the simulator's, with the least or the longest delays."""
    age = analyze(chain, "write")
    for case in ("worst",) if chain.has_only_upper_bounds else ("best", "worst"):
        end = Chain(steady(stage, case == "worst") for stage in chain.stages)
        anytime, written = (simulation.steady_state(end, at) for at in ("any", "write"))
        mean = written.mean * end.tick
        found = [age.mean_reaction_time, age.cdf(mean)]
        added = sum(getattr(part, case) for part in age.contributions)
        yield equal(
            **{f"{case} case": [*(getattr(bounds, case) for bounds in found), added]},
            simulated=[anytime.mean * end.tick, written.cdf(written.mean), mean],
        )
        if case == "best":
            yield equal(min_reaction_time=age.min_reaction_time, simulated=anytime.min * end.tick)
            continue
        for figure, greatest in (
            ("max_reaction_time", anytime.max),
            ("max_reduced_data_age", written.max),
        ):
            simulated = finite(0, greatest and greatest * end.tick)
            yield equal(**{figure: finite(0, getattr(age, figure))}, simulated=simulated)
