"""The code and data that a user's claim holds, as a text that changes when they do.

A pickle would not do: it also changes with a notebook's kernel and with the order of a set.
"""

import copyreg
import functools
import pickle
import sys
from types import (
    CellType,
    CodeType,
    FunctionType,
    GetSetDescriptorType,
    MappingProxyType,
    ModuleType,
)
from typing import Any

from aoi_exact.checking.foreign import Cached, codes, imported_inside, is_users

#: What Python itself puts into a module or a class.
_BOOKKEEPING = {
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__"),
    *("__firstlineno__", "__slotnames__", "__warningregistry__", "_abc_impl"),
}


def contents(root: object) -> str:
    """What installed libraries define counts by name. Raises if a part cannot be looked into."""
    seen: dict[int, tuple[int, object]] = {}  # holding the objects keeps their ids apart

    def text(value: object) -> str:
        if value is None or type(value) in (str, bytes, bool, float):
            return repr(value)
        if type(value) is int:
            return hex(value)
        if id(value) in seen:
            return f"#{seen[id(value)][0]}"
        if type(value) not in (tuple, frozenset):  # whether those are shared is up to Python
            seen[id(value)] = len(seen), value
        return f"{type(value).__name__}({', '.join(map(text, _parts(value)))})"

    return text(root)


def _members(value: object) -> list[tuple[str, Any]]:
    return [x for x in getattr(value, "__dict__", {}).items() if x[0] not in _BOOKKEEPING]


def _parts(value: Any) -> list[Any]:
    if type(value) in (list, tuple):
        return list(value)
    if type(value) in (set, frozenset):
        return sorted(map(contents, value))
    match value:
        case CodeType():
            tables = (value.co_consts, value.co_names, value.co_varnames, value.co_exceptiontable)
            return [value.co_code, *tables]
        case FunctionType():
            held = [value.__defaults__, value.__kwdefaults__, value.__closure__, _members(value)]
            if is_users(value.__globals__.get("__name__")):
                return [value.__code__, *held, *_used_by(value)]
            return [value.__module__, value.__qualname__, *held]
        case ModuleType():
            is_ours = is_users(value.__name__) or not value.__spec__
            return [value.__name__, *(_members(value) if is_ours else ())]
        case type():
            named = getattr(sys.modules.get(value.__module__), value.__name__, None) is value
            if value.__module__ == "builtins" or (named and not is_users(value.__module__)):
                return [value.__module__, value.__name__]
            return [value.__name__, type(value), value.__bases__, *_members(value)]
        case CellType():
            return [value.cell_contents]
        case MappingProxyType():
            return list(value.items())
        case GetSetDescriptorType():
            return [value.__name__]
        case property():
            return [value.fget, value.fset, value.fdel]
        case staticmethod() | classmethod():
            return [value.__func__]
        case functools.cached_property():
            return [value.func]
    return _members(value) if isinstance(value, Cached) else _state(value)


def _used_by(function: FunctionType) -> list[Any]:
    names = {name for code in codes(function.__code__) for name in code.co_names}
    if hidden := names & {"eval", "exec", "globals"}:
        raise TypeError(f"{min(hidden)}() can reach any variable")
    used = sorted(names & function.__globals__.keys())
    return [*((name, function.__globals__[name]) for name in used), *imported_inside(function)]


def _state(value: Any) -> list[Any]:
    """What a pickle would hold, and whatever a user's class keeps out of one."""
    reducer = copyreg.dispatch_table.get(type(value))
    reduced: Any = reducer(value) if reducer else value.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
    own = [type(value), *_members(value)] if is_users(type(value).__module__) else []
    if isinstance(reduced, str):
        return [getattr(value, "__module__", None), reduced, *own]
    return [*reduced[:3], *(list(items or ()) for items in reduced[3:5]), *own]
