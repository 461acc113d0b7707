import pytest

from aoi_exact import System, analyze, plots
from aoi_exact.study import study


def test_the_bars_and_lines_are_the_exact_values():
    system = System(6, 10, 15, 3, 4, 1, 1, "9/10")
    (axes,) = plots.distribution(system, deadline=30).axes
    for bar in axes.containers[0]:
        assert bar.get_height() == pytest.approx(
            float(analyze(system).pmf(round(bar.get_center()[0])))
        )
    assert [line.get_xdata()[0] for line in axes.lines] == pytest.approx([421 / 33, 35, 40, 30])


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


def test_nine_panels():
    figure = plots.error_panels(study(range(2, 6), range(3), ["0.1", "0.5", "0.7", 1]))
    assert len(figure.axes) == 9
    assert [line.get_label() for line in figure.axes[-1].lines] == ["p = 0.1", "p = 0.5", "p = 1"]


def test_an_enclosure_is_labelled_as_a_bound():
    figure = plots.distribution(System(6, 10, 15, p="0.9"), deadline=10**6)
    assert figure.axes[0].lines[-1].get_label().startswith("deadline (≤ ")
