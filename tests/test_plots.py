import os

import matplotlib
import pytest

from aoi_exact import Chain, System, analyze, plots
from aoi_exact.study import study
from tests.command import run

LOSSY = System(6, 10, 15, 3, 4, 1, 1, "9/10")


def labels(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_the_bars_the_tail_and_the_lines_are_the_exact_values():
    figure, age = plots.distribution(LOSSY, deadline=30, quantiles=["99%"]), analyze(LOSSY)
    masses, tail = figure.axes
    for bar in masses.containers[0]:
        assert bar.get_height() == pytest.approx(float(age.pmf(round(bar.get_center()[0]))))
    assert [line.get_xdata()[0] for line in masses.lines] == pytest.approx([421 / 33, 35, 40, 30])
    points = tail.lines[0].get_xydata()[2:]
    assert tail.get_yscale() == "log" and points[-1, 1] < 1e-6
    assert list(points[:, 1]) == pytest.approx([float(age.miss_probability(x)) for x, _ in points])
    assert "99% quantile: 35" in labels(figure)
    assert "15 (offset 4, delay 1, p = 0.9)" in figure.get_suptitle().replace("\xa0", " ")


def test_a_far_deadline_does_not_squeeze_the_ages():
    figure = plots.distribution(System(34, 7, 10), deadline=1000)
    assert all(axes.get_xlim()[1] < 20 for axes in figure.axes)
    assert "deadline: 1000 (0% missed), off the axis" in labels(figure)


def test_a_single_age_is_a_thin_bar():
    masses, _ = plots.distribution(System(6, 6, 6)).axes
    (bar,), (low, high) = masses.containers[0], masses.get_xlim()
    assert bar.get_width() < (high - low) / 20 and list(masses.get_xticks()) == [0]


@pytest.mark.parametrize("stages", ["10 5:free 20:free", "4 3:p=1/2:burst=3 6 4", "33333us 1ms"])
def test_a_density_has_the_area_one(stages):
    heights, edges, _ = plots.distribution(Chain(stages), at="any").axes[0].patches[0].get_data()
    assert sum(heights * (edges[1:] - edges[:-1])) == pytest.approx(1, abs=0.003)


def test_samples_lie_over_the_masses():
    figure = plots.distribution(System(2, 2, 3), samples={0: 30, 2: 70})
    assert figure.axes[0].lines[-1].get_xydata().tolist() == [[0, 0.3], [2, 0.7]]
    assert figure.axes[1].lines[-1].get_xydata().tolist() == [[0, 0.7]]
    assert labels(figure)[0].startswith("exact mean")


def test_the_timeline_ends_at_the_maximum_data_age(tmp_path):
    figure = plots.timeline(Chain(["10:name=$a_$b^", 15, 15, 5], let=True))
    path = figure.axes[0].lines[0].get_xydata()
    assert (path[0].tolist(), path[-1].tolist()) == ([0, 0], [65, 3])
    plots.save(figure, tmp_path / "name.png")  # the name is no valid mathematics


def test_the_mean_against_p():
    curve = plots.mean_against_p(LOSSY).axes[0].lines[0].get_xydata()
    assert list(curve[:, 1]) == pytest.approx(
        [(3 * p * p - 22 * p + 30) / p / (2 - p) for p, _ in curve]
    )
    assert len(plots.mean_against_p(Chain("4:p=0.6:burst=1 3:p=0.9 4")).axes[0].lines) == 3


def test_a_pdf_has_truetype_fonts_whatever_the_settings(tmp_path):
    with matplotlib.rc_context({"text.usetex": True, "pdf.fonttype": 3}):
        plots.save(plots.distribution(LOSSY), tmp_path / "age.pdf")
    written = (tmp_path / "age.pdf").read_bytes()
    assert b"/Type3" not in written and b"/FontFile2" in written


@pytest.mark.parametrize("backend", ["module://missing", "missing"])
def test_a_missing_backend_does_not_matter(backend, tmp_path):
    run("chain", 2, 3, "--plot", tmp_path / "age.png", env=os.environ | {"MPLBACKEND": backend})
    assert (tmp_path / "age.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "system",
    [
        System(1, 1, 1),
        System(10**100 + 1, 10**100, 3 * 10**99 + 1),
        System(10**6, 10**6, 7, p="1e-6"),
        System(2, 3, 5, generation_delay=10**40),
    ],
    ids=["one age", "huge periods", "tiny p", "huge delay"],
)
def test_any_system_is_drawn_with_nearly_all_its_mass(system, tmp_path):
    figure = plots.distribution(system)
    bars = figure.axes[0].containers[0]
    assert sum(bar.get_height() for bar in bars) == pytest.approx(1, abs=0.003)
    assert len({bar.get_x() for bar in bars}) == len(bars) <= 161
    plots.save(figure, tmp_path / "age.svg")
    assert "<svg" in (tmp_path / "age.svg").read_text()


def test_a_deadline_that_is_always_missed_is_on_the_axis():
    figure = plots.distribution(Chain("4:delay=100 3"), deadline=10, title="Chain $a")
    assert all(axes.get_xlim()[0] <= 10 for axes in figure.axes)
    assert "deadline: 10 (100% missed)" in labels(figure)
    assert figure.get_suptitle().startswith("Chain \\$a\n")


def test_large_times_and_small_tails_are_readable():
    figure = plots.distribution(Chain("33333333ns 10ms:p=0.9 5ms"), deadline="150ms")
    assert "33,333,333\xa0ns" in figure.get_suptitle()
    assert labels(figure)[1].startswith("deadline: 150,000,000 ns (missed with probability ")


def test_a_timeline_has_its_deadline_and_its_name():
    figure = plots.timeline(Chain("10ms 15ms", let=True), "0.06s", title="Brake")
    assert "deadline: 60 ms" in labels(figure) and figure.axes[0].get_xlim()[1] > 60
    assert figure.get_suptitle().startswith("Brake\n")


def test_nine_panels():
    figure = plots.error_panels(study(range(2, 6), range(3), ["0.1", "0.5", "0.7", 1]))
    assert len(figure.axes) == 9
    assert [line.get_label() for line in figure.axes[-1].lines] == ["p = 0.1", "p = 0.5", "p = 1"]


def test_an_enclosure_is_labelled_as_a_bound():
    figure = plots.distribution(System(6, 10, 15, p="0.9"), deadline=10**6)
    assert any(
        label.startswith("deadline: 1,000,000 (missed with probability ≤ ")
        for label in labels(figure)
    )
