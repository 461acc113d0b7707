"""The result of the search for offsets, as JSON and as text."""

import shlex
from typing import Any

from aoi_exact.chain import Chain
from aoi_exact.offsets import Offsets
from aoi_exact.reports.columns import print_columns
from aoi_exact.reports.rows import heading, stage_rows, value_row, with_unit


def _command(chain: Chain) -> str:
    """The command that confirms the value."""
    return shlex.join(["aoi-exact", "chain", *chain.words()])


def document(best: Offsets, name: str | None) -> dict[str, Any]:
    fields = {} if name is None else {"name": name}
    fields |= {key: value for key, value in vars(best).items() if key != "chain"}
    return fields | {"unit": best.chain.unit, "command": _command(best.chain)}


def print_offsets(given: Chain, best: Offsets, name: str | None) -> None:
    if name is not None:
        print(heading(name))
    unit, rows = given.unit, stage_rows(given)
    found = ["best offset" if best.optimal else "offset found"]
    found += [with_unit(offset, unit) for offset in best.offsets]
    print_columns([[*row[:3], cell, *row[3:]] for row, cell in zip(rows, found, strict=True)])
    aim = "maximum" if best.minimize == "max" else "mean"
    rows = [
        [""],
        [f"The {aim} reaction time"],
        value_row(
            f"with the {'best offsets' if best.optimal else 'offsets found'}", best.value, unit
        ),
        value_row("with the offsets as given", best.as_given, unit),
        value_row("with free clocks", best.free_running, unit),
    ]
    if not best.optimal:
        rows.append(value_row("with any offsets, at least", best.lower_bound, unit))
    print_columns(rows)
    if best.optimal:
        print("\nThese offsets are optimal: the search was complete.")
    else:
        print("\nThe search was not complete, so other offsets may do better.")
    print(f"Confirm it with: {_command(best.chain)}")
