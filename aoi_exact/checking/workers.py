"""Where shards run: in this process, in local processes, or on a Dask cluster."""

import gc
import logging
import multiprocessing
import os
import pickle
import pkgutil
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any

from aoi_exact.errors import InputError, RunError, quoted, signals_held

#: Shards are merged in order, so the others need this much work while one takes long.
_BACKLOG_PER_WORKER = 48
_CONNECT_SECONDS = 10
_SECONDS_BETWEEN_COUNTS = 1
_MOST_ON_WINDOWS = 61  # what one process can wait for there


@dataclass(frozen=True)
class Workers:
    submit: Callable[..., Future[Any]]
    backlog: Callable[[], int]  # how many shards to keep under way
    in_process: bool = False
    is_remote: bool = False
    is_connected: Callable[[], bool] = lambda: True

    def result(self, future: Future[Any]) -> Any:
        """Wait for a shard, but not for one that a lost scheduler has left unanswered."""
        while futures.wait([future], _SECONDS_BETWEEN_COUNTS).not_done:
            if not self.is_connected():
                raise CancelledError
        return future.result()


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def at_once(function: Callable[..., Any], *arguments: object) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_result(function(*arguments))
    return future


def _end_with(lifeline: Connection) -> None:
    """End this worker as soon as the parent drops the lifeline, or is killed."""

    def watch() -> None:
        wait([lifeline])
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.basicConfig(format="Note: %(message)s")
    threading.Thread(target=watch, daemon=True).start()
    gc.set_threshold(50_000)  # cases make many objects and no cycles, so collecting is wasted


@contextmanager
def _starting() -> Iterator[None]:
    """A process that starts in here is deaf to the terminal's signals, even while it imports."""
    with signals_held(), ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):
            before = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGHUP))
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


@contextmanager
def local(jobs: int) -> Iterator[Workers]:
    if jobs == 1:
        yield Workers(at_once, lambda: 1, in_process=True)
        return
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    context = multiprocessing.get_context("spawn")
    theirs, ours = context.Pipe(duplex=False)
    with _starting():
        pool = ProcessPoolExecutor(jobs, context, _end_with, (theirs,))
    with theirs, ours, pool:
        try:
            yield Workers(_starting()(pool.submit), lambda: _BACKLOG_PER_WORKER * jobs)
        except BrokenExecutor:
            raise RunError("a worker died, so the run has no verdict") from None
        except BaseException:
            ours.close()
            raise


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """Dask reruns the shards of a worker that dies, and waits while it has no workers."""

    # A nested function travels as code, so the scheduler does not need this package.
    def aoi_exact_shard(task: bytes) -> Any:
        function, *arguments = pickle.loads(task)
        return function(*arguments)

    with _connected(address) as client:
        try:
            _probe(client)
            executor = client.get_executor(pure=False)
            with _counting_threads(client) as threads:
                yield Workers(
                    lambda *task: executor.submit(aoi_exact_shard, pickle.dumps(task)),
                    lambda: _BACKLOG_PER_WORKER * max(1, threads()),
                    is_remote=True,
                    is_connected=lambda: client.status == "running",
                )
        except (InputError, RunError):
            raise
        except Exception as error:
            if isinstance(error, ImportError):
                cause = f"a worker cannot import aoi-exact ({error}); install it on every worker"
            elif isinstance(error, CancelledError) or client.status != "running":
                cause = "the scheduler is gone, or cancelled the work"
            else:
                cause = f"the cluster failed ({' '.join(str(error).split())})"
            raise RunError(f"the run has no verdict: {cause}") from None


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            'a scheduler needs the extra "cluster": pip install ".[cluster]"'
        ) from None
    try:
        get_address_host_port(address)  # the client would take its whole timeout to notice
    except (ValueError, TypeError, ImportError, NotImplementedError):
        raise InputError(f"scheduler: {quoted(address)} is not like tcp://HOST:PORT") from None
    client = Client.__new__(Client)
    with _dask_hushed():
        try:
            client.__init__(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            client.status = "closed"  # or its finalizer waits 20 s, and prints a traceback
            cause = " ".join(str(error).split())
            if isinstance(error, TypeError) and "ssl_context" in cause:
                cause = "TLS needs certificates, under distributed.comm.tls in Dask's configuration"
            raise InputError(f"no Dask scheduler answers at {quoted(address)}: {cause}") from None
        with client:
            yield client


@contextmanager
def _dask_hushed() -> Iterator[None]:
    """Dask logs a traceback for each failure that it also raises."""
    with ExitStack() as stack:
        for name in ("distributed", "distributed.client", "tornado.application", "asyncio"):
            logger = logging.getLogger(name)
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield


def _probe(client: Any) -> None:
    """Stop before the work if a worker lacks this package."""
    replies = client.run(pkgutil.resolve_name, f"{__name__}:all_cores", on_error="return")
    for worker, reply in replies.items():
        if isinstance(reply, ImportError):
            raise ImportError(f"{worker}: {reply}")


@contextmanager
def _counting_threads(client: Any) -> Iterator[Callable[[], int]]:
    """Keep count of the cluster's threads, and say so whenever there are none."""
    threads, over = sum(client.nthreads().values()), threading.Event()
    note = logging.getLogger(__name__).warning

    def watch() -> None:
        nonlocal threads
        with suppress(Exception):  # if the scheduler is gone, the shards report it
            while not over.wait(_SECONDS_BETWEEN_COUNTS):
                before, threads = threads, sum(client.nthreads().values())
                if before and not threads:
                    note("the scheduler has no workers left; waiting for one")

    if not threads:
        note("the scheduler has no workers yet; waiting for one")
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield lambda: threads
    finally:
        over.set()
