"""The time and the peak memory of `compare` on traces, against reading them with `csv` alone;
and on how many systems it tells p = 0.87 from 0.9.

python benchmarks/samples.py
"""

import os
import random
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from aoi_exact import Chain, System
from aoi_exact.conformance import judge_samples

sys.path.insert(0, str(Path(__file__).parents[1]))
from examples.simulator import ages
from tests.conformance.sampling import simulated

READ_ONLY = "import csv, sys\nfor row in csv.reader(open(sys.argv[1])): pass"


def whole(rows: int) -> Iterator[str]:
    return (f"{time},{age}\n" for time, age in ages(rows))


def floats(rows: int) -> Iterator[str]:
    return (f"{t * 0.1},{age and t * 0.1 - (t - age) * 0.1}\n" for t, age in ages(rows))


def all_different(rows: int) -> Iterator[str]:
    """No loss, and periods in nanoseconds that have no common factor."""
    return (f"{k},{k * 20_000_003 % 33_333_333}\n" for k in range(rows))


TRACES = {
    "whole numbers": (whole, "time,age", "10 15:delay=1:p=0.9 6"),
    "doubles": (floats, "time,age", "1 1.5:delay=0.1:p=0.9 0.6"),
    "every age different": (all_different, "index,age", "33333333 20000003"),
}


def usage(*words: str) -> tuple[float, float]:
    """CPU seconds and peak MB."""
    child = subprocess.Popen([sys.executable, *words], stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(child.pid, 0)
    assert not status
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def power(systems: int = 100) -> None:
    rng, caught = random.Random(0), 0
    for seed in range(systems):
        periods = [rng.randint(1, 100) for _ in range(3)]
        right, wrong = (Chain.from_system(System(*periods, 3, 4, 1, 1, p)) for p in (0.9, 0.87))
        counts = Counter(simulated(wrong, 200_000, seed)[1].tolist())
        caught += judge_samples(right, counts).verdict == "inconsistent"
    print(f"200,000 reads at p = 0.87 fail for 0.9 on {caught} of {systems} systems")


def main() -> None:
    for name, (lines, header, stages) in TRACES.items():
        peaks = []
        for rows in (100_000, 1_000_000):
            with tempfile.NamedTemporaryFile("w", suffix=".csv") as trace:
                print(header, file=trace)
                trace.writelines(lines(rows))
                trace.flush()
                plain, _ = usage("-c", READ_ONLY, trace.name)
                seconds, peak = usage("-m", "aoi_exact", "compare", trace.name, *stages.split())
                peaks.append(peak)
        print(
            f"{name}: {rows:,} rows in {seconds:.1f} s ({seconds / plain:.1f}× csv alone), "
            f"{peak:.0f} MB ({peak / peaks[0]:.2f}× that of a tenth)"
        )


if __name__ == "__main__":
    main()
    power()
