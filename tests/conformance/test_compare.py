import math
from pathlib import Path

import pytest
from typer.testing import CliRunner

from aoi_exact import Chain, InputError, System, analyze
from aoi_exact.cli import app
from aoi_exact.conformance.bugs.catalogue import OF_CHAINS
from aoi_exact.conformance.claimed import Tolerance, level_from
from aoi_exact.conformance.results.cases import Given, opened
from aoi_exact.conformance.results.comparison import compare
from aoi_exact.system import PARAMETERS, parameters
from aoi_exact.tables.reading import Options
from tests.command import document, run
from tests.conformance import faulty, faulty_chain

HEADER, ROW = ",".join(PARAMETERS) + ",deadline", "6,10,15,3,4,1,1,0.9,30"
NOTHING = Given()


@pytest.fixture
def compared(tmp_path):
    def result(text, tolerance=None, given=NOTHING):
        (tmp_path / "claims").write_text(text)
        with opened(tmp_path / "claims", Options(), given) as table:
            return compare(table, given, Tolerance.read(tolerance), level_from("1e-6"))

    return result


@pytest.mark.parametrize(
    ("column", "right", "wrong"),
    [
        (
            "Mean",
            "421/33 842/66 12.76 12.8 12.757576 1.28e1",
            "13 12.75 12.7575 420/33 0e5 nan none",
        ),
        ("min", "3 3.0", "2 3.1"),
        ("max", "none inf", "17"),
        ("quantile 0.99", "35", "34"),
        ("p99", "35", "36"),
        ("miss probability", "7/250 2.8% 0.03", "0.029 0 3%"),
        ("age_1", "3", "17"),
    ],
)
def test_what_matches(compared, column, right, wrong):
    rows = "".join(f"{ROW},{value}\n" for value in (*right.split(), *wrong.split()))
    result = compared(f"{HEADER},{column}\n{rows}")
    assert [finding.claimed for finding in result.findings] == wrong.split()
    assert result.compared == len(right.split() + wrong.split())


def test_a_tolerance_holds_however_a_number_is_written(compared):
    table = f"{HEADER},mean\n{ROW},12.75\n{ROW},51/4\n{ROW},13\n{ROW},13.0\n"
    assert [x.line for x in compared(table, "0.5").findings] == []
    assert [x.line for x in compared(table, "0.1%").findings] == [4, 5]
    assert [x.line for x in compared(table, "0.01%").findings] == [2, 3, 4, 5]


def test_columns_of_ages_are_explained(compared):
    result = compared(f"{HEADER},age_1,age_2,age_3\n{ROW},17,3,9\n")
    assert list(result.causes) == ["reads-from-one"]
    result = compared(f"{HEADER},age_0,age_1,age_2\n{ROW},17,23,29\n")
    assert (len(result.findings), result.causes) == (2, {})
    assert "when nothing is lost" in next(iter(result.notes))


def test_a_mean_is_judged_against_its_stderr(compared):
    """The mean is 12.7576, and for three means the bound is 5.6 standard errors."""
    rows = "".join(f"{ROW},{x}\n" for x in ("12.8130,0.01", "12.8140,0.01", "12.8130,0.001"))
    result = compared(f"{HEADER},mean,stderr\n{rows}")
    assert [x.line for x in result.findings] == [3, 4]
    assert "5.6 times its stderr" in next(iter(result.notes))


def test_sampled_values_are_held_only_to_the_range_of_ages(compared):
    table = "receiver,source,network,p,samples,max,min,q0.99\n"
    result = compared(table + "2,3,2,0.9,1000,8,0,3\n2,3,2,1,1000,1,-1,3\n2,3,2,1,,1,0,2\n")
    assert [(x.line, x.column) for x in result.findings] == [(3, "min"), (3, "q0.99"), (4, "max")]
    assert result.sampled == 3


