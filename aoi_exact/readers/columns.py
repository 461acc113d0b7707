"""The columns that systems and stages have in common: their spellings, and how they are read."""

from collections.abc import Iterable

from gmpy2 import mpq

from aoi_exact.assumed import Assumed
from aoi_exact.chain.settings import SETTINGS
from aoi_exact.errors import InputError, blame
from aoi_exact.exact.parsing import delivered, probability
from aoi_exact.exact.times import Time
from aoi_exact.readers import carried
from aoi_exact.tables.rows import Row

#: The columns that hold no number.
WORDS = {
    *("model", "unit", "free_running", "at", "deadline_at"),
    *("chain", "stage", "stages", "order", "tasks"),
    *carried.COLUMNS,
    *(setting.name for setting in SETTINGS if setting.kind in ("switch", "text")),
}
#: Those of them whose text is kept as it is written.
NAMES = ("chain", "stage", "clock", "tasks", *carried.COLUMNS)
MEANINGS = {
    "p": "the share that gets through",
    "loss": "the share that is lost",
    "generation_delay": "until an update is ready to be sent",
    "transmission_delay": "from sending to arrival",
    "slot": "the length of one slot",
    "model": "basic or extended",
}
LINK = "(packet|pkt|frame|message|msg|block|link|transmission|tx|network|channel|bus)"
_SHARE = "(rate|ratio|probability|prob|chance|fraction|share)"
CHANCES = {
    "p": rf"{LINK}?(success|delivery|reception){_SHARE}|{LINK}?(success|reliability)"
    r"|pdr|prr|psr|p(success|succ|ok|delivery)|(probability|chance)of(success|delivery)",
    "loss": rf"{LINK}?(loss|drop|erasure|outage){_SHARE}|{LINK}(loss|error{_SHARE}|failure{_SHARE})"
    r"|per|plr|fer|flr|bler|p(loss|drop|err|error|fail)|(probability|chance)of(loss|failure)",
}
CHANCE_HINTS = {
    r"prob|succes|loss|reliab|deliver(ed|y_?(rat|\(?%|$))|erasure|outage|availab|^p_?(\d?|val|value|tx|p)$|^q$"
    r"|(^|_)(lost|drop(s|ped)?|^per|[bf]er|plr|pdr|prr|bler)($|_)"
    r"|(err|error|fail|failure)_?(rat|\(?%)": ("p", "loss")
}
UNMODELLED = {
    r"^ber($|_|\()|bit_?err": "bit errors are not lost messages; give those in a column loss"
}
RATE = "(rate|frequency|freq)"
DEADLINE = "(age|aoi|e2e|endtoend|chain)deadline|deadline(e2e|endtoend)"


def _compare_with_loss(row: Row, p: str, loss: str) -> None:
    """Refuse a p above 1 − loss, and note one below it."""
    with blame("p"):
        chance = probability(p)
    with blame("loss"):
        not_lost = delivered(loss)
        if not_lost < chance:
            raise InputError("is more than 1 − p; name the one that does not count with --keep")
    if not_lost != chance:
        place = row.table.place(row.line)
        row.table.note("both", f"p is not 1 − loss, first on {place}; p is read, and loss not")
        row.assumed.append(Assumed.P_BEFORE_LOSS.of())


def success_of(row: Row) -> str | mpq:
    """Return the chance of success, from the row's p, or else from its loss, or else by default."""
    p, loss = row.own("p"), row.own("loss")
    if loss and not p:
        with blame("loss"):
            return delivered(loss)
    if loss:
        _compare_with_loss(row, p, loss)
    if p_or_default := row.get("p"):
        return p_or_default
    row.get_or_assume("p" if "p" in row.table.places else "loss", "no loss (p = 1)")
    return mpq(1)


def read_deadline(text: str, times_beside: Iterable[Time]) -> Time:
    """Parse a deadline. It may be bare only if the times beside it leave no doubt of its unit."""
    with blame("deadline"):
        deadline = Time.read(text)
        if not deadline.unit and len({time.unit for time in times_beside} - {None}) > 1:
            raise InputError("has no unit, and the times beside it have several; add it")
    return deadline
