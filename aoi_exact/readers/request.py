"""How the user asks for chains to be read."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from aoi_exact.readers.changes import NO_CHANGE, Change
from aoi_exact.tables.reading import Options
from aoi_exact.tables.titles import key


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
    #: What --set says, by task.
    changes: Mapping[str, Change] = field(default_factory=dict)

    def wants(self, chain_name: str) -> bool:
        return self.only is None or unicodedata.normalize("NFC", self.only) == chain_name

    def change_of(self, task_name: str | None) -> Change:
        return self.changes.get(task_name or "", NO_CHANGE)

    def keeps(self, handle: str) -> bool:
        """Whether --keep names this leftover."""
        return key(handle) in map(key, self.table.keep)
