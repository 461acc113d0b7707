"""Which model to search, so that a statement is not acquitted by a name that never varies."""

import logging
from collections.abc import Iterable

from aoi_exact.errors import InputError, quoted
from aoi_exact.hunt.expression import names_in
from aoi_exact.system import DELAYS, OFFSETS

#: What each model holds fixed, from the least model up.
_FIXED = {
    "basic": dict.fromkeys((*OFFSETS, *DELAYS, "q"), 0) | {"p": 1, "g": 1},
    "extended": dict.fromkeys((*DELAYS, "g"), 1),
    "general": {},
}


def chosen_model(given: str | None, statements: Iterable[str], every_p: bool = False) -> str:
    """The given model, or else the least in which each name of the statements varies."""
    if given and given not in _FIXED:
        raise InputError(f"model: must be basic, extended, general or chain, not {quoted(given)}")
    names = {text: name for x in statements for text, name in names_in(x).items()}
    if every_p and given == "basic":
        raise InputError("the basic model has no loss; --every-p needs extended or general")
    if every_p:
        names["p"] = "p"

    def fixed(model: str) -> str:
        values = _FIXED[model]
        return ", ".join(f"{text} = {values[x]}" for text, x in names.items() if x in values)

    least = "extended" if "K" in names else next(model for model in _FIXED if not fixed(model))
    model, note = given or least, logging.getLogger(__name__).warning
    if fixed(model) and "K" in names:
        if model == least:  # in any other, K is refused
            note(f"K belongs to the extended model, which always has {fixed(model)}")
    elif fixed(model):
        note(f"the {model} model always has {fixed(model)}; the {least} model does not")
    elif not given and fixed("basic"):
        note(f"searching the {model} model, as the basic one always has {fixed('basic')}")
    return model
