"""The names that a conjecture about chains can use, and their values."""

import math
import re
from collections.abc import Callable, Iterable
from operator import methodcaller
from typing import Any

from aoi_exact.chain import MAX_STAGES
from aoi_exact.errors import InputError, LimitError, quoted
from aoi_exact.hunt.chain_case import ChainCase
from aoi_exact.hunt.expression import NAMES, Value, check_levels
from aoi_exact.hunt.syntax import Term, parse
from aoi_exact.quantity import FIGURES, STATISTICS

_LISTS = ("T", "O", "d")
_REDUCTIONS: dict[str, Callable[[tuple[int, ...]], int]] = {
    "sum": sum,
    "min": min,
    "max": max,
    "gcd": lambda xs: math.gcd(*xs),
    "lcm": lambda xs: math.lcm(*xs),
}
_OF_LISTS = tuple(f"{function}({name})" for function in _REDUCTIONS for name in _LISTS)
_OF_THE_CHAIN = ("k", *FIGURES, "best_reaction_time")
_OF_A_STAGE = re.compile(r"([TOdp])([1-9][0-9]*|k)")
_OF_SYSTEMS = {*NAMES, "alpha", "α"} - {*STATISTICS}


def words_in(statements: Iterable[str]) -> list[str]:
    return [word for text in statements for word in re.findall(r"\b[^\W\d]\w*['′’]?", text)]


def names_of_stages(statements: Iterable[str], letters: str = "TOdp") -> list[str]:
    """The names such as T1 or pk that start with one of these letters, by their stages."""
    names = {word for word in words_in(statements) if _OF_A_STAGE.fullmatch(word)}
    chosen = (name for name in names if name[0] in letters)
    return sorted(chosen, key=lambda name: (name[1] == "k", len(name), name))


def stage_number(name: str, length: int) -> int:
    return length if name[1] == "k" else int(name[1:])


def stages_named(statements: Iterable[str]) -> list[int]:
    """The numbers of the stages that are named by number, in rising order."""
    found = [name[1:] for name in names_of_stages(statements) if name[1] != "k"]
    if any(len(digits) > len(str(MAX_STAGES)) or int(digits) > MAX_STAGES for digits in found):
        raise LimitError(f"a chain may have {MAX_STAGES:,} stages")
    return sorted(set(map(int, found)))


def is_about_chains(model: str | None, statements: Iterable[str]) -> bool:
    """Whether the model or a name says so. Raises InputError if another says the opposite."""
    words = words_in(statements)
    of_systems = [x for x in words if x.rstrip("'′’") in _OF_SYSTEMS]
    of_chains = [x for x in words if x in (*_OF_THE_CHAIN, *_LISTS) or _OF_A_STAGE.fullmatch(x)]
    if model != "chain" and {"alpha", "α"} & {*words}:  # its k is a read
        of_chains = [x for x in of_chains if x != "k"]
    if of_chains and model not in (None, "chain"):
        raise InputError(f"{of_chains[0]} belongs to chains, not to the model {quoted(model)}")
    if of_systems and (of_chains or model == "chain"):
        other = f"{of_chains[0]} to chains" if of_chains else "the model is chain"
        raise InputError(
            f"{of_systems[0]} belongs to systems, and {other}. A chain's stages have T1, O1, d1, "
            "p1, T2 and so on; for single reads, write a claim for verify --file"
        )
    return bool(of_chains) or model == "chain"


def chain_statement(text: str) -> Term:
    """Read a conjecture or an assumption about chains."""
    of_stages = filter(_OF_A_STAGE.fullmatch, ["T1", "O1", "d1", "p1", "Tk", *words_in([text])])
    term = parse(text, [*dict.fromkeys(of_stages), *_OF_THE_CHAIN, *STATISTICS, *_OF_LISTS])
    check_levels(term)
    return term


def chain_getter(name: str) -> Value:
    """What gives a name's value on a ChainCase."""
    if match := _OF_A_STAGE.fullmatch(name):
        letter, index = match[1], -1 if match[2] == "k" else int(match[2]) - 1
        return lambda case: getattr(case, letter)[index]
    if name in _OF_LISTS:
        function, _, letter = name.removesuffix(")").partition("(")
        reduced = _REDUCTIONS[function]
        return lambda case: reduced(getattr(case, letter))
    others: dict[str, Callable[[ChainCase], Any]] = {
        "k": lambda case: len(case.T),
        "best_reaction_time": ChainCase.best_reaction_time,
    }
    return others.get(name, methodcaller("figure", name))