@pytest.mark.parametrize(
    ("columns", "values", "wrong", "sampled"),
    [
        ("mean,stderr,samples", "12.006006006,0,999", [], 1),
        ("mean,stderr,samples", "12.006006006,0,1000", ["mean"], 0),
        ("mean,stderr,samples", "12.1,0,999", ["mean"], 0),
        ("variance,samples", "-1,10", ["variance"], 0),
        ("deadline,miss_probability,samples", "9,1.5,10", ["miss_probability"], 0),
        ("min,max,samples", "14,8,10", ["min", "max"], 0),
        ("mean_reaction_time,stderr", "15.01,0.01", [], 0),
        ("mean_reaction_time,stderr", "16,0.01", ["mean_reaction_time"], 0),
        ("max_reaction_time,max_data_age,reduced data age", "26,26,20", [], 0),
        ("max_reaction_time,max_data_age", "26,20", ["max_data_age"], 0),
    ],
)
def test_summaries_of_a_chain(compared, columns, values, wrong, sampled):
    result = compared(f"stages,{columns}\n10 15:delay=1 6,{values}\n")
    assert ([x.column for x in result.findings], result.sampled) == (wrong, sampled)


def test_a_mismatch_beside_signs_of_sampling_mentions_stderr(compared):
    assert "stderr" in "".join(compared(f"{HEADER},mean,ci95\n{ROW},12.81,0.1\n").notes)
    assert not compared(f"{HEADER},mean,colour\n{ROW},12.81,red\n").notes


def test_nothing_judged_is_said(tmp_path):
    (tmp_path / "x").write_text("stages,mean,samples\n2 3:p=0.5 2,3.3,10\n")
    done = CliRunner().invoke(app, ["compare", str(tmp_path / "x")])
    assert done.stdout.startswith("Nothing could be judged.")


def test_our_own_vectors_get_no_note(caplog):
    path = Path(__file__).parents[1] / "stored" / "chain-vectors-1.csv"
    with opened(path, Options(), NOTHING) as table:
        next(iter(table))
    assert not caplog.records


def test_a_chain_in_json_is_one_row(compared):
    assert compared('{"stages": [{"period": 2}, {"period": 3}], "max": 1}').rows == 1


FIGURES = ["mean", "max", "max_reaction_time", "mean_reaction_time", "max_reduced_data_age"]
CHAINS = [
    "10:delay=10 15:delay=15 15:delay=15 5:delay=5",
    "6:offset=1 10:offset=3:delay=1 7 4",
    "0.1 0.7 0.3",
]


@pytest.mark.parametrize("bug", [None, *(bug.flag for bug in OF_CHAINS)])
def test_a_chain_analysers_bug_is_named(compared, bug):
    rows = [["stages", *FIGURES]]
    for text in CHAINS:
        stages = [{key: str(x) for key, x in vars(stage).items()} for stage in Chain(text).stages]
        found = faulty_chain.walk(stages, bug)
        rows.append([text, *(str(found[name]) for name in FIGURES)])
    result = compared("\n".join(map(",".join, rows)))
    assert list(result.causes) == ([bug] if bug else [])
    assert bool(result.findings) == bool(bug)


def test_the_ways_to_give_a_chain(compared):
    stages = (
        "chain,period,max_reaction_time,throughput (Hz)\nx,10ms,65,{}\nx,15ms,65,\nx,15ms\nx,5ms\n"
    )
    result = compared(stages.format("66.67"), given=Given(let=True))
    assert (result.compared, result.findings) == (2, [])
    assert compared(stages.format("50"), given=Given(let=True)).findings[0].column.startswith("thr")
    given = Given(Chain([10, 15, 15, 5], let=True), at="any")
    assert [x.line for x in compared("mean,max\n55,65\n47.5,65\n", given=given).findings] == [3]


def test_values_with_units(compared):
    table = "receiver,source,network,mean,max (s),variance\n20ms,50ms,30ms,30,0.06,266.7ms²\n"
    assert (compared(table).compared, compared(table).findings) == (3, [])


