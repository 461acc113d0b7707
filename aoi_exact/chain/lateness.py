"""The law of a stage's lateness: how far its output lags behind its newest job."""

from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.exact.interval import least_power


class Loss(NamedTuple):
    """An output gets through with probability p. After a loss, the next is lost with `again`.

    That is Gilbert's channel. Its law is that of l, the number of newest outputs that were lost.
    A Loss is false if nothing is lost.

    >>> loss = Loss.of(mpq(1, 2), burst=mpq(4))
    >>> [str(loss.chance(l)) for l in range(3)], loss.mean
    (['1/2', '1/8', '3/32'], mpq(2,1))
    """

    p: mpq = mpq(1)
    again: mpq = mpq(0)

    @classmethod
    def of(cls, p: mpq, burst: mpq | None = None) -> "Loss":
        """Losses that are independent, or that come in runs of the mean length `burst`."""
        return cls(p, 1 - (p if burst is None else 1 / burst))

    def __bool__(self) -> bool:
        return bool(self.p != 1)

    def chance(self, l: int) -> mpq:
        return (1 - self.p) * (1 - self.again) * self.again ** (l - 1) if l else self.p

    @property
    def mean(self) -> mpq:
        return (1 - self.p) / (1 - self.again)

    @property
    def variance(self) -> mpq:
        return (1 - self.p) * (self.p + self.again) / (1 - self.again) ** 2

    @property
    def is_independent(self) -> bool:
        return bool(self.again == 1 - self.p)

    @property
    def is_bounded(self) -> bool:
        """Whether no loss can follow another."""
        return not self.again

    @property
    def memory(self) -> mpq:
        """The factor by which each output shrinks what is known of the channel's state."""
        return abs(self.again - self.chance(1) / self.p)

    @property
    def bits(self) -> int:
        """What each further loss adds to the length of an exact probability."""
        return int((self.again.denominator - 1).bit_length())

    def longest(self, tail: mpq) -> int:
        """An l that is passed with probability `tail` at most."""
        return least_power(self.again, tail / (1 - self.p)) if self.again else 1


NO_LOSS = Loss()
