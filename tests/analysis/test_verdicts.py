"""The verdicts and the bounded figures, in tests that are quick enough to run for each mutant."""

from dataclasses import replace

import pytest
from gmpy2 import mpq

from aoi_exact import Bounds, Chain, Enclosure, InputError, LimitError, analyze
from aoi_exact.analysis.bounds import in_each_case
from aoi_exact.analysis.deadline import Figures, hold, verdict_of
from aoi_exact.analysis.of_chain import ChainAnalysis
from aoi_exact.assumed import Assumed
from aoi_exact.deadlines import check, check_task_set
from aoi_exact.disputes import Disputes
from aoi_exact.task_set import Leftover, ListedChain, Task, TaskSet
from aoi_exact.verdicts import Terms, own_terms

LOSSY = "10:p=0.9 10"
RETURNING = "4:delay=1:clock=a 3:delay=2:clock=b 6:offset=1:delay=1:clock=a"


def outcome(stages, deadline, **terms):
    return check(Chain(stages), deadline, **terms).results[0]


def listed(stages, name=None, **more):
    return ListedChain.of(Chain(stages), name, **more)


@pytest.mark.parametrize(
    ("stages", "at", "worst", "any_phase"),
    [
        ("10:slots=0+1:p=0.9:burst=1", "write", 9, 9),
        ("10:slots=0+1:p=0.9:burst=1", "any", 10, 10),
        ("10:p=0.9:burst=1", "any", 20, 20),
        ("10:p=0.9:burst=1", "write", 10, 10),
        ("10:slots=0+1+4:p=0.9:burst=1 1:p=0.9:burst=1", "write", 9, 10),
        ("10:slots=0+1+4:p=0.9:burst=1 1:p=0.9:burst=1", "read", 8, 9),
        ("10 10:jitter=3", "read", 3, 13),
        ("10:delay=0..15:p=0.9:burst=1", "any", 35, 35),
        ("10:delay=0..15:p=0.9:burst=1", "write", 35, 35),
        ("4:wcrt=1 6:wcrt=2", "any", 12, 13),
    ],
)
def test_a_deadline_is_met_just_from_the_worst_case_on(stages, at, worst, any_phase):
    met, missed = (outcome(stages, x, at=at) for x in (worst, worst - mpq(1, 2)))
    assert (met.verdict, met.worst, met.slack, met.miss_probability) == ("met", worst, 0, 0)
    assert (met.worst_any_phase, met.only_in_phase) == (any_phase, any_phase > worst)
    assert (missed.verdict, missed.slack, missed.only_in_phase) == ("missed", mpq(-1, 2), False)
    assert (met.reason, missed.reason) == (None, None)


def test_single_losses_in_slots_miss_one_write_in_twenty():
    assert outcome("10:slots=0+1:p=0.9:burst=1", 5, at="write").miss_probability == mpq(1, 20)


def test_outputs_that_overtake_and_are_lost_have_no_figure_at_a_write():
    chain = Chain("10:delay=0..15:p=0.9:burst=1")
    assert (analyze(chain).at, analyze(chain).max_reduced_data_age) == ("any", 35)
    with pytest.raises(InputError, match="overtake"):
        analyze(chain, "write")


@pytest.mark.parametrize(
    ("figures", "allow", "verdict"),
    [
        (Figures(None, 5, False), 0, "met"),
        (Figures(None, 6, False), 0, "undecided"),
        (Figures(6, 5, True), 0, "missed"),
        (Figures(6, 6, True), mpq(1, 2), "undecided"),
        (Figures(None, None, True, Enclosure(mpq(1, 4), mpq(1, 2))), mpq(1, 2), "met"),
        (Figures(None, None, True, Enclosure(mpq(1, 4), mpq(1, 2))), mpq(1, 4), "undecided"),
        (Figures(None, None, True, Enclosure(mpq(1, 4), mpq(1, 2))), mpq(1, 5), "missed"),
    ],
)
def test_the_one_rule(figures, allow, verdict):
    assert verdict_of(figures, 5, allow) == verdict
    assert verdict_of(figures, None, allow) == "no-deadline"


def test_allowed_misses_and_their_phase():
    at_read = [
        outcome(LOSSY, 15, at="read", allow=x) for x in ("0.0099", "0.01", "0.0549", "0.055")
    ]
    assert [(x.verdict, x.only_in_phase) for x in at_read] == [
        ("missed", False),
        ("met", True),
        ("met", True),
        ("met", False),
    ]
    assert {(x.worst, x.worst_any_phase, x.miss_probability) for x in at_read} == {
        (None, None, mpq(1, 100))
    }
    assert (at_read[1].allow, at_read[1].slack) == (mpq(1, 100), None)
    assert outcome(LOSSY, 25, allow="0.02").only_in_phase


