"""Coq source: the proofs, and terms in the language of proofs/Chains.v. Times are in ticks."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

from gmpy2 import mpq

from aoi_exact.certificates.stages import BoundedTask, ListedStage
from aoi_exact.exact.printing import fraction

#: Each needs only those before it. pyproject.toml puts them into the wheel.
MODULES = (
    "Chains",
    "Executions",
    "ChainAges",
    "Averages",
    "CutMethod",
    "ChainTheorems",
    "Tables",
    "Figures",
    "Deadlines",
)
_WIDTH = 96
_OPENING = (
    "A certificate written by aoi-exact. To check it, run coqc on this file; it needs Coq 8.16 and "
    "its standard library. The status is 0 only if everything here is proved.",
    "Read the definitions, up to the heading The cut method and under the heading Executions, and "
    "the chains and theorems at the end. What lies between is proof, which Coq checks. It is the "
    "same in every certificate: compare it with the project's folder proofs, to know that it "
    "redefines nothing.",
)
_NO_CACHES = "From Coq Require Lia Lqa. Unset Lia Cache. Unset Nia Cache. Unset Nra Cache.\n"


def proofs() -> str:
    """All definitions and proofs, as one text that needs only Coq's standard library."""
    here = Path(__file__).resolve().parent
    folder = here / "coq" if (here / "coq").is_dir() else here.parents[1] / "proofs"
    text = "\n".join((folder / f"{name}.v").read_text("utf-8") for name in MODULES)
    return re.sub(r"^From AoI Require Import [\w\s]+\.\n", "", text, flags=re.M)


def preamble() -> str:
    """What every certificate begins with."""
    return "\n".join([comment(_OPENING), _NO_CACHES, proofs()])


def comment(paragraphs: Iterable[str]) -> str:
    r"""Whatever could end the comment, nest one or open a string is written as an escape.

    >>> print(comment(['a *) "b']), end="")
    (* a \x2a) \x22b *)
    """
    lines = (
        textwrap.wrap("".join(map(_inert, text)), _WIDTH, break_on_hyphens=False)
        for text in paragraphs
    )
    return "(* " + "\n\n   ".join("\n   ".join(wrapped) for wrapped in lines) + " *)\n"


def _inert(character: str) -> str:
    if character in '*"':
        return f"\\x{ord(character):x}"
    return character if character.isprintable() else ascii(character)[1:-1]


def _whole(value: int | mpq) -> str:
    return f"({fraction(value)})" if value < 0 else fraction(value)


def _rational(value: mpq) -> str:
    return f"({value.numerator} # {value.denominator})"


def _stage(stage: ListedStage) -> str:
    total = sum(stage.delays.values())
    delays = (f"({_rational(mpq(w, total))}, {_whole(d)})" for d, w in stage.delays.items())
    listed = ";\n                ".join(delays)
    return (
        f"  {{| period := {_whole(stage.period)}; offset := {_whole(stage.offset)}; "
        f"delivered := {_rational(stage.loss.p)}; burst := {_rational(stage.burst)};\n"
        f"     delays := [{listed}] |}}"
    )


def definition(name: str, stages: Sequence[ListedStage]) -> str:
    return f"Definition {name} : list stage := [\n" + ";\n".join(map(_stage, stages)) + "].\n"


def has_extremes(name: str, at: str, least: mpq, most: mpq) -> str:
    subject = f"{name} {at.title()}"
    return f"has_min {subject} {_whole(least)}\n  /\\ has_max {subject} {_whole(most)}"


def has_mean(name: str, at: str, mean: mpq) -> str:
    return f"has_mean {name} {at.title()} {_rational(mean)}"


def has_miss_probability(name: str, at: str, deadline: mpq, missed: mpq) -> str:
    return f"has_miss_probability {name} {at.title()} {_rational(deadline)} {_rational(missed)}"


def theorem(name: str, figures: Iterable[str]) -> str:
    """With its proof."""
    return f"Theorem {name} :\n  " + "\n  /\\ ".join(figures) + ".\nProof. certify. Qed.\n"


def _task(task: BoundedTask) -> str:
    return (
        f"  {{| task_period := {_whole(task.period)}; task_offset := {_whole(task.offset)}; "
        f"response := {_whole(task.response)}; free := {str(task.is_free).lower()} |}}"
    )


def tasks_definition(name: str, tasks: Sequence[BoundedTask]) -> str:
    """With each task's name in a comment above it."""
    listed = ";\n".join(f"  {comment([task.name])}{_task(task)}" for task in tasks)
    return f"Definition {name} : list task := [\n{listed}].\n"


def deadline_theorem(name: str, chain: str, at: str, deadline: mpq, reads: Iterable[int]) -> str:
    """With its proof. `reads` is what `at_release` takes in proofs/Deadlines.v."""
    return (
        f"Theorem {name} : meets {chain} {at.title()} {_rational(deadline)}.\n"
        f"Proof. certify_deadline [{'; '.join(map(_whole, reads))}]. Qed.\n"
    )
