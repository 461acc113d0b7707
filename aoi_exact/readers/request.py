"""How the user asks for chains to be read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from aoi_exact.tables.reading import Options


@dataclass(frozen=True)
class Reading:
    table: Options = field(default_factory=Options)
    #: As for Chain.
    let: bool = False
    unit: str | None = None
    #: The name of the one chain that is wanted.
    only: str | None = None
    #: The chains to take from an Amalthea model, each as "A,B,C".
    paths: Sequence[str] = ()
