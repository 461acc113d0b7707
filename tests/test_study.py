import csv
import itertools
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import product
from math import gcd

import pytest
from gmpy2 import mpq
from typer.testing import CliRunner

from aoi_exact import InputError, System, analyze, simulation
from aoi_exact.cli import app
from aoi_exact.paper import ExtendedModel
from aoi_exact.study import PANELS, study
from tests.command import document, refusal

PERIODS, OFFSETS, PS = (2, 3, 4, 6), (-3, 0, 1, 2, 9), (mpq(3, 10), mpq(1))


@pytest.mark.parametrize("side", ["paper", "sharper"])
def test_weighted_classes_equal_every_configuration_simulated(side):
    errors, histograms = {}, defaultdict(Counter)
    for *periods, Delta_B, Delta_N, p in product(*[PERIODS] * 3, OFFSETS, OFFSETS, PS):
        if gcd(*periods) == 1:
            s = System(*periods, Delta_B, Delta_N, 1, 1, p)
            estimate = ExtendedModel(s).estimate() if side == "paper" else analyze(s).estimate
            errors[s] = error = 1 - estimate / simulation.steady_state(s).mean
            for name in PANELS:
                value = getattr(s.decomposition if name in ("a", "b", "n") else s, name)
                histograms[name, value][100 * error // 1] += 1
    result = study(PERIODS, OFFSETS, PS)
    found, values, count = getattr(result, side), errors.values(), len(errors)
    assert result.configurations == count
    assert found.mean_error == float(Fraction(str(sum(values) / count)))
    assert found.mean_absolute_error == float(Fraction(str(sum(map(abs, values)) / count)))
    assert found.share_in_band * count == sum(abs(100 * x + 4) <= 10 for x in values)
    assert found.histograms == histograms
    assert abs(found.worst[0][0]) == max(map(abs, values))
    assert all(errors[system] == error for error, system in found.worst)


@pytest.mark.parametrize(
    "grid", [{"periods": range(1, 10**12)}, {"periods": range(1, 200)}, {"periods": [4]}, {"p": []}]
)
def test_bad_grids(grid):
    with pytest.raises(InputError):
        study(**grid)


def test_a_long_run_first_says_how_long(monkeypatch, caplog):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("aoi_exact.study.perf_counter", itertools.count(step=0.01).__next__)
    study(periods=range(2, 5))
    assert not caplog.messages
    with pytest.raises(KeyboardInterrupt):
        study(periods=range(1, 41), offsets=[0], p=[1], progress=stop)
    assert caplog.messages == ["these 53,395 configurations will take about 9 minutes"]


@pytest.mark.parametrize(("name", "start"), [("a.xlsx", b"PK"), ("a.tsv", b"version\t")])
def test_the_histograms_have_the_format_of_their_name(tmp_path, name, start):
    words = ["study", "--periods", "2..3", "--p", "1", "--csv", str(tmp_path / name)]
    assert CliRunner().invoke(app, words).exit_code == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_command(tmp_path):
    files = ["--csv", tmp_path / "bins.csv", "--plot", tmp_path / "panels.png"]
    found = document("study", "--periods", "2..4", "--offsets", "0..2", "--p", "50%", *files)
    assert found["configurations"] == 18 * 9
    assert found["mean_absolute_error"] >= -found["mean_error"] > 0
    totals = Counter()
    for row in csv.DictReader((tmp_path / "bins.csv").read_text().splitlines()):
        totals[row["estimate"], row["parameter"]] += int(row["configurations"])
    assert list(totals.values()) == [18 * 9] * 18
    assert (tmp_path / "panels.png").read_bytes().startswith(b"\x89PNG")
    assert "2..21" in refusal("study", "--periods", "two")
