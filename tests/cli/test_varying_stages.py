"""Reports, plots and offsets for delays that vary, event stages and slots."""

import csv
import random
from itertools import pairwise, product

import pytest

from aoi_exact import Chain, Delay, InputError, Stage, analyze, plots
from aoi_exact.offsets import best_offsets
from aoi_exact.reports.chain_table import write_chains
from aoi_exact.reports.results import Request, chain_report
from aoi_exact.reports.rows import stage_rows
from aoi_exact.task_set import ListedChain
from tests.command import document, refusal, run

RANGES = "10:delay=2..8 15:delay=1..7 6"


def text(*words):
    return " ".join(run(*words).stdout.split())


def test_a_range_gives_the_best_and_the_worst_case():
    found = document("chain", RANGES, "--deadline", 25, "--symbolic")
    assert found["mean"] == found["mean_formula"] == {"best": "16", "worst": "28"}
    assert (found["min"], found["max"], found["variance"]) == ("8", "36", None)
    assert found["miss_probability"] == {"best": "0", "worst": "3/5"}
    assert "mean best 16, worst 28 min 8" in text("chain", RANGES)
    assert "best mean = 16 worst mean = 28" in text("symbolic", RANGES)


def test_a_response_time_gives_upper_bounds_at_the_nominal_start():
    shown = text("chain", "10:wcrt=4 5:wcrt=2:jitter=1")
    assert "nominal start mean at most 7.5" in shown and "max at most 10" in shown
    assert "min" not in shown.split() and "up to 3 more" in shown and "well below" in shown
    assert not any(x in shown for x in ("stage reads", "losses can", "With no delays"))
    assert "nominal" not in text("chain", "10:wcrt=4 5:wcrt=2", "--at", "write")
    assert document("symbolic", "10:wcrt=4 5")["mean"] == {"best": None, "worst": "15/2"}


@pytest.mark.parametrize(
    "stages, words, is_said",
    [
        ("10:delay=1..2:uniform", "supremum", True),
        ("10:delay=1..2:uniform 5", "supremum", False),
        ("10:delay=1@1+2@1", "supremum", False),
        ("10:wcrt=2 5:free", "supremum", False),
        ("10:delay=1..11 5", "overtake", False),
        ("10:delay=1..11 event:jitter=1 5", "overtake", True),
        ("10:slots=0+2:delay=1@1+4@1 5", "overtake", True),
        ("10 event", "in phase", False),
        ("10 event 5:free", "in phase", False),
        ("10:slots=0+2 event 5", "in phase; otherwise the age can approach 8 ", True),
        ("10 event:p=1/2:burst=1 5", "second output of stage 2", True),
        ("10:delay=1..2 5", "independent", False),
        ("10:delay=1..2:uniform 5", "independent", True),
    ],
)
def test_a_remark_is_made_just_where_it_applies(stages, words, is_said):
    assert (words in text("chain", stages)) == is_said


def test_the_stages_are_shown_and_can_be_read_back():
    words = "10:slots=0+3:delay=2@90%+8@10% event:delay=1..2:uniform 6:wcrt=2:jitter=1"
    assert Chain(Stage(**x) for x in document("chain", words)["stages"]) == Chain(words)
    rows = stage_rows(Chain([Stage("9ms", delay=Delay.measured([1, 2, 3, 6], "ms")), "event"]))
    assert rows[1][3] == "1 to 6 ms, mean 3 ms, 4 values" and rows[2][1] == "event"


def test_a_table_with_bounds_has_no_column_for_an_exact_mean(tmp_path):
    chains = [ListedChain.of(Chain(x)) for x in ("10 5", RANGES, "10:wcrt=4 5")]
    reports = (chain_report(x, Request([])) for x in chains)
    write_chains(tmp_path / "out.csv", chains, reports, decimals_only=False)
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert "mean" not in rows[0]
    assert [(x["figures"], x["mean_best"], x["mean_worst"]) for x in rows] == [
        ("exact", "5/2", "5/2"),
        ("best and worst case", "16", "28"),
        ("upper bounds", "", "15/2"),
    ]


