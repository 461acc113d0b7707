"""A user's own claims: how they are written, their spaces, and reading them from a file."""

import inspect
import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from math import gcd
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

from aoi_exact.chain import Chain, Stage
from aoi_exact.checking.claim import Checks, Claim, Excluded, statement_of
from aoi_exact.checking.foreign import crashes
from aoi_exact.checking.reading import recording
from aoi_exact.checking.relations import Failure
from aoi_exact.checking.space import Space
from aoi_exact.claims.spaces import offsets
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import NumberLike, number
from aoi_exact.system import DELAYS, PARAMETERS, PERIODS, System

#: A variable's values, or a function of the space's sizes that gives them.
Values: TypeAlias = Iterable[NumberLike] | Callable[..., Iterable[NumberLike]]

PLACE = "your own claim"
_SHOWN = 8
_MOST_STAGES = 20


def claim(id: str, space: Space) -> Callable[[Callable[..., Checks]], Claim]:
    """Make a claim of a function that yields relations. Its docstring is the statement.

    The function takes the space's variables by name. A case is counted as excluded if the function
    raises Excluded for it, or yields nothing.

    >>> from aoi_exact.claims import equal, verify
    >>> @claim("gauss", integer_space("X"))
    ... def gauss(X):
    ...     yield equal(sum=sum(range(X)), formula=X * (X - 1) // 2)
    >>> print(*verify(gauss, bound=100))
    holds on 100 cases
    """
    if not isinstance(id, str) or not id or not id.isprintable() or not isinstance(space, Space):
        raise InputError(
            'write @claim("an-id", space), with an integer_space, a system_space or a chain_space'
        )

    def decorate(function: Callable[..., Checks]) -> Claim:
        if not inspect.isgeneratorfunction(function):
            raise InputError(f"{id}: the function must yield its relations: yield equal(…)")

        def check(variables: dict[str, Any]) -> Checks:
            checked = False
            for outcome in function(**variables):
                if outcome is not None and not isinstance(outcome, Failure):
                    raise InputError(
                        f"it yields {quoted(outcome)}, not equal(…), at_most(…), within(…) "
                        "or same_multiset(…)"
                    )
                checked = True
                yield outcome
                if outcome:
                    return  # what follows may rely on this relation
            if not checked:
                raise Excluded

        return Claim(id, statement_of(function, id), PLACE, space, check, own=True)

    return decorate


def _exact(name: str, values: Any) -> Sequence[Any]:
    with blame(name):
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"give a list or a range of values, not {quoted(values)}")
        if isinstance(values, range):
            return values
        return list(dict.fromkeys(map(number, values)))


def _described(name: str, values: Any) -> str:
    if callable(values):
        return f"each {name} given for them"
    if isinstance(values, range) and values.step == 1 and values:
        return f"{name} in {values[0]}…{values[-1]}"
    more = f", … ({len(values):,} values)" if len(values) > _SHOWN else ""
    return f"{name} = {', '.join(map(str, values[:_SHOWN]))}{more}"


def _with_axes(space: Space, more: Mapping[str, Values]) -> Space:
    if twice := [name for name in more if name in space.sizes]:
        raise InputError(f"{twice[0]} runs from 1 to the bound, so it takes no values")
    given = {name: x if callable(x) else _exact(name, x) for name, x in more.items()}

    def axes(*sizes: int) -> dict[str, Sequence[Any]]:
        own = {name: _exact(name, x(*sizes)) if callable(x) else x for name, x in given.items()}
        return {**space.axes(*sizes), **own}

    text = ", ".join([space.text, *(_described(*x) for x in given.items())])
    return replace(space, text=text, brief=", ".join([space.brief, *given]), axes=axes)


def integer_space(*names: str, **more: Values) -> Space:
    """Each named variable from 1 to the bound, from small to large.

    A keyword adds a variable with values of its own: numbers, or a function that takes the named
    variables in their order and returns the numbers.
    """
    if not names or len(set(names)) < len(names) or not all(map(str.isidentifier, map(str, names))):
        raise InputError('name each variable once, as in integer_space("X", "Y")')
    listed = ", ".join(names)
    space = Space(f"{listed} in 1…{{}}", f"{listed} ≤ {{}}", names, arguments=lambda **x: (x,))
    return _with_axes(space, more)


