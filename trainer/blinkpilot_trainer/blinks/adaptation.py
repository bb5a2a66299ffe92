"""Measuring how one wearer's blinks differ from most people's, and the peak options that allow for it.

Three minutes hold too few natural doubles to teach a model what to refuse. So the model's weights stay, and what
is fitted is the search for peaks and the scale of the features that it is shown.
"""

from typing import Any

import numpy as np
from msgspec.structs import asdict

from blinkpilot.files.recording import Recording
from blinkpilot.gestures.peaks import MAX_GAP_S, PeakOptions
from blinkpilot.gestures.run_features import NAMES
from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.blinks.examples import examples, find_runs
from blinkpilot_trainer.blinks.fitting import with_options
from blinkpilot_trainer.data.trials import LABELS, overlaps, trials

_USUAL = PeakOptions()
# About the middle of the wearers that the starter model was fitted to.
_USUAL_SIZE_UV, _USUAL_SNR, _USUAL_GAP_S, _USUAL_UNEVENNESS = 170.0, 28.0, 0.35, 0.16
_HIGHEST_FLOOR_UV = 45.0  # a higher one could hide the blinks that stop the chair
_EVERY_PEAK = {"min_size_uv": 10.0, "min_snr": 2.0, "min_share": 0.2, "max_gap_s": 0.2}


def adapted_options(recipe: Recipe, recordings: list[Recording], blink: BlinkSettings) -> dict[str, Any]:
    """The usual options, but for where this wearer is slower, weaker or more uneven than they allow."""
    options = asdict(_USUAL) | _search_options(with_options(recipe, **_EVERY_PEAK), recordings, blink)
    found = examples(with_options(recipe, **options), recordings, blink)
    rows = [run.features for run, meant in found if meant and len(run.peaks_t) > 1]
    if not rows:
        return options
    middle = dict(zip(NAMES, np.median(rows, axis=0).tolist(), strict=True))
    return options | {
        "size_scale": min(float(np.exp(middle["size"])) / _USUAL_SIZE_UV, 1.0),
        "snr_scale": min(float(np.exp(middle["snr"])) / _USUAL_SNR, 1.0),
        "gap_scale": max(middle["longest_gap"] / _USUAL_GAP_S, 1.0),
        "unevenness_scale": max(-middle["least_of_most"] / _USUAL_UNEVENNESS, 1.0),
    }


def _search_options(probe: Recipe, recordings: list[Recording], blink: BlinkSettings) -> dict[str, float]:
    """A cue for n blinks is answered by the n largest peaks under it."""
    least_uv, shares, gaps_s = [], [], []
    for recording in recordings:
        peaks = [
            peak for run in find_runs(probe, recording, blink) for peak in zip(run.sizes_uv, run.peaks_t, strict=True)
        ]
        for trial in trials(recording):
            count = LABELS.index(trial.text)
            largest = sorted((peak for peak in peaks if overlaps(trial, peak[1], peak[1])), reverse=True)[:count]
            if len(largest) == count > 1:
                least_uv.append(largest[-1][0])
                shares.append(largest[-1][0] / largest[0][0])
                gaps_s.append(np.diff(sorted(t for _, t in largest)).max())
    if not least_uv:
        return {}
    # Medians, since some cues are always missed or miscounted.
    return {
        "min_size_uv": float(np.clip(0.6 * np.median(least_uv), 12.0, _HIGHEST_FLOOR_UV)),
        "min_snr": 3.0,
        "min_share": float(np.clip(0.6 * np.median(shares), 0.2, _USUAL.min_share)),
        "max_gap_s": float(np.clip(1.27 * np.median(gaps_s), _USUAL.max_gap_s, MAX_GAP_S)),
    }
