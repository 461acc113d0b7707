"""No smaller age is given while a column that is not read could make it larger."""

import re
import shlex

import pytest

from aoi_exact import InputError, analyze
from aoi_exact.readers.systems import SYSTEMS, subject_of
from aoi_exact.readers.unread import assumed_in
from aoi_exact.reports.wording import sentences
from aoi_exact.tables.reading import Options, open_table
from tests.reading import read_chains, said

HINT = "All tasks are taken to share a clock; if each 'ECU' has its own, give --column clock=ECU."
CAR = "Chain,Task,ECU,Period (ms),WCET (ms)\nBrake,Camera,CAM,40,8\nBrake,Fusion,ADAS,20,6\n"


@pytest.fixture
def chain(saved):
    def read(text, let=False, **options):
        (found,) = read_chains(saved(text), Options(**options), let)
        return found

    return read


def beside(title, cell, delay=5):
    return f"period (ms),delay (ms),{title}\n40,{delay},{cell}\n20,{delay},\n"


def test_each_choice_for_execution_times_works(command, saved):
    path = saved(CAR)
    done = command("chain", "--input", path)
    flags = re.findall(r"(?m)^  (--.*?): ", done.error)
    assert (done.status, done.out) == (2, "")
    assert flags == ["--column delay=WCET", "--let", "--keep WCET"]
    assert "never waits" in done.error and "response times" in done.error
    for flag in flags:
        assert command("chain", "--input", path, *shlex.split(flag)).status == 0


def test_each_choice_is_among_the_assumptions(chain):
    mapped = chain(CAR, columns=[("delay", "WCET")])
    assert ([x.delay for x in mapped.chain.stages], mapped.has_delays) == ([8, 6], True)
    assert said(mapped) == (
        "The column 'WCET (ms)' is taken as the delay, so the task never waits.",
        HINT,
        "The column 'ECU' is not read.",
    )
    kept = chain(CAR, keep=["WCET", "ECU"])
    assert said(kept) == ("The column 'WCET (ms)' is not read.",)
    assert (kept.has_delays, kept.has_offsets) == (False, False)
    assert said(chain(CAR, let=True)) == (HINT, "The columns 'ECU', 'WCET (ms)' are not read.")


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *[(x, 1) for x in ("Input jitter", "drift (ppm)", "max retries", "bus delay")],
        *[(x, 6) for x in ("BCRT", "Mean response time (ms)", "WCET", "max delay", "Delay (max)")],
        ("wcet (s)", 1),
        ("wcrt (cycles)", 1),
        ("wcet", "long"),
        ("Activation", "sporadic"),
        ("synchronized", "no"),
        ("Sync", "yes"),  # and not on the next row
        ("Async", "yes"),
        ("Time triggered", "no"),
        *[("WCET (ms)", x) for x in ("25 (est.)", ">15", "2-25")],
        ("WCET (est.)", 25),
        *[("Trigger", x) for x in ("periodic (80 ms)", "periodic or event", "task", "aperiodic")],
        *[("Type", x) for x in ("sporadic", "Event-driven")],
        ("C", 6),
    ],
)
def test_what_a_delay_does_not_cover(chain, title, cell):
    with pytest.raises(InputError, match="could make the age larger"):
        chain(beside(title, cell))
    assert said(chain(beside(title, cell), keep=[title])) == (f"The column '{title}' is not read.",)


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("WCET", 5),
        ("WCET (cycles)", 9000),
        ("WCRT (us)", 5000),
        ("jitter", "0 ms"),
        ("jitter", "n/a"),
        ("Activation", "Periodic"),
        *[("Trigger", x) for x in ("cyclic task", "periodic (40 ms)", "Periodic timer", "TT")],
        ("Trigger", " cyclic\u00a0task "),
        ("Async", "no"),
        ("Timeout (ms)", 500),
        ("state", "done"),
    ],
)
def test_what_adds_nothing(chain, title, cell):
    assert [x.delay for x in chain(beside(title, cell)).chain.stages] == [5, 5]


