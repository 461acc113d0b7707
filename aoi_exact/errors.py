"""The errors that users are meant to read, and the signals that end a run."""

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

ENDING_SIGNALS = [x for x in signal.Signals if x.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_MOST_LISTED = 20


class InputError(ValueError):
    """The input has no answer. The message names the cause."""

    #: If one stage of a chain is at fault, its index.
    stage: int | None = None


class LimitError(InputError):
    """The answer is past a stated limit. The message says what to ask for instead."""


class RunError(RuntimeError):
    """A run broke off before it had a verdict."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Name the known word that this is a misspelling of; or else list them, if they are few.

    A word that is only the nearest could mean something else, and lead to a wrong answer.

    >>> suggestion("dealy", ["delay", "free"]), suggestion("freq", ["delay", "free"])
    (' Did you mean delay?', ' There are: delay, free.')
    """
    word = word.lower()[:80]
    by_case = {name.lower(): name if name.isprintable() else quoted(name) for name in known}
    alike = [name for name in by_case if name[:1] == word[:1]]
    swapped = [name for name in alike if sorted(name) == sorted(word)]
    if nearest := swapped or get_close_matches(word, alike, n=1, cutoff=0.81):
        return f" Did you mean {by_case[nearest[0]]}?"
    return f" There are: {', '.join(by_case.values())}." if len(by_case) <= _MOST_LISTED else ""


def quoted(value: object) -> str:
    """Quote a user's value for a message: on one line, short, with no control characters."""
    text = str(value)
    return repr(text if len(text) <= 60 else f"{text[:40]}…{text[-15:]}")


class blame:  # a class, as a generator would cost four times as much on every row and statistic
    """Put `place` in front of the message of any InputError raised inside."""

    __slots__ = ("_place",)

    def __init__(self, place: str) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if isinstance(error, InputError):
            error.args = (f"{self._place}: {error}",)


@contextmanager
def signals_held() -> Iterator[None]:
    """Finish the block before any handler of Ctrl-C, SIGTERM or SIGHUP raises its exception."""
    handlers, held = {}, []
    if threading.current_thread() is threading.main_thread():
        for number in ENDING_SIGNALS:
            if callable(signal.getsignal(number)):
                handlers[number] = signal.signal(number, lambda number, _: held.append(number))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])
