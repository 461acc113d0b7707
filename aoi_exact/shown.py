"""What lets a result show itself in a notebook. The reports are imported only when it does."""

from typing import Any


class Shown:
    """reports/notebook.py says how each subclass looks. The method names are IPython's."""

    __slots__ = ()

    def __init_subclass__(cls) -> None:
        """Keep a subclass's own `__repr__` from going first, as IPython would let it."""
        super().__init_subclass__()
        cls._repr_pretty_ = Shown._repr_pretty_  # type: ignore[method-assign]

    def _as_text(self) -> str:
        from aoi_exact.reports.notebook import as_text

        return as_text(self)

    def _repr_html_(self) -> str | None:
        from aoi_exact.reports.notebook import as_html

        return as_html(self)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        is_in_a_container = len(getattr(printer, "stack", ())) > 1
        printer.text(repr(self) if is_in_a_container else self._as_text())


class Printed(Shown):
    """A result whose `str` is its report too."""

    __slots__ = ()

    def __str__(self) -> str:
        return self._as_text()


class Typeset(Printed):
    """A result that a notebook shows in LaTeX. It has no HTML, which a notebook would prefer."""

    __slots__ = ()

    def _repr_html_(self) -> None:
        return None

    def _repr_latex_(self) -> str | None:
        from aoi_exact.reports.notebook import as_latex

        return as_latex(self)  # type: ignore[arg-type]
