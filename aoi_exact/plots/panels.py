"""The error study's nine panels."""

from gmpy2 import mpq

from aoi_exact.exact.printing import decimal
from aoi_exact.plots.style import Figure, styled
from aoi_exact.study import BAND, BINS_PER_UNIT, PANELS, Study

_LETTERS = dict(zip(PANELS, ("A′", "B′", "N′", "a", "b", "n", "$Δ_B$", "$Δ_N$", "p"), strict=True))
_PAPERS_VALUES = {
    name: values
    for names, values in [
        (PANELS[:3], (2, 11, 21)),
        (PANELS[3:6], (1, 6, 11)),
        (PANELS[6:8], (0, 10, 20)),
        (PANELS[8:], (mpq(1, 10), mpq(1, 2), 1)),
    ]
    for name in names
}


@styled()
def error_panels(study: Study, sharper: bool = False) -> Figure:
    """Draw the paper's nine panels: the error's distribution for three values of each parameter."""
    histograms = (study.sharper if sharper else study.paper).histograms
    figure, hidden = Figure(figsize=(11, 8), layout="constrained"), mpq(0)
    for name, axes in zip(PANELS, figure.subplots(3, 3, sharex=True).flat, strict=True):
        present = [value for parameter, value in histograms if parameter == name]
        chosen = _PAPERS_VALUES[name]
        if not set(chosen) <= set(present):
            chosen = (present[0], present[len(present) // 2], present[-1])
        axes.axvspan(*(float(100 * end) for end in BAND), color="0.92")
        for value in dict.fromkeys(chosen):
            bins = histograms[name, value]
            total, ks = sum(bins.values()), range(-50, 30)
            shares = [100 * bins.get(k, 0) / total for k in ks]
            label = f"{_LETTERS[name]} = {decimal(value, 4)}"
            hidden = max(hidden, 1 - mpq(sum(bins.get(k, 0) for k in ks), total))
            axes.plot([100 * (k + 0.5) / BINS_PER_UNIT for k in ks], shares, label=label)
        axes.legend(loc="upper left")
    whose = "the sharper" if sharper else "the paper's"
    figure.suptitle(f"Error of {whose} estimate over {study.configurations:,} configurations")
    figure.supxlabel(
        "(E − Ê)/E in %. Grey: the paper's −4% ± 10%. "
        f"At most {decimal(100 * hidden, 2, 'up')}% of a curve lies off the axis."
    )
    figure.supylabel("% of the configurations in each 1% bin")
    return figure
