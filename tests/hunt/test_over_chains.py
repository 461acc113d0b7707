import json
import shlex
from functools import cache
from itertools import product
from pathlib import Path

import pytest

from aoi_exact import Chain, InputError, analyze
from aoi_exact.claims import at_most, chain_space, claim, equal, verify
from aoi_exact.hunt import chain_case, hunt
from aoi_exact.hunt.chain_family import ChainFamily
from aoi_exact.offsets import best_offsets
from aoi_exact.quantity import FIGURES, POINTS, STATISTICS
from tests.command import document, refusal, run

DAVARE = "max_reaction_time <= sum(T) + sum(d)"


@pytest.mark.parametrize(("k", "M"), [(1, 5), (2, 4), (4, 3)])
def test_the_count_of_chains(k, M):
    count = M * (M * (M + 1) // 2) ** (k - 1)
    found = hunt(DAVARE, stages=k, max_period=M, let=True, exhaustive=True)
    assert str(found) == f"holds on all {count} chains"


@pytest.mark.parametrize("at", POINTS)
@pytest.mark.parametrize("let", [False, True])
def test_enumerated_chains_have_the_figures_of_analyze(at, let, monkeypatch):
    monkeypatch.setattr(chain_case, "_CHAINS_AT_ONCE", 7)
    for name in ("_figures", "_together"):  # what is cached depends on that size
        monkeypatch.setattr(chain_case, name, cache(getattr(chain_case, name).__wrapped__))
    space = ChainFamily(range(3, 4), 3, let, [], at).space()
    for shard in range(len(space.shards(3))):
        for _, values in space.batches(3, shard):
            (case,) = space.arguments(**values)
            chain = chain_space(3, let=let).arguments(**values)[0]["chain"]
            assert case.chain == chain
            age = analyze(chain, at)
            for name in (*STATISTICS, *FIGURES):
                assert case.figure(name) == getattr(age, name)


@pytest.mark.parametrize(
    ("expression", "stages"),
    [
        ("k < 5", "1 1 1 1 1"),
        ("T3 < 7", "1 1 7"),
        ("max(T) < 4 or max(d) < 1", "1 4:delay=1"),
        ("O2 < 2", "1 3:offset=2"),
        ("gcd(T) < 2 or lcm(T) == min(T)", "2 4"),
        ("p2 == 1", "1 1:p=0.5"),
    ],
)
def test_a_counterexample_is_short_and_small(expression, stages):
    assert hunt(expression).counterexample.parameters == {"stages": stages}


@pytest.mark.parametrize("how", [[], ["--exhaustive", "--stages=2"]])
def test_the_command_shows_the_same_values(how):
    words = ["max(mean, quantile(1/2)) < max(T) + 5", "--let", "--at", "any", *how]
    found = document("hunt", *words, status=1)
    shown = run(*shlex.split(found["command"])[1:]).stdout
    example = found["counterexample"]
    age = analyze(Chain(example["parameters"]["stages"]), "any")
    assert example["values"]["mean"] == str(age.mean)
    assert found["command"].endswith("--at any --quantile 1/2")
    assert "any instant" in shown


def test_only_a_named_stage_loses_outputs():
    found = hunt("max >= min and p1 > 0", stages=2, max_period=2, exhaustive=True)
    assert (found.examples, found.undefined) == (6, {"no max under loss": 18})
    assert not hunt("max >= min", model="chain", examples=30).undefined


def test_a_small_family_is_covered():
    assert str(hunt(DAVARE, stages=2, max_period=2, let=True)) == "holds on all 9 chains"


def test_the_best_reaction_time_is_the_least_of_all_offsets():
    for periods in [(4, 6, 4), (2, 1, 3), (6, 4, 3)]:
        chain = Chain(periods, let=True)
        offsets = product([0], *map(range, periods[1:]))
        least = min(analyze(chain.with_offsets(x)).max_reaction_time for x in offsets)
        case = chain_case.ChainCase.of(analyze(chain))
        assert case.best_reaction_time() == least


def test_offsets_that_may_not_be_the_best_decide_nothing(monkeypatch):
    monkeypatch.setattr(chain_case, "best_offsets", lambda x: best_offsets(x, time_limit=0))
    monkeypatch.setattr(chain_case, "_optimum", chain_case._optimum.__wrapped__)
    case = chain_case.ChainCase.of(analyze(Chain([20, 50, 5, 20], let=True)))
    with pytest.raises(chain_case.Undefined):
        case.best_reaction_time()


@pytest.mark.parametrize(
    "change",
    [{"expression": "mean >= 0"}, {"stages": 3}, {"max_period": 4}, {"let": True}, {"at": "any"}],
)
def test_a_checkpoint_resumes_only_its_own_run(change, tmp_path):
    given = {"expression": "max >= mean", "model": "chain", "stages": 2, "max_period": 3}
    given |= {"exhaustive": True, "checkpoint": tmp_path / "saved"}
    assert hunt(**given) == hunt(**given)
    with pytest.raises(InputError, match="was made for"):
        hunt(**given | change)


def test_workers_find_the_same():
    given = {"stages": 3, "max_period": 4, "exhaustive": True}
    found = hunt("max_reaction_time < 9", **given)
    assert found.counterexample
    assert hunt("max_reaction_time < 9", jobs=2, **given) == found


def test_a_note_names_what_an_enumeration_holds_fixed(caplog):
    hunt("d1 + O1 < k", stages=2, max_period=2, exhaustive=True)
    assert "k = 2 and O1 = 0 and delays of 0" in caplog.text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("T3>0 --stages 2", "give 3 or more"),
        ("T1>Bp", "Bp belongs to systems, and T1 to chains"),
        ("p>0 --model chain", "p belongs to systems"),
        ("T1>0 --assume a>1", "a belongs to systems"),
        ("T1>0 --model basic", "T1 belongs to chains"),
        ("mean>0 --let", "add --model chain"),
        ("T>0", "T is a list"),
        ("sum(T+d)>0", "verify --file"),
        ("T0>0 --model chain", "unknown name"),
        ("T1001>0", "1,000 stages"),
        ("T1>0 --stages 0", "stages: must be"),
        ("T1>0 --stages 1 --at read", "has no read"),
        ("T1>0 --at noon", "read, write or any"),
        ("T1>0 --max-period 0", "1 or more"),
        ("T1>0 --stages 15 --exhaustive", "fewer stages"),
        ("--claim theorem-1 --let", "goes with an expression"),
    ],
)
def test_refusals(words, message):
    assert message in refusal("hunt", *words.split())


