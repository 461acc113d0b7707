"""Chains of whole numbers take short cuts, which must change no result."""

import copy
import json
import pickle
import random
from dataclasses import replace

import pytest
from gmpy2 import mpq

from aoi_exact import Chain, InputError, Stage, analyze
from aoi_exact.analysis.cut_method.ages import ChainAges
from aoi_exact.analysis.cut_method.short_walk import WalkedAges
from aoi_exact.analysis.cut_method.tuning import every_cut
from aoi_exact.analysis.deadline import hold
from aoi_exact.readers import files
from aoi_exact.tables.reading import Options
from tests.reading import read_chains


def rows(seed):
    rng, scale = random.Random(seed), 1 + seed % 3
    periods = rng.choices([1, 2, 3, 4, 6, 12, 5, 20], k=rng.randint(1, 7))
    return [(T * scale, rng.randint(-9, 30) * scale, rng.randint(0, 14) * scale) for T in periods]


def figures(chain, at):
    age = analyze(chain, at)
    xs = [age.min - 1, age.min, age.mean, age.mean // 1, age.max - mpq(1, 3), age.max]
    named = ["max_reaction_time", "mean_reaction_time", "min_reaction_time", "contributions"]
    named += ["max_reduced_data_age", "mean", "variance", "min", "max"]
    return [*map(age.cdf, xs), age.quantile("2/3"), *(getattr(age, name) for name in named)]


def test_the_short_walk_agrees_with_the_cuts():
    walked = 0
    for seed in range(150):
        chain = Chain(Stage(*row) for row in rows(seed))
        for at in ["read"] * (len(rows(seed)) > 1) + ["write", "any"]:
            walked += isinstance(analyze(chain, at).ticks, WalkedAges)
            found, outcome = figures(chain, at), hold(chain, None, at)
            with every_cut():
                assert found == figures(chain, at), (chain, at)
            assert sum(outcome.shares) == outcome.worst
            for share, stage in zip(outcome.shares[:-1], chain.stages, strict=False):
                assert 0 <= share - stage.delay < stage.period
    assert walked > 200


@pytest.mark.parametrize("let", [False, True])
def test_whole_numbers_give_the_chain_that_text_gives(let):
    for seed in range(30):
        given = [(T, offset, delay or None) for T, offset, delay in rows(seed)]
        texts = [[x if x is None else str(x) for x in row] for row in given]
        quick, slow = (Chain((Stage(*x) for x in y), let=let, unit="usec") for y in (given, texts))
        for chain in (pickle.loads(pickle.dumps(quick)), copy.deepcopy(quick), replace(quick)):
            assert (chain, hash(chain), repr(chain)) == (slow, hash(slow), repr(slow))
            for name in ("tick", "clocks", "heads", "plain", "features", "names", "has_read"):
                assert getattr(chain, name) == getattr(slow, name)
            assert {type(x) for x in vars(chain.stages[0]).values()} == {mpq, bool, type(None)}


@pytest.mark.parametrize(
    "stage", [Stage(0), Stage(1, 0, -1), Stage(True), Stage(1, 0, 0, True), Stage(1, 10**200)]
)
def test_whole_numbers_are_checked_too(stage):
    with pytest.raises(InputError, match="stage 2"):
        Chain([3, stage])


def read(path, **options):
    try:
        return read_chains(path, Options(), **options)
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("keys", ["period", "period offset delay", "period phase deadline"])
@pytest.mark.parametrize(
    ("last", "is_plain"),
    [
        (lambda x: x, True),
        (lambda x: x.replace('"ID": 4', '"ID": "a b"'), True),
        (lambda x: x.replace('"ID": 4', '"ID": "n/a"'), False),
        (lambda x: x.replace('"period"', '"jitter": 1, "period"'), False),
        (lambda x: x.replace('"period"', '"period": 1, "period"'), False),
        (lambda x: x.replace('"period": ', '"period": -'), False),
        (lambda x: x.replace('"period": ', '"period": 0.'), False),
        (lambda x: x.replace('"deadline": 77', '"deadline": null'), False),
        (lambda x: x[:-1], False),
    ],
)
def test_plain_lines_are_read_as_any_table_is(tmp_path, monkeypatch, keys, last, is_plain):
    tasks = [[dict(zip(keys.split(), x, strict=False)) for x in rows(seed)] for seed in range(5)]
    lines = [json.dumps({"ID": i, "deadline": 77, "tasks": x}) for i, x in enumerate(tasks)]
    (path := tmp_path / "chains.jsonl").write_text("\n".join([*lines[:-1], "", last(lines[-1])]))
    found = read(path, let=True, unit="ms")
    assert is_plain == (not isinstance(found, str) and "stages" not in vars(found[0].chain))
    monkeypatch.setattr(files, "read_plain_lines", lambda *_: None)
    assert found == read(path, let=True, unit="ms")


def test_the_curve_and_the_reach_of_a_short_walk():
    ticks = analyze(Chain("2 4:delay=1 8 4"), "any").ticks
    assert isinstance(ticks, WalkedAges)
    ages = [mpq(age) for age in range(16)]
    assert ticks.curve(ages) == ChainAges(Chain("2 4:delay=1 8 4").clocks, "any").curve(ages)
    assert ticks.tail(mpq(ticks.beyond(mpq(1, 2)))) == 0
