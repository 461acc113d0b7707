"""Samples of chains with random delays, events and slots, from a simulator that queues events."""

import heapq
import random
from collections import Counter
from itertools import islice

import numpy as np
import pytest

from aoi_exact import Chain, InputError
from aoi_exact.conformance import judge_samples
from aoi_exact.conformance.samples import frequencies
from aoi_exact.conformance.samples.reads import Reads

WARM_UP = 400
FINISH, START = range(2)


def drawn(rng, delay):
    if not hasattr(delay, "law"):
        return int(delay)
    least, most = int(delay.least), int(delay.most)
    if delay.law == "uniform":
        return rng.uniform(least, most)
    (steps,) = rng.choices(delay.law.firsts, delay.law.weights)
    return least + steps * (most - least) // delay.law.last


def rows(chain, at, seed):
    """Yield the last clock's jobs from 0 on, each as its number, its time and its age."""
    rng, stages = random.Random(seed), chain.stages
    held, queue = [-10 * WARM_UP] * len(stages), []

    def plan(i, job):
        slots = stages[i].slots or [0]
        cycle, slot = divmod(job, len(slots))
        start = int(stages[i].offset + cycle * stages[i].period + slots[slot])
        heapq.heappush(queue, (start, i, START, job, None))

    def run(time, i, job, stamp):
        stamp = stamp if rng.random() < stages[i].p else None
        heapq.heappush(queue, (time + drawn(rng, stages[i].delay), i, FINISH, job, stamp))

    for i, x in enumerate(stages):
        if not x.is_event:
            plan(i, int(-WARM_UP // x.period) * len(x.slots or [0]))
    while True:
        time, i, kind, job, stamp = heapq.heappop(queue)
        is_last = i == len(stages) - 1
        if kind == START:
            plan(i, job + 1)
            run(time, i, job, held[i - 1] if i else time)
            if is_last and at == "read" and job >= 0:
                yield job, time, time - held[i - 1]
        elif not is_last and stages[i + 1].is_event:
            run(time, i + 1, job, stamp)
        else:
            held[i] = held[i] if stamp is None else max(held[i], stamp)
            if is_last and at == "write" and job >= 0:
                yield job, time, time - held[i]


def simulated(chain, reads, seed=0, at="read"):
    return list(zip(*islice(rows(chain, at, seed), reads), strict=True))


def random_case(rng):
    """A chain whose outputs keep their order, and a point of it."""

    def settings(width):
        least = rng.randint(0, 5)
        most = least + width
        delay = rng.choice([least, f"{least}..{most}:uniform", f"{least}@3+{most}@1"])
        return f"delay={delay}:p={rng.choice([1, 1, 0.8])}"

    words = []
    for _ in range(rng.randint(1, 3)):
        period = rng.randint(2, 12)
        slots = sorted(rng.sample(range(period), rng.choice([1, 1, 2])))
        gap = int(np.diff([*slots, slots[0] + period]).min())
        width = rng.randint(0, gap)
        slots = "+".join(map(str, slots))
        words.append(f"{period}:offset={rng.randint(-5, 5)}:slots={slots}:{settings(width)}")
        if rng.random() < 0.3:
            words.append(f"event:{settings(rng.randint(0, gap - width))}")
    has_read = len(words) > 1 and not words[-1].startswith("event")
    return Chain(words), rng.choice(["read", "read", "write"]) if has_read else "write"


def verdicts(seed, reads, **more):
    """On one correct run, in each form that it can be given in."""
    rng = random.Random(seed)
    chain, at = random_case(rng)
    _, times, ages = simulated(chain, reads, seed, at)
    yield judge_samples(chain, Counter(ages), at=at, **more)
    yield judge_samples(chain, ages[7:], first_read=7, at=at, **more)
    if at == "read" or not chain.clocks[-1].spreads:
        yield judge_samples(chain, ages[::3], times=times[::3], at=at, **more)


def test_a_correct_simulator_is_consistent():
    assert {x.verdict for seed in range(25) for x in verdicts(seed, 2000)} == {"consistent"}


@pytest.mark.parametrize(
    "words",
    ["4:delay=1..4:uniform 6:slots=0+2:delay=0@1+2@1 9:slots=1+3", "6:slots=0+1 5:delay=1@1+6@1 4"],
)
def test_the_ages_that_can_occur_are_those_that_do(words):
    chain, ages = Chain(words), np.arange(40)
    reads, seen = Reads(chain.clocks, "read"), set()
    for job, _, age in islice(rows(chain, "read", 0), 3000):
        seen.add((job % reads.per_hyperperiod, age))
    for read in range(reads.per_hyperperiod):
        possible = ages[reads.can_occur_at(np.full_like(ages, read), ages)]
        assert set(possible) == {age for job, age in seen if job == read}
    assert set(ages[reads.can_occur(ages)]) == {age for _, age in seen}


@pytest.mark.parametrize("most", [4, 300])
def test_the_outcomes_of_a_hyperperiod_enclose_the_exact_tail(monkeypatch, most):
    monkeypatch.setattr(frequencies, "_MOST_OUTCOMES", most)
    ages = list(range(0, 40, 3))
    for seed in range(25):
        chain, at = random_case(random.Random(seed))
        reads = Reads(chain.clocks, at)
        size = reads.per_hyperperiod
        sampled = frequencies.Sampled(size, chunks=lambda size=size: [np.arange(size)])
        bounds = frequencies.expected_above(reads, ages, sampled)
        for age, (low, high) in zip(ages, bounds, strict=True):
            assert low <= size * reads.ages.tail(age) <= high


FAULTS = [
    ("10:delay=2@90%+8@10% 15:delay=1..7:uniform 6", "@90%+8@10%", "@60%+8@40%"),
    ("12:delay=1 16:slots=0+7:delay=1:p=0.9 6", "0+7", "0+9"),
    ("10:delay=1..7:uniform event:delay=2 6", "delay=2", "delay=0"),
    ("10:delay=0..10:uniform", "0..10:uniform", "5"),
    ("10:delay=2@9+8@1 event:delay=1", "2@9+8@1", "2@8+8@2"),
]


@pytest.mark.parametrize(("words", "right", "wrong"), FAULTS)
def test_a_fault_is_found_at_the_default_point(words, right, wrong):
    at = "read" if words.endswith(" 6") else "write"
    ages = simulated(Chain(words.replace(right, wrong)), 10_000, at=at)[2]
    assert judge_samples(Chain(words), ages).verdict in ("inconsistent", "impossible")


def test_a_missing_delay_is_named_by_its_stage():
    ages = simulated(Chain("10:delay=1@1+7@1 event 4 6"), 5000)[2]
    found = judge_samples(Chain("10:delay=1@1+7@1 event:delay=2 4 6"), ages)
    assert found.likely_causes["missing-delay"] == "the delay of stage 2 left out"


def test_a_few_continuous_ages_are_no_pass():
    assert judge_samples(Chain("10:delay=0..10:uniform"), [0.51, 7.32, 3.3]).verdict == "untested"


def test_writes_after_a_random_delay_go_by_their_index(compare):
    words = "10:slots=0+4 event:delay=1..4:uniform"
    jobs, _, ages = simulated(Chain(words), 3000, at="write")
    text = "".join(f"{job},{age:.3f}\n" for job, age in zip(jobs[::2], ages[::2], strict=True))
    assert compare(f"index,age\n{text}", words)["verdict"] == "consistent"
    assert "does not tell which write" in compare(f"time,age\n{text}", words)


def test_measured_delays_come_from_a_file(compare, tmp_path):
    (path := tmp_path / "delays.csv").write_text("delay,count\n2,9\n8,1\n")
    text = "\n".join(map(str, simulated(Chain("10:delay=2@9+8@1 6"), 3000)[2]))
    found = compare(text, f"10 6 --delays 1={path}")
    assert found["verdict"] == "consistent"
    assert any("delays.csv" in note for note in found["notes"])
    assert "goes with the stages" in compare(text, f"--delays 1={path}")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("10:delay=2..8 6", "stage 1: .* range"),
        ("10 6:wcrt=2 5", "stage 2: .* response time"),
        ("10:jitter=1 6", "jitter"),
        ("10:delay=0..6:uniform event:delay=1@1+6@1 6", "stage 1: .* overtake"),
        ("5 event 10:slots=0+2:delay=0..3:uniform 6", "stage 3: .* overtake"),
        ("5 10:slots=0+3", "no read at '7': they are at 3 and 10"),
    ],
)
def test_refusals(words, message):
    with pytest.raises(InputError, match=message):
        judge_samples(Chain(words), ["1"], times=["7"])
