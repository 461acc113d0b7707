"""`hunt --every-p` on Corollary 2's band, beside the same hunt at four values of p.

python benchmarks/every_p.py [MAX_PERIOD…]
"""

import json
import subprocess
import sys
import time

BAND = "abs(mean - ((B' + N' - n)/2 + K + q/p*N')) <= a*b/2"


def hunted(max_period, *flags):
    """The number of cases, and the time on the clock, with all cores."""
    command = [sys.executable, "-m", "aoi_exact", "hunt", BAND, "--exhaustive", "--json"]
    started = time.perf_counter()
    done = subprocess.run(
        [*command, f"--max-period={max_period}", *flags], capture_output=True, check=True
    )
    return json.loads(done.stdout)["examples"], time.perf_counter() - started


if __name__ == "__main__":
    for max_period in sys.argv[1:] or (10, 21):
        systems, every_p = hunted(max_period, "--every-p")
        _, four_values = hunted(max_period)
        print(
            f"{systems:,} systems: {every_p:.1f} s, {every_p / four_values:.2f}× four values of p"
        )
