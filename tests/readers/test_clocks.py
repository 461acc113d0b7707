from itertools import product

import pytest
from gmpy2 import mpq

from aoi_exact import Chain, InputError, analyze
from aoi_exact.deadlines import check
from tests.command import document, refusal, run
from tests.readers.books import ECUS, book
from tests.reading import verdicts

RETURNING = Chain("1ms:delay=50us:clock=a 0.4ms:delay=0.4ms:clock=b 1ms:clock=a")


def test_a_column_of_devices_gets_a_hint_and_can_name_the_clocks(tmp_path):
    path = book(tmp_path, {"Timing": ECUS})
    assert "--column clock=ECU" in run("check", path).stdout
    assert verdicts(path, "--column", "clock=ECU", status=1) == {"chain 1": ("missed", "147")}


def test_a_stage_on_another_clock_is_free():
    named = Chain("4:clock=a event:clock=bus 6:clock=b 9:clock=b")
    assert named.clocks == Chain("4 event 6:free 9").clocks
    with pytest.raises(InputError, match="stage 2: clock: is missing"):
        Chain("4:clock=a 6")


def test_the_report_says_which_stages_share_a_clock():
    report = run("chain", 4, 5, "6:free", 9).stdout
    assert "One clock runs stage 1 and stage 2; another runs stage 3 and stage 4." in report


def test_a_return_leaves_only_a_bound_on_the_max():
    age = analyze(RETURNING)
    assert age.max == mpq("1.85")
    assert (age.mean, age.min, age.miss_probability(1), age.quantile("0.5")) == (None,) * 4


@pytest.mark.parametrize(("middle", "last"), list(product((3, 4, 6), (0, 1, 2))))
def test_the_bound_holds_in_every_phase(middle, last):
    bound = analyze(Chain(f"4:clock=a {middle}:delay=1:clock=b 6:offset={last}:clock=a")).max
    phases = (mpq(half, 2) for half in range(2 * middle))
    chains = (Chain(f"4 {middle}:delay=1:offset={x} 6:offset={last}") for x in phases)
    assert max(analyze(chain).max for chain in chains) <= bound


def test_a_return_is_missed_only_where_some_phase_shows_it():
    found = [check(RETURNING, x, at="read").results[0].verdict for x in ("0.9", "1.5", "1.85")]
    assert found == ["missed", "undecided", "met"]
    lossy = Chain("10:clock=a 10:p=0.99:clock=b 10:clock=a")
    (outcome,) = check(lossy, 1000, allow="1%").results
    assert (outcome.verdict, outcome.miss_probability) == ("undecided", None)


def test_offsets_are_tuned_only_within_a_clock(saved):
    path = saved("task,period,delay,clock\na,10,2,x\nb,10,3,x\nc,10,1,y\nd,10,1,x\n")
    (alone,) = document("offsets", "--input", path)["results"]
    assert (alone["offsets"], alone["value"]) == (["0", "2", "0", "0"], "37")
    together = document("offsets", "--input", path, "--together", "--deadline", 37)
    assert together["least_slack"] == "0"


def test_a_speed_is_no_name_of_a_clock(saved):
    assert "is a speed" in refusal("check", saved("period,clock\n10,200 MHz\n5,200 MHz\n"))


@pytest.mark.parametrize("word", ["async", "Free-running", "TBD", "?"])
def test_a_word_that_names_no_clock_is_not_shared(tmp_path, word):
    (path := tmp_path / "clocks.csv").write_text(f"task,period,clock\na,10,{word}\nb,10,{word}\n")
    assert "names no clock" in refusal("check", path, "--deadline", 15)


def test_the_hint_is_dropped_once_the_clocks_are_free(tmp_path):
    path, written = book(tmp_path, {"Timing": ECUS}), tmp_path / "tuned.csv"
    run("offsets", "--input", path, "--together", "--output", written)
    assert "'ECU'" not in run("check", written, "--column", "clock=ECU", status=1).stdout
    assert "share a clock" not in run("check", path, "--free-running", status=1).stdout
