"""Status 1 is a finding, whatever else goes wrong."""

import os
import select
import shlex
import subprocess
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from aoi_exact.cli import COMMANDS, app
from aoi_exact.cli.commands import analyze
from aoi_exact.cli.signals import Signalled
from tests.command import COMMAND, process, run, wait_for

SYSTEM = ["--receiver", "34", "--source", "7", "--network", "10"]
ANALYZE = f"analyze {' '.join(SYSTEM)}"
needs_dev_full = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def shell(line, **options):
    line = f"{shlex.join(COMMAND)} {line}"
    return subprocess.run(line, shell=True, capture_output=True, text=True, **options)


@needs_dev_full
@pytest.mark.parametrize(
    "line",
    [
        f"{ANALYZE} >&-",
        "--help >/dev/full",
        "vectors --schema >/dev/full",
        "verify erratum.corollary-1.max --jobs 1 >/dev/full",
        "hunt 'min > 0' --max-period 2 >/dev/full",
    ],
)
def test_stdout_that_takes_nothing_is_status_3(line):
    done = shell(line)
    assert done.returncode == 3
    (message,) = done.stderr.splitlines()
    assert message.startswith("Error: cannot write the output")


@needs_dev_full
@pytest.mark.parametrize("line", ["analyze 2>&-", "analyze --no-such-flag 2>/dev/full"])
def test_stderr_that_takes_nothing_changes_no_status(line):
    done = shell(line)
    assert (done.returncode, done.stdout) == (2, "")


def test_a_closed_stdout_does_not_matter_unless_it_is_used(tmp_path):
    assert shell("vectors --schema --output x.json <&- >&- 2>&-", cwd=tmp_path).returncode == 0
    assert (tmp_path / "x.json").read_text().startswith("{")


def test_a_reader_that_has_left():
    theirs, ours = os.pipe()
    os.close(theirs)
    done = subprocess.run([*COMMAND, "--help"], stdout=ours, stderr=subprocess.PIPE)
    os.close(ours)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_full_pipe_that_does_not_block_is_waited_for():
    theirs, ours = os.pipe()
    os.set_blocking(ours, False)
    words = ["analyze", *SYSTEM, "--ages", "100000"]
    with process([*COMMAND, *words], stdout=ours) as child, open(theirs) as pipe:
        wait_for(lambda: not select.select([], [ours], [], 0)[1])
        os.close(ours)
        assert pipe.read() == run(*words).stdout
        assert child.wait() == 0


def test_a_log_keeps_its_lines(tmp_path):
    (log := tmp_path / "log").write_text("earlier\n")
    shell("study --periods 2..3 --p 1 --csv /dev/stdout >> log", cwd=tmp_path, check=True)
    assert log.read_text().startswith("earlier\nversion,estimate,")


def failing_with(error, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(analyze.options, "system_from", fail)
    return CliRunner().invoke(app, ["analyze", *SYSTEM])


@pytest.mark.parametrize(
    "error", [EOFError(), RecursionError("deep"), ImportError("a\nb"), MemoryError(), OSError(5)]
)
def test_any_crash_is_one_line_and_status_3(error, monkeypatch):
    done = failing_with(error, monkeypatch)
    assert (done.exit_code, len(done.stderr.splitlines())) == (3, 1)


def test_an_error_that_a_signal_caused_ends_as_the_signal(monkeypatch):
    error = AssertionError()
    error.__context__ = Signalled(15)
    done = failing_with(error, monkeypatch)
    assert (done.exit_code, done.stderr) == (143, "")


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_notes_a_repeated_flag(name, caplog):
    command = get_command(app).get_command(None, name)
    options = [x for x in command.params if x.opts[0].startswith("--")]
    single = next(x.opts[0] for x in options if not x.is_flag and not x.multiple)
    harmless = [x.opts[0] for x in options if x.is_flag]
    harmless += [f"{x.opts[0]}=1" for x in options if x.multiple]
    CliRunner().invoke(app, [name, single, "5", f"{single}=7", *harmless * 2, "--help"])
    (note,) = caplog.messages
    assert note.startswith(f"{single} is given 2 times; only the last, '7', is used.")
    assert ("aoi-exact chain" in note) == (single == "--receiver")


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_symbols_are_spelled_out_where_the_encoding_lacks_them(encoding):
    env = os.environ | {"PYTHONIOENCODING": encoding}
    done = run("analyze", *SYSTEM, "--p", 0.7, "--model", "extended", env=env, encoding=encoding)
    assert "~" in done.stdout
    assert "\\" not in done.stdout
