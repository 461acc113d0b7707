"""The verdict on a simulator's samples, and its words."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from gmpy2 import mpq

from aoi_exact.errors import quoted
from aoi_exact.exact.printing import decimal, short

#: The most ages that are listed beside one that cannot occur.
LISTED = 6


def level_text(level: mpq) -> str:
    return "1e-6" if level == mpq(1, 10**6) else decimal(level, 3, "up")


def causes_text(causes: dict[str, str]) -> str:
    return "; or ".join(f"{text} ({flag})" for flag, text in causes.items())


@dataclass(frozen=True)
class Impossible:
    """The first of `count` samples that cannot occur."""

    count: int
    line: int
    place: str  # the line in words
    age: str  # as it was given
    read: int | None
    possible: list[mpq]  # the least ages at that read, or without one the nearest at any read
    min: mpq
    max: mpq | None
    step: mpq | None


@dataclass(frozen=True)
class Deviation:
    """`above` of a run's `samples` are above `age`, where `low` to `high` would have passed."""

    age: mpq
    above: int
    low: int
    high: int
    samples: int


@dataclass(frozen=True)
class Judgement:
    """What `judge_samples` found. It is true if the verdict is consistent, and prints as a report.

    `verdict` is "consistent", "inconsistent", "impossible", or "untested" if each age can occur but
    the samples could not have shown a fault. If consistent, no share of ages above one of those
    tested is further than `detectable` from the exact one. `likely_causes` maps the flag of each
    mistake with which the samples would pass to its description.
    """

    verdict: str
    samples: int
    skipped: int
    level: mpq
    unit: str | None
    detectable: mpq | None = None
    deviation: Deviation | None = None
    impossible: Impossible | None = None
    reason: str | None = None  # why it is untested
    likely_causes: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    runs: int = 1
    run: str | None = None  # of several, the one that the verdict is about

    def __bool__(self) -> bool:
        return self.verdict == "consistent"

    def __repr__(self) -> str:
        return f"<Judgement {' '.join(self._lines())}>"

    def __str__(self) -> str:
        return "\n".join(self._lines())

    @property
    def title(self) -> str:
        """The verdict in a few words, as for a plot."""
        return f"Verdict: {self.verdict}" + (f", in {self.run}" if self.run else "")

    def _times(self, *values: mpq) -> str:
        return f"{', '.join(map(short, values))} {self.unit or ''}".strip()

    def _can_occur(self, x: Impossible) -> str:
        if x.read is not None:
            if len(x.possible) == 1:
                return f"at read {x.read} it can only be {self._times(*x.possible)}"
            more = ", …" if x.max is None or len(x.possible) >= LISTED else ""
            return f"at read {x.read} it can be {self._times(*x.possible)}{more}"
        if x.possible:
            return f"no read has it. The nearest that can occur: {self._times(*x.possible)}"
        top = "up" if x.max is None else f"to {self._times(x.max)}"
        steps = f", in steps of {self._times(x.step)}" if x.step else ""
        return f"ages go from {self._times(x.min)} {top}{steps}"

    def _verdict(self) -> Iterator[str]:
        count, level = f"{self.samples:,}", level_text(self.level)
        lead = f"{self.verdict}: in {self.run}," if self.run else f"{self.verdict}:"
        if x := self.impossible:
            age = x.age if x.age.isprintable() and len(x.age) <= 60 else quoted(x.age)
            yield f"{lead} {x.place} has the age {age}, and {self._can_occur(x)}."
            yield f"Samples that cannot occur: {x.count:,} of {count}."
        elif off := self.deviation:
            passing = f"{off.low:,} to {off.high:,}" if off.high else "none"
            yield (
                f"{lead} the age is above {self._times(off.age)} in {off.above:,} of "
                f"{off.samples:,} samples, where {passing} would pass."
            )
            if self.run:
                yield f"A correct simulator gets this with probability {level} at most."
            elif self.runs > 1:
                yield (
                    f"No run fails alone. A correct simulator gets this with probability {level} "
                    "at most, if its runs share no random numbers and have no warm-up left."
                )
            else:
                yield (
                    "The samples of one run of a correct simulator get this with probability "
                    f"{level} at most. Pooled runs void that bound."
                )
        elif self.reason:
            yield f"{lead} no statistical verdict, as {self.reason}."
            yield f"None of the {count} samples was found impossible."
        elif not self.detectable:
            yield f"consistent: each age is the one that its read must have. Samples: {count}."
        else:
            yield f"consistent: {count} samples pass, at a level of false alarms of {level}."
            yield (
                "They would have failed if their share above one of the ages tested were off "
                f"by more than {decimal(self.detectable, 2, 'up')}."
            )

    def _lines(self) -> Iterator[str]:
        yield from self._verdict()
        if self.skipped:
            yield f"Rows skipped as a warm-up: {self.skipped:,}."
        if causes := causes_text(self.likely_causes):
            yield f"Likely cause, as the samples would then pass: {causes}."
        yield from self.notes


def judgement_document(judgement: Judgement) -> dict[str, Any]:
    document: dict[str, Any] = asdict(judgement) | {"likely_causes": list(judgement.likely_causes)}
    if judgement.impossible:
        del document["impossible"]["place"]
    return document
