"""blinkpilot sweep: search mixtures and settings, and write the best as a bundle."""

import argparse
import re
from pathlib import Path

from blinkpilot_trainer.commands import arguments
from blinkpilot_trainer.commands.output import ProgressView, print_result, write_report
from blinkpilot_trainer.recipes.mixtures import MIXTURES
from blinkpilot_trainer.search.candidates import candidates_of
from blinkpilot_trainer.search.sweep import check_searchable, sweep
from blinkpilot_trainer.search.workers import Workers

EXAMPLE = "blinkpilot sweep day-1.edf day-2.edf --mixtures 1,16-19 -o best.bundle"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="annotated recordings, or one feature table")
    arguments.add_fitting_arguments(parser, "blink-stats")
    add("--mixtures", type=_mixtures, default=[], metavar="LIST", help="published mixtures, such as 1,16-19 or all")
    add("--random", type=arguments.whole_number(1), metavar="N", help="try only N candidates, picked at random")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=arguments.whole_number(1, 1024), metavar="N", help="cores to use (default: all)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use this Dask scheduler's cluster")
    arguments.add_common_arguments(parser)


def execute(args: argparse.Namespace) -> None:
    arguments.check_outputs([*args.files, args.config], [args.output, args.report])
    recipe = arguments.with_flags(arguments.base_recipe(args, "blink-stats"), args)
    check_searchable(recipe)
    candidates = candidates_of(recipe, args.mixtures, args.random, args.seed)
    journal_path = args.output.with_name(f"{args.output.name}.sweep.jsonl")
    with ProgressView(args.json) as progress:
        job = arguments.job_of(args, progress)
        recipe, data = arguments.load_examples(recipe, args, job)
        study = sweep(recipe, data, candidates, job, Workers(args.jobs, args.scheduler), journal_path)
        study.bundle.save(args.output)
        write_report(study, args.report, progress)
    print_result(study, args.json, args.output)


def _mixtures(text: str) -> list[int]:
    if text.casefold() == "all":
        return list(MIXTURES)
    numbers: set[int] = set()
    for piece in arguments.names(text):
        match = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", piece)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= len(MIXTURES):
            raise argparse.ArgumentTypeError(f"'{piece}' is not a number or a range within 1-{len(MIXTURES)}")
        numbers.update(range(first, last + 1))
    return sorted(numbers)
