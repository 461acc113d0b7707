"""Each kind of stage against the simulator: delays that vary, events and slots.

A case has three periods, and the `stages` that are made of them, as `chain` takes them.

Only for delays that are known just by their bounds do the claims draw patterns, with fixed seeds.
In those, outputs do overtake one another, and tasks sample late. The claims leave out what the
simulator cannot give exactly: random delays by which outputs could overtake, two uniform delays
between one clock and the next, and the age at any instant right after a uniform delay.
"""

from collections.abc import Iterator
from dataclasses import replace

from gmpy2 import mpq

from aoi_exact import simulation
from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain, Delay, Stage
from aoi_exact.checking.claim import Checks, claim
from aoi_exact.checking.relations import at_most, equal
from aoi_exact.checking.space import Space
from aoi_exact.claims.chains import FIVE, PLACE, by_cuts, finite

_PATTERNS = 3
_LEVEL = mpq(9, 10)


def forms_space(forms: list[str], corners: list[str]) -> Space:
    """In a form, {0}, {1} and {2} stand for the periods."""
    listed = " and ".join(form.format("T_1", "T_2", "T_3") for form in forms)
    return Space(
        f"3 periods 1…{{}} in {listed}",
        "3 periods ≤ {}",
        ("T_1", "T_2", "T_3"),
        limit=FIVE.limit,
        axes=lambda *periods: {"stages": [form.format(*periods) for form in forms]},
        arguments=lambda stages, **periods: (Chain(stages),),
        reach=8,
        corners=lambda space: [{"stages": stages} for stages in corners],
    )


DISTRIBUTIONS = forms_space(
    ["{0}:delay=1@3+2@1 {1}:offset=-1:delay=0@1+{1}@2:p=1/2:burst=3 {2}:offset=1:delay=2@1+3@4"],
    [
        "6:delay=1@1+7@2 4:offset=1:delay=0@1+1@2+4@3 9:delay=2@1+8@1 6:offset=2:delay=1@1+5@1",
        "4:delay=0@1+3@1:p=3/4 3:delay=1@1+3@2:p=1/2 12:offset=5:delay=0.5@1+6@1",
        "10:delay=2@90%+8@10%",
    ],
)
UNIFORM = forms_space(
    ["{0}:delay=0..{0}:uniform {1}:offset=2:delay=1..2:uniform:p=2/3 {2}:offset=1:delay=1"],
    [
        "10:delay=2@90%+8@10% 15:delay=1..7:uniform 6",
        "10:delay=2@90%+8@10% 15:delay=1..7:uniform:p=0.9 6",
        "12:delay=1..12:uniform 8:offset=3:delay=0..7:uniform 6:offset=1:delay=2..5:uniform",
        "6:slots=0+4:delay=1..3:uniform 4:slots=1+3:delay=0..2:uniform:p=1/2:burst=2",
    ],
)
EVENTS = forms_space(
    ["{0}:p=3/4 event:delay=1:p=2/3 {1}:delay=1 event:delay=0@1+1@2 {2}:offset=1 event:delay=2"],
    [
        "100:delay=5 event:delay=45",
        "6:delay=1..3:uniform event:delay=0@1+3@2 event:delay=2:p=1/2:burst=3 4:offset=1 6",
        "8:slots=0+3:delay=0@1+1@1 event:delay=1@2+3@1:p=3/4 6 event:delay=1..4:uniform",
    ],
)
SLOTS = forms_space(
    [
        "{0}:delay=1 {1}:slots=0+1/2:delay=1:p=1/2:burst=3 {2}:offset=1",
        "{0}:slots=0+1/2 {1}:offset=1 {2}:slots=0+1/2:delay=1",
    ],
    [
        "12:delay=1 16:slots=0+7:delay=1 6",
        "12:delay=1 16:slots=0+7:delay=1:p=1/2 6",
        "160:slots=0+70",
        "4:slots=3 6:offset=-7:slots=1+2+5:p=1/2:burst=1 12:slots=0+5:delay=13:p=3/4:burst=1",
        "6:slots=0+2:delay=1@1+3@2 9:slots=1+4+6:delay=0@3+2@1 6:slots=0+3:delay=1@1+4@1:p=2/3",
    ],
)
RANGES = forms_space(
    ["{0}:delay=1..3 {1}:offset=1:delay=0..{1}:p=2/3 {2}:delay=1..2"],
    [
        "10:delay=2..8 15:delay=1..7 6",
        "4:delay=0@1+2@1 6:slots=0+1:delay=1..9 event:delay=0..5:p=3/4:burst=2 4:delay=1",
    ],
)
RESPONSES = forms_space(
    ["{0}:wcrt=2 {1}:offset=1:delay=1:jitter=1:p=2/3 {2}:wcrt={2}:jitter=1"],
    [
        "10:wcrt=8 15:delay=1..7:jitter=2 6:wcrt=5",
        "4:jitter=1 6:slots=0+1:wcrt=9 event:wcrt=2:jitter=1:p=3/4:burst=2",
    ],
)


