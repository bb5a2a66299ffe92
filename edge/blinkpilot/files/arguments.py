"""The flags, and the opening of files, that every command which takes recordings shares."""

import argparse
import sys
from pathlib import Path

from blinkpilot.files.formats import open_recording
from blinkpilot.files.hints import Hints
from blinkpilot.files.recording import Recording


def add_hint_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for files that do not say")
    group.add_argument("--rate", type=float, metavar="HZ", help="samples a second")
    group.add_argument("--unit", help="uV, mV, V, nV, or the µV in one step of the numbers")
    group.add_argument("--channels", metavar="A,B", help="the channels to keep, or new names for them in order")
    group.add_argument("--headset", metavar="NAME", help="such as MindWave, Muse or Cyton")
    group.add_argument("--annotations", type=Path, metavar="FILE", help="a separate annotation or hypnogram file")


def hints_from(args: argparse.Namespace) -> Hints:
    channels = None if args.channels is None else tuple(name.strip() for name in args.channels.split(","))
    return Hints(args.rate, args.unit, channels, args.headset, args.annotations)


def open_all(args: argparse.Namespace) -> list[Recording]:
    """The recordings in `args.files`, in order, with their notes printed."""
    recordings = [open_recording(path, hints_from(args)) for path in args.files]
    for recording in recordings:
        for note in recording.notes:
            print(f"{recording.path}: {note}", file=sys.stderr)
    return recordings
