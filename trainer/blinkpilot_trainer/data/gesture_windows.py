"""Placing the one window that stands for a gesture, where the daemon would place it."""

from collections.abc import Sequence

from blinkpilot.events import Gesture
from blinkpilot.gestures.recogniser import BlinkRecogniser
from blinkpilot.gestures.windowed import TAIL_S
from blinkpilot.models.bundle import load_bundle
from blinkpilot.stream import Floats
from blinkpilot_trainer.data.source import Source

_MARGIN_S = 0.15  # an annotation that fits its gesture ends this long after the last peak


def gesture_windows(source: Source, spans_s: Sequence[tuple[float, float]], times_s: Floats) -> list[int]:
    """For each (start, end), an index into `times_s`; its length if the recording ends too soon.

    The window follows the run that the starter finds there, whatever it calls it, or else the span's end.
    """
    events = BlinkRecogniser(load_bundle(), source.recording.info, source.blink).push(source.samples)
    runs = [event for event in events if isinstance(event, Gesture)]
    return [int(times_s.searchsorted(_last_peak_s(runs, *span) + TAIL_S)) for span in spans_s]


def _last_peak_s(runs: list[Gesture], start_s: float, end_s: float) -> float:
    inside = [run for run in runs if run.began_t <= end_s and run.ended_t >= start_s]
    # A cue's span may also hold a natural blink, so of several runs the longest counts.
    longest = max(reversed(inside), key=lambda run: run.ended_t - run.began_t, default=None)
    return longest.ended_t if longest else end_s - _MARGIN_S
