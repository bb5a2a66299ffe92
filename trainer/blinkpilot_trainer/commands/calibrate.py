"""blinkpilot calibrate: fit the blink model to one wearer."""

import argparse
import sys
from datetime import datetime
from pathlib import Path

from blinkpilot.choices import with_choices
from blinkpilot.config import Config, load_config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import Recording, open_recording
from blinkpilot.files.arguments import add_hint_arguments, open_all
from blinkpilot.models.bundle import load_bundle
from blinkpilot.recording.cues import calibration_plan
from blinkpilot.recording.guided import record_guided
from blinkpilot_trainer.blinks.calibration import calibrate
from blinkpilot_trainer.blinks.verdict import details_of, fields_of, summary_of
from blinkpilot_trainer.commands.arguments import check_outputs
from blinkpilot_trainer.commands.output import ProgressView, print_fields, print_sentences

EXAMPLE = "blinkpilot calibrate -o mine.bundle --source muse:Muse-1A2B"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="the wearer's labelled recordings; none: record one now")
    add("-o", "--output", type=Path, required=True, metavar="BUNDLE", help="the personal model to write")
    add("--config", type=Path, metavar="FILE", help="take the headset and the [blink] settings from this file")
    add("--source", help="the headset to record from, as KIND:WHERE")
    add("--model", metavar="BUNDLE", help="the model to compare with (default: the one in use)")
    add("--json", action="store_true", help="print JSON on standard output")
    add_hint_arguments(parser)


def execute(args: argparse.Namespace) -> None:
    if args.files and args.source:
        raise BlinkpilotError("give either recordings or --source, not both.")
    check_outputs([*args.files, args.config], [args.output])
    config = with_choices(load_config(args.config)).overridden(args.source, args.model)
    current = load_bundle(config.blink.model)
    if not current.counts_blinks:
        raise BlinkpilotError(f"{config.blink.model} does not count blinks. Give a blink model, or leave out --model.")
    recordings = open_all(args) if args.files else [_record(config, args.output)]
    with ProgressView(args.json) as progress:
        progress("testing", 0, 1)
        result = calibrate(recordings, current, config.blink)
        result.bundle.save(args.output)
    if args.json:
        print_fields(fields_of(result), args.output)
    else:
        print_sentences([summary_of(result), *details_of(result)], args.output)


def _record(config: Config, output: Path) -> Recording:
    print(
        "Two minutes of cues, then one of natural blinking. Blink firmly, at the pace that you find easy, "
        "and keep your eyes still between cues.",
        file=sys.stderr,
    )
    path = output.with_name(f"{output.stem}-{datetime.now():%Y%m%d-%H%M%S}.edf")
    return open_recording(record_guided(config.source, path, calibration_plan()))
