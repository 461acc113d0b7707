"""A chain with all that its file or its command line says about it."""

import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.chain import Chain
from aoi_exact.errors import InputError, quoted, suggestion
from aoi_exact.readers.files import read_chains
from aoi_exact.reports.assumptions import Stated
from aoi_exact.tables.reading import Options


class GivenChain(NamedTuple):
    chain: Chain
    stated: Stated
    name: str | None = None
    deadline: mpq | None = None
    deadline_at: str | None = None
    allow: mpq | None = None
    jobs: tuple[int, ...] = ()  # as in Entry


def listed_chains(
    path: Path, only: str | None, reading: Options, let: bool, unit: str | None
) -> Iterator[GivenChain]:
    """The chains of a file, or `only` those of one name."""
    only = only and unicodedata.normalize("NFC", only)
    names = set()
    for x in read_chains(path, reading, let, unit):
        if only is not None:
            names.add(x.name)
        if only in (None, x.name):
            stated = Stated(x.offsets_given, let or x.delays_given, x.assumptions)
            yield GivenChain(x.chain, stated, x.name, x.deadline, x.at, x.allow, x.jobs)
    if only is not None and names and only not in names:
        raise InputError(f"the input has no chain {quoted(only)}.{suggestion(only, names)}")


def all_of(chains: Iterable[GivenChain], reading: Options) -> list[GivenChain]:
    """Read them all. If --keep-going has left some out, each of the others says so."""
    found = list(chains)
    said = (
        f"Bad rows ({len(reading.bad_rows):,}) were passed over, and their chains are missing.",
    )
    if not reading.bad_rows:
        return found
    return [x._replace(stated=x.stated._replace(assumed=said + x.stated.assumed)) for x in found]