def test_a_return_to_a_clock_is_missed_only_with_a_witness():
    bound = outcome(RETURNING, None).worst
    witness = analyze(Chain(RETURNING).in_phase(), "any").max
    verdicts = [outcome(RETURNING, x).verdict for x in (witness - 1, witness, bound)]
    assert verdicts == ["missed", "undecided", "met"]
    assert "earlier clock" in outcome(RETURNING, witness).reason
    assert outcome(RETURNING.replace(":", ":p=0.9:", 1), 99, allow="0.5").verdict == "undecided"
    assert outcome(RETURNING.replace(":", ":p=0.9:", 1), 99).verdict == "missed"
    at_write = analyze(Chain(RETURNING).in_phase(), "write").max
    assert outcome(RETURNING, at_write, at="write").verdict == "undecided"
    age = analyze(Chain(RETURNING))
    assert (age.mean, age.contributions, age.min) == (None, None, None)


def test_a_limit_is_named_and_decides_nothing(monkeypatch):
    def too_much(*_):
        raise LimitError("too much")

    near = Enclosure(mpq(1, 1001), mpq(1, 999))
    monkeypatch.setattr(ChainAnalysis, "miss_probability", lambda *_: near)
    assert "too close" in outcome(LOSSY, 30, allow="1e-3").reason
    monkeypatch.setattr(ChainAnalysis, "miss_probability", too_much)
    assert outcome(LOSSY, 30, allow="1e-3").reason == "too much"
    monkeypatch.setattr(ChainAnalysis, "max", property(too_much))
    found = [outcome("4 6", deadline) for deadline in (None, 9, 10)]
    assert [x.verdict for x in found] == ["no-deadline", "undecided", "met"]
    assert {x.reason for x in found} == {"too much"}
    assert outcome(RETURNING, 1).verdict == "undecided"


def test_hold_takes_a_deadline_in_any_unit_and_refuses_nonsense():
    held = hold(Chain("4ms 6ms"), "0.008s", name="c", assumptions=("said",))
    assert (held.deadline, held.deadline_at, held.allow, held.verdict) == (8, "any", 0, "met")
    assert (held.name, held.assumptions, sum(held.shares)) == ("c", ("said",), 8)
    assert hold(Chain("4"), 0, "write").verdict == "met"
    for terms in [(-1,), (1, "any", 1), (1, "any", -1)]:
        with pytest.raises(InputError, match=r"^(deadline|allow): "):
            hold(Chain("4 6"), *terms)


@pytest.mark.parametrize(
    ("own", "common", "terms", "assumed"),
    [
        ({}, (5, None, 0), (5, "any", 0), []),
        ({"deadline_at": "read"}, (5, None, 0), (5, "read", 0), []),
        ({"deadline_at": "read"}, (5, "write", 0), (5, "write", 0), []),
        ({"deadline": 7}, (None, None, 0), (7, "any", 0), []),
        ({"deadline": 7}, (5, "read", 0), (7, "read", 0), [Assumed.OWN_DEADLINE.of()]),
        ({"deadline": 7, "deadline_at": "read"}, (None, "read", 0), (7, "read", 0), []),
        (
            {"deadline": 7, "deadline_at": "write"},
            (None, "read", 0),
            (7, "write", 0),
            [Assumed.OWN_POINT.of("write", "read")],
        ),
        ({"allow": 0}, (5, None, 0.5), (5, "any", 0), [Assumed.OWN_ALLOWANCE.of()]),
        ({"allow": 0.5}, (5, None, 0), (5, "any", 0.5), []),
    ],
)
def test_which_terms_count(own, common, terms, assumed):
    assert own_terms(listed(LOSSY, **own), Terms(*common)) == Terms(*terms, tuple(assumed))


@pytest.mark.parametrize(
    ("stages", "common", "terms", "assumed"),
    [
        ("4 6", ("any", 0.5), ("any", 0), Assumed.NO_MISS_ALLOWED),
        ("4 6:wcrt=1", ("read", 0), ("write", 0), Assumed.HELD_AT_WRITE),
        ("4:delay=0..5:p=0.5", ("write", 0), ("any", 0), Assumed.HELD_AT_ANY),
    ],
)
def test_terms_that_the_stages_change(stages, common, terms, assumed):
    assert own_terms(listed(stages), Terms(5, *common)) == Terms(5, *terms, (assumed.of(),))


