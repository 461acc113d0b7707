import math
from pathlib import Path

import pytest

from aoi_exact import InputError, System
from aoi_exact.conformance.compare import compare
from aoi_exact.conformance.values import Tolerance
from aoi_exact.system import PARAMETERS, parameters
from aoi_exact.tables.reading import Options
from tests.command import document, run
from tests.conformance import faulty

HEADER, ROW = ",".join(PARAMETERS) + ",deadline", "6,10,15,3,4,1,1,0.9,30"


@pytest.fixture
def compared(tmp_path):
    def result(text, tolerance=None):
        (tmp_path / "claims").write_text(text)
        return compare(tmp_path / "claims", Options(), Tolerance.read(tolerance))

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


def test_a_tolerance_is_for_decimals_only(compared):
    table = f"{HEADER},mean\n{ROW},12.75\n{ROW},13\n{ROW},51/4\n"
    assert [x.line for x in compared(table, "0.5").findings] == [3, 4]
    assert [x.line for x in compared(table, "0.1%").findings] == [3, 4]
    assert [x.line for x in compared(table, "0.01%").findings] == [2, 3, 4]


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
    assert [cause.flag for cause in compared(table_of(bug)).causes] == [bug]
    assert compared(table_of(bug) + "5,7,9,0,0,0,0,1,1234\n").causes == []


def test_the_float_logarithm_is_named(compared):
    quantile = math.ceil(math.log(1 - 0.9999) / math.log(1 - 0.9) - 1)
    result = compared(f"receiver,source,network,p,q0.9999\n1,1,1,0.9,{quantile}\n")
    assert [cause.flag for cause in result.causes] == ["float-logarithm"]


def test_the_command(tmp_path):
    (path := tmp_path / "claims.jsonl").write_text(
        '{"receiver":2,"source":2,"network":3,"mean":1.30}'
    )
    (mismatch,) = document("compare", path, status=1)["mismatches"]
    assert (mismatch["line"], mismatch["claimed"], mismatch["right"]) == (1, "1.30", "4/3")


def test_our_own_tables_compare_equal(tmp_path):
    systems = "receiver;source;network;p;deadline\n6ms;10ms;15ms;0,9;30ms\n1e6;1e6;7;0,5;1e9\n"
    for name in ("results.csv", "results.jsonl"):
        run(
            "analyze",
            "--input",
            "-",
            "--quantile",
            ".5",
            "--output",
            tmp_path / name,
            input=systems,
        )
        assert document("compare", tmp_path / name)["compared"] >= 10
    run("vectors", "--output", tmp_path / "vectors.csv")
    for path in (tmp_path / "vectors.csv", Path(__file__).parents[1] / "stored" / "vectors-1.csv"):
        found = document("compare", path)
        assert found["compared"] >= 28 * found["rows"] > 0