def points(chain: Chain) -> Iterator[simulation.Point]:
    """Those that the chain has and that the simulator takes."""
    if len(chain.stages) > 1 and not chain.stages[-1].is_event:
        yield "read"
    if not chain.has_unbounded_writes:
        yield "write"
    last = chain.stages[chain.heads[-1] :]
    if not any(isinstance(x.delay, Delay) and x.delay.law == "uniform" for x in last):
        yield "any"


def _against_the_simulator(chain: Chain) -> Checks:
    for at in points(chain):
        simulated = simulation.steady_state(chain, at)
        yield from by_cuts(chain, at, simulated)
        yield from by_cuts(chain, at, simulated, stops=False)
        if at == "any":
            age = analyze(chain)
            yield equal(
                reaction_times=finite(age.mean_reaction_time, age.max_reaction_time),
                simulated=[x * chain.tick for x in finite(simulated.mean, simulated.max)],
            )


@claim("analysis.chain.distributions", PLACE, DISTRIBUTIONS)
def distributions(chain: Chain) -> Checks:
    """Where each job draws its delay from a list of weights, the cut method gives the simulator's
    P(age ≤ mean), mean, variance, 99% quantile, median, min and max, with loss too."""
    yield from _against_the_simulator(chain)


@claim("analysis.chain.uniform", PLACE, UNIFORM)
def uniform(chain: Chain) -> Checks:
    """Where each job draws its delay uniformly from an interval, the cut method gives the
    simulator's P(age ≤ mean), mean, variance, 99% quantile, median, min and max, with loss too."""
    yield from _against_the_simulator(chain)


@claim("analysis.chain.events", PLACE, EVENTS)
def events(chain: Chain) -> Checks:
    """With stages that run when the one before delivers, the cut method gives the simulator's
    P(age ≤ mean), mean, variance, 99% quantile, median, min and max, with loss too."""
    yield from _against_the_simulator(chain)


@claim("analysis.chain.slots", PLACE, SLOTS)
def slots(chain: Chain) -> Checks:
    """With several slots in a period, the cut method gives the simulator's P(age ≤ mean), mean,
    variance, 99% quantile, median, min and max, with loss too."""
    yield from _against_the_simulator(chain)


def steady(stage: Stage, is_worst: bool) -> Stage:
    """The stage whose every job samples at once, and publishes as late or as early as it can."""
    delay = stage.wcrt or stage.delay
    if isinstance(delay, Delay) and delay.law == "any":
        delay = delay.most if is_worst else delay.least
    delay = delay + stage.jitter if stage.jitter else delay
    return replace(stage, delay=delay, wcrt=None, jitter=None)


def _ages(run: simulation.Run, at: str, until: mpq) -> list[mpq]:
    """Until data has arrived, the age is counted from before the run's start."""
    seen = {"read": run.reads, "write": run.writes, "any": map(run.at, range(int(until)))}[at]
    return [time + 1 if age is None else age for time, age in seen]


def _bound(chain: Chain, case: str) -> Checks:
    """One pattern attains the "best" or the "worst" case, and no drawn one passes it at any age."""
    is_worst = case == "worst"
    end = Chain(steady(stage, is_worst) for stage in chain.stages)
    for at in points(chain):
        age, s = analyze(chain, at), simulation.steady_state(end, at)
        bounds = [age.mean, age.quantile(_LEVEL), age.miss_probability(s.mean * end.tick)]
        extreme, simulated = (age.max, s.max) if is_worst else (age.min, s.min)
        attained = [s.mean * end.tick, s.quantile(_LEVEL) * end.tick, 1 - s.cdf(s.mean)]
        yield equal(
            **{f"{case} at {at}": finite(*(getattr(x, case) for x in bounds), extreme)},
            simulated=finite(*attained, simulated and simulated * end.tick),
        )
    until = 2 * simulation.hyperperiod(chain) * chain.tick + 20
    for seed in range(_PATTERNS):
        runs = [
            simulation.run(x, until, seed) for x in ((chain, end) if is_worst else (end, chain))
        ]
        for at in points(chain):
            pairs = zip(*(_ages(run, at, until) for run in runs), strict=True)
            excess = max(lower - upper for lower, upper in pairs)
            yield at_most(**{f"past the {case} case at {at}, seed {seed}": excess}, allowed=0)


@claim("analysis.chain.ranges", PLACE, RANGES)
def ranges(chain: Chain) -> Checks:
    """With delays within ranges, the least and the longest delays attain the bounds on the mean,
    90% quantile, a miss probability, min and max. In three drawn patterns, each age lies between
    those that they give under the same losses."""
    yield from _bound(chain, "best")
    yield from _bound(chain, "worst")


@claim("analysis.chain.response-times", PLACE, RESPONSES)
def response_times(chain: Chain) -> Checks:
    """With response times and jitter, the upper bounds on the mean, 90% quantile, a miss
    probability and max are those of jobs that sample at their nominal start and publish as late as
    they can. In three drawn patterns, which also sample late, no age is above theirs."""
    yield from _bound(chain, "worst")