def test_a_common_deadline_is_for_the_units_of_the_chains_without_their_own():
    chains = [listed("4ms"), listed("4s", deadline=mpq(3))]
    assert [x.deadline_at for x in check_task_set(TaskSet(chains), at="write").results] == [
        "write"
    ] * 2
    assert check_task_set(TaskSet(chains), "1s").results[0].deadline == 1000
    assert [x.deadline for x in check_task_set(TaskSet(chains), 5).results] == [5, 3]
    chains.append(listed("4us"))
    assert [x.deadline for x in check_task_set(TaskSet(chains), "5ms").results] == [5, 3, 5000]
    with pytest.raises(InputError, match="deadline: has no unit"):
        check_task_set(TaskSet(chains), 5)
    with pytest.raises(InputError, match="chain 'c': deadline"):
        check({"c": Chain("4")}, -1)
    with pytest.raises(InputError, match=r"^at: "):
        check_task_set(TaskSet([listed("4", deadline=4, deadline_at="any")]), at="never")


@pytest.mark.parametrize(
    ("deadline", "verdict"), [(7, "missed"), (8, "undecided"), (None, "undecided")]
)
def test_a_doubt_leaves_only_a_miss_standing(deadline, verdict):
    doubts = (Leftover("", Assumed.AS_WRITTEN.of(text), True) for text in "ab")
    (found,) = check_task_set(TaskSet([listed("4 6").leaving(*doubts)]), deadline).results
    assert (found.verdict, found.doubts, found.only_in_phase) == (verdict, ("a", "b"), False)
    assert found.reason == (None if verdict == "missed" else "a")


@pytest.mark.parametrize(
    ("stages", "terms", "verdict", "only_in_phase"),
    [
        ("4ms 6ms:delay=1ms", (14,), "undecided", False),
        ("4ms 6ms:delay=1ms", (15,), "met", True),
        ("4ms 6ms:delay=1ms", (18,), "met", False),
        ("4ms 6ms:delay=1ms", (9, "write"), "met", True),
        ("4ms:p=0.9 6ms:delay=1ms", (99, "any", "0.5"), "met", False),
        ("4ms event", (99,), "undecided", False),
        ("4ms 6ms:delay=1ms", (9,), "undecided", False),
    ],
)
def test_a_task_that_may_take_two_jobs(stages, terms, verdict, only_in_phase):
    slow = listed(stages)._replace(tasks=(Task(), Task(jobs=2)))
    (found,) = check_task_set(TaskSet([slow]), *terms).results
    assert (found.verdict, found.only_in_phase) == (verdict, only_in_phase)
    assert (found.reason is None) == (verdict == "met")
    assert check_task_set(TaskSet([slow]), 1).results[0].verdict == "missed"


@pytest.mark.parametrize(
    ("other", "setting"),
    [
        ("0.01s:offset=0.012s:wcrt=0.003s", None),
        ("20ms:offset=2ms:delay=3ms", "period"),
        ("10ms:offset=1ms:delay=3ms", "offset"),
        ("10ms:offset=2ms:delay=4ms", "delay"),
        ("10ms:offset=2ms:delay=3ms:clock=a", "clock"),
    ],
)
def test_a_task_that_is_given_in_two_ways(other, setting):
    chains = [listed(f"{x}:name=t") for x in ("10ms:offset=2ms:delay=3ms", other)]
    chains.append(listed("5:name=u"))
    found = map(Disputes(TaskSet(chains)).told, chains)
    said = (Assumed.DISPUTED_TASK.of("t", setting),) if setting else ()
    assert [x.assumed for x in found] == [said, said, ()]


@pytest.mark.parametrize("at", ["read", "write", "any"])
def test_each_bounded_figure_is_that_of_the_two_ends(at):
    chain = Chain("4:delay=1..3 6")
    age = analyze(chain, at)
    best, worst = (analyze(Chain([replace(chain.stages[0], delay=x), 6]), at) for x in (1, 3))
    assert age.mean_reaction_time == Bounds(6, 8)
    assert (age.subject, age.mean, age.variance) == (chain, Bounds(best.mean, worst.mean), None)
    for method, argument in [("cdf", 4), ("miss_probability", 4), ("quantile", "0.6")]:
        ends = (getattr(end, method)(argument) for end in (best, worst))
        assert getattr(age, method)(argument) == Bounds(*ends)
    for name in ("min", "min_reaction_time"):
        assert getattr(age, name) == getattr(best, name)
    for name in ("max", "max_reaction_time", "max_reduced_data_age", "worst_waits", "step"):
        assert getattr(age, name) == getattr(worst, name)
    assert age.contributions == tuple(map(Bounds, best.contributions, worst.contributions))
    for method, name in [(age.pmf, "one age"), (age.masses, "a list")]:
        with pytest.raises(InputError, match=name):
            method(1)


