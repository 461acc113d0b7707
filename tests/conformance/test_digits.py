"""Samples whose digits are rounded."""

import random

import numpy as np
import pytest

from aoi_exact import Chain
from aoi_exact.conformance import judge_samples
from tests.conformance.sampling import random_chain, simulated


@pytest.mark.parametrize(
    ("stages", "mistake"),
    [
        ("600ms 200ms:delay=45ms --at write", "missing-delay"),
        ("600ms 200ms:offset=45ms", "no-offsets"),
    ],
)
def test_digits_that_cannot_tell_the_model_from_a_mistake(compare, stages, mistake):
    found = compare("age_s\n" + "0.0\n0.2\n0.4\n" * 5, f"{stages} --first-read 0")
    assert found["verdict"] == "untested" and mistake in found["reason"]
    found = compare("age_s\n" + "0.045\n0.245\n0.445\n" * 5, f"{stages} --first-read 0")
    assert found["verdict"] == "consistent"


def test_one_long_cell_shows_that_the_others_are_not_rounded(compare):
    words = "600ms 200ms:delay=45ms --at write --first-read 0"
    assert compare("age_s\n0.045\n0.2\n0.4\n", words)["verdict"] == "impossible"


def test_a_column_of_floats_of_32_bits(compare):
    words, ages = "33333333ns 10ms --first-read 5", [k * 10**7 % 33333333 for k in range(5, 300)]
    assert compare("age_s\n0.016666668\n", words)["verdict"] == "consistent"
    for write in str, lambda x: str(float(x)), "{:.9f}".format:
        text = "\n".join(write(np.float32(x / 1e9)) for x in ages)
        assert compare(f"age_s\n{text}", words)["verdict"] == "consistent"
    text = "\n".join(str((x + (x == 16666667)) / 1e9) for x in ages)
    assert text.startswith("0.016666668\n")
    assert compare(f"age_s\n{text}", words)["verdict"] == "impossible"


def test_a_column_that_keeps_six_digits(compare):
    words, text = "500000/3 100000 --first-read 2", "age\n33333.3\n{}\n66666.7\n0\n100000\n"
    assert compare(text.format(133333), words)["verdict"] == "consistent"
    assert compare(text.format(133343), words)["verdict"] == "impossible"


FORMATS = ["{:g}".format, "{:.3g}".format, "{:.1f}".format, "{:.2e}".format, np.float32, float]


@pytest.mark.parametrize("write", FORMATS)
def test_no_format_gets_a_correct_simulator_accused(write):
    rng, verdicts = random.Random(0), []
    for seed in range(12):
        whole, scale = random_chain(rng, bursts=False), rng.choice([3, 7, 300])
        chain = Chain(
            f"{x.period / scale}:offset={x.offset / scale}:delay={x.delay / scale}:p={x.p}"
            for x in whole.stages
        )
        ages = [write(x / scale) for x in simulated(whole, 1000, seed)[1].tolist()]
        found = judge_samples(chain, ages, first_read=rng.choice([0, None]), level="1/100")
        verdicts.append(found.verdict)
    assert "consistent" in verdicts and set(verdicts) <= {"consistent", "untested"}


def test_coarse_digits_still_show_a_wrong_frequency():
    for p, verdict in (0.9, "consistent"), (0.6, "inconsistent"):
        ages = simulated(Chain(f"1001 1500:p={p} 600"), 20_000, seed=0)[1]
        found = judge_samples(
            Chain("1001ms 1500ms:p=0.9 600ms"), [f"{x / 1000:.2f}s" for x in ages]
        )
        assert found.verdict == verdict
