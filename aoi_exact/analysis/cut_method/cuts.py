"""The cut after a stage, and the operations of which one step of the cut method is made.

A *value* is a vector with one entry for each class of a stage's jobs. The entry says something of
the age that those jobs sample: its extreme, its moments or its masses. A step runs over any kind of
value. It mixes in the stage's lateness (`after_lateness`), takes a `window`, and lets each job of
the next stage pick its entry (`picked`). jumps.py puts these together.

Stages have no fixed delays here, and a random one is a whole number of periods (see relays.py).
With s slots, the classes are the jobs modulo m·s (see slots.py).
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from math import gcd, lcm
from typing import Any, NamedTuple, Protocol, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import Weights

Array: TypeAlias = NDArray[Any]


class Value(Protocol):
    """What the cut method asks of a value. Each method returns a new one."""

    def moved(self, move: Callable[[Array], Array]) -> Self:
        """Return the value with its classes picked or reordered by `move`."""

    def plus(self, time: int | Array) -> Self:
        """Return it with a time added to every age: one for all classes, or one for each."""

    def union(self, other: Self) -> Self:
        """Return, class by class, the ages of both: the larger max, the added sums, and so on."""

    def folded(self, width: int) -> Self:
        """Return it with the classes that agree modulo `width` united."""

    def after_loss(self, clock: Clock) -> Self:
        """Return as class j the mixture of class j − l plus the time since.

        Its weight is the chance that just the last l outputs were lost.
        """

    def after_delay(self, law: Weights, period: int) -> Self:
        """Return as class j the mixture of class j − l plus l periods, weighted by `law`."""


V = TypeVar("V", bound=Value)


class Cut(NamedTuple):
    """What the stages after a stage can tell of its jobs: their number modulo the width m.

    Its publications lie on a circle of m positions, u apart, and each lasts for W = T/u of them.
    """

    u: int
    m: int
    W: int


def cuts(periods: Sequence[int]) -> list[Cut]:
    """Return the cut after each stage.

    The later stages know of the earlier only the time modulo G = gcd(lcm(T_1…T_i), lcm(T_i+1…T_k)).
    Then u = gcd(G, T_i), m = G/u and W = T_i/u.

    >>> [cut.m for cut in cuts([6, 10, 15, 4, 9])]
    [1, 3, 2, 3, 1]
    """
    lcms_up_to = accumulate(periods, lcm)
    lcms_after = list(accumulate(reversed(periods[1:]), lcm, initial=1))[::-1]
    all_cuts = []
    for T, up_to, after in zip(periods, lcms_up_to, lcms_after, strict=False):
        G = gcd(up_to, after)
        u = gcd(G, T)
        all_cuts.append(Cut(u, G // u, T // u))
    return all_cuts


def turns(vector: Array, width: int) -> Array:
    """Return the classes in rows of `width`, so that a column has those that agree modulo that."""
    return vector.reshape(len(vector) // width, width, *vector.shape[1:])


def shifted(value: V, classes: int, time: int | Array) -> V:
    """Return as class j the class j − `classes`, older by `time`."""
    return value.moved(lambda vector: np.roll(vector, classes % len(vector), axis=0)).plus(time)


def picked(value: V, classes: Array, times: Array) -> V:
    """Return as entry i the class `classes[i]`, counted round the circle, older by `times[i]`."""
    return value.moved(lambda vector: vector.take(classes, axis=0, mode="wrap")).plus(times)


def elapsed(clock: Clock, jobs: int, classes: int, dtype: Any) -> int | Array:
    """Return for each class the time since the start of the job that is `jobs` before its own.

    Without slots that is one number for all.

    >>> elapsed(Clock(period=10, slots=(0, 3)), jobs=1, classes=4, dtype=int).tolist()
    [7, 3, 7, 3]
    """
    if not clock.is_slotted:
        return jobs * clock.period
    times = [clock.start(job) - clock.start(job - jobs) for job in range(len(clock.slots))]
    return np.tile(np.array(times, dtype), classes // len(times))


def after_lateness(value: V, clock: Clock) -> V:
    """Return the value once the stage's random delays and its loss are mixed in."""
    for spread in clock.spreads:
        assert spread.law
        value = value.after_delay(spread.law, clock.period)
    return value.after_loss(clock) if clock.loss else value


def class_at_each_position(cut: Cut) -> Array:
    """Return which class publishes at each position of the circle. Class j does at position jW.

    W and m are coprime, so each position has one class.

    >>> class_at_each_position(Cut(u=1, m=5, W=2)).tolist()
    [0, 3, 1, 4, 2]
    """
    _, m, W = cut
    return np.arange(m) * pow(W, -1, m) % m


def window(value: V, cut: Cut, length: int, slot: int = 0, slots: int = 1) -> V:
    """Return for each position x the ages of what was published at the `length` positions up to x.

    That is the union, over c < `length`, of the class at position x − c, older by u·c. If the stage
    has several `slots`, only the jobs of this `slot` count.
    """
    if cut.W == slots == 1:  # the length is 1, and class j lies at position j
        return value
    u = cut.u
    classes = class_at_each_position(cut) * slots + slot
    placed = value.moved(lambda vector: vector[classes])
    # Each binary digit of the length doubles the positions that are covered, and a 1 adds one more.
    united, covered = placed, 1
    for digit in f"{length:b}"[1:]:
        united = united.union(shifted(united, covered, u * covered))
        covered *= 2
        if digit == "1":
            united = placed.union(shifted(united, 1, u))
            covered += 1
    return united
