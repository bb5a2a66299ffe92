"""The flags, and the opening of files, that every command which takes recordings shares."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.formats import open_recording
from blinkpilot.files.hints import Hints, channel_names
from blinkpilot.files.labels import holds_only_labels, partner_of
from blinkpilot.files.recording import Recording


def add_hint_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for files that do not say")
    group.add_argument("--rate", type=float, metavar="HZ", help="samples a second")
    group.add_argument("--unit", help="uV, mV, V, nV, or the µV in one step of the numbers")
    group.add_argument("--channels", metavar="A,B", help="the channels to keep, or new names for them in order")
    group.add_argument("--headset", metavar="NAME", help="such as MindWave, Muse or Cyton")
    group.add_argument("--annotations", type=Path, metavar="FILE", help="a separate annotation or hypnogram file")


def hints_from(args: argparse.Namespace) -> Hints:
    return Hints(args.rate, args.unit, channel_names(args.channels), args.headset, args.annotations)


def open_all(args: argparse.Namespace) -> list[Recording]:
    """The recordings in `args.files`, in order. A file of labels among them goes to the signal it belongs to."""
    hints, paths = hints_from(args), [Path(name) for name in args.files]
    labels = [path for path in paths if holds_only_labels(Content(path))]
    signals = [path for path in paths if path not in labels]
    if hints.annotations and (len(signals) > 1 or labels):
        raise BlinkpilotError("--annotations labels one recording. Convert each with its labels, and give the results.")
    partners = {signal: _listed_partner(signal, labels) for signal in signals}
    if len(signals) == len(labels) == 1:
        partners = {signals[0]: labels[0]}
    if spare := [path for path in labels if path not in partners.values()]:
        raise BlinkpilotError(
            f"{spare[0]} holds annotations only, and no signal listed is named to match. "
            "Give the signal's file, with this one after --annotations."
        )
    return [open_noting(path, replace(hints, annotations=hints.annotations or partners[path])) for path in signals]


def open_noting(path: Path, hints: Hints) -> Recording:
    recording = open_recording(path, hints)
    for note in recording.notes:
        print(f"{path}: {note}", file=sys.stderr)
    return recording


def _listed_partner(signal: Path, labels: list[Path]) -> Path | None:
    """One in the signal's own folder comes first, since two sets may use the same names."""
    return partner_of(signal, [path for path in labels if path.parent == signal.parent]) or partner_of(signal, labels)
