"""As a script, copy the project to where `make mutants` runs mutmut. See tests/mutation.md.

mutmut skips a decorated function, so in the copy of some files a property is made by an
assignment after its function. A cache is dropped, as it would answer in the place of a mutant.

As a plugin of pytest, end a mutant of the cut method or the offsets soon if it runs on for ever.
"""

import ast
import os
import shutil
import sys
import time
from pathlib import Path

COPIED = ("aoi_exact", "tests", "conftest.py", "pyproject.toml", "setup.cfg")
PREPARED = (
    *("analysis/cut_method/*.py", "offsets/*.py"),
    *("analysis/bounds.py", "analysis/deadline.py"),
)
#: These only predict a cost, or choose by it among routes to the same result.
COST_ONLY = {
    *("multiplication", "stored", "convolution", "cost", "moment_cost", "_bits"),
    *("_walk_cost", "_cuts_or_walk", "_passes_per_delay", "_count_passes", "_jump_cost"),
}
SECONDS_PER_TEST = 5


def pytest_runtest_setup():
    mutant = os.environ.get("MUTANT_UNDER_TEST", "")
    if mutant.startswith(("aoi_exact.analysis.", "aoi_exact.offsets.")):
        import resource  # not on every system, and pytest imports this file everywhere

        _, hard = resource.getrlimit(resource.RLIMIT_CPU)
        soft = int(time.process_time()) + 1 + SECONDS_PER_TEST
        resource.setrlimit(resource.RLIMIT_CPU, (min(soft, hard) if hard > 0 else soft, hard))


def prepared(source):
    lines = source.splitlines(keepends=True)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.FunctionDef) and node.name in COST_ONLY:
            lines[node.lineno - 1] = (
                lines[node.lineno - 1].rstrip() + "  # pragma: no mutate block\n"
            )
        for decorator in getattr(node, "decorator_list", ()):
            name = ast.unparse(decorator)
            if name in ("property", "cached_property"):
                lines[decorator.lineno - 1] = ""
                lines[node.end_lineno - 1] += f"    {node.name} = {name}({node.name})\n"
            elif name.startswith("lru_cache"):
                lines[decorator.lineno - 1] = ""
    return "".join(lines)


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir(parents=True, exist_ok=True)
    for path in map(Path, COPIED):
        if path.is_dir():
            shutil.copytree(path, target / path, dirs_exist_ok=True)
        else:
            shutil.copy2(path, target)
    for path in (path for pattern in PREPARED for path in Path("aoi_exact").glob(pattern)):
        (target / path).write_text(prepared(path.read_text("utf-8")), "utf-8")
        shutil.copystat(path, target / path)