def test_a_value_inside_an_enclosure_is_not_called_a_match(compared):
    table = "receiver,source,network,p,mean\n" + "1e6,1e6,1,0.5,{}\n" * 3
    findings = compared(table.format("500000.000", "500000", "500001")).findings
    assert [(x.line, x.verdict) for x in findings] == [(3, "undecided"), (4, "mismatch")]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (f"{HEADER}\n{ROW}\n", "nothing to compare"),
        (f"{HEADER},mean\n{ROW},\n", "nothing to compare"),
        (f"{HEADER},mean,varaince\n{ROW},12.76,1\n", "Did you mean variance"),
        (f"{HEADER},mean\n{ROW},twelve\n", "line 2, column 'mean'"),
        ("receiver,source,network,miss_probability\n1,2,3,0\n", "needs a deadline"),
    ],
)
def test_bad_tables(compared, table, message):
    with pytest.raises(InputError, match=message):
        compared(table)


SYSTEMS = [
    System(34, 7, 10),
    System(2, 2, 3),
    System(20, 50, 30),
    System(6, 10, 15, 3, 4, 1, 1, "1/2"),
    *(System(2**bits - 1, 14, 10) for bits in (31, 53, 63)),
]


def table_of(bug):
    rows = [[*x.values(), str(faulty.mean(x, bug))] for x in map(parameters, SYSTEMS)]
    return "\n".join(map(",".join, [[*PARAMETERS, "mean"], *rows])) + "\n"


@pytest.mark.parametrize(
    "bug",
    [*faulty.HELD, "truncated-remainder", "n-for-n-prime", "floor-for-ceiling", "common-factor"],
)
def test_the_cause_is_named_only_if_it_explains_everything(compared, bug):
    assert list(compared(table_of(bug)).causes) == [bug]
    assert compared(table_of(bug) + "5,7,9,0,0,0,0,1,1234\n").causes == {}


@pytest.mark.parametrize(
    ("mistaken", "flag"),
    [
        ("10:offset=3:delay=2 15:offset=4:delay=6:p=0.9 6", "read-before-write"),
        ("10:delay=1 15:delay=5:p=0.9 6", "no-offsets"),
        ("10:offset=3:delay=1 15:offset=4:p=0.9 6", "missing-delay"),
        ("10:offset=3:delay=1 15:offset=4:delay=5:p=0.1 6", "p-for-loss"),
        ("10:offset=3:delay=1 15:offset=4:delay=5 6", "no-loss"),
    ],
)
def test_the_same_values_get_the_same_cause_for_a_system_and_its_chain(compared, mistaken, flag):
    age, stages = analyze(Chain(mistaken)), "10:offset=3:delay=1 15:offset=4:delay=5:p=0.9 6"
    values = f"{age.mean},{age.variance}"
    of_chain = compared(f"stages,mean,variance\n{stages},{values}\n")
    of_system = compared(f"{HEADER},mean,variance\n6,10,15,3,4,1,5,0.9,30,{values}\n")
    assert flag in of_system.causes and list(of_system.causes) == list(of_chain.causes)


def test_a_bug_in_the_papers_formulas_is_named_for_a_chain_of_three(compared):
    result = compared("stages,mean,max\n2 3 1,5/6,2\n4 5 3,1.70,4\n")
    assert list(result.causes) == ["truncated-remainder"]


@pytest.mark.parametrize(
    "text",
    [
        "stages,max,assumptions\n2 3,1,no delays are given\n",
        "period,max,assumptions\n2,1,no delays are given\n3\n",
        "receiver,source,network,max,assumptions\n2,3,2,2,the clocks are in phase\n",
        '{"stages": [{"period": 2}, {"period": 3}], "max": 1, "assumptions": ["in phase"]}',
    ],
)
def test_the_assumptions_of_our_own_results_are_passed_over(tmp_path, text):
    (tmp_path / "x").write_text(text)
    done = run("compare", tmp_path / "x")
    assert done.stdout.startswith("Values that match: 1 of 1.") and not done.stderr


