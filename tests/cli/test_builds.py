"""What a build relies on: --strict, a long report, and files that are written first."""

import re
import subprocess
from pathlib import Path

import pytest

from aoi_exact import Chain
from aoi_exact.deadlines import check
from aoi_exact.plots.slack import slack_chart
from tests.command import COMMAND, document, on_a_terminal, refusal, run

VEHICLE = Path(__file__).parents[2] / "examples" / "vehicle.csv"


@pytest.mark.parametrize(
    ("table", "advice", "mended"),
    [
        ("chain,period,deadline\na,4,99\na,6,\nb,4,\nb,6,", "no deadline for 'b'", "--deadline 99"),
        ("period,deadline,core\n4,99,0\n6,,1", "--keep core", "--keep core"),
        (
            "task,period,deadline\nx,4,8\ny,6,",
            "offset for 'x', 'y'",
            "--set x:offset=0 --set y:offset=0",
        ),
        ("task,period,offset,deadline\nx,4,0,8\ny,6,,", "offset for 'y'", "--set y:offset=0"),
    ],
)
def test_strict_says_what_to_add(tmp_path, table, advice, mended):
    (path := tmp_path / "system.csv").write_text(table)
    run("check", path)
    assert advice in run("check", path, "--strict", status=2).stderr
    assert advice in document("check", path, "--strict", status=2)["objections"][0]
    assert document("check", path, "--strict", *mended.split())["objections"] == []


def test_strict_needs_no_offsets_for_a_pass_in_any_phase_and_keeps_a_miss():
    statuses = [check(Chain("4 6"), deadline, strict=True).status for deadline in (7, 8, 10)]
    assert statuses == [1, 2, 0]


@pytest.fixture
def long_file(tmp_path):
    """The worst case is 8 throughout. c0 is the loosest, and c29 alone misses."""
    rows = [f"c{i},4,{36 - i}\nc{i},6,\n" for i in range(30)]
    (path := tmp_path / "long.csv").write_text("chain,period,deadline\n" + "".join(rows))
    return path


def names(report):
    return re.findall(r"^c\d+", report, re.M)


def test_a_long_report_has_the_urgent_chains_first(long_file):
    in_order = [f"c{i}" for i in range(30)]
    shown = on_a_terminal("check", long_file)
    assert names(shown) == in_order[::-1][:20]
    assert "10 less urgent" in shown and "--all" in shown
    assert names(run("check", long_file, status=1).stdout) == in_order[::-1]
    assert names(run("check", long_file, "--all", status=1).stdout) == in_order
    assert [x["name"] for x in document("check", long_file, status=1)["results"]] == in_order


def test_the_plot_sorts_alike_and_tells_a_pass_in_phase(long_file):
    (axes,) = slack_chart(check(long_file).results).axes
    assert [label.get_text() for label in axes.get_yticklabels()][:2] == ["c29", "c28"]
    colours = {round(bar.get_center()[1]): bar.get_facecolor() for bar in axes.patches}
    assert len({colours[0], colours[1], colours[3]}) == 3


def test_files_are_written_before_the_report(tmp_path):
    files = [tmp_path / name for name in ("slack.png", "verdicts.csv", "Met.v")]
    flags = ["--plot", files[0], "--output", files[1], "--certificate", files[2]]
    with subprocess.Popen([*COMMAND, "check", VEHICLE, *flags], stdout=subprocess.PIPE) as command:
        command.stdout.close()
    assert all(file.stat().st_size for file in files)


def test_chain_also_holds_a_files_deadline_end_to_end():
    words = ["chain", "--input", VEHICLE, "--chain", "Cruise"]
    assert "(else up to 130 ms)" in run(*words).stdout
    held = document(*words)["results"][0]["end_to_end"]
    assert (held["worst"], held["worst_any_phase"], held["verdict"]) == ("113", "130", "met")


def test_the_report_says_which_stages_share_a_clock():
    said = "One clock runs stage 1 and stage 2; another runs stage 3 and stage 4."
    assert said in run("chain", 10, 20, "30:free", 5).stdout


@pytest.mark.parametrize(
    ("stages", "advice"),
    [("8ms..10ms 5ms", "give the longest period"), ("event:delay=1 10", "put it last")],
)
def test_what_is_no_stage_has_a_way_on(stages, advice):
    assert advice in refusal("chain", *stages.split())


def test_verify_takes_the_beginning_of_several_ids():
    claims = document("verify", "lemma", "--list")["claims"]
    assert {"lemma-1", "lemma-2", "lemma-3"} <= {claim["id"] for claim in claims}
