"""A simulator's file with several runs."""

from collections import Counter

import pytest

from aoi_exact import Chain
from aoi_exact.conformance import judge_samples
from aoi_exact.conformance.samples import traces
from tests.conformance.sampling import STAGES, simulated


def file_of(form, chances, reads=3000, start=(None,)):
    """One run at each p. Each has the ages `start` in place of its first."""
    rows = []
    for seed, p in enumerate(chances):
        ages = simulated(Chain(STAGES.replace("0.9", str(p))), reads, seed)[1].tolist()
        ages[: len(start)] = start
        pairs = Counter(ages).items() if "count" in form else enumerate(ages)
        rows += [{"seed": seed, "index": x, "time": 6 * (x or 0), "age": y} for x, y in pairs]
    if "count" in form:
        rows = [{"seed": x["seed"], "age": x["index"], "count": x["age"]} for x in rows]
    titles, _, order = form.partition(" by ")
    if order:
        rows.sort(key=lambda x: x[order] or 0)
    return titles + "".join("\n" + ",".join(str(x[t]) for t in titles.split(",")) for x in rows)


@pytest.mark.parametrize(
    ("form", "name"),
    [
        ("seed,age", "with seed '3'"),
        ("seed,age by index", "with seed '3'"),
        ("time,seed,age by time", "with seed '3'"),
        ("time,age", "from line 9002"),
        ("index,age", "from line 9002"),
        ("seed,age,count", "with seed '3'"),
        ("seed,age,count by age", "with seed '3'"),
    ],
)
def test_each_run_is_judged_and_the_wrong_one_is_named(compare, monkeypatch, form, name):
    monkeypatch.setattr(traces, "CHUNK", 1500)  # runs start both within a chunk and with one
    found = compare(file_of(form, [0.9] * 5))
    assert [found[x] for x in ("verdict", "runs", "samples")] == ["consistent", 5, 5 * 2999]
    found = compare(file_of(form, [0.9, 0.9, 0.9, 0.7, 0.9]))
    assert (found["verdict"], found["run"]) == ("inconsistent", f"the run {name}")
    assert found["deviation"]["samples"] == 2999


def test_a_run_gets_its_share_of_the_level(compare):
    alone = compare(file_of("seed,age", [0.7]), f"{STAGES} --level 0.02")
    among = compare(file_of("seed,age", [0.7] * 5), f"{STAGES} --level 0.12")
    assert among["deviation"] == alone["deviation"] is not None


def test_a_cause_must_explain_every_run(compare):
    assert compare(file_of("seed,age", [1, 1]))["likely_causes"] == ["no-loss"]
    assert compare(file_of("seed,age", [1, 0.9]))["likely_causes"] == []


def test_each_run_has_a_warm_up_and_a_first_read(compare):
    text = file_of("seed,age", [0.9] * 3, start=(0, 0))
    assert compare(text)["likely_causes"] == ["warm-up"]
    assert compare(text, f"{STAGES} --skip 2 --first-read 0")["verdict"] == "consistent"
    assert compare(text, f"{STAGES} --skip 2 --first-read 1")["verdict"] == "impossible"


def test_runs_that_share_their_random_numbers_are_not_accused():
    times, ages = (x.tolist() for x in simulated(Chain(STAGES), 500, seed=0))
    assert not judge_samples(Chain(STAGES), ages * 200)
    assert judge_samples(Chain(STAGES), ages * 200, times=times * 200)


def test_a_trace_that_is_sorted_by_age_is_not_accused():
    times, ages = (x.tolist() for x in simulated(Chain(STAGES), 3000, seed=0))
    ages, times = zip(*sorted(zip(ages, times, strict=True)), strict=True)
    assert judge_samples(Chain(STAGES), ages, times=times).verdict == "untested"