@pytest.mark.parametrize(
    ("title", "cell", "cause"),
    [("WCET (ms)", '"25,000"', "'25,000' is no plain time"), ("latency (ms)", ">15", "differ")],
)
def test_a_time_that_cannot_be_read_is_not_passed_over(chain, title, cell, cause):
    with pytest.raises(InputError, match=cause):
        chain(beside(title, cell))


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *[(x, 8) for x in ("Processing (ms)", "Worst case (ms)", "Budget [ms]", "C (ms)")],
        ("Dauer", "8ms"),
    ],
)
def test_any_time_may_be_the_missing_delay(chain, title, cell):
    text, stem = f"period (ms),{title}\n40,{cell}\n20,0\n", re.sub(" .ms.", "", title)
    with pytest.raises(InputError, match=f"--column '?delay={stem}"):
        chain(text)
    assert [x.delay for x in chain(text, columns=[("delay", stem)]).chain.stages] == [8, 0]
    assert [x.delay for x in chain(text, let=True).chain.stages] == [40, 20]
    assert said(chain(text, keep=[stem])) == (f"The column '{title}' is not read.",)


def test_any_time_may_be_the_missing_delay_in_other_layouts(analyzed, chain):
    assert "no delay is given" in analyzed("source,network,receiver,Work (ms)\n9,5,20,3\n").error
    with pytest.raises(InputError, match="no delay is given"):
        chain("stages,Work (ms)\n40ms 20ms,3\n")


@pytest.mark.parametrize(
    ("title", "cells"),
    [("Sync", "yes yes yes"), ("Path", "A A A"), ("Path", "a b c"), ("Source path", "a.c a.c s/b")],
)
def test_columns_that_leave_one_chain_on_one_clock(chain, title, cells):
    found = chain(f"period,{title}\n" + "".join(f"10,{x}\n" for x in cells.split()))
    assert [x.period for x in found.chain.stages] == [10, 10, 10]


def test_a_path_that_groups_the_rows_may_name_chains(chain):
    with pytest.raises(InputError, match="Did you mean chain"):
        chain("period,Path\n10,A\n20,A\n30,B\n")


def test_an_empty_end_to_end_deadline_is_said(command, saved, chain):
    text = "period,deadline,e2e deadline\n40,30,\n20,30,\n"
    assert "The table gives no deadline" in command("chain", "--input", saved(text)).out
    assert chain(text).deadline is None
    assert chain(text, columns=[("deadline", "deadline")]).deadline == 30
    assert "gives no" not in str(said(chain(text.replace(",\n", ",90\n", 1))))


def test_response_times_are_never_a_delay_of_0(chain):
    text = "task,period,offset,bcrt,wcrt\na,8,1,1,3\nb,12,0,2,7\n"
    found = chain(text + "c,6,2,1,4\n")
    assert (analyze(found.chain, "write").max, found.has_delays) == (25, True)
    assert [x.delay for x in chain(text, let=True).chain.stages] == [8, 12]
    assert "not within its response time" in said(chain(text, let=True))[0]
    with pytest.raises(InputError, match="above the period"):
        chain(text.replace(",7", ",13"), let=True)


def test_a_greatest_latency_is_not_called_a_delay(chain):
    with pytest.raises(InputError, match="--column 'deadline=Max latency'") as refusal:
        chain(text := "Period (ms),Max latency (ms)\n40,100\n20,\n")
    assert not re.search(r"Did you mean|\bdelay=", str(refusal.value))
    found = chain(text, columns=[("max_delay", "Max latency")])
    assert found.chain.words() == ["40ms:delay=0ms..100ms", "20ms"]


@pytest.mark.parametrize("title", ["wcrt", "jitter", "max delay", "slots"])
def test_systems_leave_these_to_chains(analyzed, title):
    assert "aoi-exact chain" in analyzed(f"source,network,receiver,{title}\n9,5,20,0+3\n").error


def test_each_row_of_systems_has_its_own_assumptions(saved):
    text = "source,network,receiver,p,note\n10,5,20,,a\n10,5,20,1,\n"
    with open_table(saved(text), Options(), SYSTEMS) as table:
        found = [tuple(sentences(assumed_in([row]))) for row in table if subject_of(row)]
    empty = "Empty cells of 'p' stand for no loss (p = 1)."
    assert found == [(empty, "The column 'note' is not read."), ()]
