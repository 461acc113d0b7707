"""Reading a file as the commands do."""

from aoi_exact.readers.files import read_task_set
from aoi_exact.readers.request import Reading
from aoi_exact.reports.wording import sentences


def read_chains(path, options, let=False, unit=None, **more):
    return read_task_set(path, Reading(options, let, unit, **more)).chains


def said(listed):
    """The sentences for what was assumed in reading it."""
    return tuple(sentences(listed.assumed))