def test_a_comma_in_an_offset_points_to_slots():
    assert ":slots=0+70ms" in run("chain", "160ms:offset=0,70ms").stderr
    assert not run("chain", "160ms:offset=0.7ms").stderr


def test_offsets_are_the_best_for_the_worst_case():
    stages = "4:delay=1..2 event:delay=1:name=e 6:wcrt=2 4:jitter=1"
    found, chain = document("offsets", stages), Chain(stages)
    moved = (chain.with_offsets([0, 0, *x]) for x in product(range(6), range(4)))
    assert found["value"] == str(min(analyze(x).max_reaction_time for x in moved))
    assert document(*found["command"].split()[1:])["max_reaction_time"] == found["value"]
    assert found["offsets"][1] == "0" and "worst case" in found["assumptions"][-1]
    assert best_offsets(Chain("4:delay=1..2"), "mean").value == 4
    assert "slots" in refusal("offsets", "4:slots=0+1 6")
    assert "distribution" in refusal("offsets", "4:delay=1..2:uniform 6")


def test_the_band_lies_between_the_two_cases():
    age = analyze(chain := Chain("10:delay=2..8.5 15:delay=1..7 6"))
    worst, best = plots.distribution(chain).axes[1].lines[:2]
    for line, case in ((worst, age.worst), (best, age.best)):
        points = line.get_xydata()[2:-1]
        assert list(points[:, 1]) == [float(case.miss_probability(x)) for x, _ in points]
    with pytest.raises(InputError, match="range"):
        plots.distribution(chain, samples={20: 1})


@pytest.mark.parametrize("seed", range(12))
def test_a_timeline_shows_the_jobs_of_a_real_run(seed):
    pick = random.Random(seed)
    periods = pick.choices([4, 6, 8, 9, 12], k=3)
    slots = [pick.sample(range(T), pick.randint(1, 3)) for T in periods]
    delays = [pick.randrange(5) for _ in periods]
    stages = (Stage(T, delay=d, slots=x) for T, d, x in zip(periods, delays, slots, strict=True))
    chain = Chain(stages)
    axes = plots.timeline(chain).axes[0]
    rows = [[x[0][0] for x in lines.get_segments()] for lines in axes.collections]
    others, taken = rows[::2], [start for (start,) in rows[1::2]]
    end = int(analyze(chain).max_reaction_time)

    def jobs(sampled):
        pairs = zip(periods, slots, strict=True)
        return [[t for t in range(end + 1) if (sampled + t) % T in x] for T, x in pairs]

    assert others in map(jobs, range(72))
    for (start, read), starts, delay in zip(pairwise(taken), others, delays, strict=False):
        assert start == max(t for t in starts if t + delay <= read)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("task,period,WCRT\na,10,3\nb,20,n/a\n", "'WCRT': is empty"),
        ("task,period,R,C\na,10,3,1\nb,20,8,2\n", "--column wcrt=R"),
        ("task,period,wcrt,J\na,10,3,1\nb,20,8,2\n", "--column jitter=J"),
        ("task,period,trigger,delay\na,33,timer,5\nb,33,event,20\n", "event as its period"),
    ],
)
def test_no_time_of_a_task_is_taken_for_0(tmp_path, table, said):
    (path := tmp_path / "tasks.csv").write_text(table)
    assert said in run("chain", "--input", path, status=2).stderr


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("latency,status\n2,ok\n2,ok\n0,timeout\n", "line 4 says 'timeout'"),
        ("latency,percentile\n2,50\n5,90\n9,99\n", "a table of quantiles"),
    ],
)
def test_rows_that_are_no_measured_delays_are_refused(tmp_path, table, said):
    (path := tmp_path / "log.csv").write_text(table)
    assert said in run("chain", "10", "20", "--delays", f"1={path}", status=2).stderr


def test_let_says_that_it_leaves_a_response_time():
    assert "--let leaves a stage with :wcrt=" in run("chain", "10:wcrt=3", "20", "--let").stdout