def test_a_response_time_leaves_no_best_case():
    age, worst = (
        analyze(Chain("4:wcrt=3 6:wcrt=1"), "any"),
        analyze(Chain("4:delay=3 6:delay=1"), "any"),
    )
    assert (age.mean, age.min, age.min_reaction_time) == (Bounds(None, worst.mean), None, None)
    assert age.contributions == tuple(Bounds(None, part) for part in worst.contributions)


@pytest.mark.parametrize(
    ("other", "least_deadline"),
    [
        ("10ms:wcrt=1ms", 21),
        ("10ms:wcrt=9ms", 30),
        ("10ms:wcrt=3ms:offset=5ms", 24),
        ("10ms:wcrt=3ms:clock=a", 24),
        ("20ms:wcrt=9ms", 21),
    ],
)
def test_a_pass_must_hold_whichever_row_of_a_task_is_stale(other, least_deadline):
    chains = {"a": Chain("10ms:wcrt=3ms:name=t 10ms:wcrt=1ms"), "b": Chain(f"{other}:name=t")}
    met, below = (check(chains, x).results[0] for x in (least_deadline, least_deadline - 1))
    assert (met.verdict, below.verdict) == (
        "met",
        "missed" if least_deadline == 21 else "undecided",
    )
    assert bool(below.doubts) == (least_deadline > 21)
    assert all("'t' disagree" in text and text in below.assumptions for text in below.doubts)


def test_two_stale_rows_add_up_and_an_event_has_no_offset():
    own, other = (f"10:name=t:wcrt={x} event:name=u:wcrt={x}" for x in (1, 2))
    chains = {"a": Chain(own), "b": Chain(other)}
    assert [check(chains, x).results[0].verdict for x in (13, 14)] == ["undecided", "met"]


def test_an_outcome_has_its_name_and_assumptions_and_takes_events_in_one_job():
    chain = listed("4 event 6", "c")._replace(tasks=(Task(), Task(), Task(jobs=2)))
    (found,) = check_task_set(TaskSet([chain]), 99).results
    assert (found.name, found.verdict, len(found.assumptions)) == ("c", "met", 2)
    with pytest.raises(InputError, match=r"^deadline"):
        check(Chain("4"), -1)


def test_only_a_sure_miss_with_free_clocks_counts_as_only_in_phase(monkeypatch):
    exact = ChainAnalysis.miss_probability

    def refused():
        raise LimitError("too much")

    for free in (refused, lambda: Enclosure(mpq(0), mpq(1))):

        def probability(age, deadline, free=free):
            return free() if age.chain.has_free_clock else exact(age, deadline)

        monkeypatch.setattr(ChainAnalysis, "miss_probability", probability)
        assert not outcome(LOSSY, 15, at="read", allow="0.01").only_in_phase


@pytest.mark.parametrize(
    ("others", "verdict"),
    [
        (["10:wcrt=3:clock=B"], "undecided"),
        (["10:wcrt=3:clock=A:offset=10"], "met"),
        (["10:wcrt=2:clock=A", "10:wcrt=9:clock=A"], "undecided"),
    ],
)
def test_each_further_row_of_a_task_counts(others, verdict):
    chains = {"own": Chain("10:wcrt=3:name=t:clock=A 10:offset=3:wcrt=1:clock=A")}
    chains |= {other: Chain(f"{other}:name=t") for other in others}
    assert check(chains, 14).results[0].verdict == verdict


def test_a_row_with_another_period_hides_no_stale_row():
    rows = ["10:wcrt=3:name=t 10:wcrt=1", "20:wcrt=3:name=t", "10:wcrt=9:name=t"]
    assert check({row: Chain(row) for row in rows}, 24).results[0].verdict == "undecided"


def test_the_worst_case_decides_where_no_probability_is_known(monkeypatch):
    def refused(age, deadline):
        raise LimitError("too much")

    monkeypatch.setattr(ChainAnalysis, "miss_probability", refused)
    assert outcome("10 10", 9).verdict == "missed"
    assert outcome("10 10", 10).only_in_phase


def test_each_disputed_task_is_named_once():
    chains = {"a": Chain("10:name=t:delay=1 5:name=u"), "b": Chain("10:name=t:offset=1 6:name=u")}
    said = [text for text in check(chains, 99).results[0].assumptions if "is given" in text]
    assert len(said) == 2 and "'t'" in said[0] and "'u'" in said[1]


def test_a_function_is_applied_in_each_case():
    values = 1, Bounds(1, 2), Bounds(None, 2)
    assert [in_each_case(str, x) for x in values] == ["1", Bounds("1", "2"), Bounds(None, "2")]


def test_a_refusal_names_the_allowance_or_the_deadline():
    with pytest.raises(InputError, match="allow: is a miss probability"):
        hold(Chain("4"), 9, allow=1)
    with pytest.raises(InputError, match=r"^deadline"):
        hold(Chain("4"), "9ms")
