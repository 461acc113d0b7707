"""Running the command as a user does."""

import json
import logging
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest
from typer.testing import CliRunner

from aoi_exact.cli import app

COMMAND = [sys.executable, "-m", "aoi_exact"]


def require(tool):
    """Skip a test whose tool is missing, except in CI, which must run them all."""
    if not shutil.which(tool) and not os.environ.get("CI"):
        pytest.skip(f"needs {tool}")


class _Notes(logging.Handler):
    def emit(self, record):
        print(f"Note: {record.getMessage()}", file=sys.stderr)


def _in_this_process(words):
    logger, notes = logging.getLogger("aoi_exact"), _Notes()
    logger.addHandler(notes)
    try:
        done = CliRunner().invoke(app, words, prog_name="aoi-exact", catch_exceptions=False)
    finally:
        logger.removeHandler(notes)
    return subprocess.CompletedProcess(words, done.exit_code, done.stdout, done.stderr)


def run(*words, status=0, apart=False, **options):
    """Run the command here, which is quick, or `apart` in a process of its own.

    Options are those of subprocess.run, and need a process. So does a user's file of claims.
    """
    words = list(map(str, words))
    if apart or options or (words[0] == "verify" and "--file" in words):
        done = subprocess.run(
            [*COMMAND, *words], capture_output=True, text=True, timeout=300, **options
        )
    else:
        done = _in_this_process(words)
    assert done.returncode == status, done.stderr or done.stdout
    return done


def on_a_terminal(*words):
    """What the command writes to a terminal of 80 columns."""
    (ours, theirs), shown = os.openpty(), b""
    command, env = [*COMMAND, *map(str, words)], os.environ | {"COLUMNS": "80"}
    with subprocess.Popen(command, stdout=theirs, env=env), suppress(OSError):
        os.close(theirs)
        while data := os.read(ours, 4096):
            shown += data
    os.close(ours)
    return shown.decode()


def document(*words, status=0):
    return json.loads(run(*words, "--json", status=status).stdout)


def refusal(*words):
    """The one line with which the command refuses bad input."""
    done = run(*words, status=2)
    assert not done.stdout
    (message,) = done.stderr.splitlines()
    return message


def wait_for(condition):
    for _ in range(6000):
        if value := condition():
            return value
        time.sleep(0.02)
    raise TimeoutError


def with_default_signals():
    """For a child of tests that run in the background or under nohup, which ignore some."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@contextmanager
def process(words, **options):
    with subprocess.Popen(words, text=True, preexec_fn=with_default_signals, **options) as child:
        try:
            yield child
        finally:
            child.kill()


def running(processes):
    def alive(x):
        try:
            return x.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return [x for x in processes if alive(x)]
