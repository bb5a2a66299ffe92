"""A piece of the report. A module in SECTIONS makes a recipe's own, with `build(study)`."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure


@dataclass(frozen=True)
class ReportSection:
    """Everything in it is shown as text, never as HTML."""

    title: str
    text: str = ""
    header: Sequence[str] = ()  # of the table
    rows: Sequence[Sequence[object]] = ()  # a float is shown to three decimals
    figure: Figure | None = None
    figure_text: str = ""  # what the figure shows, for those who cannot see it
