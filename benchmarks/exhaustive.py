"""`hunt --exhaustive` on the basic systems, beside a plain Python loop over each hyperperiod.

python benchmarks/exhaustive.py [MAX_PERIOD]
"""

import json
import os
import subprocess
import sys
import time
from itertools import product
from math import gcd, lcm

CONJECTURE = "abs(mean - (B' + N' - n)/2) <= a*b/2"


def plain_loop(max_period: int) -> int:
    systems = 0
    for Ap, Bp, Np in product(range(1, max_period + 1), repeat=3):
        if gcd(Ap, Bp, Np) == 1:
            reads = range(0, lcm(Ap, Bp, Np), Ap)
            total, count = sum(t % Np + (t - t % Np) % Bp for t in reads), len(reads)
            a, b, n = gcd(Bp, Np), gcd(Ap, Bp), gcd(Ap, Np)
            assert abs(2 * total - (Bp + Np - n) * count) <= a * b * count
            systems += 1
    return systems


def main(max_period: int) -> None:
    started = time.process_time()
    systems = plain_loop(max_period)
    loop = time.process_time() - started
    print(f"{systems:,} systems. Plain loop: {loop:.1f} s of CPU")
    command = [sys.executable, "-m", "aoi_exact", "hunt", CONJECTURE, "--exhaustive", "--json"]
    for label, flags in (("One job", ["--jobs=1"]), ("All cores", [])):
        before = os.times()
        words = [*command, f"--max-period={max_period}", *flags]
        found = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
        *_, user, system, wall = (x - y for x, y in zip(os.times(), before, strict=True))
        assert found["examples"] == systems
        cpu = user + system
        print(f"{label}: {wall:.1f} s, and {cpu:.1f} s of CPU, {cpu / loop:.2f}× the loop's")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 40)