def system_space(model: str = "basic", **more: Values) -> Space:
    """The variable `system`: each System of the model with periods up to the bound.

    "basic" has gcd 1 and no offsets or delays. "extended" has gcd 1, all offsets below their
    periods and delays of 1. "general" has any gcd, those offsets and no delays. In each, p is 1.
    A keyword that names a parameter of System, such as p, gives it other values. Any other adds a
    variable. Values are numbers, or a function of (receiver, source, network) that returns them.
    """
    if model not in ("basic", "extended", "general"):
        raise InputError(f"model: must be basic, extended or general, not {quoted(model)}")
    if "system" in more:
        raise InputError("system is the space's own variable, so it takes no values")
    fixed = dict.fromkeys(DELAYS, (1,)) if model == "extended" else {}
    free = [] if model == "basic" else [x for x in offsets(1, 1, 1) if x not in more]

    def arguments(**case: Any) -> tuple[dict[str, Any]]:
        system = System(**{name: case.pop(name) for name in PARAMETERS if name in case})
        return ({"system": system, **case},)

    text = "periods 1…{} with " + ("any gcd" if model == "general" else "gcd 1")
    space = Space(
        ", ".join([text, *(f"each {name} below its period" for name in free)]),
        "periods ≤ {}, Δ" if free else "periods ≤ {}",
        PERIODS,
        admits=lambda *periods: model == "general" or gcd(*periods) == 1,
        axes=lambda *periods: {name: offsets(*periods)[name] for name in free},
        arguments=arguments,
    )
    return _with_axes(space, {**fixed, **more})


def chain_space(
    stages: int = 4, *, let: bool = False, max_period: int | None = None, **more: Values
) -> Space:
    """The variable `chain`: each Chain of so many stages, with periods up to the bound.

    The first offset is 0, and every other is below its period. Delays are 0, or with `let` the
    periods, and nothing is lost. `max_period` takes the place of a bound that is larger.
    A keyword such as O2, d1 or p3 gives that stage's offset, delay or p other values. Any other
    adds a variable. Values are numbers, or a function of the periods that returns them.
    """
    if type(stages) is not int or not 1 <= stages <= _MOST_STAGES:
        raise InputError(f"stages: must be from 1 to {_MOST_STAGES} to take every chain")
    if max_period is not None and (type(max_period) is not int or max_period < 1):
        raise InputError("max_period: must be a whole number, 1 or more")
    numbers = range(1, stages + 1)
    settings = {f"{letter}{i}" for letter in "TOdp" for i in numbers}
    for name in more:
        if name == "chain":
            raise InputError("chain is the space's own variable, so it takes no values")
        if re.fullmatch(r"[TOdp]\d*", name) and name not in settings:
            raise InputError(f"{name}: needs a stage's number; they have the numbers 1…{stages}")
    given = {name[0] for name in more if name in settings}
    free = [i for i in numbers[1:] if f"O{i}" not in more]

    def stage(i: int, case: dict[str, Any]) -> Stage:
        return Stage(case[f"T{i}"], case.get(f"O{i}", 0), case.get(f"d{i}"), case.get(f"p{i}", 1))

    def arguments(**case: Any) -> tuple[dict[str, Any]]:
        chain = Chain([stage(i, case) for i in numbers], let=let)
        return ({"chain": chain} | {name: x for name, x in case.items() if name not in settings},)

    usual = {
        "O": "offsets below their periods and the first 0",
        "d": "each delay its period" if let else "delays of 0",
        "p": "no loss",
    }
    facts = [text + " unless given" * (letter in given) for letter, text in usual.items()]
    space = Space(
        ", ".join([f"chains of {stages} stage{'s' * (stages > 1)}", "periods 1…{}", *facts]),
        f"{stages} periods ≤ {{}}, O",
        tuple(f"T{i}" for i in numbers),
        limit=lambda bound: min(bound, max_period or bound),
        axes=lambda *periods: {f"O{i}": range(periods[i - 1]) for i in free},
        arguments=arguments,
    )
    return _with_axes(space, more)


def _executed(path: Path) -> Iterable[object]:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    # As for a script, modules beside the file can be imported. Its own name hides no module.
    sys.path.append(str(path.resolve().parent))
    module = sys.modules["_own_claims"] = ModuleType("_own_claims")
    module.__file__ = str(path.resolve())
    with crashes(lambda: f"cannot run {path}", InputError), recording():
        exec(compile(source, module.__file__, "exec"), vars(module))
    return vars(module).values()


def claims_in(path: Path) -> list[Claim]:
    """Run a Python file, and give the claims that its variables hold, alone or in a list."""
    held = (x for value in _executed(path) for x in (value if type(value) is list else [value]))
    if claims := {id(x): x for x in held if isinstance(x, Claim)}:
        return list(claims.values())
    raise InputError(f"{path} has no claims: mark each function with aoi_exact.claims.claim")
