"""blinkpilot evaluate: score a bundle on recordings."""

import argparse
from pathlib import Path

from blinkpilot.errors import load_module
from blinkpilot.models.bundle import load_bundle
from blinkpilot_trainer.commands import arguments
from blinkpilot_trainer.commands.output import ProgressView, print_result, write_report
from blinkpilot_trainer.data.needs import require_examples
from blinkpilot_trainer.data.trials import idle_spans
from blinkpilot_trainer.recipes.training import training_of
from blinkpilot_trainer.training.evaluate import evaluate, scoring_recipe

EXAMPLE = "blinkpilot evaluate mine.bundle later.edf --report later.html"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bundle", type=Path, metavar="BUNDLE")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="recordings, or one feature table")
    arguments.add_common_arguments(parser)


def execute(args: argparse.Namespace) -> None:
    arguments.check_outputs([args.bundle, *args.files, args.config], [args.report])
    bundle = load_bundle(args.bundle)
    if bundle.is_taught:
        load_module("blinkpilot_trainer.commands.gestures").evaluate(bundle, args)
        return
    with ProgressView(as_json=False) as progress:  # with --json the result is the only object printed
        job = arguments.job_of(args, progress)
        recipe, data = arguments.load_examples(scoring_recipe(bundle), args, job, fitted=True)
        # With no labels there can still be false commands to count, or a hypnogram to draw.
        counts_false_commands = bundle.counts_blinks and any(idle_spans(each.recording) for each in data.sources)
        if not (counts_false_commands or (args.report and training_of(recipe).sections)):
            require_examples(recipe, data)
        study = evaluate(bundle, data, job)
        write_report(study, args.report, progress)
    print_result(study, args.json)
