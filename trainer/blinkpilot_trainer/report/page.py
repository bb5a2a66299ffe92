"""Putting the sections on one page."""

import base64
import io
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib import rc_context
from matplotlib.figure import Figure

from blinkpilot.storage import replacing
from blinkpilot_trainer.recipes.training import training_of
from blinkpilot_trainer.report import SECTIONS, live, misjudged, model, scores
from blinkpilot_trainer.report.section import ReportSection
from blinkpilot_trainer.report.summary import summary_of
from blinkpilot_trainer.scoring.study import Study

_STYLE = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 9,
    "text.parse_math": False,  # a label with two dollar signs in it is still text
}


def write_report(study: Study, path: Path) -> None:
    write_page(path, study, summary_of(study), _sections(study))


def write_page(path: Path, study: object, summary: list[str], sections: Iterable[ReportSection]) -> None:
    """`study` has a command, a recipe, a bundle and warnings. Make `sections` lazily, so that figures get the style."""
    pages = Environment(loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined)
    pages.filters.update(image=_image, cell=_cell)
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables show every script; a figure cannot
        page = pages.get_template("page.html").render(study=study, summary=summary, sections=list(sections))
    with replacing(path) as file:
        file.write(page.encode(errors="replace"))


def _sections(study: Study) -> Iterator[ReportSection]:
    own = [section for kind in training_of(study.recipe).sections for section in SECTIONS[kind].build(study)]
    yield from [*scores.build(study), *live.build(study), *own, *misjudged.build(study), *model.build(study)]


def _image(figure: Figure) -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=150, metadata={"Software": None})
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"


def _cell(value: object) -> str:
    return "–" if value is None else f"{value:.3f}" if isinstance(value, float) else str(value)
