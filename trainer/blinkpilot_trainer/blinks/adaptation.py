"""The peak options that allow for how one wearer's blinks differ from most people's.

Three minutes hold too few natural doubles to teach a model what to refuse. So the model's weights stay, and what
is fitted is the search for peaks and the scale of the features that it is shown.
"""

import numpy as np

from blinkpilot.files.recording import Recording
from blinkpilot.gestures.peaks import MAX_GAP_S, PeakOptions
from blinkpilot.gestures.run_features import NAMES
from blinkpilot.gestures.runs import peak_options
from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.blinks.examples import examples
from blinkpilot_trainer.blinks.fitting import with_options
from blinkpilot_trainer.blinks.wearer import Reply, replies
from blinkpilot_trainer.data.trials import trials

# About the middle of the wearers that the starter model was fitted to.
_USUAL_SIZE_UV, _USUAL_SNR, _USUAL_GAP_S, _USUAL_UNEVENNESS = 170.0, 28.0, 0.35, 0.22
_FLOORS_UV = (12.0, 45.0)  # a higher one keeps ripples out of long runs; the stop has a floor of its own


def adapted_options(recipe: Recipe, recordings: list[Recording], blink: BlinkSettings) -> dict[str, float]:
    """Changes to the recipe's options, where this wearer is slower, weaker or more uneven than they allow."""
    cued = [recording for recording in recordings if trials(recording)]
    given = [reply for recording in cued for reply in replies(recipe, recording, blink)]
    options = _search_options(peak_options(recipe), given) if given else {}
    found = examples(with_options(recipe, **options), cued, blink)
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


def _search_options(usual: PeakOptions, given: list[Reply]) -> dict[str, float]:
    """Medians, since some cues are always missed or miscounted."""
    least_uv, share, gap_s = np.median(
        [(min(each.sizes_uv), min(each.sizes_uv) / max(each.sizes_uv), np.diff(each.peaks_t).max()) for each in given],
        axis=0,
    )
    return {
        "min_size_uv": float(np.clip(0.6 * least_uv, *_FLOORS_UV)),
        "min_snr": 3.0,
        "min_share": float(np.clip(0.6 * share, 0.2, usual.min_share)),
        "max_gap_s": float(np.clip(1.27 * gap_s, usual.max_gap_s, MAX_GAP_S)),
    }
