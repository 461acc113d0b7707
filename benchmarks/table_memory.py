"""The peak memory of `analyze --input` as the table grows, in each format.

python benchmarks/table_memory.py [ROWS]
"""

import csv
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

TITLES = ["name", "receiver", "source", "network", "p"]


def write(path: Path, count: int) -> None:
    rows = ([f"message {i} of the bus", i % 97 + 1, i % 89 + 1, i + 1, 0.9] for i in range(count))
    if path.suffix == ".xlsx":
        import xlsxwriter

        # As a spreadsheet saves it: each name is a shared string, and each row has a height.
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate([TITLES, *rows]):
                sheet.set_row(number, 16)
                sheet.write_row(number, 0, row)
        return
    with path.open("w", newline="") as file:
        if path.suffix == ".csv":
            csv.writer(file).writerows([TITLES, *rows])
        else:
            json.dump([dict(zip(TITLES, row, strict=True)) for row in rows], file)


def peak(table: Path) -> float:
    """In MB, with the results written in the table's own format."""
    words = ["analyze", "--input", table, "--output", table.with_stem("results"), "--keep", "name"]
    child = subprocess.Popen([sys.executable, "-m", "aoi_exact", *words])
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"the command failed on {table.name}")
    return usage.ru_maxrss / 1024


def main(most: int) -> None:
    for suffix in (".csv", ".json", ".xlsx"):
        first = None
        for count in (2_000, most):
            with tempfile.TemporaryDirectory() as folder:
                table = Path(folder, "systems" + suffix)
                # A child's peak starts at its parent's, so another process writes the table.
                writer = multiprocessing.Process(target=write, args=(table, count))
                writer.start()
                writer.join()
                used = peak(table)
            first = first or used
            print(f"{suffix:5} {count:9,} rows: {used:.0f} MB ({used / first:.2f}×)", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200_000)