def test_the_float_logarithm_is_named(compared):
    quantile = math.ceil(math.log(1 - 0.9999) / math.log(1 - 0.9) - 1)
    result = compared(f"receiver,source,network,p,q0.9999\n1,1,1,0.9,{quantile}\n")
    assert list(result.causes) == ["float-logarithm"]


def test_the_command(tmp_path):
    (path := tmp_path / "claims.jsonl").write_text(
        '{"receiver":2,"source":2,"network":3,"mean":1.30}'
    )
    (mismatch,) = document("compare", path, status=1)["mismatches"]
    assert (mismatch["line"], mismatch["claimed"], mismatch["right"]) == (1, "1.30", "4/3")


def test_our_own_tables_compare_equal(tmp_path):
    systems = "receiver;source;network;p;deadline\n6ms;10ms;15ms;0,9;30ms\n1e6;1e6;7;0,5;1e9\n"
    (tmp_path / "in").write_text(systems)
    for name in ("results.csv", "results.jsonl"):
        run("analyze", "--input", tmp_path / "in", "--quantile", ".5", "--output", tmp_path / name)
        assert document("compare", tmp_path / name)["compared"] >= 10
    run("vectors", "--output", tmp_path / "vectors.csv")
    for path in (tmp_path / "vectors.csv", Path(__file__).parents[1] / "stored" / "vectors-1.csv"):
        found = document("compare", path)
        assert found["compared"] >= 28 * found["rows"] > 0


def test_stored_vectors_in_json_are_read(compared):
    stored = Path(__file__).parents[1] / "stored"
    as_json, as_table = (compared((stored / f"vectors-1.{x}").read_text()) for x in ("json", "csv"))
    assert as_json.compared >= 28 * as_json.rows > 0
    assert as_json.findings == as_table.findings == []
    text = (stored / "vectors-1.json").read_text().replace('"11/3"', '"10/3"', 1)
    assert [x.column for x in compared(text).findings] == ["mean"]


@pytest.mark.parametrize(
    "words",
    [
        "vectors --model chain --flag float-division --output {}.csv",
        "vectors --model chain --flag float-division --output {}.json",
        "chain 30Hz:delay=5ms 10ms:p=95%:burst=3 20ms --deadline 40 --quantile .9 --output {}.xlsx",
        "chain 1.001 2:delay=1 3:free --at write --deadline 4 --output {}.jsonl",
        "chain 6 10 15 4 --let --runs --deadline 60 --window 4 --output {}.csv",
        "chain 6 10 15 4 --let --runs --deadline 1 --window 4 --json",
    ],
)
def test_our_own_results_for_chains_compare_equal(words, tmp_path):
    done = CliRunner().invoke(app, words.format(tmp_path / "out").split())
    if "--json" in words:
        (tmp_path / "out").write_text(done.stdout)
    with opened(next(tmp_path.iterdir()), Options(), NOTHING) as table:
        result = compare(table, NOTHING, None, level_from("1e-6"))
    assert result.compared >= 12 and not result.findings


def test_the_ids_of_our_vectors_suffice(tmp_path):
    case = document("vectors", "--model", "chain")["cases"][0]
    right = case["max_reaction_time"]["exact"]
    (path := tmp_path / "mine.csv").write_text(f"id,max_reaction_time\n{case['id']},{right}\n")
    assert document("compare", path)["compared"] == 1
    path.write_text(f"id,max_reaction_time\n{case['id']},12345\n")
    assert document("compare", path, status=1)["mismatches"][0]["right"] == right


def test_a_rounding_error_names_the_tolerance(tmp_path):
    (path := tmp_path / "mine.csv").write_text("stages,mean\n1:p=0.6 1,0.6666666666666666\n")
    assert "--tolerance 1e-10%" in run("compare", path, status=1).stdout
    run("compare", path, "--tolerance", "1e-10%")
