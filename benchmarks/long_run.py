"""The time and peak memory of theorem-2 on all cores, at each bound given.

python benchmarks/long_run.py 21 32
"""

import resource
import sys
import time

from aoi_exact.checking.workers import all_cores
from aoi_exact.claims import verify


def main(bounds: list[int]) -> None:
    first = None
    for bound in sorted(bounds):
        started = time.perf_counter()
        (result,) = verify("theorem-2", bound=bound, jobs=max(2, all_cores()))
        seconds = time.perf_counter() - started
        assert result.verdict == "holds"
        # The largest of all workers so far, in KiB on Linux.
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        first = first or (seconds, peak)
        print(
            f"bound {bound}: {result}, {seconds:.0f} s ({seconds / first[0]:.0f}×), "
            f"{peak:.0f} MB a worker ({peak / first[1]:.2f}×)"
        )


if __name__ == "__main__":
    main([int(x) for x in sys.argv[1:]] or [21, 32])
