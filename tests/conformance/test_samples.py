import json
import random
import runpy
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from aoi_exact import Chain, InputError, System, plots
from aoi_exact.conformance import judge_samples
from tests.conformance.sampling import STAGES, random_chain, simulated

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "simulator.py"))["ages"]
CHAIN = Chain(STAGES)
TIMES, AGES = (x.tolist() for x in simulated(CHAIN, 3000, seed=1))


def in_some_form(rng, subject, chain, at="read"):
    """Whether a correct run passes, at a level so high that a slip in the bound would show."""
    first, how = rng.randrange(-50, 5000), {"at": at, "level": "1/100"}
    times, ages = simulated(chain, rng.choice([5, 100, 1500]), rng.randrange(10**9), first, at)
    form = rng.choice(["trace", "timed", "gaps", "histogram", "numbered histogram"])
    if form == "gaps":
        kept = np.arange(len(ages)) % rng.randint(2, 7) < rng.randint(1, 2)
        times, ages = times[kept], ages[kept]
    if form in ("timed", "gaps"):
        how["times"] = times.tolist()
    if form == "numbered histogram":
        how["first_read"] = first
    ages = ages.tolist()
    found = judge_samples(subject, Counter(ages) if "histogram" in form else ages, **how)
    return found or (len(ages) <= 1000 and "too few" in str(found.reason))


@pytest.mark.slow
def test_correct_simulators_pass_on_hundreds_of_systems():
    rng = random.Random(0)
    for _ in range(300):
        periods = [rng.randint(1, rng.choice([12, 100])) for _ in range(3)]
        rest = [rng.randint(0, 20) for _ in range(4)]
        system = System(*periods, *rest, p=rng.choice([1, "1/5", "1/2", "9/10", "99/100"]))
        assert in_some_form(rng, system, Chain.from_system(system)), system


def test_correct_simulators_pass_on_chains():
    rng = random.Random(0)
    for _ in range(60):
        chain = random_chain(rng)
        assert in_some_form(rng, chain, chain, rng.choice(["read", "write"])), chain


@pytest.mark.parametrize("periods", [(6, 10, 15), (34, 7, 10), (20, 50, 30), (211, 97, 223)])
def test_200_000_reads_tell_87_percent_from_90(periods):
    right, wrong = (Chain.from_system(System(*periods, 3, 4, 1, 1, p)) for p in (0.9, 0.87))
    for chain, verdict in (right, "consistent"), (wrong, "inconsistent"):
        found = judge_samples(right, Counter(simulated(chain, 200_000, seed=0)[1].tolist()))
        assert (found.verdict, found.likely_causes) == (verdict, {})


def test_the_example_simulator():
    system = System(6, 10, 15, transmission_delay=1, p=0.9)
    times, ages = zip(*EXAMPLE(3000), strict=True)
    found = judge_samples(system, ages, times=times)
    assert (found.verdict, found.skipped, found.samples) == ("consistent", 1, 2999)


