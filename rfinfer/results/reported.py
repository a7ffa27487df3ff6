"""What every public result and model shares."""

from dataclasses import replace
from typing import TYPE_CHECKING

from ..saving import Versioned
from ..version import __version__
from .report import Report

if TYPE_CHECKING:
    from .summary import Summary


class Reported(Versioned):
    """An object that prints as its summary, and records the release that made it."""

    def __init__(self) -> None:
        self.version = __version__

    def _report(self) -> Report:
        raise NotImplementedError

    def summary(self) -> "Summary":
        """A statsmodels `Summary`, with `as_text`, `as_html`, `as_markdown` and `as_latex`."""
        from .summary import Summary

        report, version = self._report(), {"rfinfer version": self.version}
        if report.settings:
            return Summary(replace(report, settings=report.settings | version))
        return Summary(replace(report, facts=report.facts | version))

    def __str__(self) -> str:
        return self.summary().as_text()

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def _repr_markdown_(self) -> str:
        return self.summary()._repr_markdown_()
