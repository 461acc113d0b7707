"""Reading a file as the commands do."""

from aoi_exact.readers.files import read_task_set
from aoi_exact.readers.request import Reading
from aoi_exact.reports.wording import sentences
from tests.command import document


def read_chains(path, options, let=False, unit=None, **more):
    return read_task_set(path, Reading(options, let, unit, **more)).chains


def said(listed):
    """The sentences for what was assumed in reading it."""
    return tuple(dict.fromkeys(sentences([*listed.assumed, *(x.said for x in listed.leftovers)])))


def verdicts(*words, status):
    """Each chain's verdict and worst case, as `check` gives them."""
    results = document("check", *words, status=status)["results"]
    return {x["name"]: (x["verdict"], x["worst"]) for x in results}
