"""Checkpoints, killed processes and a real Dask cluster on loopback."""

import json
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import psutil
import pytest

from tests.command import COMMAND, document, process, running, wait_for

RUN = ["verify", "theorem-2", "erratum.theorem-2.period", "--bound", "22"]


@pytest.fixture(scope="module")
def unbroken():
    return document(*RUN)


def cases_saved(path):
    return json.loads(path.read_text())["tallies"]["theorem-2"]["cases"] if path.exists() else 0


@contextmanager
def midway(path, *words):
    """A run that has saved some of its work."""
    command = [*COMMAND, *RUN, "--json", "--checkpoint", path, *words]
    with process(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        wait_for(lambda: cases_saved(path))
        yield child


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_resumed_run_equals_an_unbroken_one(tmp_path, unbroken, blow):
    path = tmp_path / "run.json"
    with midway(path, "--jobs", "2") as child:
        workers = psutil.Process(child.pid).children()
        child.send_signal(blow)
        output, errors = child.communicate()
    assert child.returncode != 0
    assert not output
    assert "Traceback" not in errors
    wait_for(lambda: not running(workers))
    assert 0 < cases_saved(path) < unbroken["claims"][0]["cases"]
    assert document(*RUN, "--checkpoint", path) == unbroken


def test_a_dead_worker_gives_no_verdict(tmp_path, unbroken):
    path = tmp_path / "run.json"
    with midway(path, "--jobs", "2") as child:
        children = psutil.Process(child.pid).children()
        next(x for x in children if "spawn_main" in " ".join(x.cmdline())).kill()
        output, errors = child.communicate()
    assert (child.returncode, output) == (3, "")
    assert "a worker died" in errors
    assert document(*RUN, "--checkpoint", path) == unbroken


def test_a_cluster_that_loses_a_worker(tmp_path, unbroken):
    from distributed import Client

    dask, found = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*words):
            command = [*dask, *words, *loopback]
            return stack.enter_context(process(command, stderr=subprocess.DEVNULL, cwd=tmp_path))

        start("scheduler", "--port", "0", "--scheduler-file", found)
        wait_for(lambda: found.exists() and found.read_text().endswith("}"))
        address = json.loads(found.read_text())["address"]
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        with midway(tmp_path / "run.json", "--scheduler", address) as child:
            workers[0].kill()
            assert cases_saved(tmp_path / "run.json") < unbroken["claims"][0]["cases"]
            output, _ = child.communicate(timeout=300)
    assert (child.returncode, json.loads(output)) == (0, unbroken)
