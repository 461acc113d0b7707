"""The time and the peak memory of reading a million measured delays, against `csv` alone.

python benchmarks/delays.py
"""

import random
import tempfile

from samples import READ_ONLY, usage

READ = (
    "import sys\nfrom aoi_exact.cli.given import Reading, chain_from_words\n"
    "chain_from_words(['10ms', '5ms', '20ms'], Reading(), ['2=' + sys.argv[1]])"
)


def main(rows: int = 1_000_000) -> None:
    for decimals in (6, 3):
        rng = random.Random(0)
        with tempfile.NamedTemporaryFile("w", suffix=".csv") as trace:
            print("index,delay (ms)", file=trace)
            trace.writelines(f"{k},{rng.uniform(1, 50):.{decimals}f}\n" for k in range(rows))
            trace.flush()
            plain, _ = usage("-c", READ_ONLY, trace.name)
            seconds, peak = usage("-c", READ, trace.name)
        print(
            f"{rows:,} delays with {decimals} decimals: {seconds:.1f} s "
            f"({seconds / plain:.0f}× csv alone), {peak:.0f} MB"
        )


if __name__ == "__main__":
    main()
