"""What coqc takes for the certificates of random chains, beside the prediction.

The chains are those of chains.py, with periods from 1…1000. Each is certified without a deadline,
and with its mean as one. Times are CPU times, and a refusal counts as endless.
"""

import argparse
import os
import subprocess
import tempfile
from math import lcm
from pathlib import Path
from statistics import median

from chains import draw

from aoi_exact import Chain, LimitError, Stage, analyze
from aoi_exact.certificates.certificate import predicted, write_certificate
from aoi_exact.certificates.cost import require
from aoi_exact.reports.results import Request, chain_report
from aoi_exact.task_set import ListedChain

#: Its hyperperiod has about 10¹⁶ jobs of the last stage.
LONG = "997:delay=5 12 991:offset=3 983 30 977 971:delay=100 18"


def checked(chain, deadline):
    """The seconds and the megabytes of coqc."""
    report = chain_report(ListedChain.of(chain), Request([], deadline))
    with tempfile.TemporaryDirectory() as folder:
        write_certificate(Path(folder, "Certificate.v"), report)
        with subprocess.Popen(["coqc", "Certificate.v"], cwd=folder, stdout=subprocess.PIPE) as coq:
            _, status, usage = os.wait4(coq.pid, 0)
    assert status == 0, chain
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1000


def cost_of(chain, deadline):
    """None if the certificate is refused."""
    try:
        require(cost := predicted(chain, "read", deadline, "read"))
    except LimitError:
        return None
    return cost


def measure(title, chains, with_deadline, count):
    """Refusals are counted on all the chains, and the first `count` are checked."""
    asked = [(x, analyze(x).mean if with_deadline else None) for x in chains]
    costs = [cost_of(*x) for x in asked]
    times, ratios, memory = [], [], 0
    for (chain, deadline), cost in zip(asked[:count], costs, strict=False):
        if cost is None:
            times.append(float("inf"))
            continue
        seconds, megabytes = checked(chain, deadline)
        times.append(seconds)
        ratios.append(seconds * 1e9 / cost.nanoseconds)
        memory = max(memory, megabytes)
    print(
        f"{title}, {'with a' if with_deadline else 'no'} deadline: median {median(times):.1f} s, "
        f"slowest {max(times):.1f} s, {memory} MB, {min(ratios):.1f} to {max(ratios):.1f} times "
        f"the prediction; {costs.count(None)} of {len(costs)} refused",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chains", type=int, default=200)
    parser.add_argument("--checked", type=int, default=7)
    options = parser.parse_args()
    periods = [x.period for x in Chain(LONG).clocks]
    families = {f"{lcm(*periods) // periods[-1]:.1e} jobs": [Chain(LONG)]}
    for size in (5, 10):
        drawn = (draw(range(1, 1001), size, seed) for seed in range(options.chains))
        families[f"{size} stages"] = [
            Chain((Stage(T, offset) for T, offset in stages), let=True) for stages in drawn
        ]
    for title, chains in families.items():
        for with_deadline in (False, True):
            measure(title, chains, with_deadline, options.checked)


if __name__ == "__main__":
    main()
