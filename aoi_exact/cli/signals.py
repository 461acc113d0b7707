"""Leaving in good order when told to: save the checkpoint, and end every child."""

import os
import signal
import sys
import threading
from typing import Any


def leave_on_signals() -> None:
    """Make SIGTERM and SIGHUP unwind the stack, as Ctrl-C does."""
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    sys.unraisablehook = _send_again


def _send_again(dropped: Any) -> None:
    """Python drops an exception that a signal raises inside a callback of the garbage collector."""
    number = {SystemExit: signal.SIGTERM, KeyboardInterrupt: signal.SIGINT}.get(dropped.exc_type)
    if number is None:
        sys.__unraisablehook__(dropped)
    else:
        threading.Timer(0.05, os.kill, (os.getpid(), number)).start()
