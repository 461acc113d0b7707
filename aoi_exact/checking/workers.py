"""Where shards run: in this process, in local processes, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any

from aoi_exact.errors import InputError, RunError, quoted

_BACKLOG_PER_WORKER = 8
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Workers:
    submit: Callable[..., Future[Any]]
    backlog: Callable[[], int]  # how many shards to keep under way


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _at_once(function: Callable[..., Any], *arguments: object) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_result(function(*arguments))
    return future


def _end_with(lifeline: Connection) -> None:
    """End this worker as soon as the parent drops the lifeline, or is killed."""

    def watch() -> None:
        wait([lifeline])
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def local(jobs: int) -> Iterator[Workers]:
    if jobs == 1:
        yield Workers(_at_once, lambda: 1)
        return
    context = multiprocessing.get_context("spawn")
    theirs, ours = context.Pipe(duplex=False)
    with theirs, ours, ProcessPoolExecutor(jobs, context, _end_with, (theirs,)) as pool:
        try:
            yield Workers(pool.submit, lambda: _BACKLOG_PER_WORKER * jobs)
        except BrokenExecutor:
            raise RunError("a worker died, so the run has no verdict") from None
        except BaseException:
            ours.close()
            raise


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """Dask reruns the shards of a worker that dies, and waits while it has no workers."""
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            'a scheduler needs the extra "cluster": pip install ".[cluster]"'
        ) from None
    try:
        get_address_host_port(address)  # the client would take its whole timeout to notice
    except (ValueError, TypeError):
        raise InputError(f"scheduler: {quoted(address)} is not like tcp://HOST:PORT") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {quoted(address)}: {error}") from None
    with client:
        if not client.nthreads():
            logging.getLogger(__name__).warning("the scheduler has no workers yet; waiting for one")
        try:
            yield Workers(
                client.get_executor(pure=False).submit,
                lambda: _BACKLOG_PER_WORKER * max(1, sum(client.nthreads().values())),
            )
        except (KilledWorker, CancelledError, OSError, ImportError) as error:
            raise RunError(f"the cluster failed, so the run has no verdict: {error}") from None
