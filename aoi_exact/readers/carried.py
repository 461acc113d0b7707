"""The columns by which a table that we wrote says what its first reading assumed and doubted."""

from collections.abc import Sequence

from aoi_exact.assumed import Assumed
from aoi_exact.errors import blame, quoted
from aoi_exact.exact.parsing import integer
from aoi_exact.tables.headers import keep_flag
from aoi_exact.tables.reading import Row
from aoi_exact.task_set import Leftover, ListedChain

#: The first two have a sentence on each line. The last is `Task.jobs`.
ASSUMED, DOUBTS, JOBS = COLUMNS = ("assumed_in_reading", "doubts_in_reading", "jobs_to_cross")
_MOST_JOBS = 1000


def job_count(text: str) -> int:
    with blame(JOBS):
        return min(max(integer(text or 1), 1), _MOST_JOBS)


def _sentences(rows: Sequence[Row], name: str) -> list[str]:
    return [line for row in rows for line in row.own(name).splitlines() if line]


def _in_earlier_words(leftover: Leftover, sentences: Sequence[str]) -> Leftover:
    """Return a harmless column with the sentence that names it already, so as not to add one."""
    if leftover.said.kind is Assumed.COLUMNS_NOT_READ:
        for sentence in sentences:
            if quoted(leftover.handle) in sentence and sentence.endswith(" not read."):
                return leftover._replace(said=Assumed.AS_WRITTEN.of(sentence))
    return leftover


def with_carried(listed: ListedChain, rows: Sequence[Row]) -> ListedChain:
    """Return the chain with what its rows carry. A doubt still gives way to the flag it names."""
    table = rows[0].table
    if table.places.keys().isdisjoint((ASSUMED, DOUBTS)):
        return listed
    settled = tuple(f" {keep_flag(name)}.".casefold() for name in table.options.keep)
    doubts = [text for text in _sentences(rows, DOUBTS) if not text.casefold().endswith(settled)]
    assumed = _sentences(rows, ASSUMED)
    leftovers = tuple(_in_earlier_words(leftover, assumed) for leftover in listed.leftovers)
    listed = listed._replace(leftovers=leftovers).assuming(*map(Assumed.AS_WRITTEN.of, assumed))
    return listed.leaving(*(Leftover("", Assumed.AS_WRITTEN.of(text), True) for text in doubts))
