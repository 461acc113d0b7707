"""The paper's ⟨y, x, X⟩ and its unions, as values that are not expanded."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from gmpy2 import mpq

from aoi_exact.errors import InputError, LimitError
from aoi_exact.exact.parsing import NumberLike, integer, number
from aoi_exact.exact.printing import fraction
from aoi_exact.exact.series import MAX_PIECES, Number, coefficients

_SHOWN = 12


class Multiset:
    """A union of progressions, with multiplicity. Immutable.

    Built from progressions, multisets and single numbers. `|` is the union; `+`, `-`, `*` and `%`
    act on every element. Two multisets are equal if they have the same elements equally often,
    however each is split.

    >>> X = 10**30
    >>> Progression(0, 2, X) | Progression(1, 2, X) == Progression(0, 1, 2 * X)
    True
    >>> Multiset([Progression(0, 3, 4), 3, 3]) + 1
    ⟨1, 3, 4⟩ ∪ 2×⟨4, 1, 1⟩
    """

    __slots__ = ("_parts",)
    _parts: tuple[tuple[Progression, int], ...]

    def __init__(self, items: Iterable[object] = ()) -> None:
        items = [items] if isinstance(items, Multiset) else items
        sets = (x if isinstance(x, Multiset) else Progression(x, 1, 1) for x in items)
        object.__setattr__(self, "_parts", _merged(part for x in sets for part in x.parts))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a multiset is immutable")

    def __reduce__(self) -> tuple[object, ...]:
        return _union, (self.parts,)

    @property
    def parts(self) -> tuple[tuple[Progression, int], ...]:
        """The progressions, none of them empty, each with its multiplicity."""
        return self._parts

    @property
    def size(self) -> int:
        """The number of elements. It stands in for len(), which stops at 2^63."""
        return sum(part.count * times for part, times in self.parts)

    @property
    def sum(self) -> mpq:
        return sum((mpq(p.start + p._last, 2) * p.count * t for p, t in self.parts), mpq(0))

    @property
    def mean(self) -> mpq:
        self._ends()
        return self.sum / self.size

    @property
    def min(self) -> Number:
        return min(self._ends())

    @property
    def max(self) -> Number:
        return max(self._ends())

    def _ends(self) -> list[Number]:
        if not self:
            raise InputError("an empty multiset has no mean, min or max")
        return [end for part, _ in self.parts for end in (part.start, part._last)]

    def multiplicity(self, value: NumberLike) -> int:
        """How often the value occurs."""
        x, total = number(value), 0
        for start, step, count, times in self._ascending():
            steps, rest = divmod(x - start, step)
            total += times if not rest and 0 <= steps < count else 0
        return total

    def __contains__(self, value: NumberLike) -> bool:
        return self.multiplicity(value) > 0

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __iter__(self) -> Iterator[Number]:
        """Every element as often as it occurs, lazily, part by part."""
        for part, times in self.parts:
            for _ in range(times):
                yield from (part.start + i * part.step for i in range(part.count))

    def __or__(self, other: Multiset) -> Multiset:
        return Multiset([self, other]) if isinstance(other, Multiset) else NotImplemented

    def _map(self, factor: Number, shift: Number) -> Multiset:
        return _union((part._map(factor, shift), times) for part, times in self.parts)

    def __add__(self, shift: NumberLike) -> Multiset:
        return self._map(1, number(shift))

    def __sub__(self, shift: NumberLike) -> Multiset:
        return self._map(1, -number(shift))

    def __mul__(self, factor: NumberLike) -> Multiset:
        return self._map(number(factor), 0)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Multiset:
        return self._map(-1, 0)

    def __mod__(self, modulus: NumberLike) -> Multiset:
        """Reduce every element modulo m > 0. Raises LimitError past a million pieces.

        >>> Progression(-1, 2, 10**30 + 1) % 4
        500000000000000000000000000000×⟨1, 2, 2⟩ ∪ ⟨3, 2, 1⟩
        """
        if (m := number(modulus)) <= 0:
            raise InputError("the modulus must be above 0")
        return _union((x, k * times) for part, times in self.parts for x, k in _reduced(part, m))

    def cmod(self, modulus: NumberLike) -> Multiset:
        """Apply the complement of %, the way up to a multiple of m, to every element."""
        return -self % modulus

    def _ascending(self) -> Iterator[tuple[Number, Number, int, int]]:
        """Each part as (start, step > 0, count, multiplicity)."""
        for part, times in self.parts:
            if part.step and part.count > 1:
                yield min(part.start, part._last), abs(part.step), part.count, times
            else:
                yield part.start, 1, 1, times * part.count

    def differences(self, other: Multiset) -> Iterator[tuple[Number, int]]:
        """Yield, in rising order, each element that differs and how many more of it are here.

        >>> other = Progression(1, 1, 10**30 - 1) | Multiset([5])
        >>> list(Progression(0, 1, 10**30).differences(other))
        [(0, 1), (5, -1)]
        """
        theirs = ((y, x, X, -times) for y, x, X, times in other._ascending())
        return coefficients([*self._ascending(), *theirs])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Multiset):
            return NotImplemented
        return self._summary() == other._summary() and not any(self.differences(other))

    def _summary(self) -> tuple[object, ...]:
        return (self.size, self.sum, self.min, self.max) if self else ()

    def __hash__(self) -> int:
        return hash(self._summary())

    def _written(self, part_form: str, times_form: str, union: str, more: str) -> str:
        terms = [
            (times_form.format(fraction(times)) if times > 1 else "")
            + part_form.format(*map(fraction, (part.start, part.step, part.count)))
            for part, times in islice(self.parts, _SHOWN)
        ]
        return union.join(terms + [more.format(len(self.parts))] * (len(self.parts) > _SHOWN))

    def __repr__(self) -> str:
        return self._written("⟨{}, {}, {}⟩", "{}×", " ∪ ", "… ({} parts)") or "∅"

    def _repr_latex_(self) -> str:
        forms = (
            r"\langle {}, {}, {} \rangle",
            r"{} \times ",
            r" \cup ",
            r"\dots \text{{({} parts)}}",
        )
        return "$" + (self._written(*forms) or r"\emptyset") + "$"


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Progression(Multiset):
    """⟨y, x, X⟩ = {y, y + x, …, y + (X − 1)x}, for rational y and x and a whole X ≥ 0.

    >>> ages = Progression(3, 2, 10**30)
    >>> ages.mean, 10**29 + 1 in ages
    (mpq(1000000000000000000000000000002,1), True)
    """

    start: Number
    step: Number
    count: int

    def __init__(self, start: NumberLike, step: NumberLike, count: NumberLike) -> None:
        vars(self).update(start=number(start), step=number(step), count=integer(count))
        if self.count < 0:
            raise InputError("a progression's count cannot be negative")

    def __reduce__(self) -> tuple[object, ...]:
        return Progression, (self.start, self.step, self.count)

    @property
    def parts(self) -> tuple[tuple[Progression, int], ...]:
        return ((self, 1),) if self.count else ()

    @property
    def _last(self) -> Number:
        return self.start + (self.count - 1) * self.step

    def _map(self, factor: Number, shift: Number) -> Progression:
        return Progression(self.start * factor + shift, self.step * factor, self.count)


def _merged(parts: Iterable[tuple[Progression, int]]) -> tuple[tuple[Progression, int], ...]:
    counts: Counter[tuple[Number, Number, int]] = Counter()
    for part, times in parts:
        counts[part.start, part.step, part.count] += times
    return tuple((Progression(*key), times) for key, times in counts.items() if times)


def _union(parts: Iterable[tuple[Progression, int]]) -> Multiset:
    union = Multiset()
    object.__setattr__(union, "_parts", _merged(parts))
    return union


def _reduced(part: Progression, m: Number) -> Iterator[tuple[Progression, int]]:
    """Whole turns round the modulus, then the runs between the remaining wraps."""
    cycle = int((mpq(part.step) / m).denominator)
    turns, left = divmod(part.count, cycle)
    yield Progression(part.start % mpq(m, cycle), mpq(m, cycle), cycle), turns
    step = min(part.step % m, part.step % m - m, key=abs)
    if left * abs(step) > MAX_PIECES * m:
        raise LimitError(f"the result has over {MAX_PIECES:,} pieces; reduce a shorter progression")
    start = part.start % m
    while left:
        run = min(left, int(-((start - m) // step) if step > 0 else start // -step + 1))
        yield Progression(start, step, run), 1
        start, left = (start + run * step) % m, left - run
