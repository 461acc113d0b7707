"""The kinds of item that a job can have, by what they do to data.

These are the meta-model's subclasses of ActivityGraphItem, and before version 0.9.5 those of
RunnableItem, CallSequenceItem and GraphEntryBase. Any kind that is not named here is a doubt.
"""

from xml.etree.ElementTree import Element

from aoi_exact.readers.amalthea.model import kind, references

#: Each with the feature that names the runnable which it runs, there and then.
CALLS = {
    "RunnableCall": "runnable",
    "TaskRunnableCall": "runnable",
    "SynchronousServerCall": "serverRunnable",
}
#: Each with the feature that names its data, and with its access unless the item says that.
_ACCESSES = {
    "LabelAccess": ("data", None),
    "ModeLabelAccess": ("data", None),
    "SenderReceiverRead": ("label", "read"),
    "SenderReceiverWrite": ("label", "write"),
    "ChannelReceive": ("data", "read"),
    "ChannelSend": ("data", "write"),
}
_WRITES = ("write", "set", "add")
#: They hold other items, or decide whether those happen.
_STRUCTURE = {
    *("Task", "ISR", "Runnable", "Group", "CallSequence", "InterProcessTrigger"),
    *("Switch", "ModeSwitch", "ProbabilitySwitch", "WhileLoop", "TerminateProcess"),
    *("RunnableModeSwitch", "RunnableProbabilitySwitch"),
    *("activityGraph", "callGraph", "entries", "defaultEntry"),
}
#: They move no data, and the time that they take is part of the response time.
_INERT = {
    *("Ticks", "ExecutionNeed", "RunnableInstructions", "SemaphoreAccess", "SchedulePoint"),
    *("SetEvent", "ClearEvent", "CustomEventTrigger", "EnforcedMigration"),
    "LocalModeLabelAssignment",
}
_KNOWN = {*CALLS, *_ACCESSES, *_STRUCTURE, *_INERT}


def is_followed(item: Element) -> bool:
    """Whether we know what it does to data. A wait for an event or a server can take any time."""
    if kind(item).endswith("LabelAccess") and item.get("access") not in ("read", *_WRITES):
        return False
    return kind(item) in _KNOWN


def data(item: Element, access: str) -> list[str]:
    """Return the labels or channels that the item reads, or those that it writes."""
    if kind(item) not in _ACCESSES:
        return []
    feature, own_access = _ACCESSES[kind(item)]
    own_access = own_access or ("write" if item.get("access") in _WRITES else item.get("access"))
    return references(item, feature) if own_access == access else []


def is_label_access(item: Element) -> bool:
    """Whether it leaves just the newest value, as a channel does not."""
    return kind(item) in _ACCESSES and not kind(item).startswith("Channel")


def is_timed(item: Element) -> bool:
    """Whether it takes effect at the edge of its job, as under LET."""
    return item.get("implementation") == "timed"
