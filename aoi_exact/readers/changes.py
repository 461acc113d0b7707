"""What --set changes: some settings of a task, in all its chains."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from aoi_exact.assumed import Assumed
from aoi_exact.chain import Stage
from aoi_exact.chain.settings import SETTINGS
from aoi_exact.chain.stage import read_settings
from aoi_exact.chain.validation import exact_value
from aoi_exact.errors import InputError, blame, quoted, suggestion
from aoi_exact.tables.formats.records import note
from aoi_exact.task_set import ListedChain, TaskSet

#: A task's name may hold colons itself, so it ends at the first that a setting follows.
_FIRST_SETTING = re.compile(r":(?=\s*(?:\w+\s*=|free\s*(?::|$)))", re.I)
#: Each of these says how long a task takes, so a new one replaces both.
_DURATIONS = frozenset({"delay", "wcrt"})
_DEFAULTS = {setting.name: setting.default for setting in SETTINGS}


class Change(NamedTuple):
    """The settings of one task, parsed and as they were written."""

    values: Mapping[str, Any] = {}
    words: str = ""

    @property
    def replaced(self) -> frozenset[str]:
        """The settings for which the file no longer counts."""
        return _DURATIONS.union(self.values) if self.sets_duration else frozenset(self.values)

    @property
    def sets_duration(self) -> bool:
        return not _DURATIONS.isdisjoint(self.values)

    def applied_to(self, stage: Stage) -> Stage:
        defaults = {name: _DEFAULTS[name] for name in self.replaced}
        return replace(stage, **{**defaults, **self.values})


NO_CHANGE = Change()


def _change(words: list[str]) -> Change:
    periods = [word for word in words if word.partition("=")[0].strip().lower() == "period"]
    if len(periods) > 1:
        raise InputError("period: is given twice")
    given = read_settings(word for word in words if word not in periods)
    if periods:
        given["period"] = periods[0].partition("=")[2]
    if "name" in given:
        raise InputError("name: cannot be changed")
    if given.keys() >= _DURATIONS:
        raise InputError("give a delay or a wcrt, not both")
    values = {name: exact_value(name, value) for name, value in given.items()}
    return Change(values, ":".join(words))


def read_changes(texts: Iterable[str]) -> dict[str, Change]:
    """Return the change of each task that these texts name.

    >>> read_changes(["ns::task:wcrt=3ms", "ns::task:free"])["ns::task"].words
    'wcrt=3ms:free'
    """
    words: dict[str, list[str]] = {}
    for text in texts:
        name, *settings = _FIRST_SETTING.split(text, maxsplit=1)
        if not name.strip() or not settings or not text.isprintable():
            raise InputError(
                f"--set: write TASK:SETTING=VALUE, as in A:wcrt=3ms, not {quoted(text)}"
            )
        name = unicodedata.normalize("NFC", name.strip())
        words.setdefault(name, []).extend(settings[0].split(":"))
    changes = {}
    for name, own_words in words.items():
        with blame(f"--set {quoted(name)}"):
            changes[name] = _change(own_words)
    return changes


def listing_changes(task_set: TaskSet, changes: Mapping[str, Change]) -> TaskSet:
    """Return the task set with each chain saying what was changed. Refuse a task that it lacks."""
    used = task_set.tasks()
    for name in changes:
        if name not in used and name not in task_set.other_tasks:
            known = [*used, *task_set.other_tasks]
            hint = suggestion(name, known) if known else " Its stages have no names."
            raise InputError(f"--set: the input has no task {quoted(name)}.{hint}")
        if name not in used:
            note(f"--set {quoted(name)} changes nothing: no chain that is taken passes that task")

    def with_changes_said(listed: ListedChain) -> ListedChain:
        return listed.assuming(
            *(
                Assumed.CHANGED.of(name, change.words, change.sets_duration)
                for name, change in changes.items()
                if name in listed.chain.names
            )
        )

    return task_set.with_chains(map(with_changes_said, task_set.chains))