def test_a_claim_on_chains_with_values_of_its_own():
    @claim("own", chain_space(2, let=True, d1=[0, 3], x=lambda T1, T2: [T2]))
    def own(chain, x):
        yield equal(delay=chain.stages[1].delay, x=x)
        yield at_most(delay=chain.stages[0].delay * chain.stages[1].offset, limit=2)

    (result,) = verify(own, bound=3)
    witness = {"T1": "1", "T2": "2", "O2": "1", "d1": "3", "x": "2"}
    assert result.counterexample.parameters == witness
    for wrong in ({"d3": [1]}, {"T1": [1]}, {"chain": [1]}, {"max_period": 0}):
        with pytest.raises(InputError):
            chain_space(2, **wrong)


def test_the_published_results_hold_and_the_conjecture_does_not():
    file = Path(__file__).parents[2] / "examples" / "chain_results.py"
    found = json.loads(run("verify", "--file", file, "--jobs", 1, "--json", status=1).stdout)
    assert {x["id"]: x["verdict"] for x in found["claims"]} == {
        "davare-bound": "holds",
        "reaction-is-age": "holds",
        "harmonic-offsets": "holds",
        "harmonic-neighbours": "refuted",
    }


def test_chains_that_loss_leaves_undecided_get_a_note(caplog):
    hunt("max_reaction_time <= sum(T)*p1", exhaustive=True, stages=2, max_period=2)
    assert "no upper bound on it holds for them" in caplog.text
