"""Has Coq check the published reference values for chains, as far as the proofs cover them.

It reads them from the command's output. Run it after `make -C proofs`, as `make proofs` does.
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

from gmpy2 import mpq

from aoi_exact import Chain, InputError
from aoi_exact.certificates import source
from aoi_exact.certificates.stages import is_lossless, listed_stages, needs_executions

PROOFS = Path(__file__).resolve().parent


def published(model):
    command = [sys.executable, "-m", "aoi_exact", "vectors", "--model", model, "--format", "csv"]
    return list(csv.DictReader(subprocess.check_output(command, encoding="utf-8").splitlines()))


def figures(name, case, chain, stages):
    def ticks(key):
        return mpq(case[key]) / chain.tick

    at = case.get("at", "read")
    yield source.has_miss_probability(name, at, ticks("deadline"), mpq(case["miss_probability"]))
    if is_lossless(stages, at):
        yield source.has_extremes(name, at, ticks("min"), ticks("max"))
        yield source.has_mean(name, at, ticks("mean"))
    if is_lossless(stages, "any"):
        least = ticks("min_reaction_time")
        yield source.has_extremes(name, "write", least, ticks("max_reduced_data_age"))
        yield source.has_extremes(name, "any", least, ticks("max_reaction_time"))
        yield source.has_mean(name, "any", ticks("mean_reaction_time"))


def theorems(cases):
    """One for each case that the proofs cover."""
    for number, case in enumerate(cases):
        name, chain = f"chain_{number}", Chain(case["stages"])
        if needs_executions(chain):
            continue
        try:
            stages = listed_stages(chain)
        except InputError:
            continue
        yield (
            source.comment([case["id"]])
            + source.definition(name, stages)
            + source.theorem(f"case_{number}", figures(name, case, chain, stages))
        )


def certify(model):
    cases = published(model)
    found = list(theorems(cases))
    with tempfile.TemporaryDirectory() as folder:
        text = "\n".join(["From AoI Require Import Chains Figures.", *found])
        Path(folder, "Vectors.v").write_text(text, "utf-8")
        done = subprocess.run(["coqc", "-q", "-Q", PROOFS, "AoI", "Vectors.v"], cwd=folder)
    if done.returncode or not found:
        sys.exit(f"proofs: the values of vectors --model {model} are not certified")
    print(f"vectors --model {model}: {len(found)} of {len(cases)} cases certified")


if __name__ == "__main__":
    certify("chain")
    certify("stages")
