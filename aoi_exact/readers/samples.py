"""A table of the ages that a simulator saw: a trace or a histogram."""

from aoi_exact.tables.vocabulary import Vocabulary

SAMPLES = Vocabulary(
    {
        "age": r"ages|aoi|ageofinformation|dataage",
        "count": r"counts|frequency|freq|occurrences|(n|num|number)(of)?(reads|samples)",
        "time": r"t|timestamp|readtime|simtime",
        "index": r"k|i|idx|read|readindex|sample",
    },
    ("age",),
    hints={r"prob|share|weight|^(n|num|number|pmf|mass)$": ("count",)},
    guess_titles=lambda rows: ["age"] if len(rows[0]) == 1 else None,
)
