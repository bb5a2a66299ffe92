"""What `train` and `evaluate` do for gestures of the wearer's own."""

import argparse
from pathlib import Path

from blinkpilot.errors import BlinkpilotError, load_module
from blinkpilot.files.arguments import open_all
from blinkpilot.models.bundle import Bundle
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.commands import arguments
from blinkpilot_trainer.commands.output import ProgressView, print_fields, print_sentences, print_warnings
from blinkpilot_trainer.gestures.teaching import Lesson, examine, teach
from blinkpilot_trainer.gestures.verdict import fields_of, summary_of


def train(recipe: Recipe, args: argparse.Namespace) -> None:
    for flag in ("classifier", "split", "table"):
        if getattr(args, flag):
            raise BlinkpilotError(f"--{flag} does not apply to recipe '{recipe.name}'. Leave it out.")
    with ProgressView(args.json) as progress:
        lesson = teach(recipe, open_all(args), arguments.job_of(args, progress))
        lesson.bundle.save(args.output)
        _write_report(lesson, args.report, progress)
    _print(lesson, args.json, args.output)


def evaluate(bundle: Bundle, args: argparse.Namespace) -> None:
    with ProgressView(as_json=False) as progress:
        lesson = examine(bundle, open_all(args), arguments.job_of(args, progress))
        _write_report(lesson, args.report, progress)
    _print(lesson, args.json)


def _write_report(lesson: Lesson, path: Path | None, progress: ProgressView) -> None:
    if path:
        progress("reporting", 0, 1)
        load_module("blinkpilot_trainer.gestures.report").write_report(lesson, path)


def _print(lesson: Lesson, as_json: bool, written: Path | None = None) -> None:
    print_warnings(lesson.warnings)
    if as_json:
        print_fields(fields_of(lesson), written)
    else:
        print_sentences(summary_of(lesson), written)
