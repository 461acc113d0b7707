"""The requirements of a model that we do not check, and its control units."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from aoi_exact.assumed import Assumed
from aoi_exact.readers.amalthea.model import Model, kind
from aoi_exact.task_set import Leftover

LATENCY = "EventChainLatencyConstraint"
_PARTS = ("timingConstraints", "dataAgeConstraints", "requirements")
#: These are about one task, runnable, event or component. Any other may be a deadline for data.
_OF_ONE_PART = {
    "ProcessRequirement",
    "RunnableRequirement",
    "ArchitectureRequirement",
    "RepetitionConstraint",
}


def _is_used(requirement: Element) -> bool:
    """Whether it is a chain's limit, or gives a task's response time."""
    used = "limit[@metric='ResponseTime'][@limitType='UpperLimit']"
    is_response_time = kind(requirement) == "ProcessRequirement" and requirement.findall(used)
    return kind(requirement) == LATENCY or bool(is_response_time)


def unchecked(model: Model, has_paths: bool) -> Iterator[Leftover]:
    """Yield a leftover for each kind. With --path the user has chosen, so none is a doubt."""
    requirements = (
        requirement for part in _PARTS for requirement in model.all(f"constraintsModel/{part}")
    )
    kinds = {kind(requirement) for requirement in requirements if not _is_used(requirement)}
    for name in sorted(kinds):
        is_doubt = not has_paths and name not in _OF_ONE_PART
        yield Leftover(name, Assumed.OTHER_LIMITS.of(name), is_doubt)
    if len(list(model.all("hwModel//structures[@structureType='ECU']"))) > 1:
        yield Leftover("ECUs", Assumed.SEVERAL_ECUS.of())
    if has_paths and any(True for _ in model.all("constraintsModel/eventChains")):
        yield Leftover("event chains", Assumed.PATHS_FOR_CHAINS.of())
