"""Telling a user that a claim is stuck on one case, as when it sums a sequence without an end."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any

from aoi_exact.checking.space import Case, named

SECONDS = 3


@contextmanager
def watched(id: str, current: Callable[[], Case]) -> Iterator[None]:
    """Note the first case that is the `current` one at two looks in a row."""
    over = threading.Event()

    def watch() -> None:
        before = None
        while not over.wait(SECONDS):
            if (case := current()) and case is before:
                message = "%s has spent over %s s on the case %s, and is still at it"
                logging.getLogger(__name__).warning(message, id, SECONDS, named(case))
                return
            before = case

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        over.set()


def await_aloud(id: str, future: Future[Any]) -> None:
    """A worker on a cluster writes its notes to its own log, so point there."""
    if wait([future], 3 * SECONDS).not_done:
        message = "%s has had no answer for %s s. If one case is slow, a worker's log names it"
        logging.getLogger(__name__).warning(message, id, 3 * SECONDS)
