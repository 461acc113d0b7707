"""How much one pass of the search for offsets may carry, and for how long."""

import time
from typing import NamedTuple


class OutOfTime(Exception):
    """The search has reached its time limit."""


class Budget(NamedTuple):
    """The limits of one pass. A pass that has to leave something out to keep them is incomplete."""

    classes: int  # the most entries in one candidate's vector
    candidates: int  # the most candidates that go on from one stage to the next
    until: float  # when to stop, by time.monotonic

    def check_time(self, *_progress: object) -> None:
        """Raise OutOfTime if the time is up. It ignores any arguments, so `watched` can call it."""
        if time.monotonic() >= self.until:
            raise OutOfTime
