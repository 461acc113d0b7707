import pickle

import numpy as np
import pytest
from gmpy2 import mpq

from aoi_exact import Chain, Delay, InputError, Stage, System, analyze, plots, symbolic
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
        ("", "needs a stage or more"),
        ("event 10", "the first needs a period"),
        ("10 event:offset=1", "stage 2: offset: needs a clock"),
        ("10 event:free", "stage 2: free: needs a clock"),
        ("10:p=0.5:burst=3 event:p=0.5", "bursts and a second loss"),
        ("10:delay=8..2", "from the least to the most"),
        ("10:delay=-1..2", "cannot be negative"),
        ("10:delay=2...8", "not a range such as"),
        ("10:delay=2-8", "write a range as 2ms..8ms"),
        ("10:delay=2:uniform", "goes with a range"),
        ("10:uniform", "goes with a range"),
        ("10:delay=2@90%+8@20%", "shares add up to 1.1"),
        ("10:delay=2@1+8", "not a list of weights"),
        ("10:delay=2@0", "no value with a weight"),
        ("10:delay=2@-1+3@2", "cannot be negative"),
        ("10:delay=2..8:measured", "--delays"),
        ("10ms:delay=2..8", "has no unit"),
        ("10ms:delay=2Hz..8Hz", "not frequencies"),
        ("10:delay=2:wcrt=3", "not both"),
        ("10:jitter=-1", "jitter: cannot be negative"),
        ("10:slots=0+10", "below the period"),
        ("10:slots=1+1", "two are the same"),
        ("10ms:slots=1+2ms+3000us", "no unit"),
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
    with pytest.raises(InputError, match=rf"'{word}'\. There are: offset, slots"):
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


def test_each_kind_of_stage_is_written_as_it_is_read():
    chain = Chain("10ms:delay=2..8ms:uniform:jitter=500us event:wcrt=1ms 1s:slots=70+0ms", let=True)
    assert chain.words() == [
        "10ms:delay=2ms..8ms:uniform:jitter=0.5ms",
        "event:wcrt=1ms",
        "1000ms:slots=0ms+70ms:delay=1000ms",
    ]
    assert Chain(chain.words()) == Chain(chain.stages, unit="ms") == chain


def test_a_distribution_is_the_same_however_it_is_given():
    forms = [
        "2ms@75%+2500us@25%",
        "2.5@1+2ms@3",
        {"2ms": 0.75, "2.5ms": 0.25, "9ms": 0},
        ["2ms", "2500us", "2ms", "0.002s"],
        Delay.measured(np.array([2000, 2000, 2500, 2000]), unit="us"),
        Delay.measured(np.array([2, 2, 2.5, 2], np.float32), unit="ms"),
    ]
    assert {Chain([Stage("10ms", delay=x)]).words()[0] for x in forms} == {
        "10ms:delay=2ms@3+2.5ms@1"
    }
    assert Chain([Stage(10, delay=[3, 3])]) == Chain("10:delay=3..3") == Chain("10:delay=3")
    with pytest.raises(InputError, match="a range or two samples"):
        Chain([Stage(10, delay=(2, 8))])
