import pytest

from aoi_exact import InputError
from aoi_exact.hunt import hunt
from tests.command import document, run

BAND = "abs(mean - ((B' + N' - n)/2 + K + q/p*N')) <= a*b/2"
SMALL = {"exhaustive": True, "max_period": 4, "every_p": True}


def test_four_values_miss_what_every_p_finds(caplog):
    given = {"model": "extended", "exhaustive": True, "max_period": 3}
    assert not hunt("mean <= B' + 6*N'", **given).counterexample
    assert "--every-p" in caplog.text
    found = hunt("mean <= B' + 6*N'", every_p=True, **given)
    assert found.counterexample.parameters["p"] == "1/7"
    assert found.counterexample.values["mean"] == "8"
    assert [(x["from"], x["to"], x["to_included"]) for x in found.fails_for] == [
        ("0", "1/6", False)
    ]


def test_no_hint_where_p_cannot_matter(caplog):
    hunt("max(A', B') >= a", model="extended", exhaustive=True, max_period=2)
    assert "--every-p" not in caplog.text


def test_the_verdict_says_what_was_covered():
    four_values = hunt(BAND, exhaustive=True, max_period=4)
    count = four_values.examples // 4
    assert str(hunt(BAND, **SMALL)) == f"holds for every p, on all {count} systems"
    narrowed = hunt("mean <= B' + 6*N'", assume=["p >= 1/2", "b == 1"], **SMALL)
    assert "every p that the assumptions allow" in str(narrowed) and narrowed.excluded
    assert str(hunt(BAND, every_p=True, examples=20)).endswith("each decided for every p")


def test_an_irrational_witness():
    found = document("hunt", "p*p != 1/2", "--every-p", status=1)
    assert found["counterexample"]["parameters"]["p"] == "sqrt(2)/2"
    assert found["command"] is None
    assert hunt("(3*p - 1)**2 * (2*p*p - 1) != 0", **SMALL).counterexample.parameters["p"] == "1/3"


def test_an_undefined_p_is_no_pass():
    found = hunt("(mean - 3)**-2 > 0", **SMALL)
    assert "where it is defined" in str(found)
    assert any(reason.endswith("for p = 0.5") for reason in found.undefined)
    with pytest.raises(InputError, match="for p = 1"):
        hunt("mean/q > 0", **SMALL)
    assert not hunt("mean/q > 0", assume="p < 1", **SMALL).undefined


@pytest.mark.slow
def test_workers_and_checkpoints(tmp_path):
    alone = hunt("mean < 12 or p < 1/2", **SMALL | {"max_period": 6})
    given = SMALL | {"max_period": 6, "checkpoint": tmp_path / "run.json"}
    assert alone.fails_for
    assert hunt("mean < 12 or p < 1/2", jobs=2, **given) == alone
    assert hunt("mean < 12 or p < 1/2", **given) == alone
    with pytest.raises(InputError, match="was made for"):
        hunt("mean < 12 or p < 1/2", **given | {"every_p": False})


@pytest.mark.parametrize("how", [{"exhaustive": True, "stages": 2, "max_period": 3}, {}])
def test_chains(how):
    how = how or {"examples": 30}
    assert hunt("mean >= T1*(1 - p1)/p1", every_p=True, **how).covers == "every p1"
    found = hunt("mean_reaction_time <= 20*sum(T) + sum(d) + 0*pk", every_p=True, **how)
    assert ":p=" in found.counterexample.parameters["stages"].split()[-1]
    assert found.fails_for[0]["from"] == "0"


@pytest.mark.parametrize(
    ("expression", "model", "cause"),
    [
        ("mean > 0", "chain", "which stage"),
        ("p1 < p2", None, "one stage"),
        ("a > 0", "basic", "no loss"),
    ],
)
def test_one_p_must_be_open(expression, model, cause):
    with pytest.raises(InputError, match=cause):
        hunt(expression, model=model, every_p=True)


def test_the_last_stage_has_names():
    assert not hunt("max_reaction_time >= Tk + dk and Ok < Tk", examples=50).counterexample
    assert hunt("Tk == T2").counterexample.parameters["stages"].count(" ") == 2
    lossy = hunt("pk == 1", stages=3, max_period=2, exhaustive=True).counterexample
    assert lossy.parameters["stages"] == "1 1 1:p=0.5"


def test_an_enumeration_of_chains_says_that_it_has_no_delays():
    done = run("hunt", "max_reaction_time <= sum(T)", "--exhaustive", "--max-period", 2)
    assert "delays of 0" in done.stderr and "delays of 0" in done.stdout


def test_a_case_past_a_limit_leaves_no_verdict():
    with pytest.raises(InputError, match="no verdict"):
        hunt("N' > 1 or cdf(500) <= p", **SMALL)
