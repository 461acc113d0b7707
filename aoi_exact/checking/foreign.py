"""Code that is not this package's: finding it, sending it to workers, and naming a crash.

A user's claim can live in a file that no worker has, or in a notebook, which is no file at all.
"""

import dis
import functools
import io
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from aoi_exact.errors import InputError, RunError

Cached = type(functools.cache(len))


@functools.cache
def is_installed(file: str) -> bool:
    """Whether the file belongs to Python, to an installed library or to this package."""
    folders = [Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "scripts")]
    folders.append(Path(__file__).resolve().parents[1])
    path = Path(file).resolve()
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts) or any(
        map(path.is_relative_to, folders)
    )


def is_users(module: str | None) -> bool:
    if module not in sys.modules or module == "__main__":
        return True
    attributes = getattr(sys.modules[module], "__dict__", {})
    if isinstance(file := attributes.get("__file__"), str):
        return not is_installed(file)
    return not all(map(is_installed, attributes.get("__path__") or ()))  # no __init__.py


def users_modules() -> dict[str, ModuleType]:
    loaded = list(sys.modules.items())
    return {name: x for name, x in loaded if isinstance(x, ModuleType) and is_users(name)}


def codes(code: CodeType) -> Iterator[CodeType]:
    """This code, and all that is defined in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes(constant)


def imported_inside(function: FunctionType) -> list[ModuleType]:
    """The user's modules, if loaded already, that an `import` in this function can reach."""
    packages = set()
    for code in codes(function.__code__):
        steps = [x for x in dis.get_instructions(code) if x.opname != "EXTENDED_ARG"]
        for level, step in zip(steps, steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                name = function.__globals__.get("__package__") if level.argval else step.argval
                packages.add(str(name).partition(".")[0])
    loaded = users_modules() if packages else {}
    return [loaded[name] for name in sorted(loaded) if name.partition(".")[0] in packages]


class StaysHere(Exception):
    """A worker would import a module afresh, without what this process has done to it."""


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def pack(value: object) -> bytes:
    """Pickle a value together with all of the user's code that it refers to."""
    import cloudpickle  # type: ignore[import-untyped]

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, x: Any) -> Any:
            if isinstance(x, Cached) and is_users(x.__module__):
                return _cached, (x.__wrapped__, x.cache_parameters())
            if isinstance(x, FunctionType) and is_users(x.__globals__.get("__name__")):
                for module in imported_inside(x):
                    raise StaysHere(f"{x.__name__} imports {module.__name__} as it runs")
            return super().reducer_override(x)

    registered = cloudpickle.list_registry_pickle_by_value()
    modules = {
        module
        for name, module in users_modules().items()
        if module.__name__ == name and name not in registered
        if (getattr(module, "__file__", None) or ".py").endswith(".py")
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


def _users_line(error: BaseException) -> str:
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename == "<dynamic-code>":  # what cloudpickle leaves of a file's name
            return f" (in {frame.name}, line {frame.lineno})"
        if not frame.filename.startswith("<") and not is_installed(frame.filename):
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
