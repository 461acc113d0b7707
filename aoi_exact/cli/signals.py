"""Leaving in good order when told to: save the checkpoint, and end every child."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from aoi_exact.errors import ENDING_SIGNALS

SIGPIPE = 13  # which Windows does not name


class Signalled(BaseException):
    """Unwinds the stack. It is no SystemExit, which Hypothesis takes for a failing example."""

    def __init__(self, number: int) -> None:
        self.number = number


def _leave(number: int, _: object) -> None:
    raise Signalled(number)


@contextmanager
def leaving_on_signals() -> Iterator[None]:
    """Make Ctrl-C, SIGTERM and SIGHUP raise Signalled, unless they are ignored, as under nohup."""
    numbers = [x for x in ENDING_SIGNALS if signal.getsignal(x) != signal.SIG_IGN]
    sys.unraisablehook = _send_again
    try:
        for number in numbers:
            signal.signal(number, _leave)
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def _send_again(dropped: Any) -> None:
    """Python drops an exception that a signal raises inside a callback of the garbage collector."""
    if isinstance(dropped.exc_value, Signalled):
        threading.Timer(0.05, os.kill, (os.getpid(), dropped.exc_value.number)).start()
    else:
        sys.__unraisablehook__(dropped)


def signal_behind(error: BaseException | None) -> int | None:
    """The signal that raised this error, or that broke into the code which then raised it."""
    while error is not None and not isinstance(error, Signalled):
        error = error.__context__
    return None if error is None else error.number
