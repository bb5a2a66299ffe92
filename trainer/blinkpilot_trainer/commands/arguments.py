"""The flags that train, evaluate and sweep share, and what they make of them."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import get_args

import msgspec

from blinkpilot.config import load_config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot.files.arguments import add_hint_arguments, open_all
from blinkpilot.models.recipe import Part, Recipe
from blinkpilot.tomlfile import convert
from blinkpilot_trainer.classifiers import CLASSIFIERS, with_classifier
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.data.labelling import Progress, build_dataset
from blinkpilot_trainer.data.needs import with_channels_found
from blinkpilot_trainer.data.table import read_table, table_recipe
from blinkpilot_trainer.data.table_rows import is_table
from blinkpilot_trainer.recipes import load_recipe, recipe_names
from blinkpilot_trainer.recipes.training import SplitKind, training_of
from blinkpilot_trainer.report import SECTIONS
from blinkpilot_trainer.steps import STEPS
from blinkpilot_trainer.training.job import Job


def add_common_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", type=Path, metavar="FILE.html", help="also write a report")
    parser.add_argument("--config", type=Path, metavar="FILE", help="take the [blink] settings from this file")
    parser.add_argument("--json", action="store_true", help="print JSON on standard output")
    add_hint_arguments(parser)


def add_fitting_arguments(parser: argparse.ArgumentParser, default_recipe: str) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="BUNDLE", help="the model to write")
    add("--recipe", metavar="NAME|FILE", help=f"{', '.join(recipe_names())}, or a file (default: {default_recipe})")
    add("--classifier", choices=CLASSIFIERS.modules, metavar="KIND", help=", ".join(CLASSIFIERS.modules))
    add("--labels", type=names, metavar="A,B", help="learn only these annotations")
    add("--use-channels", type=names, metavar="A,B", help="use these channels in place of the recipe's")
    add("--split", choices=get_args(SplitKind), help="what is held out (default: the strictest that the files allow)")
    add("--seed", type=whole_number(0), default=0, metavar="N", help="the same seed gives the same result")


def names(text: str) -> list[str]:
    if not (found := [name.strip() for name in text.split(",") if name.strip()]):
        raise argparse.ArgumentTypeError("give one name or more, with commas between them")
    return found


def whole_number(least: int, most: int = 2**31 - 1) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"give a whole number from {least} to {most}")
        return int(text)

    return parse


def job_of(args: argparse.Namespace, progress: Progress) -> Job:
    return Job(load_config(args.config).blink, getattr(args, "seed", 0), bool(args.report), progress)


def table_of(args: argparse.Namespace) -> Path | None:
    """The feature table, if that is what was given."""
    tables = [path for path in args.files if is_table(path)]
    if tables and len(args.files) > 1:
        raise BlinkpilotError(f"{tables[0]} is a feature table, which cannot be mixed with other files. Give it alone.")
    return tables[0] if tables else None


def base_recipe(args: argparse.Namespace, default: str) -> Recipe:
    table = table_of(args)
    if table:
        return table_recipe(table, checked_recipe(args.recipe) if args.recipe else None)
    return checked_recipe(args.recipe or default)


def checked_recipe(name_or_path: str | Path) -> Recipe:
    """Finds the mistakes that would otherwise show only after the recordings had been read."""
    recipe = load_recipe(name_or_path)
    try:
        if recipe.trigger != "shapes":
            CLASSIFIERS.check(recipe.classifier)
        for part in training_of(recipe).steps:
            STEPS.check(part)
        for kind in training_of(recipe).sections:
            SECTIONS.check(Part(kind))
    except BlinkpilotError as error:
        raise BlinkpilotError(f"{name_or_path}: {error}") from None
    return recipe


def with_flags(recipe: Recipe, args: argparse.Namespace) -> Recipe:
    recipe = with_classifier(recipe, args.classifier or recipe.classifier.kind)
    training = {"labels": args.labels, "split": args.split, "channels_optional": False if args.use_channels else None}
    table = msgspec.to_builtins(recipe) | {
        "channels": args.use_channels or recipe.channels,
        "training": recipe.training | {key: value for key, value in training.items() if value is not None},
    }
    return convert(table, Recipe, "--use-channels")


def load_examples(recipe: Recipe, args: argparse.Namespace, job: Job, fitted: bool = False) -> tuple[Recipe, Dataset]:
    """Unless the recipe is `fitted` already, its optional channels are narrowed to those that the files have."""
    if table := table_of(args):
        return recipe, read_table(table, recipe)
    _check_features(recipe)
    recordings = open_all(args) if args.files else []
    recipe, notes = (recipe, []) if fitted else with_channels_found(recipe, recordings)
    data = build_dataset(recipe, recordings, job.blink, job.progress)
    return recipe, replace(data, notes=(*notes, *data.notes))


def _check_features(recipe: Recipe) -> None:
    """A misspelt feature shows before the files are read, unless it cannot be built until its step has fitted it."""
    if recipe.trigger == "windows":
        fitted = {step.kind for step in training_of(recipe).steps}
        ready = tuple(part for part in recipe.features if part.kind not in fitted)
        if ready:
            Features(msgspec.structs.replace(recipe, features=ready))


def check_outputs(inputs: list[Path | None], outputs: list[Path | None]) -> None:
    """Finds now what would spoil the end of a long run, or overwrite one of its inputs."""
    taken = {path.resolve() for path in inputs if path}
    for path in filter(None, outputs):
        if path.is_dir() or not path.parent.is_dir():
            raise BlinkpilotError(f"cannot write {path}: give the name of a file, in a folder that exists.")
        if path.resolve() in taken or (path.suffix.casefold() in (".edf", ".bdf") and path.exists()):
            raise BlinkpilotError(
                f"{path} is a recording, or is named twice, and would be overwritten. Give a new name."
            )
        taken.add(path.resolve())
