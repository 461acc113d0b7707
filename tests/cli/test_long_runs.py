"""Checkpoints, killed processes and a real Dask cluster on loopback."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager
from functools import partial
from types import SimpleNamespace

import psutil
import pytest

from aoi_exact import InputError, RunError
from aoi_exact.checking import workers
from aoi_exact.claims import at_most, claim, integer_space, verify
from aoi_exact.hunt import hunt
from tests.command import COMMAND, document, process, running, wait_for

pytestmark = pytest.mark.slow

RUN = ["verify", "theorem-2", "erratum.theorem-2.period", "--bound", "16"]
#: The command, saving after each shard, so that a short run can be caught midway.
SAVING = """
from aoi_exact import cli
from aoi_exact.checking import checkpoint
checkpoint._SECONDS_BETWEEN_SAVES = 0
cli.main()
"""


@pytest.fixture(scope="module")
def unbroken():
    return document(*RUN)


def cases_saved(path):
    return json.loads(path.read_text())["tallies"]["theorem-2"]["cases"] if path.exists() else 0


@contextmanager
def midway(path, *words):
    """A run that has saved some of its work."""
    command = [sys.executable, "-c", SAVING, *RUN, "--json", "--checkpoint", path, *words]
    with process(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        wait_for(lambda: cases_saved(path))
        yield child


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_resumed_run_equals_an_unbroken_one(tmp_path, unbroken, blow):
    path = tmp_path / "run.json"
    with midway(path, "--jobs", "2") as child:
        children = psutil.Process(child.pid).children()
        child.send_signal(blow)
        output, errors = child.communicate()
    assert child.returncode != 0
    assert not output
    assert "Traceback" not in errors
    wait_for(lambda: not running(children))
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


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGHUP])
def test_the_terminals_signal_while_workers_start(blow):
    command = [*COMMAND, *RUN, "--jobs", "2"]
    with process(command, stderr=subprocess.PIPE, start_new_session=True) as child:
        family = psutil.Process(child.pid)
        wait_for(lambda: sum(x.cpu_times().user > 0.1 for x in family.children()) >= 2)
        os.killpg(child.pid, blow)
        errors = child.communicate()[1]
    assert (child.returncode, errors) == (128 + blow, "")


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    with workers.local(61) as most, workers.local(128) as more, workers.local(60) as fewer:
        assert more.backlog() == most.backlog() > fewer.backlog()


def test_a_shard_that_a_lost_scheduler_never_answers_is_given_up(monkeypatch):
    monkeypatch.setattr(workers, "_SECONDS_BETWEEN_COUNTS", 0.01)
    with pytest.raises(CancelledError):
        workers.Workers(workers.at_once, lambda: 1, is_connected=lambda: False).result(Future())


@pytest.fixture
def dask(tmp_path):
    """A scheduler on loopback that lacks this package, and a way to give it workers."""
    found = tmp_path / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*words, package=True):
            hide = "" if package else "import sys; sys.modules['aoi_exact'] = None; "
            command = [sys.executable, "-c", f"{hide}from dask.cli import run_cli; run_cli()"]
            child = process([*command, *words, *loopback], stderr=subprocess.DEVNULL, cwd=tmp_path)
            return stack.enter_context(child)

        scheduler = start("scheduler", "--port", "0", "--scheduler-file", found, package=False)
        wait_for(lambda: found.exists() and found.read_text().endswith("}"))
        address = json.loads(found.read_text())["address"]
        worker = partial(start, "worker", address, "--nthreads", "1", "--no-nanny")
        yield SimpleNamespace(scheduler=scheduler, address=address, worker=worker)


def wait_for_workers(address, count):
    from distributed import Client

    with Client(address) as client:
        wait_for(lambda: len(client.nthreads()) == count)


def test_a_cluster_that_loses_a_worker(tmp_path, unbroken, dask):
    first, _ = dask.worker(), dask.worker()
    wait_for_workers(dask.address, 2)
    with midway(tmp_path / "run.json", "--scheduler", dask.address) as child:
        first.kill()
        assert cases_saved(tmp_path / "run.json") < unbroken["claims"][0]["cases"]
        output, _ = child.communicate(timeout=300)
    assert (child.returncode, json.loads(output)) == (0, unbroken)
    found = hunt("1/(B - 1) > 0", exhaustive=True, max_period=5, scheduler=dask.address)
    assert found == hunt("1/(B - 1) > 0", exhaustive=True, max_period=5)


def test_a_worker_that_keeps_an_old_module_gives_no_verdict(tmp_path, dask, monkeypatch):
    @claim("small", integer_space("X"))
    def small(X):
        import kept_helper

        yield at_most(X=X, limit=kept_helper.LIMIT)

    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "kept_helper.py").write_text("LIMIT = 10")
    dask.worker()
    assert verify(small, bound=3, scheduler=dask.address)[0].verdict == "holds"
    (tmp_path / "kept_helper.py").write_text("LIMIT = 0")
    with pytest.raises(RunError, match="another version of the module kept_helper"):
        verify(small, bound=3, scheduler=dask.address)


def test_each_failure_of_a_cluster_is_one_line(tmp_path, dask):
    worker = dask.worker(package=False)
    with pytest.raises(InputError, match="TLS needs certificates"):
        verify("lemma-1", scheduler=dask.address.replace("tcp", "tls"))
    wait_for_workers(dask.address, 1)
    with pytest.raises(RunError, match=r"cannot import aoi-exact \(tcp://127"):
        verify("lemma-1", scheduler=dask.address)
    worker.kill()
    wait_for_workers(dask.address, 0)
    worker = dask.worker()
    wait_for_workers(dask.address, 1)
    with midway(tmp_path / "run.json", "--scheduler", dask.address) as child:
        worker.kill()
        assert "no workers left" in child.stderr.readline()
        dask.scheduler.kill()
        output, errors = child.communicate(timeout=300)
    assert (child.returncode, output) == (3, "")
    assert errors == "Error: the run has no verdict: the scheduler is gone, or cancelled the work\n"
