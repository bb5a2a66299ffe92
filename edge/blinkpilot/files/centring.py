"""A Muse's signal as its maker's programs save it: from 0 up, and not about 0, where it would count as railed."""

from dataclasses import replace

import numpy as np

from blinkpilot.files.recording import Recording

_MIDDLES_UV = {"MuseAthena": (725.0,), "Muse": (725.0, 841.4)}
_NEAR_UV = 120.0


def centred(recording: Recording) -> Recording:
    """A channel that really sits at a rail does not move about it, so it is left as it is."""
    middles_uv = _MIDDLES_UV.get(recording.info.headset or "")
    first = (
        next((chunk.samples for chunk in recording.chunks() if len(chunk.samples) > 30), None) if middles_uv else None
    )
    if not middles_uv or first is None or first.min() < -1:
        return recording
    low_uv, level_uv, high_uv = np.quantile(first, (0.1, 0.5, 0.9), axis=0)
    middle_uv = min(middles_uv, key=lambda middle_uv: abs(middle_uv - float(np.median(level_uv))))
    about = (np.abs(level_uv - middle_uv) < _NEAR_UV) & (low_uv < level_uv) & (level_uv < high_uv)
    if 2 * about.sum() < len(about):
        return recording
    return replace(
        recording,
        chunks=lambda: (replace(chunk, samples=chunk.samples - middle_uv) for chunk in recording.chunks()),
        notes=(*recording.notes, f"subtracted {middle_uv:g} µV, the middle of the range on which it is centred"),
    )
