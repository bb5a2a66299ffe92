"""blinkpilot train: fit a recipe to recordings and write a bundle."""

import argparse
from pathlib import Path

from blinkpilot.errors import BlinkpilotError, load_module
from blinkpilot.models.bundle import Bundle, load_bundle
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.commands import arguments
from blinkpilot_trainer.commands.output import ProgressView, print_result, write_report
from blinkpilot_trainer.data.suggestion import with_suggestion
from blinkpilot_trainer.data.table import write_table
from blinkpilot_trainer.recipes.mixtures import MIXTURES, with_mixture, with_statistics
from blinkpilot_trainer.steps.fitting import adapter_of, rule_labels
from blinkpilot_trainer.training.evaluate import scoring_recipe
from blinkpilot_trainer.training.train import train

EXAMPLE = "blinkpilot train day-1.edf day-2.edf idle.edf -o mine.bundle --report mine.html"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="annotated recordings, or one feature table")
    arguments.add_fitting_arguments(parser, "blink")
    add("--mixture", type=arguments.whole_number(1, len(MIXTURES)), metavar="N", help="a published mixture, 1 to 50")
    add("--signals", type=arguments.names, metavar="A,B", help="such as raw,delta,fft_alpha")
    add("--statistics", type=arguments.names, metavar="A,B", help="such as mean,sd,kurtosis")
    add("--from", dest="start_from", type=Path, metavar="BUNDLE", help="fine-tune this model")
    add("--table", type=Path, metavar="FILE.csv", help="also write the features as a table")
    arguments.add_common_arguments(parser)


def execute(args: argparse.Namespace) -> None:
    arguments.check_outputs([*args.files, args.config], [args.output, args.report, args.table])
    start_from = load_bundle(args.start_from) if args.start_from else None
    recipe = arguments.with_flags(_adapted_recipe(args, start_from) if start_from else _recipe(args), args)
    if not args.files and (recipe.trigger == "shapes" or not rule_labels(recipe)):
        raise BlinkpilotError(f"give the recordings to train '{recipe.name}' on: blinkpilot train FILE... -o BUNDLE")
    if recipe.trigger == "shapes":
        load_module("blinkpilot_trainer.commands.gestures").train(recipe, args)
        return
    if args.table and recipe.trigger == "peaks":
        raise BlinkpilotError(f"recipe '{recipe.name}' has no windows to make a table of. Use --recipe blink-stats.")
    with ProgressView(args.json) as progress:
        job = arguments.job_of(args, progress)
        recipe, data = arguments.load_examples(recipe, args, job, fitted=bool(start_from))
        study = train(recipe, with_suggestion(recipe, data), job, start_from)
        study.bundle.save(args.output)
        if args.table:
            write_table(args.table, study.bundle.recipe, data)
        write_report(study, args.report, progress)
    print_result(study, args.json, args.output)


def _recipe(args: argparse.Namespace) -> Recipe:
    chosen = args.signals or args.statistics
    recipe = arguments.base_recipe(args, "blink-stats" if chosen or args.mixture else "blink")
    recipe = with_mixture(recipe, args.mixture) if args.mixture else recipe
    signals, statistics = ([name.casefold() for name in names or ()] for names in (args.signals, args.statistics))
    return with_statistics(recipe, signals, statistics) if chosen else recipe


def _adapted_recipe(args: argparse.Namespace, bundle: Bundle) -> Recipe:
    for flag in ("recipe", "classifier", "labels", "use_channels", "mixture", "signals", "statistics"):
        if getattr(args, flag):
            raise BlinkpilotError(f"--from keeps the bundle's own recipe. Leave out --{flag.replace('_', '-')}.")
    if bundle.recipe.trigger == "peaks":
        raise BlinkpilotError(f"{args.start_from} is adapted to its wearer by `blinkpilot calibrate`. Use that.")
    if bundle.is_taught:
        raise BlinkpilotError("a taught gesture is not fine-tuned. Give all its recordings to --recipe gesture.")
    adapter_of(bundle.recipe)  # refuses before the files are read
    return scoring_recipe(bundle)
