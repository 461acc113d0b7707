"""Sums of ⌊(um + v)/h⌋ and of (um + v) % h over m < k, in O(log h) steps of Euclid's algorithm."""

from __future__ import annotations

from typing import Any, NamedTuple


def floor_sum(k: int, u: int, v: int, h: int) -> int:
    """Return Σ ⌊(um + v)/h⌋ over m < k, for k ≥ 0, h > 0 and any u and v.

    >>> floor_sum(5, -3, 2, 4) == sum((-3 * m + 2) // 4 for m in range(5))
    True
    """
    total = 0
    while k:
        (slope, u), (lift, v) = divmod(u, h), divmod(v, h)
        total += slope * (k * (k - 1) // 2) + lift * k
        # What is left are the lattice points under a line; count them along the other axis.
        k, v = divmod(u * k + v, h)
        u, h = h, u
    return total


def remainder_sum(k: int, u: int, v: int, h: int) -> int:
    """Return Σ f over m < k, where f = (um + v) % h."""
    return u * (k * (k - 1) // 2) + v * k - h * floor_sum(k, u, v, h)


def remainder_moments(k: int, u: int, v: int, h: int) -> tuple[int, int, int]:
    """Return Σ f, Σ m·f and Σ f² over m < k, where f = (um + v) % h and k ≥ 1."""
    levels, line = [], (k, u, v)
    modulus = h
    while k:
        (slope, u), (lift, v) = divmod(u, h), divmod(v, h)
        height = (u * (k - 1) + v) // h
        levels.append((k, slope, lift, height))
        k, u, v, h = height, h, h - v - 1, u
    sums = (0, 0, 0)  # of F, m·F and F², where F is the level's floor
    for k, slope, lift, height in reversed(levels):
        F, mF, FF = sums
        area = (k - 1) * height
        turned = (area - F, (area * k - FF - F) // 2, area * height - 2 * mF - F)
        sums = _plus_line(k, slope, lift, *turned)
    F, mF, FF = sums
    return _plus_line(*line, -modulus * F, -modulus * mF, modulus * modulus * FF)


def _plus_line(k: int, slope: int, lift: int, y: int, my: int, yy: int) -> tuple[int, int, int]:
    """Turn the three sums of y into those of y + slope·m + lift."""
    m = k * (k - 1) // 2
    line, m_line = slope * m + lift * k, slope * (m * (2 * k - 1) // 3) + lift * m
    return y + line, my + m_line, yy + slope * (2 * my + m_line) + lift * (2 * y + line)


class Path(NamedTuple):
    """A stretch of the sequence f: how far it moves m, f and the weight, and its weighted sums."""

    dm: int = 0
    df: int = 0
    weight: Any = 1
    one: Any = 0
    m: Any = 0
    f: Any = 0
    mf: Any = 0
    ff: Any = 0

    def then(self, other: Path) -> Path:
        dm, df, weight = self.dm, self.df, self.weight
        m, f = other.m + dm * other.one, other.f + df * other.one
        return Path(
            dm + other.dm,
            df + other.df,
            weight * other.weight,
            self.one + weight * other.one,
            self.m + weight * m,
            self.f + weight * f,
            self.mf + weight * (other.mf + dm * other.f + df * m),
            self.ff + weight * (other.ff + df * (other.f + f)),
        )

    def then_repeat(self, other: Path, times: int) -> Path:
        result = self
        while times:
            if times & 1:
                result = result.then(other)
            if times := times >> 1:
                other = other.then(other)
        return result


def discounted_moments(k: int, u: int, v: int, h: int, z: Any) -> tuple[Any, Any, Any]:
    """Return Σ z^m·f, Σ z^m·m·f and Σ z^m·f² over m < k, where f = (um + v) % h and k ≥ 1.

    z may be of any ring. The sequence is a word in two letters, "step" and "wrap", and each round
    of Euclid's algorithm rewrites it as a shorter word in two longer letters.
    """
    u, v = u % h, v % h
    step, wrap = Path(dm=1, df=u, weight=z, one=1), Path(df=-h)
    head, tail, k = Path(df=v).then(step), Path(), k - 1
    while wraps := (u * k + v) // h:
        head = head.then_repeat(step, (h - v - 1) // u).then(wrap)
        tail = Path().then_repeat(step, k - (h * wraps - v - 1) // u).then(tail)
        step, wrap = Path().then_repeat(step, h // u).then(wrap), step
        k, u, v, h = wraps - 1, h % u, (h - v - 1) % u, u
    whole = head.then_repeat(step, k).then(tail)
    return whole.f, whole.mf, whole.ff
