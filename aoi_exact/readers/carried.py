"""The columns by which a table that we wrote says what its first reading assumed and doubted."""

from collections.abc import Sequence

from aoi_exact.assumed import Assumed
from aoi_exact.errors import blame, quoted
from aoi_exact.exact.parsing import integer
from aoi_exact.tables.rows import Row
from aoi_exact.tables.titles import keep_flag
from aoi_exact.task_set import Leftover, ListedChain

ASSUMED, DOUBTS = "assumed_in_reading", "doubts_in_reading"  # with a sentence on each line
JOBS = "jobs_to_cross"  # Task.jobs
CHECKED_AT = "checked_at"  # the deadline's point for `check`, where the figures are for another
COLUMNS = (ASSUMED, DOUBTS, JOBS, CHECKED_AT)
_MOST_JOBS = 1000


def job_count(text: str) -> int:
    """Return the number in a cell of JOBS, within its limits. An empty cell means 1."""
    with blame(JOBS):
        return min(max(integer(text or 1), 1), _MOST_JOBS)


def _sentences(rows: Sequence[Row], name: str) -> list[str]:
    return [line for row in rows for line in row.own(name).splitlines() if line]


def _calls_unread(sentence: str, quoted_titles: Sequence[str]) -> bool:
    return sentence.endswith(" not read.") and any(title in sentence for title in quoted_titles)


def _in_earlier_words(leftover: Leftover, sentences: Sequence[str]) -> Leftover:
    """Return a harmless column with the sentence that names it already, so as not to add one."""
    if leftover.said.kind is Assumed.COLUMNS_NOT_READ:
        for sentence in sentences:
            if _calls_unread(sentence, [quoted(leftover.handle)]):
                return leftover._replace(said=Assumed.AS_WRITTEN.of(sentence))
    return leftover


def with_carried(listed: ListedChain, rows: Sequence[Row]) -> ListedChain:
    """Return the chain with what its rows carry. A doubt still gives way to the flag it names."""
    table = rows[0].table
    if table.places.keys().isdisjoint((ASSUMED, DOUBTS)):
        return listed
    settled = tuple(f" {keep_flag(name)}.".casefold() for name in table.options.keep)
    doubts = [text for text in _sentences(rows, DOUBTS) if not text.casefold().endswith(settled)]
    read_now = [quoted(title) for _, title in table.options.columns]
    assumed = [text for text in _sentences(rows, ASSUMED) if not _calls_unread(text, read_now)]
    leftovers = tuple(_in_earlier_words(leftover, assumed) for leftover in listed.leftovers)
    listed = listed._replace(leftovers=leftovers).assuming(*map(Assumed.AS_WRITTEN.of, assumed))
    return listed.leaving(
        *(Leftover("", Assumed.AS_WRITTEN.of(text), is_doubt=True) for text in doubts)
    )
