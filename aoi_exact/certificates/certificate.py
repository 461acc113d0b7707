"""What a certificate states of a report, and the file that holds it."""

import logging
import re
from pathlib import Path

from gmpy2 import mpq

from aoi_exact.analysis.cut_method.work import Cost
from aoi_exact.certificates import source
from aoi_exact.certificates.cost import PROOFS, of_masses, of_moments
from aoi_exact.certificates.executions import Bound
from aoi_exact.certificates.stages import is_lossless, listed_stages, needs_executions
from aoi_exact.chain import Chain
from aoi_exact.errors import InputError, LimitError, quoted
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.files import atomic, check_target
from aoi_exact.reports.results import Report
from aoi_exact.reports.rows import with_unit
from aoi_exact.reports.values import Reported, Withheld
from aoi_exact.system import in_ticks

_EVENTS = (
    "Each event stage is merged into the stage before it: their delays are added, and their shares "
    "of delivered outputs multiplied."
)


def check_name(path: Path) -> None:
    """Coq takes the name of the file as that of a module."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*\.v", path.name):
        raise InputError(
            f"{quoted(path.name)} is no name for coqc; "
            "use a letter, then letters, digits or _, and .v"
        )
    check_target(path)


def predicted(chain: Chain, at: str, deadline: NumberLike, deadline_at: str) -> Cost:
    """What coqc will need. Raises InputError if there is nothing that it could certify."""
    if needs_executions(chain):
        return PROOFS.then(Bound.of(chain, at, mpq(-1)).cost)  # no limit is lower, and so dearer
    stages = listed_stages(chain)
    cost = PROOFS
    if is_lossless(stages, at):
        cost = cost.then(of_moments(stages, at))
    elif deadline is None:
        raise InputError("under loss only a miss probability is certified; give a --deadline")
    if deadline is not None:
        bound = int(in_ticks(chain, deadline, "deadline") // 1)
        cost = cost.then(of_masses(stages, deadline_at, bound))
    return cost


def _exact(name: str, value: Reported) -> mpq:
    if isinstance(value, Withheld):
        raise LimitError(f"the {name} is withheld: {value.reason}")
    if not isinstance(value, mpq):
        raise LimitError(f"the {name} is known only as an enclosure, which is not certified")
    return value


def _title(report: Report) -> str:
    title = "The chain" if report.name is None else f"The chain {report.name}"
    return f"{title}: {' '.join(report.chain.words())}"


def _about(report: Report) -> list[str]:
    chain = report.chain
    return [
        _title(report),
        *([_EVENTS] if "event" in chain.features else []),
        *report.assumptions,
        f"All times below are in ticks of {with_unit(chain.tick, chain.unit)}. "
        "(a # b) is the fraction a/b. Independent losses have burst = 1 / delivered.",
    ]


def certificate(report: Report) -> str:
    """The figures are those of the report. Coq computes them again, and compares."""
    if needs_executions(report.chain):
        bound = Bound.of(report.chain, report.at, _exact("max", report.statistics.max))
        about = [_title(report), *report.assumptions]
        return "\n".join([source.preamble(), bound.source("chain", "certified", about)])
    stages, tick, found = listed_stages(report.chain), report.chain.tick, report.statistics
    figures = []
    if is_lossless(stages, report.at):
        least, most, mean = (_exact(x, getattr(found, x)) / tick for x in ("min", "max", "mean"))
        figures.append(source.has_extremes("chain", report.at, least, most))
        figures.append(source.has_mean("chain", report.at, mean))
    if report.deadline is not None:
        missed = _exact("miss probability", found.miss_probability)
        figures.append(
            source.has_miss_probability("chain", report.deadline_at, report.deadline / tick, missed)
        )
    parts = [
        source.preamble(),
        source.comment(_about(report)),
        source.definition("chain", stages),
        source.theorem("certified", figures),
        "Print Assumptions certified.\n",
    ]
    return "\n".join(parts)


def write_certificate(path: Path, report: Report) -> None:
    text = certificate(report)
    with atomic(path) as file:
        file.write(text.encode())
    if needs_executions(report.chain):
        stated = ["max, as a bound"]
    else:
        stated = ["min, max and mean"] * is_lossless(listed_stages(report.chain), report.at)
        stated += ["miss probability"] * (report.deadline is not None)
    logging.getLogger(__name__).warning(
        "%s states only the %s, in ticks of %s. Nothing is proved until coqc has checked it",
        quoted(path.name),
        ", and the ".join(stated),
        with_unit(report.chain.tick, report.chain.unit),
    )
