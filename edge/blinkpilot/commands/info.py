"""`blinkpilot info`: what a recording holds, or as much of that as its file tells."""

import argparse
import json
from collections import Counter
from itertools import compress
from pathlib import Path

import msgspec
import numpy as np

from blinkpilot.files import Recording, open_recording
from blinkpilot.files.arguments import add_hint_arguments, hints_from
from blinkpilot.files.recording import IncompleteError
from blinkpilot.profiles import profile_of

EXAMPLE = "blinkpilot info session.csv"
_RAILED = 0.9  # of full scale
_MOST_LABELS_SHOWN = 20


class Summary(msgspec.Struct, kw_only=True):
    format: str
    rate: float | None
    channels: tuple[str, ...]
    seconds: float | None
    samples: int
    headset: str | None = None
    person: str | None = None
    labels: dict[str, int]
    railed: tuple[str, ...] = ()
    flat: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()
    notes: tuple[str, ...]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_hint_arguments(parser)


def execute(args: argparse.Namespace) -> None:
    try:
        summary = _of_recording(open_recording(args.file, hints_from(args)))
    except IncompleteError as error:
        summary = _of_incomplete(error)
    print(json.dumps(msgspec.to_builtins(summary)) if args.json else _describe(summary), flush=True)


def _of_recording(recording: Recording) -> Summary:
    info, (railed, flat) = recording.info, _dead_channels(recording)
    return Summary(
        format=recording.format,
        rate=info.rate_hz,
        channels=info.channels,
        seconds=round(recording.seconds, 4),
        samples=round(recording.seconds * info.rate_hz),
        headset=info.headset,
        person=recording.person,
        labels=dict(sorted(Counter(annotation.text for annotation in recording.annotations).items())),
        railed=railed,
        flat=flat,
        notes=recording.notes,
    )


def _of_incomplete(error: IncompleteError) -> Summary:
    outline = error.outline
    return Summary(
        format=outline.format,
        rate=outline.rate_hz,
        channels=outline.channels,
        seconds=round(outline.sample_count / outline.rate_hz, 4) if outline.rate_hz else None,
        samples=outline.sample_count,
        labels=dict(sorted(Counter(outline.labels).items())),
        lacks=outline.lacks,
        notes=(*outline.notes, str(error)),
    )


def _dead_channels(recording: Recording) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The channels that are railed for most of the recording, and the others that never change."""
    names, profile = recording.info.channels, profile_of(recording.info.headset)
    rail_uv = _RAILED * profile.full_scale_uv if profile and profile.full_scale_uv else np.inf
    low, high, railed, count = np.full(len(names), np.inf), np.full(len(names), -np.inf), np.zeros(len(names)), 0
    for rows in recording.blocks():
        low, high = np.minimum(low, rows.min(axis=0)), np.maximum(high, rows.max(axis=0))
        railed, count = railed + (np.abs(rows) >= rail_uv).sum(axis=0), count + len(rows)
    mostly = 2 * railed > count
    return tuple(compress(names, mostly)), tuple(compress(names, (low == high) & ~mostly))


def _describe(summary: Summary) -> str:
    labels = [f"{text} × {count}" for text, count in summary.labels.items()]
    more = f", and {len(labels) - _MOST_LABELS_SHOWN} more" * (len(labels) > _MOST_LABELS_SHOWN)
    signal = {
        "Channels": f"{len(summary.channels)}: {', '.join(summary.channels)}",
        "Railed": ", ".join(summary.railed),
        "Flat": ", ".join(summary.flat),
        "Rate": f"{summary.rate:g} Hz" if summary.rate else "unknown",
        "Length": (f"{summary.seconds:.1f} s, " if summary.seconds else "") + f"{summary.samples:,} samples",
        "Unit": "unknown" if "unit" in summary.lacks else "",
        "Headset": summary.headset or "unknown",
        "Person": summary.person or "",
    }
    rows = [("Format", summary.format), *(signal.items() if summary.channels else ())]
    rows += [("Labels", ", ".join(labels[:_MOST_LABELS_SHOWN]) + more or "none")]
    rows += [("Note", note) for note in summary.notes]
    return "\n".join(f"{name:<10}{value}" for name, value in rows if value)
