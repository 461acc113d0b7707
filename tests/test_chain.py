import pickle

import pytest
from gmpy2 import mpq

from aoi_exact import Chain, InputError, Stage, System, analyze, plots, symbolic
from aoi_exact.offsets import best_offsets
from aoi_exact.paper import BasicModel, ExtendedModel


def test_times_are_scaled_to_a_common_tick():
    chain = Chain("30Hz:delay=5ms 10ms:p=95%:burst=3 20ms:offset=2ms:free:name=brake")
    assert (chain.unit, chain.tick) == ("ms", mpq(1, 3))
    times = [(x.period, x.offset, x.delay) for x in chain.clocks]
    assert times == [(100, 0, 15), (30, 0, 0), (60, 6, 0)]
    assert chain.clocks[1].loss.again == mpq(2, 3)
    assert chain.stages[2] == Stage(20, 2, 0, 1, None, "brake", True)
    assert Chain(chain.words()) == chain == pickle.loads(pickle.dumps(chain))


def test_let_fills_only_the_missing_delays():
    assert [x.delay for x in Chain(["10", "20:delay=0", 5], let=True).stages] == [10, 0, 5]


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ("10", "two stages or more"),
        ("10 0", "stage 2: period: must be above 0"),
        ("10ms 5:name=bus", r"stage 2 \('bus'\): period: has no unit"),
        ("10:dealy=1 5", "Did you mean delay"),
        ("10:0:10 5", "Write PERIOD:delay=TIME"),
        ("10:p=1/2:p=1 5", "given twice"),
        ("10:p=1/2:loss=1/2 5", "one of the two"),
        ("10:loss=1 5", "below 1"),
        ("10:p=90 5", "at most 1"),
        ("10:burst=3 5", "needs a p below 1"),
        ("10:p=0.2:burst=3 5", "average 4 or more"),
        ("10:delay=-1 5", "cannot be negative"),
        ("10 5:free=no", "takes no value"),
        ("1e300 1", "200 digits"),
        ("1 " * 1001, "1,000 stages"),
    ],
)
def test_a_bad_chain_is_refused_with_its_cause(stages, message):
    with pytest.raises(InputError, match=message):
        Chain(stages)


@pytest.mark.parametrize("word", ["wcet", "drift", "retries", "freq", "decay", "deadline"])
def test_a_word_that_means_something_else_gets_no_suggestion(word):
    with pytest.raises(InputError, match=rf"'{word}'\. There are: offset, delay"):
        Chain(f"10:{word}=1 5")


@pytest.mark.parametrize("wrong", ["10 3", [10, 3], None])
@pytest.mark.parametrize(
    "function",
    [
        analyze,
        symbolic,
        best_offsets,
        plots.distribution,
        plots.timeline,
        plots.mean_against_p,
        Chain.from_system,
        BasicModel,
        ExtendedModel,
    ],
)
def test_what_is_no_system_or_chain_is_bad_input(function, wrong):
    with pytest.raises(InputError, match="give a System"):
        function(wrong)


def test_a_system_has_best_offsets():
    assert best_offsets(System(6, 10, 15)).value == best_offsets(Chain("10 15 6")).value
