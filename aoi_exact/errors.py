"""The errors that users are meant to read."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """The input has no answer. The message names the cause."""


class LimitError(InputError):
    """The answer is past a stated limit. The message says what to ask for instead."""


class RunError(RuntimeError):
    """A run broke off before it had a verdict."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean …?" with the known word nearest to `word`."""
    by_case = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower()[:80], by_case, n=1, cutoff=0)
    return f" Did you mean {by_case[nearest[0]]}?"


def quoted(value: object) -> str:
    """Quote a user's value for a message: on one line, short, with no control characters."""
    text = str(value)
    return repr(text if len(text) <= 60 else f"{text[:40]}…{text[-15:]}")


@contextmanager
def blame(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
