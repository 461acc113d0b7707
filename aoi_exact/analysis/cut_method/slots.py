"""The step of the cut method from a stage that starts several jobs in each period.

u, m and W are those of `cuts.Cut`.

**Classes.** With s slots in a period, a class is a job's number modulo m·s. So class j·s + i holds
the jobs of slot i in the periods that are j modulo m.

**Windows.** Without slots, an output lasts for a period, so a reader can see one that was published
at any of the last W positions. A slot's output lasts only for the gap to the next slot. So each
slot has a window of its own, of ⌊gap/u⌋ positions, and for some readers of one more: those who come
less than gap % u after one of that slot's positions. The gaps add up to the period, so every reader
still sees W positions in all.

Take the period 6 with slots at 0 and 1, and u = 2, so that W = 3. The gaps are 1 and 5, which give
windows of 0 and 2 positions. The third position depends on the reader:

    a reader at    waits after slot 0    waits after slot 1
    even times     0                     1, 3
    odd times      none                  0, 2, 4

**Losses** go back slot by slot. So the time since the lost job differs from class to class, and
each value's `after_loss` asks `cuts.elapsed` for it.

**Ends.** A stage with slots is never the end of a stretch: at a chain's end or beside a free clock,
relays.py puts one in that adds no wait.
"""

from collections.abc import Iterator

import numpy as np

from aoi_exact.analysis.cut_method.cuts import Array, Cut, V, class_at_each_position, picked, window
from aoi_exact.chain import Clock
from aoi_exact.exact.block import dtype_for


def seen_through_slots(
    value: V, clock: Clock, cut: Cut, positions: Array, rests: Array
) -> Iterator[V]:
    """Yield values with an entry for each reader, whose union is all that the reader can see.

    Reader i comes `rests[i]`, which is below u, after the position `positions[i]` of the first
    slot. The slots' windows come first, and then the extra positions, one at a time.

    Here are the two readers of the example above, and the longest wait in each of those values. A
    row is one value, with a column for each reader:

    >>> from aoi_exact.analysis.cut_method.extremes import Extremes
    >>> fresh = Extremes(np.array([0, 0]), np.maximum)
    >>> clock, cut = Clock(period=6, slots=(0, 1)), Cut(u=2, m=1, W=3)
    >>> seen = seen_through_slots(fresh, clock, cut, np.array([0, 0]), rests=np.array([0, 1]))
    >>> [value.ages.tolist() for value in seen]
    [[3, 2], [0, 4]]
    """
    u, m, W = cut
    slot_count = len(clock.slots)
    lengths = [gap // u for gap in clock.gaps]

    # Each slot's positions lie later than the first slot's by its start. These two tables have a
    # row for each slot and a column for each reader: its last such position, and the time since.
    dtype = dtype_for(2 * clock.period + 2 * m)
    since_slot = rests.astype(dtype) - np.array(clock.slots, dtype)[:, None]
    slot_positions = (positions + since_slot // u) % m
    slot_rests = since_slot % u

    for slot, length in enumerate(lengths):
        if length:
            windows = window(value, cut, length, slot, slot_count)
            waits = slot_rests[slot].astype(rests.dtype)
            yield picked(windows, slot_positions[slot].astype(np.intp), waits)

    # All readers have equally many extra positions, though not in the same slots. An extra position
    # lies just before the slot's window.
    gaps = np.array(clock.gaps, dtype)
    readers = np.arange(len(rests))
    first_slot_classes = class_at_each_position(cut) * slot_count
    for slots in _slots_with_an_extra_position(slot_rests, gaps % u, count=W - sum(lengths)):
        steps_back = gaps[slots] // u
        published = (slot_positions[slots, readers] - steps_back) % m
        classes = first_slot_classes[published.astype(np.intp)] + slots
        waits = slot_rests[slots, readers] + u * steps_back
        yield picked(value, classes, waits.astype(rests.dtype))


def _slots_with_an_extra_position(slot_rests: Array, gap_rests: Array, count: int) -> Array:
    """Return a column for each reader, with the `count` slots in which it sees one more position.

    Those are the slots in which its rest is less than the rest of the gap.
    """
    is_too_late = slot_rests >= gap_rests[:, None]
    in_time_first = np.argsort(is_too_late, axis=0, kind="stable")
    return in_time_first[:count]