def test_what_consistent_promises():
    """A share that is further off than `detectable` does not pass."""
    chain = Chain("1:p=1/2:burst=2 1")
    counts = Counter(simulated(chain, 10_000, seed=0)[1].tolist())
    moved = int((judge_samples(chain, counts).detectable * 10_000) // 1) + abs(counts[0] - 5000) + 1
    assert moved < 600
    counts.update({0: -moved, 1: moved})
    assert judge_samples(chain, counts).verdict == "inconsistent"
    few = judge_samples(chain, [0, 1, 0])
    assert few.verdict == "untested" and "too few" in few.reason


def test_part_of_a_long_hyperperiod_is_not_taken_for_all_of_it():
    chain = Chain("1000 999:p=0.9 1001")
    times, ages = simulated(chain, 300, seed=0)
    assert judge_samples(chain, ages, times=times)
    assert judge_samples(chain, ages).verdict == "untested"  # it may have started anywhere


def test_an_age_that_cannot_occur_is_named_with_those_that_can():
    ages = [*AGES[:99], AGES[99] + 10 + 20, *AGES[100:]]
    assert judge_samples(CHAIN, ages, times=TIMES)
    ages[99] = AGES[98]
    assert judge_samples(CHAIN, ages)
    found = judge_samples(CHAIN, ages, times=TIMES)
    assert (found.impossible.line, found.impossible.count, found.likely_causes) == (100, 1, {})
    assert AGES[99] in found.impossible.possible
    assert judge_samples(Chain("50 20"), [0, 15]).impossible.possible == [0, 10, 20, 30, 40]


def test_one_age_far_out_is_inconsistent():
    assert judge_samples(CHAIN, [*AGES, AGES[0] + 3000]).deviation.above == 1


@pytest.mark.parametrize(
    ("cause", "stages", "shift"),
    [
        ("shift", STAGES, 1),
        ("shift", STAGES, -0.5),
        ("p-for-loss", STAGES.replace("0.9", "0.1"), 0),
        ("no-loss", STAGES.replace("0.9", "1"), 0),
        ("no-offsets", "10:delay=1 15:delay=2:p=0.9 6", 0),
        ("read-before-write", "10:offset=3:delay=2 15:offset=4:delay=3:p=0.9 6", 0),
        (None, STAGES.replace("0.9", "0.6"), 0),
        (None, STAGES.replace("0.9", "0.6"), 1),
    ],
)
def test_a_cause_is_named_only_if_the_samples_then_pass(cause, stages, shift):
    times, ages = simulated(Chain(stages), 5000, seed=0)
    found = judge_samples(CHAIN, (ages + shift).tolist(), times=times.tolist())
    assert not found
    assert list(found.likely_causes) == ([cause] if cause else [])


def test_the_delay_that_is_missing_is_named():
    ages = simulated(Chain("10:delay=4 15:p=0.9 6"), 5000, seed=0)[1]
    found = judge_samples(System(6, 10, 15, 0, 0, 4, 5, 0.9), ages, first_read=0)
    assert found.likely_causes == {"missing-delay": "the transmission delay left out"}


def test_reads_numbered_from_elsewhere_are_named():
    found = judge_samples(CHAIN, AGES[7:], first_read=0)
    assert found.likely_causes["other-read"].endswith("2 after its own")
    found = judge_samples(Chain(IN_TENTHS), [x / 10 for x in AGES[7:]], first_read=0)
    assert "other-read" in found.likely_causes


def test_a_cause_must_explain_what_failed():
    """So few reads are independent here that most of the bands let anything pass."""
    ages = simulated(Chain("10 15:delay=1:p=0.9 6"), 5000, seed=0)[1]
    found = judge_samples(Chain("10 15:delay=1:p=1e-9 6"), ages)
    assert (found.verdict, found.likely_causes) == ("inconsistent", {})


def test_a_warm_up():
    ages = [0, 0, 0, *AGES[3:]]
    assert "skip 3" in judge_samples(CHAIN, ages).likely_causes["warm-up"]
    assert "warm-up" in judge_samples(CHAIN, Counter(ages)).likely_causes
    assert judge_samples(CHAIN, ages, skip=3, first_read=0)
    assert judge_samples(CHAIN, [None, float("nan"), "NA", *AGES[3:]], first_read=0).skipped == 3


@pytest.mark.parametrize(
    ("stages", "ages", "how", "reason"),
    [
        ("10 5:free", [0.5, 9.99], {}, "runs free"),
        ("10 5", [0.5, 9.99], {"at": "any"}, "when the simulator looks"),
        ("1:p=1/2:burst=1 1", [0, 1], {}, "every second output"),
        ("1:p=1/2 1", [0, 0, 0, 1], {"times": [0, 1, 3, 2]}, "sorted by their ages"),
        ("1/300 1/700", ["0.00", "0.00"], {}, "digits"),
    ],
)
def test_without_a_bound_there_is_no_verdict(stages, ages, how, reason):
    found = judge_samples(Chain(stages), ages, **how)
    assert (found.verdict, bool(found)) == ("untested", False)
    assert reason in str(found) and "consistent" not in str(found)
    assert judge_samples(Chain(stages), [*ages[:-1], "-0.10"], **how).verdict == "impossible"


def test_numbers_past_64_bits():
    scale = 10**30
    chain = Chain(
        [
            f"{10 * scale}:offset={3 * scale}:delay=1",
            f"{15 * scale}:offset={4 * scale}:delay={2 * scale}:p=0.9",
            6 * scale,
        ]
    )
    ages, times = ([x * scale for x in xs] for xs in (AGES, TIMES))
    assert judge_samples(chain, ages) and judge_samples(chain, ages, times=times)
    assert "1 too high" in str(judge_samples(chain, [x + 1 for x in ages], times=times))
    assert judge_samples(Chain("2 3"), {0: scale, 1: scale})
    assert not judge_samples(Chain("2 3"), {0: scale, 1: scale + scale // 10**9})


@pytest.mark.parametrize("write", [str, float, "{:.6f}".format, "{:.18e}".format])
def test_many_different_ages(write):
    chain, ticks = Chain("0.997 1.009"), [k * 1009 % 997 for k in range(2000)]
    ages = [write(x * 0.001) for x in ticks]
    assert judge_samples(chain, ages, first_read=0).detectable == 0
    ages[700] = write(ticks[700] * 0.001 + 0.0001)
    assert judge_samples(chain, ages, first_read=0).impossible.line == 701


@pytest.mark.parametrize(
    ("ages", "how", "message"),
    [
        ([], {}, "no samples"),
        ([3, "x"], {}, "row 2, age"),
        ([3, None], {}, "row 2, age"),
        ({3: 0.5}, {}, "shares cannot be judged"),
        ({3: 1}, {"skip": 1}, "histogram"),
        ([3, 9], {"times": [0]}, "one for each age"),
        ([3, 9], {"times": [0, 7]}, "no read at '7': they are at 6 and 12"),
        ([3, 9], {"times": [6, 6]}, "row 2: its time gives the same read"),
        ([3], {"times": ["1.00001e6"]}, "too few digits"),
        ([3], {"level": 0}, "level"),
    ],
)
def test_bad_input(ages, how, message):
    with pytest.raises(InputError, match=message):
        judge_samples(CHAIN, ages, **how)


def lines(header, row, ages=AGES):
    return header + "".join(row(k, 6 * k, age) + "\n" for k, age in enumerate(ages))


SYSTEM = "--receiver 6 --source 10 --network 15 --generation-delay 1 --transmission-delay 2 --p 0.9"
IN_TENTHS = "1:offset=0.3:delay=0.1 1.5:offset=0.4:delay=0.2:p=0.9 0.6"
IN_MS = "10ms:offset=3ms:delay=1ms 15ms:offset=4ms:delay=2ms:p=0.9 6ms"
IN_THIRDS = "10/3:offset=1:delay=1/3 5:offset=4/3:delay=2/3:p=0.9 2"


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("", lambda k, t, age: f"{age}", STAGES),
        ("", lambda k, t, age: f"{t} {age}", STAGES + " --column time=1,age=2"),
        ("", lambda k, t, age: f"{k + 1},{age}", STAGES + " --column index=1,age=2"),
        ("", lambda k, t, age: f"{age},{t}", STAGES + " --column age=1,time=2"),
        ("index,age\n", lambda k, t, age: f"{k}.0,{age}", STAGES),
        ("k;AoI\n", lambda k, t, age: f"{k + 1};{age},0", STAGES),
        ("", lambda k, t, age: json.dumps({"t": t, "age": age}), STAGES),
        ("time,age\n", lambda k, t, age: f"{t * 0.1},{t * 0.1 - (t - age) * 0.1}", IN_TENTHS),
        (
            "time,age\n",
            lambda k, t, age: f"{t},{age / 3:.3f}".replace(str(t), str(2 * k), 1),
            IN_THIRDS,
        ),
        ("time_s,age_s\n", lambda k, t, age: f"{t / 1000},{age / 1000:.3f}", IN_MS),
        ("seed,age\n", lambda k, t, age: f"7,{age}", STAGES),
        ("time (s),age (us)\n", lambda k, t, age: f"{t / 1000},{age * 1000}", IN_MS),
        (
            "time,age\n",
            lambda k, t, age: f"{t + 2},{age}",
            SYSTEM + " --source-offset 5 --network-offset 6 --receiver-offset 2",
        ),
    ],
)
def test_traces_as_simulators_write_them(compare, header, row, words):
    found = compare(lines(header, row), words)
    assert (found["verdict"], found["samples"]) == ("consistent", 3000)
    assert compare(lines(header, row, [x + 1 for x in AGES]), words)["likely_causes"] == ["shift"]


@pytest.mark.parametrize("word", ["None", "nan", "inf", "NA", "-"])
@pytest.mark.parametrize(
    ("header", "row"), [("", "{1}"), ("time age\n", "{0} {1}"), ("age\n", "{1}")]
)
def test_a_trace_may_start_with_a_word_for_no_age(compare, word, header, row):
    found = compare(lines(header, lambda k, t, age: row.format(t, age), [word, *AGES[1:30]]))
    assert (found["verdict"], found["samples"], found["skipped"]) == ("consistent", 29, 1)


@pytest.mark.parametrize("title", ["run", "Seed", "replication_id", "trial", "iteration", "sim"])
def test_many_short_runs_get_no_statistical_verdict(compare, title):
    rows = "".join(f"{run},{age}\n" for run in range(200) for age in [None, *AGES[1:3]])
    found = compare(f"{title},age\n{rows}")
    assert (found["verdict"], found["skipped"]) == ("untested", 200)
    assert compare(f"{title},age\n{rows}", f"{STAGES} --skip 2")["samples"] == 200
    assert compare(f"{title},age\n{rows}0,4\n")["verdict"] == "impossible"
    assert compare(f"{title},time,age\n0,0,{AGES[0]}\n1,0,{AGES[0]}\n")["verdict"] == "untested"


@pytest.mark.parametrize(("p", "verdict"), [("0.9", "consistent"), ("0.75", "inconsistent")])
def test_short_runs_show_together_what_none_shows_alone(p, verdict):
    ages = [x for seed in range(100) for x in simulated(Chain(f"1:p={p} 1"), 40, seed)[1].tolist()]
    found = judge_samples(Chain("1:p=0.9 1"), ages, times=[*range(40)] * 100)
    assert (found.verdict, found.runs, found.run) == (verdict, 100, None)
    assert found.detectable < 0.1 if found else "share no random numbers" in str(found)


def test_a_run_column_that_numbers_the_rows_is_pointed_out(compare):
    text = lines("Trial No,age\n", lambda k, t, age: f"{k},{age}", AGES[:200])
    assert "give --keep trial_no." in compare(text)["notes"][1]
    assert "give --keep trial_no." in compare(text, f"{STAGES} --skip 1")
    assert compare(text, f"{STAGES} --keep trial_no")["verdict"] == "consistent"


def test_a_blank_cell_continues_the_run_above(compare):
    found = compare(lines("seed,age\n", lambda k, t, age: f"{'' if k % 1000 else k},{age}"))
    assert (found["verdict"], found["runs"]) == ("consistent", 3)
    assert "count=hits" in compare("seed,age,hits\n1,3,50\n,9,20\n2,3,51\n,9,25\n")


def test_the_starts_of_many_runs_do_not_add_up_to_a_fault():
    chain = Chain("1:p=1/2 1")
    runs = (np.minimum(simulated(chain, 4, seed)[1], range(4)) for seed in range(1000))
    found = judge_samples(chain, np.concatenate(list(runs)), times=[*range(4)] * 1000)
    assert found.verdict == "untested"


def test_a_histogram_may_count_its_warm_up(compare):
    rows = "".join(f"{x},{n}\n" for x, n in Counter(AGES[2:]).items())
    found = compare(f"age,num_reads\nNone,2\n{rows}", f"{STAGES} --first-read 0")
    assert (found["verdict"], found["samples"]) == ("consistent", 2998)


def test_ages_in_another_unit_are_named():
    found = judge_samples(Chain(IN_MS), [x / 1000 for x in AGES])
    assert found.likely_causes == {"unit": "the ages are in s: give --unit s"}
    assert "Ages without a unit were read in ms." in found.notes


@pytest.mark.parametrize("write", ["{}ms".format, lambda ms: ms / 1000])
def test_the_tolerance_that_is_advised_is_half_of_the_last_place(write):
    chain, how = Chain("1s 3Hz:delay=20ms"), {"at": "write", "first_read": 0}
    right, undelayed = ([write(x + delay) for x in (0, 333, 667)] * 9 for delay in (20, 0))
    assert judge_samples(chain, right, **how).likely_causes["rounding"].endswith(" 0.0005")
    assert judge_samples(chain, right, tolerance="0.0005", **how)
    assert "rounding" not in judge_samples(chain, undelayed, **how).likely_causes


def test_a_warm_up_lasts_through_the_offsets_and_is_named_alone():
    chain = Chain("19:offset=39:delay=19 10:delay=3 12:offset=6:delay=29 8:offset=4:delay=8")
    times, ages = (x.tolist() for x in simulated(chain, 100, seed=0))
    found = judge_samples(chain, [0] * 14 + ages[14:], times=times)
    assert found.likely_causes == {"warm-up": "the first reads are a warm-up: skip 14"}


def test_lattice_samples_are_drawn_as_high_as_the_density():
    figure = plots.distribution(Chain("4 4"), at="any", samples=dict.fromkeys(range(4), 10))
    assert figure.axes[0].lines[-1].get_xydata().tolist() == [[x, 0.25] for x in range(4)]


def test_a_histogram_and_its_plot(compare, tmp_path):
    text = "age,count\n4,0\n" + "".join(f"{x},{n}\n" for x, n in Counter(AGES).items())
    assert compare(text, f"{STAGES} --plot {tmp_path / 'x.svg'}")["verdict"] == "consistent"
    drawn = (tmp_path / "x.svg").read_text()
    assert "3,000 samples" in drawn and "Verdict: consistent" in drawn
    assert compare(text + "4,2\n")["impossible"]["count"] == 2


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("age\n3\n", "", "say of what"),
        ("age,samples\n3,70\n5,9\n", STAGES, "--column count=samples"),
        ("time,age\n6,3\n7,4\n8,5\n", STAGES, "as one more stage"),
        ("time,age\n0.012,0.003\n0.018,0.009\n", IN_MS, "such as time_s"),
        ("0,14\n6,20\n12,26\n", STAGES, "--column time=1,age=2"),
        ("age,count\n3,5\n9,2\n3,4\n", STAGES, "in a column run"),
        ("run,age,hits\n0,3,50\n1,3,51\n0,9,20\n", STAGES, "--column count=hits"),
        ("run,age\n" + "".join(f"{n},-\n" for n in range(10_001)), STAGES, "limit of 10,000"),
        ("mean_aoi\n3\n", STAGES, "mean_reaction_time (the time-average AoI)"),
        ("stages,max_latency\n2 3,3\n", "", "with --at read, write or any"),
        ("stages,mean_peak_age\n2 3,3\n", "", "the peaks is not worked out"),
        ("stages,result\n2 3,3\n", "", "such as max_reaction_time"),
        ("age\n3\n", "--receiver 6", "missing --source"),
        ("3,100\n5,200\n", STAGES, "--column age=1,count=2"),
        ("age,probability\n3,0.5\n", STAGES, "Did you mean count"),
        ("age\n3\n", STAGES + " --p 0.5", "does not go with stages"),
        ("age\n3\n", STAGES + " --keep-going", "would leave out reads"),
        ("time,age\n0,3\n", STAGES + " --first-read 0", "no time"),
        ('{"age": [3, 9]}', STAGES, "a row for each read"),
        ("latency\n3\n", STAGES, "--column age=TITLE"),
        ("p,mean\n0.5,3\n", STAGES, "column 'p' would not be read"),
        ("receiver,source,network,mean\n1,1,1,0\n", "--let", "go with chains"),
        ("mean\n3\n", STAGES + " --skip 1", "goes with a trace"),
    ],
    ids=lambda x: x[:40],
)
def test_what_the_command_refuses(compare, text, words, message):
    assert message in compare(text, words)


@pytest.mark.parametrize("title", ["time", "index", "count"])
def test_samples_without_ages_are_refused(compare, title):
    assert "no column age" in compare(f"{title}\n0\n6\n")
