"""The peak memory of `analyze --input` as the table grows.

python benchmarks/table_memory.py
"""

import resource
import subprocess
import sys
import tempfile


def main() -> None:
    first = None
    for rows in (2_000, 200_000):
        with tempfile.NamedTemporaryFile("w", suffix=".csv") as table:
            print("receiver,source,network,p", file=table)
            table.writelines(f"{i % 97 + 1},{i % 89 + 1},{i + 1},0.9\n" for i in range(rows))
            table.flush()
            command = [sys.executable, "-m", "aoi_exact", "analyze", "--input", table.name]
            subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        first = first or peak
        print(f"{rows:,} rows: {peak:.0f} MB ({peak / first:.2f}×)")


if __name__ == "__main__":
    main()
