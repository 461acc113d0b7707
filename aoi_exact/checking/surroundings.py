"""What a user's claim depends on and does not hold: modules' files, and settings of arithmetic."""

import decimal
import importlib.util
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from hashlib import sha256
from math import inf
from pathlib import Path
from typing import Any
from uuid import uuid4

import gmpy2

from aoi_exact.checking.foreign import users_modules
from aoi_exact.checking.reading import recording

_MPFR_SETTINGS = ("precision", "round", "emin", "emax", "subnormalize", "rational_division")
_MPMATH_BITS = 53

#: By name: what identifies one loading of a module, and its file's digest when it was first seen.
_seen: dict[str, tuple[object, str]] = {}


def _digest(file: str, loaded_after: float = inf) -> str:
    """If the file may differ from what was loaded, a digest that equals no other."""
    with suppress(OSError):
        data = Path(file).read_bytes()
        if not loaded_after <= Path(file).stat().st_mtime <= time.time():
            return sha256(data).hexdigest()[:16]
    return uuid4().hex


def loaded_sources(since: float = inf) -> dict[str, str]:
    """A digest of each loaded module of the user's. New ones were loaded after the time `since`."""
    sources = {}
    for name, module in users_modules().items():
        if (file := getattr(module, "__file__", None)) and name != "sitecustomize":
            loading = module.__spec__ or module
            if name not in _seen or _seen[name][0] is not loading:
                _seen[name] = loading, _digest(file, since)
            sources[name] = _seen[name][1]
    return sources


def sources_here(names: Iterable[str]) -> dict[str, str]:
    """The digests of the modules that this process has, or would import, under these names."""
    sources = loaded_sources()
    for name in set(names) - sources.keys():
        with suppress(Exception), recording():  # finding a module runs its package's __init__.py
            if (spec := importlib.util.find_spec(name)) and spec.origin:
                sources[name] = _digest(spec.origin)
    return sources


@dataclass(frozen=True)
class Precisions:
    """The precision and rounding of decimal, gmpy2 and mpmath."""

    decimals: decimal.Context
    mpfr: dict[str, Any]
    mpmath_bits: int

    @classmethod
    def current(cls) -> "Precisions":
        decimals = decimal.getcontext().copy()
        decimals.clear_flags()
        mpfr = {name: getattr(gmpy2.get_context(), name) for name in _MPFR_SETTINGS}
        mpmath = sys.modules.get("mpmath")
        return cls(decimals, mpfr, mpmath.mp.prec if mpmath else _MPMATH_BITS)

    @contextmanager
    def applied(self) -> Iterator[None]:
        # All threads share mpmath's precision, so putting it back would disturb another shard.
        if self.mpmath_bits != self.current().mpmath_bits:
            importlib.import_module("mpmath").mp.prec = self.mpmath_bits
        with decimal.localcontext(self.decimals), gmpy2.context(**self.mpfr):
            yield
