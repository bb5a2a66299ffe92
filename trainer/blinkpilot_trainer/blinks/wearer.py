"""What a recording shows of its wearer, whichever model is used: the sign, size and timing of their blinks."""

from collections.abc import Iterator
from statistics import median
from typing import Any, NamedTuple

from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Burst, Event
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.gestures.recogniser import MOST_PEAKS
from blinkpilot.gestures.runs import RunFinder
from blinkpilot.gestures.sign import sign_name
from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.blinks.examples import find_runs, naming
from blinkpilot_trainer.blinks.fitting import with_options
from blinkpilot_trainer.data.trials import LABELS, idle_spans, overlaps, trials

_EVERY_PEAK = {"min_size_uv": 10.0, "min_snr": 2.0, "min_share": 0.2, "max_gap_s": 0.2, "least_wait_s": 0.0}
_QUICKEST_S = 0.25  # a label that begins nearer than this to its first peak marks the blinks, and was no cue
_LEAST_IDLE_S = 30.0


class Reply(NamedTuple):
    """What a cue for two or three blinks got: that many of the largest peaks under it, in order."""

    cue: Annotation
    peaks_t: tuple[float, ...]
    sizes_uv: tuple[float, ...]


def measured_sign(recipe: Recipe, recordings: list[Recording], blink: BlinkSettings) -> dict[str, Any]:
    """The peak options that store the sign; none if the signal leaves it in doubt."""
    recording = max(recordings, key=lambda each: len(trials(each)))
    with naming(recording):
        runs = RunFinder(recipe, recording.info, blink)
    expected = runs.sign
    for samples in recording.blocks():
        list(runs.push(samples))
    found = runs.sign_finder
    if not found.sign or (expected == -found.sign and not found.sure):
        return {}
    name = sign_name(found.sign)
    if blink.sign not in ("auto", name):
        raise BlinkpilotError(
            f'the blinks in {recording.path} go {name}, but the configuration has sign = "{blink.sign}" under [blink], '
            "so stops would come late or never. Remove that line, and calibrate from that file."
        )
    return {"sign": name, "headset": recording.info.headset}


def replies(recipe: Recipe, recording: Recording, blink: BlinkSettings) -> Iterator[Reply]:
    runs = find_runs(with_options(recipe, **_EVERY_PEAK), recording, blink) if trials(recording) else []
    peaks = [peak for run in runs for peak in zip(run.peaks_t, run.sizes_uv, strict=True)]
    for cue in trials(recording):
        count = LABELS.index(cue.text)
        under = [(t, size_uv) for t, size_uv in peaks if overlaps(cue, t, t)]
        if len(under) >= count > 1:
            peaks_t, sizes_uv = zip(*sorted(sorted(under, key=lambda peak: -peak[1])[:count]), strict=True)
            yield Reply(cue, peaks_t, sizes_uv)


def measured_blinks(given: list[Reply]) -> dict[str, float | None]:
    """Medians, since some cues are always missed or miscounted."""
    if not given:
        return {"blink_uv": None, "reaction_s": None}
    reaction_s = median(reply.peaks_t[0] - reply.cue.onset_s for reply in given)
    return {
        "blink_uv": round(median(min(reply.sizes_uv) for reply in given), 1),
        "reaction_s": round(reaction_s, 2) if reaction_s >= _QUICKEST_S else None,
    }


def habit_per_min(recordings: list[Recording], events: list[list[Event]]) -> float | None:
    """Runs of natural blinks that drive control would take for an answer, or for blinking on."""
    seconds, count = 0.0, 0
    for recording, heard in zip(recordings, events, strict=True):
        bursts = [each for each in heard if isinstance(each, Burst) and len(each.peaks_t) > 1]
        times = [burst.peaks_t[0] for burst in bursts if burst.answer or len(burst.peaks_t) > MOST_PEAKS]
        for span in idle_spans(recording):
            seconds += span.duration_s
            count += sum(overlaps(span, t, t) for t in times)
    return round(60 * count / seconds, 2) if seconds >= _LEAST_IDLE_S else None
