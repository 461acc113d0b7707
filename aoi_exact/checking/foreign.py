"""Code that is not this package's: sending it to workers, noticing edits, and naming a crash.

A user's claim can live in a file that no worker has, or in a notebook, which is no file at all.
"""

import functools
import inspect
import io
import pickle
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

from aoi_exact.errors import InputError, RunError

_Cached = type(functools.cache(len))


@functools.cache
def _is_installed(file: str) -> bool:
    """Whether the file belongs to Python, to an installed library or to this package."""
    folders = (Path(sysconfig.get_path("stdlib")).resolve(), Path(__file__).resolve().parents[1])
    path = Path(file).resolve()
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts) or any(
        map(path.is_relative_to, folders)
    )


def _is_users(module: str | None) -> bool:
    if module not in sys.modules or module == "__main__":
        return True
    file = getattr(sys.modules[module], "__file__", None)
    return isinstance(file, str) and file.endswith(".py") and not _is_installed(file)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def pack(value: object) -> bytes:
    """Pickle a value together with all of the user's code that it refers to."""
    import cloudpickle  # type: ignore[import-untyped]

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, x: Any) -> Any:
            if isinstance(x, _Cached) and _is_users(x.__module__):
                return _cached, (x.__wrapped__, x.cache_parameters())
            return super().reducer_override(x)

    registered = cloudpickle.list_registry_pickle_by_value()
    modules = {
        module
        for name, module in list(sys.modules.items())
        if _is_users(name) and getattr(module, "__name__", None) == name and name not in registered
    }
    file = io.BytesIO()
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        Pickler(file).dump(value)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return file.getvalue()


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(x) for x in code.co_consts if type(x) is CodeType))


def contents(root: object) -> str:
    """A text that changes with the user's code and data that a value refers to.

    A pickle would not do: it also changes with a notebook's kernel, with comments, and with the
    order of a set. What installed libraries define counts by name only.
    """
    seen: dict[int, tuple[int, object]] = {}  # holding the objects keeps their ids apart

    def text(value: object) -> str:
        if value is None or type(value) in (str, bytes, bool, float):
            return repr(value)
        if type(value) is int:
            return hex(value)
        if id(value) in seen:
            return f"#{seen[id(value)][0]}"
        if not isinstance(value, tuple | frozenset):  # whether those are shared is up to Python
            seen[id(value)] = len(seen), value
        return f"{type(value).__name__}({', '.join(map(text, _parts(value)))})"

    return text(root)


def _parts(value: Any) -> list[Any]:
    match value:
        case list() | tuple():
            return list(value)
        case set() | frozenset():
            return sorted(map(contents, value))
        case CodeType():
            tables = (value.co_consts, value.co_names, value.co_varnames, value.co_exceptiontable)
            return [value.co_code, *tables]
        case FunctionType():
            held = [value.__defaults__, value.__kwdefaults__, *(value.__closure__ or ())]
            if not _is_users(value.__globals__.get("__name__")):
                return [value.__module__, value.__qualname__, *held]
            used = sorted(_names(value.__code__) & value.__globals__.keys())
            return [value.__code__, *held, *((name, value.__globals__[name]) for name in used)]
        case ModuleType() if _is_users(value.__name__):
            return [x for x in vars(value).items() if not x[0].startswith("__")]
        case type() if _is_users(value.__module__):
            members = vars(value).items()
            return [value.__bases__, *(x for x in members if x[0] != "__firstlineno__")]
        case ModuleType() | type():
            return [value.__name__]
        case MappingProxyType():
            return list(value.items())
        case property():
            return [value.fget]
        case functools.cached_property():
            return [value.func]
    for name in ("__wrapped__", "cell_contents"):
        if inspect.getattr_static(value, name, None) is not None:
            return [getattr(value, name)]
    try:
        reduced = value.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
    except (TypeError, pickle.PicklingError):
        return []
    if isinstance(reduced, str):
        return [reduced]
    return [*reduced[:3], *(list(items or ()) for items in reduced[3:5])]


def _users_line(error: BaseException) -> str:
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename == "<dynamic-code>":  # what cloudpickle leaves of a file's name
            return f" (in {frame.name}, line {frame.lineno})"
        if not frame.filename.startswith("<") and not _is_installed(frame.filename):
            return f" ({Path(frame.filename).name}, line {frame.lineno})"
    return ""


@contextmanager
def crashes(what: Callable[[], str], kind: type[Exception] = RunError) -> Iterator[None]:
    """Turn what the code inside raises into one message, with the line of the user's code."""
    try:
        yield
    except (InputError, RunError) as error:
        raise type(error)(f"{what()}: {error}") from error
    except (Exception, SystemExit) as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")
        raise kind(f"{what()}: {cause}{_users_line(error)}") from error
